"""Which of two submissions prevails, where they concern the same bids."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from afrr.rules.merging import Merge, Reach, Series

CLOCK_TOLERANCE = timedelta(minutes=5)


class Span(NamedTuple):
    """Where a submission set or ended bids of one series."""

    series: str
    zone: str
    first_mtu: int
    last_mtu: int


@dataclass(frozen=True)
class Scope:
    """What a submission decides: all in its reach if it is complete, or else its series there."""

    reach: Reach
    is_complete: bool
    spans: tuple[Span, ...] = ()

    def overlaps(self, other: "Scope") -> bool:
        if self.is_complete and other.is_complete:
            theirs = other.reach
            return any(
                self.reach.touches(zone, theirs.first_mtu, theirs.last_mtu) for zone in theirs.zones
            )
        return self._decides_any(other.spans) or other._decides_any(self.spans)

    def _decides_any(self, spans: Iterable[Span]) -> bool:
        named = {each.series for each in self.spans}
        return any(
            (self.is_complete or series in named) and self.reach.touches(zone, first_mtu, last_mtu)
            for series, zone, first_mtu, last_mtu in spans
        )


def scope_of(merge: Merge, reach: Reach, named: Iterable[Series], *, is_complete: bool) -> Scope:
    """Work out a submission's scope. A series that it names counts even if it has no bid."""
    spans = [Span(each.id, each.zone, each.first_mtu, each.last_mtu) for each in named]
    # A complete set decides all that it ends by its reach alone.
    for series, bid in merge.incoming if is_complete else (*merge.incoming, *merge.ended):
        spans.append(Span(series, bid.zone, bid.first_mtu, bid.last_mtu))
    joined: dict[tuple[str, str], Span] = {}
    for span in spans:
        known = joined.get(key := (span.series, span.zone), span)
        first, last = min(known.first_mtu, span.first_mtu), max(known.last_mtu, span.last_mtu)
        joined[key] = Span(*key, first, last)
    return Scope(reach, is_complete, tuple(joined.values()))


class Timing(NamedTuple):
    """When a submission arrived, and when its document says that it was created, if it does."""

    arrived: datetime
    created: datetime | None = None

    @property
    def is_ahead(self) -> bool:
        """Whether it claims to have been created well after it arrived."""
        return self.created is not None and self.created > self.arrived + CLOCK_TOLERANCE


def is_older(one: Timing, other: Timing) -> bool:
    """Compare by creation where both have such times and they differ, and otherwise by arrival.

    A time in the future counts as the arrival, or one slip would block every later document.
    Where both are well in the future, or in the future and close together, they are taken to come
    from one clock, and are compared.
    """
    if one.created and other.created:
        is_one_clock = one.is_ahead == other.is_ahead or (
            one.created > one.arrived
            and other.created > other.arrived
            and abs(one.created - other.created) <= 2 * CLOCK_TOLERANCE
        )
        mine, theirs = (
            each.arrived if each.is_ahead and not is_one_clock else created
            for each, created in ((one, one.created), (other, other.created))
        )
        if mine != theirs:
            return mine < theirs
    return one.arrived < other.arrived
