"""A part of the independent check: would one pair more, or one less, be better?"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor

from auctions.rules.book import Area, Book, Pair
from auctions.rules.result import PairResult, Result

_KW = Decimal("0.001")
_ZERO = Decimal(0)


def curve_value(book: Book, total_mw: Fraction) -> Fraction:
    value = Fraction(0)
    for (start, high), (end, low) in pairwise(book.demand_curve.points):
        if start < end and start < total_mw:
            width = min(Fraction(end), total_mw) - Fraction(start)
            last = Fraction(high) - Fraction(high - low) * width / Fraction(end - start)
            value += width * (Fraction(high) + last) / 2
    return value


def price_counted(book: Book, pair: Pair, outcome: PairResult) -> Decimal:
    is_weighed = outcome.type == "C" and book.price_x_duration
    return pair.price * pair.duration_years if is_weighed else pair.price


class _Totals:
    """One area's MW: offered and cleared, of all types and of types A and B."""

    def __init__(self, area: Area) -> None:
        self.area = area
        self.offered = self.offered_primary = self.cleared = self.primary = _ZERO

    def count(self, offered_mw: Decimal, outcome: PairResult) -> None:
        self.offered += offered_mw
        self.cleared += outcome.cleared_mw
        if outcome.type != "C":
            self.offered_primary += offered_mw
            self.primary += outcome.cleared_mw

    def forces(self, type_: str) -> bool:
        required = self.area.required_mw
        return self.offered < required or (type_ == "A" and self.offered_primary < required)

    def breach_mw(self, change_mw: Decimal, type_: str) -> Decimal:
        area, cleared = self.area, self.cleared + change_mw
        mw = max(area.required_mw - cleared, _ZERO)
        if area.maximum_mw is not None:
            mw += max(cleared - area.maximum_mw, _ZERO)
        if self.offered_primary >= area.required_mw:
            mw += max(area.required_mw - self.primary - change_mw * (type_ != "C"), _ZERO)
        return mw

    def added_cost(self, change_mw: Decimal, type_: str) -> int:
        """In cents x kW, so that sums are exact at any price."""
        mw = self.breach_mw(change_mw, type_) - self.breach_mw(_ZERO, type_)
        return int(mw / _KW) * int(self.area.violation_price * 100) if mw else 0


class _Curve:
    """Around the total that cleared. It never rises, so the nearest kW settle most cases."""

    def __init__(self, book: Book, total_mw: Decimal) -> None:
        self.book, self.total_mw = book, Fraction(total_mw)
        self.next_price = ceil(self.gain(_KW) / Fraction(_KW))
        self.last_price = floor(self.gain(-_KW) / Fraction(-_KW))

    def gain(self, change_mw: Decimal) -> Fraction:
        after = curve_value(self.book, self.total_mw + Fraction(change_mw))
        return after - curve_value(self.book, self.total_mw)

    def pays_for(self, change_mw: Decimal, price: Decimal) -> bool:
        may_pay = price < self.next_price if change_mw > 0 else price > self.last_price
        return may_pay and self.gain(change_mw) > Fraction(change_mw * price)


def better_neighbours(book: Book, result: Result, entered_mw: Sequence[Decimal]) -> Iterator[str]:
    """Each CMU's next pair is added, and its last one dropped. A flexible one moves by one kW."""
    totals, offers = {area.name: _Totals(area) for area in book.areas}, defaultdict(list)
    areas_of = {name: [totals[each] for each in line] for name, line in book.lineage.items()}
    room_mw = dict(book.entry_capacity_mw)
    for pair, outcome, mw in zip(book.pairs, result.pairs, entered_mw, strict=True):
        if outcome.type != "D":
            offers[pair.cmu].append((pair, outcome, mw))
            for each in areas_of[pair.area]:
                each.count(mw, outcome)
        if pair.zone:
            room_mw[pair.zone] -= outcome.cleared_mw
    curve = _Curve(book, sum((outcome.cleared_mw for outcome in result.pairs), _ZERO))
    for offer in offers.values():
        for pair, outcome, change_mw in _moves(sorted(offer, key=lambda each: each[0].price)):
            areas = areas_of[pair.area]
            is_forced = change_mw < 0 and any(each.forces(outcome.type) for each in areas)
            if is_forced or (pair.zone and change_mw > room_mw[pair.zone]):
                continue
            cost = sum(each.added_cost(change_mw, outcome.type) for each in areas)
            price = price_counted(book, pair, outcome)
            if cost < 0 or (cost == 0 and curve.pays_for(change_mw, price)):
                more = "more" if change_mw > 0 else "less"
                yield f"it would be better if {pair.cmu} at {pair.price} cleared {more}."


def _moves(
    rising: list[tuple[Pair, PairResult, Decimal]],
) -> Iterator[tuple[Pair, PairResult, Decimal]]:
    unfilled = [each for each in rising if each[1].cleared_mw < each[0].quantity_mw]
    for pair, outcome, entered_mw in unfilled[:1]:
        if outcome.cleared_mw < entered_mw:
            yield pair, outcome, _KW if pair.flexible else pair.quantity_mw
    for pair, outcome, _ in [each for each in rising if each[1].cleared_mw][-1:]:
        yield pair, outcome, -(_KW if pair.flexible else pair.quantity_mw)
