"""Branch and bound. A box is closed by its relaxation or by a complete sweep, or else split."""

import heapq
from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import count
from math import inf
from typing import NamedTuple, Protocol

from auctions.rules.exact.adding import Adder
from auctions.rules.exact.box import Box
from auctions.rules.exact.floors import find_floors, nearby, next_loss
from auctions.rules.exact.network import WHOLE
from auctions.rules.exact.pricing import MOST_LOSS, Pricing
from auctions.rules.exact.relaxation import VIOLATION, Relaxation, Weights, relax
from auctions.rules.exact.sweep import Sweep

FIRST_PAIRS = 1 << 17
PLAIN_BOXES = 200
_FEW_RIVALS = 6
_MOST_PAIRS = 1 << 22


class Goal(Protocol):
    """What a search looks for."""

    weights: Weights
    most_violation: int | None  # the least that there is, once that is known

    @property
    def limit(self) -> int | None:
        """The highest value that is still of interest."""

    @property
    def margin(self) -> int:
        """1 if a solution at the limit is known, so that only a lower one is searched for."""

    def offer(self, box: Box, lumps: Set[int]) -> bool:
        """Consider the solution with these open inflexible lots. False if it does not count."""

    def check_time(self) -> None: ...


class Part(NamedTuple):
    bound: float  # no solution in it has a lower value
    order: int  # among equal bounds, the newest comes first
    box: Box
    flows: list[int]


