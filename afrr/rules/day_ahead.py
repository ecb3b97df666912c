"""Day-ahead prices, and the MTUs of a day of 23, 24 or 25 hours."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache
from zoneinfo import ZoneInfo

from core.day_ahead import MARKET_TIMEZONE, Price
from core.times import span_of

__all__ = ["MARKET_TIMEZONE", "History", "Price", "matching_mtus", "mtu_starts"]


@cache
def mtu_starts(day: date, minutes: int) -> tuple[datetime, ...]:
    start, end = span_of(day, day, MARKET_TIMEZONE)
    step = timedelta(minutes=minutes)
    return tuple(start + at * step for at in range((end - start) // step))


def _clock(moment: datetime) -> time:
    return moment.astimezone(ZoneInfo(MARKET_TIMEZONE)).time().replace(fold=0)


def matching_mtus(day: date, reference: date, minutes: int) -> list[int]:
    """For each MTU of a day, the position of the one at the same clock time on another.

    Both of a repeated hour take the same match, and its first one is the match. An hour that the
    other day lacks takes the hour before.
    """
    ours, theirs = mtu_starts(day, minutes), mtu_starts(reference, minutes)
    if len(ours) == len(theirs):
        return list(range(len(ours)))
    position: dict[time, int] = {}
    for at, start in enumerate(theirs):
        position.setdefault(_clock(start), at)
    clocks = map(_clock, ours)
    return [
        position[each if each in position else each.replace(hour=each.hour - 1)] for each in clocks
    ]


class History:
    """Prices by zone and quarter of an hour."""

    def __init__(self, prices: Iterable[Price], zones: Iterable[str]) -> None:
        self._quarters: dict[str, dict[datetime, Price]] = {zone: {} for zone in zones}
        for each in prices:
            if each.zone in self._quarters:
                self._quarters[each.zone].update(dict.fromkeys(each.quarters, each))
        starts = (min(own) for own in self._quarters.values() if own)
        self.first_day = min(starts).date() if any(self._quarters.values()) else date.max

    def of_day(self, zone: str, day: date, minutes: int) -> list[Decimal | None]:
        """By MTU. An hour's is the mean of its quarters, and None if one is missing."""
        quarters = [self._quarters[zone].get(start) for start in mtu_starts(day, 15)]
        size = minutes // 15
        mtus = (
            [each.price for each in quarters[at : at + size] if each]
            for at in range(0, len(quarters), size)
        )
        return [sum(own, Decimal(0)) / size if len(own) == size else None for own in mtus]

    def is_complete(self, day: date) -> bool:
        starts = mtu_starts(day, 15)
        return all(start in own for own in self._quarters.values() for start in starts)

    def mtu_minutes(self, day: date) -> int:
        """Of a complete day: 60, unless a zone has shorter prices."""
        lengths = (
            own[start].minutes for own in self._quarters.values() for start in mtu_starts(day, 15)
        )
        return 60 if min(lengths) >= 60 else 15
