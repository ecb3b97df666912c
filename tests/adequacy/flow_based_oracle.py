"""One hour with flow-based regions, as LPs in HiGHS. It shares no code with the kernel.

Unlike the kernel, it has a variable for each store, and keeps each objective by a new row.
"""

import highspy
import numpy as np
from scipy.optimize import nnls

SLACK = 1e-7  # MW by which an earlier objective may be missed


class Hour:
    def __init__(self, balance, links, regions, stores):
        """`regions` are pairs of borders and a domain; `stores` are their zones."""
        self.model, zones = highspy.Highs(), range(len(balance))
        self.model.silent()
        self.model.setOptionValue("threads", 1)
        self.model.setOptionValue("presolve", "off")
        self.model.setOptionValue("primal_feasibility_tolerance", 1e-9)
        add, self.deficit = self.model.addVariable, np.maximum(-balance, 0)
        borders = [(link.start, link.end) for link in links]
        self.flow = [add(-link.backward_mw, link.forward_mw) for link in links]
        for pairs, domain in regions:
            flows = [add(-1000, 1000) for _ in pairs]
            members = sorted({zone for pair in pairs for zone in pair})
            for ptdf, ram in zip(domain.ptdf, domain.ram_mw, strict=True):
                factor = dict(zip(members, ptdf, strict=True))
                load = [
                    (round(factor[a] - factor[b], 9), f)
                    for (a, b), f in zip(pairs, flows, strict=True)
                ]
                self.row(load, -np.inf, ram)
            borders += pairs
            self.flow += flows
        self.ens = [add(0, self.deficit[zone]) for zone in zones]
        self.out, self.into = ([add(0, 0) for _ in stores] for _ in range(2))
        for zone in zones:
            terms = [(1, add(0, max(balance[zone], 0))), (1, self.ens[zone])]
            for (a, b), flow in zip(borders, self.flow, strict=True):
                terms.append((int(b == zone) - int(a == zone), flow))
            for at in np.flatnonzero(np.equal(stores, zone)):
                terms += [(1, self.out[at]), (-1, self.into[at])]
            self.row(terms, self.deficit[zone], self.deficit[zone])

    def row(self, terms, low, high):
        terms = [(factor, variable.index) for factor, variable in terms if factor]
        self.model.addRow(low, high, len(terms), [t[1] for t in terms], [t[0] for t in terms])

    def limit(self, variable, low, high):
        self.model.changeColBounds(variable.index, low, high)

    def minimise(self, variables, weights=1):
        size, at = self.model.getNumCol(), [variable.index for variable in variables]
        cost = np.zeros(size)
        cost[at] = weights
        self.model.changeColsCost(size, np.arange(size), cost)
        self.model.run()
        assert self.model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self.model.getSolution().col_value)[at]

    def least_squares(self, variables, weights):
        """Mix the corners that LPs find until none is better. HiGHS's QP solver can cycle here."""
        corners, root = [self.minimise(variables)], np.sqrt(weights)
        for _ in range(200):
            scaled = np.vstack([(root * corners).T / 100, np.ones(len(corners))])
            parts = nnls(scaled, np.eye(len(scaled))[-1], maxiter=10_000)[0]
            point = parts @ corners / parts.sum()
            corner = self.minimise(variables, 100 * weights * point)
            is_known = np.abs(corners - corner).max(axis=1).min() < 1e-6
            if is_known or (weights * point) @ (point - corner) < 1e-9:
                return point
            corners.append(corner)
        raise AssertionError("The oracle did not converge.")

    def keep_least_shortage(self):
        self.row([(1, each) for each in self.ens], -np.inf, self.minimise(self.ens).sum() + SLACK)

    def shared(self):
        weights = 10 / np.where(self.deficit, self.deficit, 1)
        return np.maximum(self.least_squares(self.ens, weights), 0)


def dispatch(balance, links, regions, stores, stored):
    """Return ENS, flows and what is stored afterwards."""
    hour = Hour(balance, links, regions, [store.zone for store in stores])
    hour.keep_least_shortage()
    ens = hour.shared()

    power = np.array([store.power_mw for store in stores])
    can, duration = np.minimum(power, stored), np.round(stored / power, 4)
    longest_first, out = np.argsort(-duration, kind="stable"), np.zeros(len(stores))
    for at in longest_first:
        out[at] = min(can[at], ens[stores[at].zone])
        ens[stores[at].zone] -= out[at]
        hour.limit(hour.out[at], out[at], can[at])
    for variable, most in zip(hour.ens, ens, strict=True):
        hour.limit(variable, 0, most + SLACK)
    hour.keep_least_shortage()
    for at in longest_first[::-1]:
        out[at] = hour.minimise([hour.out[at]])[0]
        hour.limit(hour.out[at], out[at] - SLACK, out[at] + SLACK)
    ens = hour.shared()
    for variable, mw in zip(hour.ens, ens, strict=True):
        hour.limit(variable, mw - SLACK, mw + SLACK)

    gained = np.zeros(len(stores))
    for at in np.argsort(np.round((stored - out) / power, 4), kind="stable"):
        room = (stores[at].energy_mwh - stored[at] + out[at]) / stores[at].efficiency
        hour.limit(hour.into[at], 0, max(min(power[at], room), 0))
        taken = hour.minimise([hour.into[at]], -1)[0]
        hour.limit(hour.into[at], taken - SLACK, taken)
        gained[at] = taken * stores[at].efficiency
    return (
        ens,
        hour.least_squares(hour.flow, np.ones(len(hour.flow))),
        np.maximum(stored - out + gained, 0),
    )
