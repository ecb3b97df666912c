"""One hour's dispatch as a sequence of LPs and QPs. It shares no code with the simulator."""

import highspy
import numpy as np


class Hour:
    """The variables: flow by link, generation used and ENS by zone, then discharge and charge."""

    def __init__(self, balance, links, stores):
        zones, count = len(balance), len(stores)
        sizes = np.cumsum([0, len(links), zones, zones, count, count])
        self.flow, self.used, self.ens, self.out, self.into = map(np.arange, sizes, sizes[1:])
        self.deficit = np.maximum(-balance, 0)
        self.low, self.high = np.zeros((2, sizes[-1]))
        self.high[self.used], self.high[self.ens] = np.maximum(balance, 0), self.deficit
        supply = np.zeros((zones, sizes[-1]))
        supply[range(zones), self.used] = supply[range(zones), self.ens] = 1
        for at, link in enumerate(links):
            self.low[at], self.high[at] = -link.backward_mw, link.forward_mw
            supply[link.start, at], supply[link.end, at] = -1, 1
        for at, store in enumerate(stores):
            supply[store.zone, self.out[at]], supply[store.zone, self.into[at]] = 1, -1
        self.rows = list(zip(supply, self.deficit, strict=True))

    def minimise(self, variables, weights, *, squared=False):
        size, solver = len(self.low), highspy.Highs()
        solver.silent()
        solver.setOptionValue("threads", 1)  # as the product has it: one process has one setting
        solver.setOptionValue("time_limit", 10.0)
        solver.addVars(size, self.low, self.high)
        for row, total in self.rows:
            at = np.flatnonzero(row)
            solver.addRow(total, total, len(at), at, row[at])
        cost = np.zeros(size)
        cost[variables] = weights
        if squared:
            solver.setOptionValue("qp_regularization_value", 1e-10)
            solver.passHessian(size, size, 1, np.arange(size), np.arange(size), cost)
        else:
            solver.changeColsCost(size, np.arange(size), cost)
        solver.run()
        assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.clip(solver.getSolution().col_value, self.low, self.high)

    def fix(self, variables, values):
        self.low[variables] = self.high[variables] = values

    def fix_sum(self, variables, solution):
        row = np.zeros(len(self.low))
        row[variables] = 1
        self.rows.append((row, solution[variables].sum()))

    def most_of(self, variable, limit):
        self.high[variable] = limit
        self.fix(variable, self.minimise(variable, -1)[variable])

    def shared(self):
        return self.minimise(
            self.ens, 1000 / np.where(self.deficit, self.deficit, 1), squared=True
        )[self.ens]


def dispatch(balance, links, stores, stored):
    """Returns ENS, flows and what is stored afterwards."""
    hour = Hour(balance, links, stores)
    hour.fix_sum(hour.used, hour.minimise(hour.ens, 1))
    hour.high[hour.ens] = hour.shared()

    can = np.minimum([store.power_mw for store in stores], stored)
    duration = np.round(stored / [store.power_mw for store in stores], 6)
    longest_first = np.argsort(-duration, kind="stable")
    for at in longest_first:
        ens = hour.ens[stores[at].zone]
        hour.fix(hour.out[at], own := min(can[at], hour.high[ens]))
        hour.high[ens] -= own
    for at in longest_first:
        hour.most_of(hour.out[at], can[at])
    hour.fix(hour.ens, hour.shared())

    hour.rows.pop()
    for at in np.argsort(duration, kind="stable"):
        room = (stores[at].energy_mwh - stored[at]) / stores[at].efficiency
        hour.most_of(hour.into[at], max(min(stores[at].power_mw, room), 0))
    solution = hour.minimise(hour.flow, 1, squared=True)
    gained = solution[hour.into] * [store.efficiency for store in stores] - solution[hour.out]
    return solution[hour.ens], solution[hour.flow], np.maximum(stored + gained, 0)
