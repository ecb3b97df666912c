"""The TSO where a CMU stands reports what its checks found (Art. 17(3), 22(1))."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from django.core.files import File

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed, Refused
from core.models import Job, Role
from core.operation import any_of, operation, store
from core.quantities import show_mw
from core.tables.limits import check_size
from core.times import HOUR
from core.uploads import options_of
from registry.models import Cmu, Mechanism
from settlement.jobs import READ_CHECKS
from settlement.models import AvailabilityCheck, PlannedCheck
from settlement.models.checks import Method
from settlement.operations.results import Result, keep_results, lock_cmus, result_faults
from settlement.operations.tallies import recounting
from settlement.rules.hours import Span


def checks_it(actor: Actor, cmu: Cmu) -> bool:
    return actor.acts_as(Role.TSO, cmu.control_area.tso_id)


def _keep_one(
    actor: Actor, cmu: Cmu, mechanism: Mechanism, result: Result, reason: str = ""
) -> AvailabilityCheck:
    lock_cmus([cmu.pk])
    results, faults = {(cmu, mechanism): [result]}, Faults()
    faults.extend(result_faults(results, actor.now, "", may_correct=bool(reason)))
    faults.raise_if_any()
    if not any(keep_results(actor, results, reason)):
        raise Refused("This hour has that result already.")
    check = mechanism.checks.get(cmu=cmu, hour=result.hour, is_current=True)
    summary = f"Reported {show_mw(check.available_mw)} as available. {reason}"
    audit.record(actor, check, "reported", summary)
    return check


@operation(by=any_of(Role.TSO))
def report_check(
    actor: Actor,
    *,
    cmu: Cmu,
    mechanism: Mechanism,
    hour: datetime,
    available_mw: Decimal,
    method: str = Method.MONITORING,
) -> AvailabilityCheck:
    if not checks_it(actor, cmu):
        raise NotAllowed
    return _keep_one(actor, cmu, mechanism, Result(hour.astimezone(UTC), available_mw, method))


@operation(by=lambda actor, planned: checks_it(actor, planned.cmu), locks="cmu")
def report_planned(
    actor: Actor, planned: PlannedCheck, *, available_mw: Decimal, method: str = ""
) -> AvailabilityCheck:
    result = Result(planned.hour, available_mw, method or planned.terms.method)
    return _keep_one(actor, planned.cmu, planned.mechanism, result)


@operation(by=lambda actor, check: checks_it(actor, check.cmu), locks="cmu")
def correct_check(
    actor: Actor, check: AvailabilityCheck, *, available_mw: Decimal, reason: str
) -> AvailabilityCheck:
    _require_in_force(check)
    result = Result(check.hour, available_mw, check.method)
    return _keep_one(actor, check.cmu, check.mechanism, result, reason)


@operation(by=lambda actor, check: checks_it(actor, check.cmu), locks="cmu")
def withdraw_check(actor: Actor, check: AvailabilityCheck, *, reason: str) -> AvailabilityCheck:
    """For one that was entered under the wrong hour or CMU. That hour then has no result."""
    _require_in_force(check)
    with recounting([check.cmu_id], Span(check.hour, check.hour + HOUR)):
        store(check, is_current=False, withdrawn_at=actor.now)
    audit.record(actor, check, "withdrawn", f"Withdrawn. {reason}")
    told = [check.cmu.provider, check.mechanism.operator]
    inbox.notify(actor, told, f"A result was withdrawn: {check}", reason, about=check)
    return check


def _require_in_force(check: AvailabilityCheck) -> None:
    if not check.is_current:
        raise Refused(
            f"This result has been {'withdrawn' if check.withdrawn_at else 'corrected'} already."
        )


@operation(by=any_of(Role.TSO))
def upload_checks(
    actor: Actor,
    /,
    *,
    file: "File[Any]",
    reason: str = "",
    **spelling: str,
) -> Job:
    """With a reason, rows that differ from stored results correct them."""
    options_of(spelling)  # a time zone that is mistyped is refused now, beside its field
    check_size(file.name or "checks", file.size)
    job = READ_CHECKS.start(
        actor,
        f"Read the results in {file.name}",
        {"spelling": spelling, "reason": reason},
        uploads={"checks": file},
    )
    audit.record(actor, job, "started", f"Uploaded {file.name}.")
    return job
