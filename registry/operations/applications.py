"""Applying to a mechanism, and its operator's prequalification (Art. 27(2), 29(4), 29(5))."""

from decimal import Decimal
from typing import Any

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults, NotAllowed, Refused
from core.models import Role
from core.operation import any_of, operation, store
from core.quantities import ZERO, show_mw
from core.times import day_of, show_day
from registry.models import Application, Cmu, DeliveryPeriod, LocationalArea
from registry.operations.mechanisms import operates
from registry.operations.units import provides
from registry.queries.eligibility import admission_bars, default_factor, earlier_area
from registry.rules.participation import derated_mw

State = Application.State
RESULTS = {
    State.ACCEPTED: "Accept (final result)",
    State.REJECTED: "Reject (final result)",
    State.PROVISIONALLY_ACCEPTED: "Accept provisionally (intermediary result)",
    State.PROVISIONALLY_REJECTED: "Reject provisionally (intermediary result)",
    State.RETURNED: "Return for correction",
}
RESUBMITTABLE = (State.RETURNED, State.WITHDRAWN, State.PROVISIONALLY_REJECTED, State.REJECTED)


def is_applicant(actor: Actor, application: Application) -> bool:
    return provides(actor, application.cmu)


def is_its_operator(actor: Actor, application: Application) -> bool:
    return operates(actor, application.period.mechanism)


def _submit(
    actor: Actor, application: Application, new_capacity_mw: Decimal, note: str
) -> Application:
    cmu, period = application.cmu, application.period
    faults = Faults()
    faults.extend(Fault(bar, "cmu") for bar in admission_bars(cmu, period.mechanism, period.days))
    # What the operator sent back may be corrected after the last day to apply.
    invited = application.state in (State.RETURNED, State.PROVISIONALLY_REJECTED)
    last_day = period.last_day if invited else period.applications_close or period.last_day
    if day_of(actor.now, period.mechanism.timezone) > last_day:
        faults.add(f"Applications for {period} closed on {show_day(last_day)}.", field="period")
    if new_capacity_mw > cmu.capacity_mw:
        faults.add(f"The whole CMU has only {show_mw(cmu.capacity_mw)}.", field="new_capacity_mw")
    store(
        application,
        faults,
        state=State.SUBMITTED,
        submitted_at=actor.now,
        new_capacity_mw=new_capacity_mw,
        note=note,
    )
    audit.record(actor, application, "submitted", f"Submitted. Receipt {application.receipt}.")
    inbox.notify(
        actor, [period.mechanism.operator], f"{cmu} applies for {period}", note, about=application
    )
    return application


@operation(by=any_of(Role.PROVIDER))
def apply(
    actor: Actor,
    *,
    cmu: Cmu,
    period: DeliveryPeriod,
    new_capacity_mw: Decimal = ZERO,
    note: str = "",
) -> Application:
    if not provides(actor, cmu):
        raise NotAllowed
    return _submit(actor, Application(cmu=cmu, period=period), new_capacity_mw, note)


@operation(by=provides)
def apply_with(
    actor: Actor, cmu: Cmu, *, period: DeliveryPeriod, is_new: bool = False, note: str = ""
) -> Application:
    """Apply with a CMU that is all existing capacity, or all new."""
    new_mw = cmu.capacity_mw if is_new else ZERO
    return _submit(actor, Application(cmu=cmu, period=period), new_mw, note)


@operation(by=is_applicant)
def apply_again(
    actor: Actor,
    earlier: Application,
    *,
    period: DeliveryPeriod,
    new_capacity_mw: Decimal = ZERO,
    note: str = "",
) -> Application:
    """For another period, starting from an earlier application."""
    return _submit(actor, Application(cmu=earlier.cmu, period=period), new_capacity_mw, note)


@operation(by=is_applicant, does_task=True)
def resubmit(
    actor: Actor, application: Application, *, new_capacity_mw: Decimal, note: str = ""
) -> Application:
    if application.state not in RESUBMITTABLE:
        raise Refused(
            f"An application that is {application.get_state_display().lower()} cannot be submitted"
            " again."
        )
    application.submissions += 1
    return _submit(actor, application, new_capacity_mw, note)


