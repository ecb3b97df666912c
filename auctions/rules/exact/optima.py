"""Looking for a solution that is as good as the optimum, within a box."""

from collections.abc import Callable, Iterator, Set
from itertools import product

from auctions.rules.exact.box import Box
from auctions.rules.exact.floors import find_floors
from auctions.rules.exact.network import WHOLE, Network, Window
from auctions.rules.exact.pricing import Pricing
from auctions.rules.exact.relaxation import COST, relax
from auctions.rules.exact.search import FIRST_PAIRS, Search, priced, within_violation
from auctions.rules.solver.flexible import settle
from auctions.rules.solver.problem import Solution

_PLACES_TOLD_APART = 3


class _Met(Exception):
    def __init__(self, solution: Solution) -> None:
        self.solution = solution


class Optima:
    """As the goal of a search, it ends that with the first optimum."""

    weights, margin = COST, 0

    def __init__(
        self, network: Network, violation: int | None, cost: int, check_time: Callable[[], None]
    ) -> None:
        self.network, self.most_violation, self.check_time = network, violation, check_time
        self.limit = self.cost = cost
        self._asked = Box.whole(network)

    def pricing(self, wide: Box, flows: list[int]) -> Pricing:
        """For a box that holds an optimum."""
        box = within_violation(self, wide, flows, with_floors=True)
        relaxation = box and relax(box, COST, flows)
        pricing = relaxation and priced(self, relaxation, is_large=True)
        assert pricing
        if pricing.fits_a_table and pricing.spare(self.cost) >= pricing.relaxation.scale:
            find_floors(pricing, self.cost, FIRST_PAIRS)
        return pricing

    def settled(self, box: Box, lumps: Set[int]) -> Solution | None:
        """The solution with these inflexible lots, if it is an optimum within the box."""
        network, problem = self.network, self.network.problem
        sure = {n for n, kw in enumerate(box.least_kw) if kw and not network.lots[n].flexible}
        if not (found := settle(problem, sure | lumps)):
            return None
        cost = problem.tally(found.kw).cost * network.demand.scale
        is_optimum = (
            found.violation == (self.most_violation or 0) * network.violation_unit
            and cost - network.demand.value(found.total_kw) == self.cost
        )
        is_inside = all(kw >= least for kw, least in zip(found.kw, box.least_kw, strict=True))
        return found if is_optimum and is_inside else None

    def offer(self, box: Box, lumps: Set[int]) -> bool:
        sure = {n for n in self._asked.open_lumps if box.least_kw[n]}
        if found := self.settled(self._asked, sure | lumps):
            raise _Met(found)
        return False

    def find(self, box: Box, flows: list[int]) -> Solution | None:
        self._asked = box
        try:
            for part in filter(None, map(box.with_windows, _cases(box))):
                Search(self, part, flows).run()
        except _Met as met:
            return met.solution
        return None


def _cases(box: Box) -> Iterator[dict[int, Window]]:
    """Flexible kW clear past the curve's end only while one of their areas needs them."""
    network, end_kw = box.network, box.network.problem.end_kw
    flexible = (n for n, lot in enumerate(network.lots) if lot.flexible and box.least_kw[n])
    if not (places := list(dict.fromkeys(network.place_of[n] for n in flexible))):
        yield {}
        return
    yield {WHOLE: (0, end_kw)}
    needs = sorted((_arcs_with_a_need(network, at) for at in places), key=len)
    for arcs in sorted(
        {frozenset(each) for each in product(*needs[:_PLACES_TOLD_APART])}, key=sorted
    ):
        needing = {arc: (0, network.penalties[arc].least_kw) for arc in arcs}
        yield {WHOLE: (end_kw + 1, network.offered_kw), **needing}


def _arcs_with_a_need(network: Network, at: int) -> list[int]:
    places = (network.places[each] for each in network.places[at].lineage)
    arcs = (arc for place in places for arc in (place.total, place.primary))
    return [arc for arc in arcs if arc and network.penalties[arc].price]
