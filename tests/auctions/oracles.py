"""Two plain models of the clearing rules, which share no code with the product."""

import hashlib
import itertools
from dataclasses import dataclass
from fractions import Fraction as F


@dataclass
class Rules:
    """The book restated: types, prices in the clearing, and who counts in each area."""

    book: object

    def __post_init__(self):
        book = self.book
        self.pairs = book.pairs
        self.points = [(F(mw), F(price)) for mw, price in book.demand_curve.points]
        self.acp = self.clearing_price()
        self.types = [self.type_of(pair) for pair in self.pairs]
        self.prices = [
            F(pair.price) * (pair.duration_years if type_ == "C" and book.price_x_duration else 1)
            for pair, type_ in zip(self.pairs, self.types, strict=True)
        ]
        self.must, self.areas = set(), []
        for area in book.areas:
            inside = [
                i
                for i, pair in enumerate(self.pairs)
                if self.types[i] != "D" and self.lies_in(pair.area, area.name)
            ]
            a_and_b = [i for i in inside if self.types[i] != "C"]
            if self.offered(inside) < area.required_mw:
                self.must |= set(inside)
            if self.offered(a_and_b) < area.required_mw:
                self.must |= {i for i in inside if self.types[i] == "A"}
                a_and_b = None
            self.areas.append((area, inside, a_and_b))
        in_order = sorted(
            range(len(self.pairs)), key=lambda i: (self.pairs[i].cmu, self.pairs[i].price)
        )
        self.cheaper = [
            (i, j)
            for i, j in itertools.pairwise(in_order)
            if self.pairs[i].cmu == self.pairs[j].cmu
        ]

    def offered(self, positions):
        return sum(self.pairs[i].quantity_mw for i in positions)

    def lies_in(self, name, ancestor):
        parents = {area.name: area.parent for area in self.book.areas}
        while name and name != ancestor:
            name = parents[name]
        return bool(name)

    def type_of(self, pair):
        if pair.duration_years == 1:
            return "A"
        return "B" if pair.price <= self.acp else "C" if pair.exempt else "D"

    def clearing_price(self):
        taken, acp = F(0), 0
        room = {zone: F(mw) for zone, mw in self.book.entry_capacity_mw.items()}
        for pair in sorted(self.pairs, key=lambda pair: pair.price):
            price, wanted = F(pair.price), F(0)
            for (x0, y0), (x1, y1) in itertools.pairwise(self.points):
                if y1 >= price:
                    wanted = x1
                elif y0 >= price:
                    wanted = x0 + (x1 - x0) * (y0 - price) / (y0 - y1)
            mw = min(F(pair.quantity_mw), wanted - taken, room.get(pair.zone, wanted))
            if mw > 0 and (self.book.rule_version == "1" or wanted - taken >= F(1, 2000)):
                taken, acp = taken + mw, pair.price
                if pair.zone:
                    room[pair.zone] -= mw
        return acp

    def violation(self, x):
        cost = F(0)
        for area, inside, a_and_b in self.areas:
            cleared = sum(x[i] for i in inside)
            mw = max(F(area.required_mw) - cleared, 0)
            if area.maximum_mw is not None:
                mw += max(cleared - F(area.maximum_mw), 0)
            if a_and_b is not None:
                mw += max(F(area.required_mw) - sum(x[i] for i in a_and_b), 0)
            cost += mw * F(area.violation_price)
        return cost

    def welfare(self, x):
        total, area = sum(x), F(0)
        for (x0, y0), (x1, y1) in itertools.pairwise(self.points):
            if x0 < x1 and x0 < total:
                right = min(total, x1)
                area += (right - x0) * (2 * y0 + (y1 - y0) * (right - x0) / (x1 - x0)) / 2
        return area - sum(price * mw for price, mw in zip(self.prices, x, strict=True))

    def allowed(self, x):
        return (
            all(x[i] == self.pairs[i].quantity_mw for i in self.must)
            and all(x[i] == self.pairs[i].quantity_mw for i, j in self.cheaper if x[j])
            and all(
                sum(mw for mw, pair in zip(x, self.pairs, strict=True) if pair.zone == zone) <= cap
                for zone, cap in self.book.entry_capacity_mw.items()
            )
        )

    def rank(self, i):
        pair = self.pairs[i]
        ticket = hashlib.sha256(f"{self.book.seed}:{pair.cmu}".encode()).digest()
        return self.prices[i], -pair.clean, pair.duration_years, ticket


