"""Checking and storing results, one or millions. These are steps within other operations."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from functools import cache
from operator import attrgetter, le
from typing import Any, NamedTuple

from django.db.models import Q

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults
from core.models import Organisation
from core.models.bulk import Inserter, lock_rows
from core.quantities import show_mw
from core.times import day_of
from registry.models import Cmu, Mechanism, Obligation
from registry.queries.positions import capacity_at
from settlement.models import AvailabilityCheck, CheckFile, CheckTally
from settlement.operations.tallies import Alike, Tallies
from settlement.rules.hours import starts_an_hour

_CORRECTIONS_AT_ONCE, _HOURS_AT_ONCE = 2000, 250


class Result(NamedTuple):
    hour: datetime
    available_mw: Decimal
    method: str
    row: int | None = None


@dataclass
class ResultColumns:
    """Results as lists. A million tuples would take longer to make than to store."""

    hours: list[datetime] = field(default_factory=list)
    available_mw: list[Decimal] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)
    rows: list[int | None] = field(default_factory=list)

    @classmethod
    def of(cls, results: "Iterable[Result]") -> "ResultColumns":
        return results if isinstance(results, cls) else cls(*map(list, zip(*results, strict=True)))

    def __iter__(self) -> Iterator[Result]:
        return map(Result, self.hours, self.available_mw, self.methods, self.rows)

    def __len__(self) -> int:
        return len(self.hours)

    def extend(self, *columns: Iterable[Any]) -> None:
        for own, more in zip(vars(self).values(), columns, strict=True):
            own.extend(more)


class _Stored(NamedTuple):
    pk: int
    available_mw: Decimal
    method: str
    judged_before_entry: int | None

    def says(self, result: Result) -> bool:
        return self.available_mw == result.available_mw and self.method == result.method


Results = Mapping[tuple[Cmu, Mechanism], ResultColumns | list[Result]]
_Known = dict[datetime, _Stored]


def _known(cmu: Cmu, mechanism: Mechanism, hours: Sequence[datetime]) -> _Known:
    """The results in force for these hours, and perhaps for some between them."""
    first, last = min(hours), max(hours)
    tallies = CheckTally.objects.filter(cmu=cmu, mechanism=mechanism, is_current=True)
    if not tallies.filter(first_hour__lte=last, last_hour__gte=first).exists():
        return {}
    rows = mechanism.checks.filter(cmu=cmu, is_current=True, hour__range=(first, last))
    return {
        hour: _Stored._make(rest)
        for hour, *rest in rows.order_by().values_list("hour", *_Stored._fields)
    }


def _conflict(result: Result, known: _Known, file: str) -> Iterator[Fault]:
    if (stored := known.get(result.hour)) and not stored.says(result):
        remedy = "Give a reason to correct it." if file else "Open it to correct it."
        message = f"This hour has a result already, of {show_mw(stored.available_mw)}. {remedy}"
        yield Fault(message, "hour", file, result.row)


def result_faults(
    results: Results, now: datetime, file: str, *, may_correct: bool
) -> Iterator[Fault]:
    whole_hour = cache(starts_an_hour)
    for (cmu, mechanism), own in results.items():
        held = Obligation.objects.filter(cmu=cmu, period__mechanism=mechanism)
        spans, capacity_in = set(held.values_list("starts_at", "ends_at")), capacity_at(cmu)
        hours, available_mw = attrgetter("hours", "available_mw")(ResultColumns.of(own))
        first, last, known = min(hours), max(hours), _known(cmu, mechanism, hours)
        # Nearly all results of a large file are sound, which is seen faster for all at once.
        is_sound = (
            (may_correct or not known)
            and last <= now
            and any(start <= first and last < end for start, end in spans)
            and len(set(hours)) == len(hours)
            and all(map(whole_hour, hours))
            and all(map(le, available_mw, map(capacity_in, hours)))
        )
        first_row: dict[datetime, int | None] = {}
        for result in () if is_sound else own:
            hour, row, problem = result.hour, result.row, ""
            if not whole_hour(hour):
                problem = "Give the start of an hour."
            elif hour > now:
                problem = "This hour has not begun yet."
            # A result that a termination has left standing can still be corrected.
            elif hour not in known and not any(start <= hour < end for start, end in spans):
                problem = f"{cmu.code} has no obligation to {mechanism} in that hour."
            elif first_row.setdefault(hour, row) != row:
                problem = f"Row {first_row[hour]} has the same CMU, mechanism and hour."
            if problem:
                yield Fault(problem, "hour", file, row)
            if result.available_mw > (capacity_mw := capacity_in(hour)):
                message = f"{cmu.code} had a capacity of only {show_mw(capacity_mw)} in that hour."
                yield Fault(message, "available_mw", file, row)
            if not may_correct:
                yield from _conflict(result, known, file)


def lock_cmus(cmus: list[int]) -> None:
    """So that two reports of one hour take turns."""
    lock_rows(Cmu.objects.filter(pk__in=cmus))


def keep_results(
    actor: Actor, results: Results, reason: str, file: CheckFile | None = None
) -> tuple[int, int]:
    """Returns how many were new, and how many corrected others. Corrections need a reason."""
    lock_cmus(cmus := [cmu.pk for cmu, _ in results])
    faults, writer, added, corrected = Faults(), _Writer(actor, cmus, file), 0, 0
    told: Counter[Organisation] = Counter()
    about: dict[Organisation, tuple[Cmu, Mechanism, datetime]] = {}
    for (cmu, mechanism), own in results.items():
        known = _known(cmu, mechanism, ResultColumns.of(own).hours)
        if known and not reason:  # it may have been stored since the results were checked
            for result in own:
                faults.extend(_conflict(result, known, file.name if file else ""))
        new = [each for each in own if each.hour not in known] if known else own
        again = [(known[each.hour], each) for each in own if each.hour in known] if known else []
        corrections = [(stored, each) for stored, each in again if not stored.says(each)]
        writer.add(cmu, mechanism, ResultColumns.of(new))
        writer.correct(cmu, mechanism, corrections, reason)
        added, corrected = added + len(new), corrected + len(corrections)
        if changed := len(new) + len(corrections):
            for party in {cmu.provider, mechanism.operator}:
                told[party] += changed
                about.setdefault(
                    party, (cmu, mechanism, next(iter(new or [corrections[0][1]])).hour)
                )
    faults.raise_if_any()
    writer.save()
    for party, (cmu, mechanism, hour) in about.items():
        check = mechanism.checks.get(cmu=cmu, hour=hour, is_current=True)
        more = f", and {told[party] - 1:,} more" if told[party] > 1 else ""
        inbox.notify(
            actor, [party], f"Availability was reported: {check}{more}", reason, about=check
        )
    return added, corrected


class _Writer:
    """Collects results, and counts them in their tallies. `save` inserts them."""

    def __init__(self, actor: Actor, cmus: list[int], file: CheckFile | None) -> None:
        self.actor, self.file, self.tallies = actor, file, Tallies(cmus)
        self._period_finder = cache(_period_finder)
        self._waiting: list[tuple[Alike, dict[str, Sequence[Any]]]] = []

    def add(
        self,
        cmu: Cmu,
        mechanism: Mechanism,
        results: ResultColumns,
        judged_before_entry: int | None = None,
        **more: Sequence[int],
    ) -> None:
        if not results:
            return
        hours, available_mw, methods = results.hours, results.available_mw, results.methods
        periods = list(map(self._period_finder(mechanism), hours))
        alike = Alike(cmu.pk, mechanism.pk, True, judged_before_entry)
        columns: dict[str, Sequence[Any]] = {"hour": hours, "available_mw": available_mw}
        self._waiting.append((alike, {**columns, "method": methods, "period": periods, **more}))
        self.tallies.add(alike, hours, available_mw, methods, periods)

    def save(self) -> None:
        """Some days of every CMU at a time, so that each index grows in few places at once."""
        inserter, waiting, at = Inserter(AvailabilityCheck), self._waiting, 0
        common = {"file": self.file and self.file.pk, "reported_at": self.actor.now}
        while waiting := [each for each in waiting if len(each[1]["hour"]) > at]:
            for alike, columns in waiting:
                part = {name: own[at : at + _HOURS_AT_ONCE] for name, own in columns.items()}
                inserter.insert(alike._asdict() | common, part)
            at += _HOURS_AT_ONCE
        self.tallies.save()

    def correct(
        self, cmu: Cmu, mechanism: Mechanism, corrections: list[tuple[_Stored, Result]], reason: str
    ) -> None:
        """A correction is judged by the same commitments as the result that it corrects."""
        by_entry = defaultdict(list)
        for stored, result in corrections:
            by_entry[stored.judged_before_entry].append((stored.pk, result))
        for entry, own in by_entry.items():
            for at in range(0, len(own), _CORRECTIONS_AT_ONCE):
                earlier, results = zip(*own[at : at + _CORRECTIONS_AT_ONCE], strict=True)
                self.tallies.add_stored(Q(pk__in=earlier), -1)
                AvailabilityCheck.objects.filter(pk__in=earlier).update(is_current=False)
                self.tallies.add_stored(Q(pk__in=earlier))
                self.add(cmu, mechanism, ResultColumns.of(results), entry, corrects=earlier)
        audit.record_all(
            audit.event(
                self.actor,
                AvailabilityCheck(pk=stored.pk),
                "corrected",
                f"Corrected to {show_mw(new.available_mw)}. {reason}",
            )
            for stored, new in corrections
        )


def _period_finder(mechanism: Mechanism) -> Callable[[datetime], int | None]:
    periods = list(mechanism.periods.all())

    @cache
    def period_at(hour: datetime) -> int | None:
        day = day_of(hour, mechanism.timezone)
        return next((each.pk for each in periods if each.days.holds(day)), None)

    return period_at
