"""With the all-or-nothing choices made, settle the flexible quantities exactly.

What is left is a minimum-cost flow. MW run from the buyer down the tree of areas (or over a
border), through a lot, and, if they are of type A or B, back up the same tree, where one-year
primacy is counted. A cost is (violation, price, rank), compared in that order, so successive
shortest paths give the one best answer, ties included, with no tolerance anywhere.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence, Set
from dataclasses import dataclass
from fractions import Fraction

from auctions.rules.solver.problem import CENTS_PER_EUR, KW_PER_MW, Lot, Problem, Solution, Tally

_Cost = tuple[int, int, int]
_FREE: _Cost = (0, 0, 0)
_UNLIMITED = 10**18


@dataclass
class _Arc:
    """Steps of (kW, cost) in rising cost. `used_kw` of step `step` flow, and all before it."""

    tail: Hashable
    head: Hashable
    steps: list[tuple[int, _Cost]]
    step: int = 0
    used_kw: int = 0

    def offer(self, forward: bool) -> tuple[int, _Cost] | None:
        """How many kW can move in a direction at the present cost, and that cost."""
        if forward:
            if self.step == len(self.steps):
                return None
            width, cost = self.steps[self.step]
            return width - self.used_kw, cost
        if not self.step and not self.used_kw:
            return None
        width, (violation, price, rank) = self.steps[self.step - (not self.used_kw)]
        return self.used_kw or width, (-violation, -price, -rank)

    def move(self, kw: int, forward: bool) -> None:
        if not forward and not self.used_kw:
            self.step -= 1
            self.used_kw = self.steps[self.step][0]
        self.used_kw += kw if forward else -kw
        if self.used_kw == self.steps[self.step][0]:
            self.step, self.used_kw = self.step + 1, 0


def settle(problem: Problem, chosen: Set[int]) -> Solution | None:
    """The best solution that clears exactly the `chosen` inflexible lots; None if there is none."""
    kw = [lot.size_kw if at in chosen else 0 for at, lot in enumerate(problem.lots)]
    tally = problem.tally(kw)
    unlocked = [gate is None or gate in chosen for gate in problem.gates]
    if any(tally.border_kw[zone] > room for zone, room in problem.room_kw.items()):
        return None
    if not all(unlocked[at] for at in chosen):
        return None

    groups = defaultdict(list)
    for at, lot in enumerate(problem.lots):
        if lot.flexible and unlocked[at]:
            groups[lot.group].append(at)
    offers = [(positions, _offer_arc(problem.lots, positions)) for positions in groups.values()]
    arcs = [*_constraint_arcs(problem, tally), *(arc for _, arc in offers)]

    total_kw = tally.total_kw
    while path := _cheapest_path(arcs):
        cost, moves = path
        step_kw = min(_wanted_kw(problem, cost, total_kw), *(room for _, _, room in moves))
        if step_kw <= 0:
            break
        for arc, forward, _ in moves:
            arc.move(step_kw, forward)
        total_kw += step_kw

    for positions, arc in offers:
        for step, at in enumerate(positions[: arc.step + 1]):
            kw[at] = arc.used_kw if step == arc.step else problem.lots[at].size_kw
    return problem.solution(kw)


def _offer_arc(lots: Sequence[Lot], positions: list[int]) -> _Arc:
    first = lots[positions[0]]
    tail: Hashable = "buyer"
    head: Hashable = "end"
    if first.border:
        tail = ("border", first.border)
    elif first.areas:
        tail = ("area", first.areas[0])
        head = "end" if first.exempt else ("primary", first.areas[0])
    # Each rank outweighs all the ranks after it together.
    steps = [
        (lots[at].size_kw, (0, lots[at].cost_cents, -(1 << len(lots) - at))) for at in positions
    ]
    return _Arc(tail, head, steps)


def _constraint_arcs(problem: Problem, tally: Tally) -> list[_Arc]:
    arcs = [
        _Arc("buyer", ("border", zone), [(room_kw - tally.border_kw[zone], _FREE)])
        for zone, room_kw in problem.room_kw.items()
        if room_kw > tally.border_kw[zone]
    ]
    for need in problem.needs:
        short_kw, _, primary_short_kw = tally.breaches_kw(need)
        room_kw = _UNLIMITED
        if need.maximum_kw is not None:
            room_kw = max(need.maximum_kw - tally.area_kw[need.name], 0)
        down = _penalty_steps(short_kw, room_kw, need.price_cents)
        up = _penalty_steps(primary_short_kw, _UNLIMITED, need.price_cents)
        arcs.append(
            _Arc(("area", need.parent) if need.parent else "buyer", ("area", need.name), down)
        )
        arcs.append(
            _Arc(("primary", need.name), ("primary", need.parent) if need.parent else "end", up)
        )
    return arcs


def _penalty_steps(short_kw: int, room_kw: int, price_cents: int) -> list[tuple[int, _Cost]]:
    """kW first mend a shortfall, then make no difference, then add to an excess."""
    steps = [
        (min(short_kw, room_kw), (-price_cents, 0, 0)),
        (abs(room_kw - short_kw), _FREE),
        (_UNLIMITED, (price_cents, 0, 0)),
    ]
    return [step for step in steps if step[0]]


def _cheapest_path(arcs: list[_Arc]) -> tuple[_Cost, list[tuple[_Arc, bool, int]]] | None:
    """Bellman-Ford over a graph of two nodes per area."""
    moves = [
        (*((arc.tail, arc.head) if forward else (arc.head, arc.tail)), arc, forward, *offer)
        for arc in arcs
        for forward in (True, False)
        if (offer := arc.offer(forward))
    ]
    distance: dict[Hashable, _Cost] = {"buyer": _FREE}
    via: dict[Hashable, tuple[Hashable, _Arc, bool, int]] = {}
    changed = True
    while changed:
        changed = False
        for tail, head, arc, forward, room_kw, cost in moves:
            if (here := distance.get(tail)) is not None:
                there = (here[0] + cost[0], here[1] + cost[1], here[2] + cost[2])
                if head not in distance or there < distance[head]:
                    distance[head], via[head], changed = there, (tail, arc, forward, room_kw), True
    if "end" not in distance:
        return None
    path, node = [], via["end"]
    while True:
        path.append(node[1:])
        if node[0] == "buyer":
            return distance["end"], path
        node = via[node[0]]


def _wanted_kw(problem: Problem, cost: _Cost, total_kw: int) -> int:
    """How many more kW are worth buying at a cost."""
    violation, price_cents, rank = cost
    if violation or price_cents < 0:
        return 0 if violation > 0 else _UNLIMITED
    price = Fraction(price_cents, CENTS_PER_EUR)
    reach_kw = problem.curve.reach_mw(price, strictly_above=rank > 0) * KW_PER_MW
    # A kW is worth the curve's price at its middle.
    wanted_kw = int(reach_kw + Fraction(1, 2))
    if rank > 0 and wanted_kw - reach_kw == Fraction(1, 2):
        wanted_kw -= 1
    return wanted_kw - problem.base_kw - total_kw
