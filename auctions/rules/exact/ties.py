"""Among equally good solutions, each lot clears as much as it can, in rank order."""

from collections.abc import Callable, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from auctions.rules.exact import search
from auctions.rules.exact.adding import Adder
from auctions.rules.exact.box import Box
from auctions.rules.exact.network import WHOLE, Network
from auctions.rules.exact.optima import Optima
from auctions.rules.exact.pricing import MOST_LOSS
from auctions.rules.exact.relaxation import Relaxation
from auctions.rules.exact.search import Part
from auctions.rules.exact.sweep import Sweep
from auctions.rules.solver.problem import Solution

_RANK_BITS = 62
_MOST_PARTS = 3


def best_ranked(
    whole: Box, parts: Sequence[Part], optimum: Relaxation, check_time: Callable[[], None]
) -> dict[int, int]:
    """The kW by pair. `parts` hold every optimum. Only a few are ranked one by one."""
    problem, known = whole.network.problem, optimum.all_kw
    optima = Optima(whole.network, optimum.violation, optimum.cost, check_time)
    lumps = [n for n, lot in enumerate(problem.lots) if not lot.flexible]

    def optimum_in(box: Box) -> Sequence[int] | None:
        if all(box.least_kw[n] <= known[n] <= box.most_kw[n] for n in lumps):
            return known
        return found.kw if (found := optima.find(box, optimum.flows)) else None

    held = ((part.box, kw) for part in parts if (kw := optimum_in(part.box)) is not None)
    starts = list(islice(held, _MOST_PARTS + 1))
    if not 0 < len(starts) <= _MOST_PARTS:
        starts = [(whole, known)]
    results = (_ranked(optima, box, kw, optimum.flows) for box, kw in starts)
    return max(results, key=lambda kw: [kw[lot.key] for lot in problem.lots])


def _ranked(optima: Optima, wide: Box, kw: Sequence[int], flows: list[int]) -> dict[int, int]:
    """Go on with the smaller problem of the lots that can differ among the box's optima."""
    box, old = optima.pricing(wide, flows).narrowed(optima.cost), wide.network.problem
    assert box
    kept = set(box.open)
    problem = old.deciding({n: each for n, each in enumerate(box.least_kw) if n not in kept})
    network = Network(problem)
    decided_cost = (problem.base_cost - old.base_cost) * network.demand.scale
    small = Optima(network, optima.most_violation, optima.cost - decided_cost, optima.check_time)
    lumps = {at for at, n in enumerate(box.open) if kw[n] and not old.lots[n].flexible}
    best = small.settled(Box.whole(network), lumps)
    assert best
    return problem.by_key(_Ranking(small, best).run())


class _Swept(NamedTuple):
    found: Solution | None
    is_sure: bool  # if none is found, there is none
    weighed: list[int]  # the first lots, in which no optimum of the box is better ranked
    is_ranked: bool = False


class _Ranking:
    """Decides the lots one after the other. `best` is an optimum with all decisions so far."""

    def __init__(self, optima: Optima, best: Solution) -> None:
        self.optima, self.best, self.lots = optima, best, optima.network.lots
        self.pricing = optima.pricing(Box.whole(optima.network), [])
        self.may_rank_many = True

    def run(self) -> Solution:
        box: Box | None = self.pricing.relaxation.box
        while box and box.open:
            self.optima.check_time()
            full = {n: box.most_kw[n] for n in box.open}
            decided = list(takewhile(lambda n: self.best.kw[n] == full[n], box.open))  # noqa: B023
            decided = decided or self._rank_many(box) or self._raise(box, box.open[0])
            box = box.holding({n: self.best.kw[n] for n in decided})
            assert box
        return self.best

    def _sweep(self, box: Box) -> _Swept:
        pricing, ranks, bits = self.pricing, {}, _RANK_BITS
        spare = pricing.spare(self.optima.cost)
        if not pricing.fits_a_table or spare > MOST_LOSS * pricing.relaxation.scale:
            return _Swept(None, False, [])
        for n in box.open:
            width_kw = box.most_kw[n] - box.least_kw[n]
            if (bits := bits - (width_kw.bit_length() if self.lots[n].flexible else 1)) < 0:
                break
            ranks[n] = 1 << bits
        adder = Adder(search.FIRST_PAIRS, may_thin=True, wants_ranks=True)
        found = Sweep(pricing, WHOLE, spare, adder, ranks).best(box)
        if not found or found.loss > spare:
            return _Swept(None, adder.is_complete, [], adder.is_ranked)
        if solution := self.optima.settled(box, found.lumps):
            self.best = max(self.best, solution, key=lambda each: each.kw)
        is_final = bool(solution and adder.is_ranked and solution.total_kw == found.kw)
        return _Swept(solution, False, list(ranks) if is_final else [], is_final)

    def _rank_many(self, box: Box) -> list[int]:
        return self._sweep(box).weighed if self.may_rank_many else []

    def _raise(self, box: Box, n: int) -> list[int]:
        """Give one lot the most that it can have: all, or else any more, and then by halves."""
        most_kw, tries = box.most_kw[n], iter((box.most_kw[n], 0))
        self.may_rank_many = False
        while (has_kw := self.best.kw[n]) < most_kw:
            least_kw = max(next(tries, (has_kw + most_kw + 1) // 2), has_kw + 1)
            if asked := box.within({n: (least_kw, most_kw)}):
                swept = self._sweep(asked)
                self.may_rank_many = swept.is_ranked
                if not (swept.found or swept.is_sure):
                    flows = self.pricing.relaxation.flows
                    self.best = self.optima.find(asked, flows) or self.best
            if self.best.kw[n] < least_kw:
                most_kw = least_kw - 1 if self.lots[n].flexible else 0
        return [n]
