"""Keeping the tallies of results up to date. Steps within operations that have locked the CMUs."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cache, partial
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from core.models.bulk import update_rows
from core.times import HOUR
from registry.models import Cmu
from settlement.models import AvailabilityCheck, CheckTally
from settlement.queries import records
from settlement.rules.commitments import Timeline
from settlement.rules.hours import Span, touches
from settlement.rules.volumes import non_available_mw

_EVER = Span(datetime(1, 1, 2, tzinfo=UTC), datetime.max.replace(tzinfo=UTC))
_SUMS = ("rows", "checks", "committed_kwh", "non_available_kwh")
_KEY = ("cmu_id", "mechanism_id", "period_id", "method", "is_current")


class Alike(NamedTuple):
    """What some results have in common."""

    cmu: int
    mechanism: int
    is_current: bool = True
    judged_before_entry: int | None = None


class Tallies:
    """Collects what some results add to their CMUs' tallies. `save` stores it."""

    def __init__(self, cmus: Iterable[int]) -> None:
        self._cmus = list(cmus)
        self._timelines = cache(partial(records.timelines, self._cmus))
        suspensions = records.suspensions_in(_EVER)
        areas = Cmu.objects.filter(pk__in=self._cmus).values_list("pk", "control_area")
        self._suspensions = {cmu: suspensions[area] for cmu, area in areas}
        self._sums: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
        self._hours: dict[tuple[Any, ...], list[datetime]] = defaultdict(list)

    def _timeline(self, alike: Alike) -> Timeline:
        timeline = self._timelines(alike.mechanism)[alike.cmu]
        if alike.judged_before_entry:
            return dict(timeline.before_terminations())[alike.judged_before_entry]
        return timeline

    def add(
        self,
        alike: Alike,
        hours: Sequence[datetime],
        available_mw: Sequence[Decimal],
        methods: Sequence[str],
        periods: Sequence[int | None],
        sign: int = 1,
    ) -> None:
        """Results as columns. Like ones are counted first, and so worked out only once."""
        timeline, suspensions = self._timeline(alike), self._suspensions[alike.cmu]
        touched = (each.starts_at - HOUR + timedelta.resolution for each in suspensions)
        edges = sorted(
            {_EVER.starts_at, *timeline.changes, *touched, *(e.ends_at for e in suspensions)}
        )
        places = map(partial(bisect_right, edges), hours)
        found: dict[tuple[Any, ...], list[tuple[Decimal, int]]] = defaultdict(list)
        columns = zip(places, periods, methods, available_mw, strict=True)
        for (*group, mw), count in Counter(columns).items():
            found[tuple(group)].append((mw, count * sign))
        ends = min(hours), max(hours)
        for (place, period, method), counts in found.items():
            key = alike.cmu, alike.mechanism, period, method, alike.is_current
            sums, rows, edge = self._sums[key], sum(count for _, count in counts), edges[place - 1]
            self._hours[key] += ends
            sums["rows"] += rows
            if alike.is_current and not touches(suspensions, edge):
                owed = timeline.at(edge)
                own_mw, all_mw = sum(owed.to_mechanism.values(), Decimal(0)), owed.to_all_mw
                lacks = (
                    non_available_mw(own_mw, mw, all_mw) * n for mw, n in counts if mw < all_mw
                )
                sums["checks"] += rows
                sums["committed_kwh"] += int(own_mw * 1000) * rows
                sums["non_available_kwh"] += int(sum(lacks) * 1000)

    def add_stored(self, which: Q, sign: int = 1) -> None:
        rows = AvailabilityCheck.objects.filter(which, cmu__in=self._cmus).order_by("cmu_id", "pk")
        values = rows.values_list(*Alike._fields, "hour", "available_mw", "method", "period")
        for _, own in groupby(values.iterator(10_000), itemgetter(0)):
            groups = defaultdict(list)
            for row in own:
                groups[row[:4]].append(row[4:])
            for alike, results in groups.items():
                hours, available_mw, methods, periods = zip(*results, strict=True)
                self.add(Alike._make(alike), hours, available_mw, methods, periods, sign)

    def save(self) -> None:
        stored = CheckTally.objects.filter(cmu__in={key[0] for key in self._sums})
        known = {tuple(getattr(each, name) for name in _KEY): each for each in stored}
        tallies = []
        for key, sums in self._sums.items():
            tally, hours = known.get(key), self._hours[key]
            hours += (tally.first_hour, tally.last_hour) if tally else ()
            tallies.append(tally := tally or CheckTally(**dict(zip(_KEY, key, strict=True))))
            tally.first_hour, tally.last_hour = min(hours), max(hours)
            for name in _SUMS:
                setattr(tally, name, getattr(tally, name) + sums[name])
        update_rows(CheckTally, [e for e in tallies if e.pk], [*_SUMS, "first_hour", "last_hour"])
        CheckTally.objects.bulk_create([each for each in tallies if not each.pk], batch_size=500)


def _with_results(cmus: "Iterable[int] | QuerySet[Any]", span: Span) -> QuerySet[CheckTally]:
    return CheckTally.objects.filter(
        cmu__in=cmus, first_hour__lt=span.ends_at, last_hour__gt=span.starts_at - HOUR
    )


@contextmanager
def recounting(cmus: "Iterable[int] | QuerySet[Any]", span: Span) -> Iterator[None]:
    """Around a change to these CMUs' results or suspensions, in the hours that the span touches."""
    ids = set(_with_results(cmus, span).values_list("cmu", flat=True))

    def count(sign: int) -> None:
        tallies = Tallies(ids)
        tallies.add_stored(Q(hour__gt=span.starts_at - HOUR, hour__lt=span.ends_at), sign)
        tallies.save()

    count(-1)
    yield
    count(1)


def recount(cmus: "Iterable[int] | QuerySet[Any]", span: Span) -> None:
    """After a change to what these CMUs owe in the span: count its periods again from nothing."""
    by_period = defaultdict(set)
    for cmu, period in _with_results(cmus, span).values_list("cmu", "period"):
        by_period[period].add(cmu)
    for period, ids in by_period.items():
        CheckTally.objects.filter(cmu__in=ids, period=period).delete()
        tallies = Tallies(ids)
        tallies.add_stored(Q(period=period))
        tallies.save()
