"""Which hours count: the reference period, and spans that change how an hour is treated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from zoneinfo import ZoneInfo

from core.times import HOUR


@dataclass(frozen=True)
class Span:
    starts_at: datetime
    ends_at: datetime


def starts_an_hour(moment: datetime) -> bool:
    in_utc = moment.astimezone(UTC)
    return not (in_utc.minute or in_utc.second or in_utc.microsecond)


def touches(spans: Iterable[Span], hour: datetime) -> bool:
    return any(span.starts_at - HOUR < hour < span.ends_at for span in spans)


def hours_of(span: Span) -> Iterator[datetime]:
    """The span is in UTC, so a day may have 23 or 25."""
    return (span.starts_at + at * HOUR for at in range((span.ends_at - span.starts_at) // HOUR))


@dataclass(frozen=True)
class ReferencePeriod:
    """The hours in which capacity must be available, on the mechanism's own clock.

    `from_hour` above `to_hour` means overnight. Hours of announced stress always belong to it.
    """

    timezone: str
    months: frozenset[int]
    weekdays: frozenset[int]  # Monday is 1
    from_hour: int
    to_hour: int
    stress: Sequence[Span] = ()

    def holds_regularly(self, hour: datetime) -> bool:
        local = hour.astimezone(ZoneInfo(self.timezone))
        after, before = local.hour >= self.from_hour, local.hour < self.to_hour
        in_window = (after and before) if self.from_hour < self.to_hour else (after or before)
        return in_window and local.month in self.months and local.isoweekday() in self.weekdays

    def holds(self, hour: datetime) -> bool:
        return self.holds_regularly(hour) or touches(self.stress, hour)


class Treatment(StrEnum):
    CHARGED = "charged"
    PLANNED_OUTAGE = "planned_outage"
    EXEMPT = "exempt"
    SUSPENDED = "suspended"
    OUTSIDE_REFERENCE = "outside_reference"


@dataclass(frozen=True)
class Excuses:
    """Those of one CMU, in one mechanism."""

    suspensions: Sequence[Span] = ()  # Art. 18(8)
    exemptions: Sequence[Span] = ()  # Art. 20(4), 24(2)
    planned_outages: Sequence[Span] = ()  # Art. 24(2)


def treatment_of(hour: datetime, reference: ReferencePeriod, excuses: Excuses) -> Treatment:
    if not reference.holds(hour):
        return Treatment.OUTSIDE_REFERENCE
    if touches(excuses.suspensions, hour):
        return Treatment.SUSPENDED
    if touches(excuses.exemptions, hour):
        return Treatment.EXEMPT
    return Treatment.PLANNED_OUTAGE if touches(excuses.planned_outages, hour) else Treatment.CHARGED