@operation(by=is_applicant)
def withdraw(actor: Actor, application: Application) -> Application:
    if application.state not in Application.WITHDRAWABLE:
        raise Refused("Only an application with no final result can be withdrawn.")
    audit.record(actor, application, "withdrawn", "Withdrawn.")
    inbox.notify(
        actor,
        [application.period.mechanism.operator],
        f"Withdrawn: {application}",
        about=application,
    )
    return store(application, state=State.WITHDRAWN)


@operation(by=is_its_operator, does_task=True)
def prequalify(
    actor: Actor,
    application: Application,
    *,
    result: str,
    reason: str = "",
    derating_factor: Decimal | None = None,
    max_duration_years: int = 1,
    area: LocationalArea | None = None,
    is_clean: bool = False,
) -> Application:
    if not application.awaits_result:
        raise Refused(
            f"This application is {application.get_state_display().lower()}, and awaits no result."
        )
    faults = Faults()
    if result not in RESULTS:
        faults.add("Choose one of the results.", field="result")
    application.qualified_mw = None
    if result in (State.ACCEPTED, State.PROVISIONALLY_ACCEPTED):
        application.max_duration_years = max_duration_years
        application.area, application.is_clean = area, is_clean
        period = application.period
        faults.extend(map(Fault, admission_bars(application.cmu, period.mechanism, period.days)))
        qualify(application, derating_factor, faults)
    elif not reason:
        faults.add("Tell the provider why.", field="reason")
    faults.raise_if_any()
    if result in (State.PROVISIONALLY_ACCEPTED, State.PROVISIONALLY_REJECTED):
        application.intermediary_result = result
    store(application, state=result, reason=reason, decided_at=actor.now, open_to_review=False)

    outcome = application.get_state_display()
    if application.qualified_mw is not None:
        outcome += f" for {show_mw(application.qualified_mw)}"
    audit.record(actor, application, result, f"{outcome}. {reason}")
    told = [application.cmu.provider, application.cmu.control_area.tso]
    inbox.notify(actor, told, f"{outcome}: {application}", reason, about=application)
    return application


@operation(by=is_its_operator)
def prequalify_like_before(
    actor: Actor, application: Application, /, *, area: LocationalArea | None = None, **result: Any
) -> Application:
    """Prequalify it. With no area given, it keeps the one of its CMU's latest result."""
    return prequalify(actor, application, area=area or earlier_area(application), **result)


def qualify(application: Application, factor: Decimal | None, faults: Faults) -> None:
    """Set its factor and its MW. With no factor given, the period's table says."""
    cmu, period, area = application.cmu, application.period, application.area
    if area and (application.is_foreign or area.mechanism_id != period.mechanism_id):
        faults.add(
            "Only a domestic CMU is in an area, and in one of this mechanism's.", field="area"
        )
    if application.max_duration_years > 1 and not application.new_capacity_mw:
        faults.add(
            "It has no new capacity, and existing capacity is contracted for one year.",
            field="max_duration_years",
        )
    if factor is None:
        factor = default_factor(cmu, period)
    if factor is None or not 0 < factor <= 1:
        faults.add(
            "To accept a CMU, give a de-rating factor above 0 and at most 1."
            + " The period has none for it." * (factor is None),
            field="derating_factor",
        )
        return
    application.derating_factor = factor
    application.qualified_mw = derated_mw(cmu.capacity_mw, factor)
    application.existing_mw = derated_mw(
        max(cmu.capacity_mw - application.new_capacity_mw, ZERO), factor
    )


def take_over(actor: Actor, application: Application, cmu: Cmu) -> None:
    """Copy an accepted application to the CMU of the plant's new owner, unless that has its own."""
    if cmu.applications.filter(period=application.period_id).exists():
        return
    copy = Application.objects.get(pk=application.pk)
    copy.pk, copy._state.adding = None, True
    store(
        copy, cmu=cmu, submitted_at=actor.now, decided_at=actor.now, open_to_review=False, note=""
    )
    audit.record(actor, copy, State.ACCEPTED, "Accepted: it came with the plant and its contracts.")