class Search:
    def __init__(self, goal: Goal, box: Box, flows: list[int]) -> None:
        self.goal, self._order, self._examined, self._swept = goal, count(0, -1), 0, 0
        self._waiting, self._closed = [Part(-inf, 0, box, flows)], list[Part]()

    @property
    def bound(self) -> float:
        """No solution that is still to be found has a lower value."""
        return self._waiting[0].bound if self._waiting else inf

    @property
    def level_parts(self) -> list[Part]:
        """Once it has ended: the parts that may hold a solution at the limit."""
        parts = (*self._closed, *self._waiting)
        return [
            each for each in parts if self.goal.limit is not None and each.bound <= self.goal.limit
        ]

    def run(self, most_sweeps: float = inf) -> None:
        while self._waiting and self._may_improve(self.bound) and self._swept < most_sweeps:
            self.goal.check_time()
            parts = list(self._examine(self._waiting[0]))
            heapq.heappop(self._waiting)
            for part in parts:
                heapq.heappush(self._waiting, part)
            self._examined += 1

    def _may_improve(self, value: float) -> bool:
        return self.goal.limit is None or value <= self.goal.limit - self.goal.margin

    @property
    def _most_pairs(self) -> int:
        """It doubles with each box that a sweep has not closed."""
        doublings = min(self._swept, _MOST_PAIRS.bit_length())
        return min(FIRST_PAIRS << doublings, _MOST_PAIRS)

    def _is_for_sweeps(self, pricing: Pricing) -> bool:
        """Where few lots share a price, splitting alone often ends sooner, so it is tried first."""
        relaxation = pricing.relaxation
        tied = sum(not relaxation.rates[n] for n in relaxation.box.open_lumps)
        is_plain = tied <= len(relaxation.network.places) and self._examined < PLAIN_BOXES
        return not is_plain and pricing.fits_a_table

    def _examine(self, part: Part) -> Iterator[Part]:
        """What is left of a part: its halves, or itself if it can only equal the best."""
        goal, is_first = self.goal, self._examined == 0
        box = within_violation(goal, part.box, part.flows, with_floors=is_first)
        if not (box and (relaxation := relax(box, goal.weights, part.flows))):
            return
        bound, crowded = max(part.bound, relaxation.value), WHOLE
        if self._may_improve(bound):
            goal.offer(box, relaxation.rounded())
        if not (self._may_improve(bound) and box.open_lumps):
            self._closed.append(Part(bound, 0, box, relaxation.flows))
            return
        if not (pricing := priced(goal, relaxation, is_large=is_first)):
            return
        if self._is_for_sweeps(pricing):
            self._swept += 1
            if not find_floors(pricing, goal.limit, self._most_pairs):
                return
            floor, crowded = self._sweep_whole(pricing)
            bound = max(bound, floor)
        relaxation = pricing.relaxation
        if not (box := pricing.narrowed(goal.limit)):
            return
        sides: list[Box | None] = [box]
        if box.open_lumps and self._may_improve(bound):
            n = _lot_to_split(relaxation, box, crowded)
            sides = [box.holding({n: 0}), box.holding({n: box.most_kw[n]})]
            sides = sides[:: -1 if 2 * relaxation.kw[n] < box.most_kw[n] else 1]
        for side in filter(None, sides):
            yield Part(bound, next(self._order), side, relaxation.flows)

    def _sweep_whole(self, pricing: Pricing) -> tuple[float, int]:
        """Offer what sweeps find. Returns a bound, and the place that had too many solutions."""
        goal, box, scale = self.goal, pricing.relaxation.box, pricing.relaxation.scale
        floor, least, loss, margin = -pricing.spare(0), 0, 0, 0
        for found in nearby(pricing, WHOLE, 0, self._most_pairs):
            goal.offer(box, found.lumps)
        while self._may_improve(floor + least) and least <= MOST_LOSS * scale:
            loss = min(loss, pricing.spare(goal.limit) - margin, MOST_LOSS * scale)
            sweep = Sweep(pricing, WHOLE, loss, adder := Adder(self._most_pairs, may_thin=True), {})
            best = sweep.best(box)
            is_over = best is None or best.loss > pricing.spare(goal.limit)
            counts = is_over or goal.offer(box, best.lumps if best else set())
            if adder.is_complete:
                least = min(loss + 1, best.loss) if best else loss + 1
            if not counts:
                break
            if not adder.is_complete:
                for found in nearby(pricing, WHOLE, loss, self._most_pairs) if loss else ():
                    goal.offer(box, found.lumps)
                margin, spare = goal.margin * (goal.limit is not None), pricing.spare(goal.limit)
                if loss <= spare - margin and (goal.limit is not None or loss >= spare):
                    return floor + least, sweep.crowded or WHOLE
            loss = next_loss(pricing, loss // scale, adder) * scale
        return inf if least > MOST_LOSS * scale else floor + least, WHOLE


def priced(goal: Goal, relaxation: Relaxation, *, is_large: bool) -> Pricing | None:
    """A large box is first narrowed to the lots near the margin. None if nothing is left."""
    pricing = Pricing(relaxation, goal.most_violation, goal.check_time)
    if goal.limit is None or not is_large:
        return pricing
    box = pricing.narrowed(goal.limit)
    again = relax(box, goal.weights, relaxation.flows) if box else None
    return replace(pricing, relaxation=again) if again else None


def within_violation(goal: Goal, box: Box, flows: list[int], *, with_floors: bool) -> Box | None:
    """Narrow a box to what the least violation cost allows."""
    if goal.most_violation is None or box.keeps_violation:
        return box
    if not (relaxation := relax(box, VIOLATION, flows)):
        return None
    pricing = Pricing(relaxation, None, goal.check_time)
    spare = pricing.spare(limit := goal.most_violation * relaxation.scale)
    needs_floors = spare > 0 and with_floors and pricing.fits_a_table
    if needs_floors and not find_floors(pricing, limit, FIRST_PAIRS):
        return None
    if not (narrow := pricing.narrowed(limit)):
        return None
    losses = pricing.most_losses(WHOLE, pricing.spare(limit))
    windows = {
        arc: relaxation.window(arc, loss or 0)
        for place, loss in zip(box.network.places, losses, strict=True)
        for arc in (place.total, place.primary)
        if arc
    }
    windows[WHOLE] = relaxation.window(WHOLE, pricing.spare(limit))
    return replace(narrow, keeps_violation=spare == 0).with_windows(windows)


def _lot_to_split(relaxation: Relaxation, box: Box, crowded: int) -> int:
    """A large lot at the margin that has few rivals, or else one that makes a place crowded."""
    network, lumps, rates = box.network, box.open_lumps, relaxation.rates
    inside = [n for n in lumps if crowded in network.places[network.place_of[n]].lineage] or lumps
    rivals = Counter(network.arc_of[n] for n in lumps if not rates[n])
    in_part = [
        n
        for n in lumps
        if 0 < relaxation.kw[n] < box.most_kw[n] and (n in inside or _can_move_its_place(box, n))
    ]
    alone = [n for n in in_part if rivals[network.arc_of[n]] <= _FEW_RIVALS]
    apart = [n for n in inside if network.is_apart[n]] if crowded != WHOLE else []
    if lots := alone or apart or [n for n in inside if not rates[n]]:
        return max(lots, key=lambda n: box.most_kw[n])
    return min(inside, key=lambda n: abs(rates[n]))


def _can_move_its_place(box: Box, n: int) -> bool:
    low_kw, high_kw = box.windows[box.network.places[box.network.place_of[n]].total]
    return 8 * (high_kw - low_kw) > box.most_kw[n]
