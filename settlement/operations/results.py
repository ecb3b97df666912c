"""Checking and storing results, one or millions. These are steps within other operations."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults
from core.models import Organisation
from core.models.bulk import insert_rows, lock_rows
from core.quantities import show_mw
from core.times import day_of
from registry.models import Cmu, Mechanism, Obligation
from registry.queries.positions import capacity_at
from settlement.models import AvailabilityCheck, CheckFile
from settlement.rules.hours import starts_an_hour


class Result(NamedTuple):
    hour: datetime
    available_mw: Decimal
    method: str
    row: int | None = None


class _Stored(NamedTuple):
    pk: int
    available_mw: Decimal
    method: str

    def says(self, result: Result) -> bool:
        return self.available_mw == result.available_mw and self.method == result.method


Results = dict[tuple[Cmu, Mechanism], list[Result]]
_Known = dict[datetime, _Stored]


def _known(cmu: Cmu, mechanism: Mechanism, results: list[Result]) -> _Known:
    hours = [result.hour for result in results]
    rows = mechanism.checks.filter(cmu=cmu, is_current=True, hour__range=(min(hours), max(hours)))
    fields = rows.order_by().values_list("hour", "pk", "available_mw", "method")
    return {hour: _Stored(pk, mw, method) for hour, pk, mw, method in fields}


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
        known = {} if may_correct else _known(cmu, mechanism, own)
        first_row: dict[datetime, int | None] = {}
        for result in own:
            hour, row, problem = result.hour, result.row, ""
            if not whole_hour(hour):
                problem = "Give the start of an hour."
            elif hour > now:
                problem = "This hour has not begun yet."
            elif not any(start <= hour < end for start, end in spans):
                problem = f"{cmu.code} has no obligation to {mechanism} in that hour."
            elif first_row.setdefault(hour, row) != row:
                problem = f"Row {first_row[hour]} has the same CMU, mechanism and hour."
            if problem:
                yield Fault(problem, "hour", file, row)
            if result.available_mw > (capacity_mw := capacity_in(hour)):
                message = f"{cmu.code} had a capacity of only {show_mw(capacity_mw)} in that hour."
                yield Fault(message, "available_mw", file, row)
            if known:
                yield from _conflict(result, known, file)


def lock_cmus(cmus: list[int]) -> None:
    """So that two reports of one hour take turns."""
    lock_rows(Cmu.objects.filter(pk__in=cmus))


def keep_results(
    actor: Actor, results: Results, reason: str, file: CheckFile | None = None
) -> tuple[int, int]:
    """Returns how many were new, and how many corrected others. Corrections need a reason."""
    lock_cmus([cmu.pk for cmu, _ in results])
    faults, added, corrected = Faults(), 0, 0
    told: Counter[Organisation] = Counter()
    about: dict[Organisation, tuple[Cmu, Mechanism, datetime]] = {}
    period_at = {mechanism: _period_finder(mechanism) for mechanism in {key[1] for key in results}}
    for (cmu, mechanism), own in results.items():
        known = _known(cmu, mechanism, own)
        if known and not reason:  # it may have been stored since the results were checked
            for result in own:
                faults.extend(_conflict(result, known, file.name if file else ""))
        new = [each for each in own if each.hour not in known or not known[each.hour].says(each)]
        earlier = {each.hour: known[each.hour].pk for each in new if each.hour in known}
        _supersede(
            actor, [(earlier[each.hour], each) for each in new if each.hour in earlier], reason
        )
        alike = {"cmu": cmu.pk, "mechanism": mechanism.pk, "file": file and file.pk}
        insert_rows(
            AvailabilityCheck,
            {**alike, "reported_at": actor.now, "is_current": True},
            ("hour", "available_mw", "method", "period", "corrects"),
            ((*each[:3], period_at[mechanism](each.hour), earlier.get(each.hour)) for each in new),
        )
        added, corrected = added + len(new) - len(earlier), corrected + len(earlier)
        if new:
            for party in {cmu.provider, mechanism.operator}:
                told[party] += len(new)
                about.setdefault(party, (cmu, mechanism, new[0].hour))
    faults.raise_if_any()
    for party, (cmu, mechanism, hour) in about.items():
        check = mechanism.checks.get(cmu=cmu, hour=hour, is_current=True)
        more = f", and {told[party] - 1:,} more" if told[party] > 1 else ""
        inbox.notify(
            actor, [party], f"Availability was reported: {check}{more}", reason, about=check
        )
    return added, corrected


def _period_finder(mechanism: Mechanism) -> Callable[[datetime], int | None]:
    periods = list(mechanism.periods.all())

    @cache
    def period_at(hour: datetime) -> int | None:
        day = day_of(hour, mechanism.timezone)
        return next((each.pk for each in periods if each.days.holds(day)), None)

    return period_at


def _supersede(actor: Actor, corrections: list[tuple[int, Result]], reason: str) -> None:
    earlier = [AvailabilityCheck(pk=pk, is_current=False) for pk, _ in corrections]
    AvailabilityCheck.objects.bulk_update(earlier, ["is_current"], batch_size=500)
    audit.record_all(
        audit.event(
            actor, check, "corrected", f"Corrected to {show_mw(new.available_mw)}. {reason}"
        )
        for check, (_, new) in zip(earlier, corrections, strict=True)
    )