def brute_force(book, step):
    """Try every quantity on a grid. Returns the clearing price and the MW of each pair."""
    rules, step = Rules(book), F(step)
    choices = []
    for pair, type_ in zip(rules.pairs, rules.types, strict=True):
        size = F(pair.quantity_mw)
        grid = [step * n for n in range(int(size / step) + 1)] if pair.flexible else [F(0), size]
        choices.append([F(0)] if type_ == "D" else grid)
    scored = [
        ((-rules.violation(x), rules.welfare(x)), x)
        for x in itertools.product(*choices)
        if rules.allowed(x)
    ]
    best_score = max(score for score, _ in scored)
    best = {x for score, x in scored if score == best_score}

    def lumps(x):
        return [mw for mw, pair in zip(x, rules.pairs, strict=True) if not pair.flexible]

    def overbuys(x):
        """Flexible MW past the curve's end that no constraint needs."""
        past_end = sum(x) > rules.points[-1][0]
        return past_end and any(sum(y) < sum(x) and lumps(y) == lumps(x) for y in best)

    order = sorted(range(len(rules.pairs)), key=rules.rank)
    return rules.acp, max((x for x in best if not overbuys(x)), key=lambda x: [x[i] for i in order])


def scip(book, gap_eur=1.0, limit_seconds=600):
    """One plain mixed-integer quadratic model, solved twice. Returns the MW of each pair."""
    from pyscipopt import Model, quicksum

    rules, model = Rules(book), Model()
    model.hideOutput()
    size = [float(pair.quantity_mw) for pair in rules.pairs]
    x, full = [], []
    for i, pair in enumerate(rules.pairs):
        full.append(model.addVar(vtype="B"))
        top = 0 if rules.types[i] == "D" else size[i]
        x.append(model.addVar(lb=size[i] if i in rules.must else 0, ub=top))
        model.addCons(x[i] >= size[i] * full[i] if pair.flexible else x[i] == size[i] * full[i])
    for i, j in rules.cheaper:
        model.addCons(x[j] <= size[j] * full[i])
    for zone, cap in book.entry_capacity_mw.items():
        model.addCons(
            quicksum(x[i] for i, p in enumerate(rules.pairs) if p.zone == zone) <= float(cap)
        )
    breaches = []
    for area, inside, a_and_b in rules.areas:
        limits = [(inside, 1, area.required_mw), (a_and_b, 1, area.required_mw)]
        for members, sign, limit in [*limits, (inside, -1, area.maximum_mw)]:
            if members is not None and limit is not None:
                slack = model.addVar()
                model.addCons(sign * quicksum(x[i] for i in members) + slack >= sign * float(limit))
                breaches.append(float(area.violation_price) / 1e6 * slack)
    model.setParam("numerics/feastol", 1e-8)
    model.setParam("limits/time", limit_seconds)
    model.setObjective(quicksum(breaches))
    model.optimize()
    if model.getStatus() == "timelimit":
        return rules, None
    limit_seconds -= model.getSolvingTime()
    least = model.getObjVal()
    model.freeTransform()
    if breaches:
        model.addCons(quicksum(breaches) <= least + 1e-7)

    served, worth = [], []
    for (x0, y0), (x1, y1) in itertools.pairwise(rules.points):
        if x1 > x0:
            mw, loss = model.addVar(ub=float(x1 - x0)), model.addVar()
            model.addCons(loss >= float((y0 - y1) / (x1 - x0)) / 2e3 * mw * mw)
            served.append(mw)
            worth.append(float(y0) / 1e3 * mw - loss)
    model.addCons(quicksum(served) <= quicksum(x))
    cost = quicksum(float(price) / 1e3 * mw for price, mw in zip(rules.prices, x, strict=True))
    model.setObjective(quicksum(worth) - cost, "maximize")
    model.setParam("limits/absgap", gap_eur / 1e3)
    model.setParam("limits/time", max(limit_seconds, 0))
    model.optimize()
    if model.getStatus() == "timelimit":
        return rules, None
    assert model.getStatus() in ("optimal", "gaplimit")
    return rules, [F(model.getVal(mw)) for mw in x]
