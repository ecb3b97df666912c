"""Sums by day, in whole kW. Days are ordinals."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

Changes = Counter[int]  # by day: the kW that begin to count, or as negative kW, cease to
Span = tuple[int, int, int]  # first day, last day, kW


def kw(mw: Decimal) -> int:
    return round(mw * 1000)


def in_mw(quantity_kw: int) -> str:
    return f"{Decimal(quantity_kw).scaleb(-3).normalize():,f} MW"


def day_text(day: int) -> str:
    return date.fromordinal(day).isoformat()


def changes(spans: Iterable[Span]) -> Changes:
    found: Changes = Counter()
    for first, last, quantity_kw in spans:
        if first <= last:
            found[first] += quantity_kw
            found[last + 1] -= quantity_kw
    return found


def side_by_side(
    *series: Changes, first: int = 1, last: int = date.max.toordinal()
) -> Iterator[tuple[int, list[int]]]:
    """Each series' level on `first`, and on each later day up to `last` on which one changes."""
    levels = [0] * len(series)
    days = sorted({first, last + 1, *(day for each in series for day in each)})
    for day, _ in pairwise(days):
        levels = [level + each[day] for level, each in zip(levels, series, strict=True)]
        if first <= day <= last:
            yield day, levels
