"""A part of the independent check: would one pair more, or one less, be better?"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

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


def price_counted(book: Book, pair: Pair, outcome: PairResult) -> Fraction:
    is_weighed = outcome.type == "C" and book.price_x_duration
    return Fraction(pair.price * (pair.duration_years if is_weighed else 1))


class _Totals:
    """One area's MW: offered and cleared, of all types and of types A and B."""

    def __init__(self, area: Area) -> None:
        self.area = area
        self.offered = self.offered_primary = self.cleared = self.primary = _ZERO

    def forces(self, type_: str) -> bool:
        required = self.area.required_mw
        return self.offered < required or (type_ == "A" and self.offered_primary < required)

    def cost(self, change_mw: Decimal, type_: str) -> Fraction:
        area, cleared = self.area, self.cleared + change_mw
        mw = max(area.required_mw - cleared, _ZERO)
        if area.maximum_mw is not None:
            mw += max(cleared - area.maximum_mw, _ZERO)
        if self.offered_primary >= area.required_mw:
            mw += max(area.required_mw - self.primary - change_mw * (type_ != "C"), _ZERO)
        return Fraction(mw) * Fraction(area.violation_price)


def better_neighbours(book: Book, result: Result, entered_mw: Sequence[Decimal]) -> Iterator[str]:
    """Each CMU's next pair is added, and its last one dropped. A flexible one moves by one kW."""
    totals, offers = {area.name: _Totals(area) for area in book.areas}, defaultdict(list)
    room_mw = dict(book.entry_capacity_mw)
    for pair, outcome, mw in zip(book.pairs, result.pairs, entered_mw, strict=True):
        if outcome.type != "D":
            offers[pair.cmu].append((pair, outcome, mw))
            for each in (totals[name] for name in book.lineage[pair.area]):
                each.offered, each.cleared = each.offered + mw, each.cleared + outcome.cleared_mw
                each.offered_primary += mw * (outcome.type != "C")
                each.primary += outcome.cleared_mw * (outcome.type != "C")
        if pair.zone:
            room_mw[pair.zone] -= outcome.cleared_mw
    total_mw = Fraction(sum(outcome.cleared_mw for outcome in result.pairs))
    gains: dict[Decimal, Fraction] = {_ZERO: curve_value(book, total_mw)}
    for offer in offers.values():
        for pair, outcome, change_mw in _moves(sorted(offer, key=lambda each: each[0].price)):
            areas = [totals[name] for name in book.lineage[pair.area]]
            is_forced = change_mw < 0 and any(each.forces(outcome.type) for each in areas)
            if is_forced or (pair.zone and change_mw > room_mw[pair.zone]):
                continue
            worse = sum(
                e.cost(change_mw, outcome.type) - e.cost(_ZERO, outcome.type) for e in areas
            )
            if worse == 0:
                if change_mw not in gains:
                    gains[change_mw] = curve_value(book, total_mw + Fraction(change_mw))
                cost = Fraction(change_mw) * price_counted(book, pair, outcome)
                worse = cost - (gains[change_mw] - gains[_ZERO])
            if worse < 0:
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
