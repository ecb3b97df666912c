"""First the least violation cost (F.8.2.3), then the most welfare (F.8.4.2), then the ties."""

import time
from collections.abc import Set
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf

from auctions.rules.exact.box import Box
from auctions.rules.exact.network import WHOLE, Network
from auctions.rules.exact.relaxation import COST, VIOLATION, Relaxation, relax, violation_first
from auctions.rules.exact.search import Search
from auctions.rules.exact.ties import best_ranked
from auctions.rules.solver.flexible import settle
from auctions.rules.solver.problem import CENT_KW_PER_EUR, Problem


class _OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Outcome:
    """The kW that clear, by pair. The gaps are the most by which another solution can be better."""

    kw: dict[int, int]
    violation_gap_eur: Fraction
    welfare_gap_eur: Fraction
    has_settled_ties: bool


class _Best:
    """The best solution so far, as the goal of a search."""

    margin = 1

    def __init__(self, network: Network, seconds: float) -> None:
        self.network, self.deadline = network, time.monotonic() + seconds
        self.weights, self.in_turn = VIOLATION, violation_first(network)
        self.most_violation: int | None = None
        nothing = Box.whole(network).holding(dict.fromkeys(range(len(network.lots)), 0))
        solution = nothing and relax(nothing, self.in_turn)
        assert solution  # clearing nothing is always possible
        self.solution = solution

    @property
    def limit(self) -> int | None:
        if self.most_violation is None:
            return self.solution.violation * self.solution.scale
        return self.solution.cost if self.solution.violation <= self.most_violation else None

    def offer(self, box: Box, lumps: Set[int]) -> bool:
        chosen = box.holding({n: box.most_kw[n] * (n in lumps) for n in box.open_lumps})
        loose = chosen and replace(chosen, windows=self.network.windows)
        found = loose and relax(loose, self.in_turn, self.solution.flows)
        if found and (found.violation, found.cost) < (self.solution.violation, self.solution.cost):
            self.solution = found
        return True

    def improve_by_single_lots(self) -> None:
        """Take or drop one inflexible lot at a time, for as long as that is better."""
        whole, before = Box.whole(self.network), None
        while before is not self.solution:
            before = self.solution
            for n in whole.open_lumps:
                if self._gains_by(n):
                    kw = self.solution.all_kw
                    self.offer(whole, {each for each in whole.open_lumps if kw[each]} ^ {n})

    def _gains_by(self, n: int) -> bool:
        """Whether reversing a lot pays, with all else left as it is."""
        network, found, lot = self.network, self.solution, self.network.lots[n]
        change_kw = -lot.size_kw if found.box.least_kw[n] else lot.size_kw
        places = [network.places[each] for each in network.places[network.place_of[n]].lineage]
        arcs = [each.total for each in places]
        arcs += [each.primary for each in places if each.primary and not network.is_apart[n]]
        flows = ((network.penalties[arc], found.flows[arc]) for arc in arcs)
        violation = sum(penalty.of(kw + change_kw) - penalty.of(kw) for penalty, kw in flows)
        total_kw, value = found.flows[WHOLE], network.demand.value
        cost = (
            change_kw * lot.cost_cents * found.scale - value(total_kw + change_kw) + value(total_kw)
        )
        return (violation, cost) < (0, 0)

    def check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise _OutOfTime


class _Proof:
    """The searches, with the bounds that they have reached."""

    def __init__(self, box: Box, best: _Best) -> None:
        relaxed = relax(box, best.in_turn)
        assert relaxed
        best.offer(box, relaxed.rounded())
        self.box, self.best, self.relaxed = box, best, relaxed
        self.for_violation: Search | None = None
        self.for_cost = self._search(relaxed.violation)

    def _search(self, most_violation: int | None) -> Search:
        self.best.weights = VIOLATION if most_violation is None else COST
        self.best.most_violation = most_violation
        return Search(self.best, self.box, self.relaxed.flows)

    def run(self) -> None:
        """What flexible lots could achieve is nearly always achievable, so that is tried first."""
        self.for_cost.run(most_sweeps=1)
        if self.best.limit is None:
            self.for_violation = self._search(None)
            self.for_violation.run()
            self.for_cost = self._search(self.best.solution.violation)
        self.for_cost.run()

    @property
    def violation_gap(self) -> int:
        found, least = self.best.solution, self.relaxed.violation
        if self.for_violation and self.for_violation.bound > least * found.scale:
            least = -(
                -int(min(self.for_violation.bound, found.violation * found.scale)) // found.scale
            )
        return found.violation - least

    @property
    def cost_gap(self) -> int:
        """Against every solution that violates no more."""
        found = self.best.solution
        if found.violation == self.best.most_violation and self.for_cost.bound > -inf:
            return found.cost - int(min(self.for_cost.bound, found.cost))
        least = self.relaxed if found.violation == self.relaxed.violation else relax(self.box, COST)
        assert least
        return found.cost - least.cost


def solve(problem: Problem, seconds: float) -> Outcome:
    """The optimum, or if time runs out, the best solution found by then."""
    network = Network(problem)
    best, ranked = _Best(network, seconds), None
    proof = _Proof(Box.whole(network), best)
    with suppress(_OutOfTime):
        proof.run()
        ranked = best_ranked(proof.box, proof.for_cost.level_parts, best.solution, best.check_time)
    if ranked is None:
        best.improve_by_single_lots()
    return Outcome(
        _settled(problem, best.solution) if ranked is None else ranked,
        Fraction(proof.violation_gap * network.violation_unit, CENT_KW_PER_EUR),
        Fraction(proof.cost_gap, network.demand.scale * CENT_KW_PER_EUR),
        has_settled_ties=ranked is not None,
    )


def _settled(problem: Problem, found: Relaxation) -> dict[int, int]:
    """Its inflexible lots, with the best flexible quantities for them."""
    lots = zip(problem.lots, found.all_kw, strict=True)
    solution = settle(problem, {n for n, (lot, kw) in enumerate(lots) if kw and not lot.flexible})
    assert solution
    return problem.by_key(solution)
