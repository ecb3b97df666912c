"""The TSO where a CMU stands reports what its checks found (Art. 17(3), 22(1))."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any
from zoneinfo import available_timezones

from django.core.files import File
from django.db.models import prefetch_related_objects

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults, NotAllowed, Refused
from core.models import Role
from core.operation import any_of, operation, store
from core.quantities import show_mw
from core.tables import Options, Source, read_table
from core.tables.columns import key_of
from core.times import day_of
from registry.models import Cmu, Mechanism
from settlement.files.check_results import COLUMNS
from settlement.models import AvailabilityCheck
from settlement.rules.volumes import starts_an_hour


def checks_it(actor: Actor, cmu: Cmu) -> bool:
    return actor.acts_as(Role.TSO, cmu.control_area.tso_id)


def _faults(actor: Actor, check: AvailabilityCheck) -> Iterator[Fault]:
    cmu = check.cmu
    if not starts_an_hour(check.hour):
        yield Fault("Give the start of an hour.", "hour")
    elif check.hour > actor.now:
        yield Fault("This hour has not begun yet.", "hour")
    elif not any(
        each.period.mechanism_id == check.mechanism_id
        and each.starts_at <= check.hour < each.ends_at
        for each in cmu.obligations.all()
    ):
        yield Fault(f"{cmu.code} has no obligation to {check.mechanism} in that hour.", "hour")
    if check.available_mw > cmu.capacity_mw:
        yield Fault(
            f"{cmu.code} has a capacity of only {show_mw(cmu.capacity_mw)}.", "available_mw"
        )


def _faults_by_position(
    actor: Actor, checks: Sequence[AvailabilityCheck]
) -> Iterator[tuple[int, Fault]]:
    cmus = list({check.cmu_id: check.cmu for check in checks}.values())
    # Locked, so that two reports of one hour take turns.
    list(
        Cmu.objects.filter(pk__in=[cmu.pk for cmu in cmus])
        .order_by("pk")
        .select_for_update(no_key=True)
        .values("pk")
    )
    prefetch_related_objects(cmus, "units", "obligations__period")
    hours = [check.hour for check in checks] or [actor.now]
    current = AvailabilityCheck.objects.filter(
        cmu__in=cmus, is_current=True, hour__range=(min(hours), max(hours))
    )
    reported = set(current.values_list("cmu", "mechanism", "hour"))
    for at, check in enumerate(checks):
        yield from ((at, fault) for fault in _faults(actor, check))
        if (check.cmu_id, check.mechanism_id, check.hour) in reported:
            yield at, Fault("This hour has a result already. Open it to correct it.", "hour")


def _keep(actor: Actor, checks: Sequence[AvailabilityCheck], summary: str) -> None:
    prefetch_related_objects([check.mechanism for check in checks], "periods", "zone", "operator")
    for check in checks:
        day = day_of(check.hour, check.mechanism.timezone)
        check.period = next(
            (period for period in check.mechanism.periods.all() if period.days.holds(day)), None
        )
        check.reported_at = actor.now
    AvailabilityCheck.objects.bulk_create(checks, batch_size=1000)
    audit.record_all(
        audit.event(
            actor,
            check,
            "reported",
            f"Reported {show_mw(check.available_mw)} as available. {summary}",
        )
        for check in checks
    )
    concerned = defaultdict(list)
    for check in checks:
        for party in {check.cmu.provider, check.mechanism.operator}:
            concerned[party].append(check)
    for party, own in concerned.items():
        more = f", and {len(own) - 1:,} more" if len(own) > 1 else ""
        inbox.notify(
            actor, [party], f"Availability was reported: {own[0]}{more}", summary, about=own[0]
        )


@operation(by=any_of(Role.TSO))
def report_check(
    actor: Actor,
    *,
    cmu: Cmu,
    mechanism: Mechanism,
    hour: datetime,
    available_mw: Decimal,
    method: str = AvailabilityCheck.Method.MONITORING,
) -> AvailabilityCheck:
    if not checks_it(actor, cmu):
        raise NotAllowed
    check = AvailabilityCheck(
        cmu=cmu, mechanism=mechanism, hour=hour, available_mw=available_mw, method=method
    )
    if faults := [fault for _, fault in _faults_by_position(actor, [check])]:
        raise Refused(faults)
    _keep(actor, [check], "")
    return check


@operation(by=any_of(Role.TSO))
def upload_checks(
    actor: Actor, *, file: "File[Any]", timezone: str = "", decimal_mark: str = ""
) -> None:
    """All of the file's results, or none."""
    if timezone and timezone not in available_timezones():
        raise Refused(f"“{timezone}” is not a time zone such as Europe/Paris.", field="timezone")
    faults = Faults()
    options = Options(timezone=timezone or None, decimal_mark=decimal_mark or None)
    table = read_table(Source.from_stream(file.name or "checks", file), COLUMNS, faults, options)
    cmus = {
        key_of(str(cmu.code)): cmu
        for cmu in Cmu.objects.filter(control_area__tso=actor.party).select_related("provider")
    }
    mechanisms = {key_of(mechanism.code): mechanism for mechanism in Mechanism.objects.all()}
    table.refuse_repeats(
        [(key_of(row["cmu"]), key_of(row["mechanism"]), row["hour"]) for row in table],
        "hour",
        "CMU, mechanism and hour",
    )
    numbers, checks = [], []
    for row in table:
        cmu, mechanism = cmus.get(key_of(row["cmu"])), mechanisms.get(key_of(row["mechanism"]))
        if not cmu:
            table.fault(row.number, "cmu", f"No CMU in your area has the code “{row['cmu']}”.")
        if not mechanism:
            table.fault(row.number, "mechanism", f"No mechanism has the code “{row['mechanism']}”.")
        if cmu and mechanism:
            numbers.append(row.number)
            checks.append(AvailabilityCheck(**{**row.values, "cmu": cmu, "mechanism": mechanism}))
    for at, fault in _faults_by_position(actor, checks):
        table.fault(numbers[at], fault.field, fault.message)
    if not faults and not checks:
        table.fault(None, "", "It has no rows under its header.")
    faults.raise_if_any()
    _keep(actor, checks, f"From the file {table.file}.")


@operation(by=lambda actor, check: checks_it(actor, check.cmu))
def correct_check(
    actor: Actor, check: AvailabilityCheck, *, available_mw: Decimal, reason: str
) -> AvailabilityCheck:
    if not check.is_current:
        raise Refused("This result has been corrected already.")
    correction = AvailabilityCheck(
        cmu=check.cmu,
        mechanism=check.mechanism,
        hour=check.hour,
        available_mw=available_mw,
        method=check.method,
        corrects=check,
    )
    if faults := list(_faults(actor, correction)):
        raise Refused(faults)
    store(check, is_current=False)
    audit.record(actor, check, "corrected", f"Corrected to {show_mw(available_mw)}. {reason}")
    _keep(actor, [correction], f"This corrects {show_mw(check.available_mw)}. {reason}")
    return correction
