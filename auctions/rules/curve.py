"""The demand curve: points joined by straight lines, worth nothing past the last one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from core.quantities import show, show_mw


@dataclass(frozen=True)
class DemandCurve:
    """Its points are (MW, price). Two at the same MW make a vertical step."""

    points: tuple[tuple[Decimal, Decimal], ...]

    @cached_property
    def _lines(self) -> list[tuple[Fraction, Fraction, Fraction, Fraction]]:
        """Each as its start MW, end MW, price at the start, and fall in price per MW."""
        exact = [(Fraction(mw), Fraction(price)) for mw, price in self.points]
        return [
            (start, end, high, (high - low) / (end - start))
            for (start, high), (end, low) in pairwise(exact)
            if end > start
        ]

    @property
    def end_mw(self) -> Decimal:
        return self.points[-1][0]

    def price_after(self, quantity_mw: Fraction) -> Fraction:
        """The curve's price just to the right of a quantity."""
        for start, end, high, fall in self._lines:
            if quantity_mw < end:
                return high - fall * (quantity_mw - start)
        return Fraction(0)

    def value_eur(self, quantity_mw: Fraction) -> Fraction:
        """The area under the curve up to a quantity (Capacity Market Code, F.8.4.2(a))."""
        value = Fraction(0)
        for start, end, high, fall in self._lines:
            width = max(min(quantity_mw, end) - start, Fraction(0))
            value += width * (high - fall * width / 2)
        return value

    def reach_mw(self, price: Fraction, *, strictly_above: bool = False) -> Fraction:
        """How far the curve stays at or above a price."""
        reach = Fraction(0)
        for start, end, high, fall in self._lines:
            if high < price or (strictly_above and high == price):
                break
            reach = min(end, start + (high - price) / fall) if fall else end
        return reach


def curve_faults(points: Sequence[tuple[Decimal, Decimal]]) -> Iterator[str]:
    if len(points) < 2:
        yield "The demand curve needs at least two points. For no demand, put both at 0 MW."
        return
    if points[0][0] != 0:
        yield f"The demand curve must start at 0 MW, not at {show_mw(points[0][0])}."
    for (left_mw, left_price), (right_mw, right_price) in pairwise(points):
        if right_mw < left_mw:
            yield f"The curve goes back from {show_mw(left_mw)} to {show_mw(right_mw)}."
        if right_price > left_price:
            yield (
                f"The curve must never rise, and goes from {show(left_price)} to"
                f" {show(right_price)}."
            )
