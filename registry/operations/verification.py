"""The TSO where a unit stands decides on its eligibility (Art. 30, 31)."""

from django.db.models import Q

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation, Role
from core.operation import operation, store
from core.quantities import ZERO
from core.times import show_day
from registry.models import Application, Obligation, Unit, UnitVersion
from registry.rules.identifiers import eic_check_fault
from registry.rules.registration import next_verification
from registry.signals import unit_can_offer_less

DECISIONS = {
    UnitVersion.State.APPROVED: "Approve",
    UnitVersion.State.RETURNED: "Return for correction",
    UnitVersion.State.REJECTED: "Reject",
}


def is_its_tso(actor: Actor, unit: Unit) -> bool:
    return unit.control_area is not None and actor.acts_as(Role.TSO, unit.control_area.tso_id)


def operators_of(unit: Unit) -> list[Organisation]:
    standing = Application.objects.filter(cmu__units=unit).exclude(
        state=Application.State.WITHDRAWN
    )
    operator = "period__mechanism__operator"
    contracts = Obligation.objects.filter(cmu__units=unit, voided_at=None)
    concerned = Q(pk__in=standing.values(operator)) | Q(pk__in=contracts.values(operator))
    return list(Organisation.objects.filter(concerned))


@operation(by=is_its_tso, does_task=True)
def decide_registration(
    actor: Actor, unit: Unit, *, decision: str, reason: str = "", eic_reason: str = ""
) -> Unit:
    version = unit.latest
    if version.state != UnitVersion.State.SUBMITTED:
        raise Refused("Nothing is waiting for a decision on this unit.")
    approved = decision == UnitVersion.State.APPROVED
    faults = Faults()
    if decision not in DECISIONS:
        faults.add("Approve, return or reject it.", field="decision")
    if not approved and not reason:
        faults.add("Tell the provider why (Art. 30(2)).", field="reason")
    eic_fault = eic_check_fault(version.eic)
    if approved and eic_fault and not eic_reason:
        faults.add(f"{eic_fault} To accept it all the same, say why.", field="eic_reason")
    faults.raise_if_any()

    changes, capacity_mw = {}, unit.capacity_mw or ZERO
    if approved:
        changes = audit.changes(unit, version.data)
        unit.versions.filter(state=UnitVersion.State.APPROVED).update(
            state=UnitVersion.State.SUPERSEDED
        )
        _pass(actor, unit, **version.data)
    elif unit.state != Unit.State.ELIGIBLE:
        store(unit, state=decision)
    eic_reason = eic_reason if approved and eic_fault else ""
    store(version, state=decision, decided_at=actor.now, reason=reason, eic_reason=eic_reason)

    outcome = version.get_state_display().lower()
    why = f"{reason} The EIC was accepted: {eic_reason}" if eic_reason else reason
    audit.record(actor, unit, decision, f"Version {version.number} was {outcome}. {why}", changes)
    told = [unit.provider, *(operators_of(unit) if approved else [])]  # Art. 30(2), (3)
    inbox.notify(actor, told, f"{unit}: the registration was {outcome}", why, about=unit)
    if (unit.capacity_mw or ZERO) < capacity_mw:
        unit_can_offer_less.send(Unit, actor=actor, unit=unit)
    return unit


def _pass(actor: Actor, unit: Unit, **data: object) -> None:
    due = next_verification(actor.today)
    store(
        unit,
        state=Unit.State.ELIGIBLE,
        verified_on=actor.today,
        verification_due=due,
        reminded="",
        open_to_review=False,
        **data,
    )


@operation(by=is_its_tso, does_task=True)
def verify_again(actor: Actor, unit: Unit, *, result: str, reason: str = "") -> Unit:
    """The yearly verification (Art. 31(5)).

    Failing it leaves existing contracts standing (Art. 31(7)).
    """
    if unit.state != Unit.State.ELIGIBLE and not unit.open_to_review:
        raise Refused("Only an eligible unit is verified again.")
    unit.open_to_review = False
    if result == Unit.State.ELIGIBLE:
        _pass(actor, unit)
        action, outcome = "verified", "verified"
        due = show_day(next_verification(actor.today))
        summary = f"Verified, and eligible until the next verification by {due}."
    elif reason:
        store(unit, state=Unit.State.LOST, verification_due=None)
        action, outcome = "lost", "eligibility lost"
        summary = "Eligibility was lost. It can enter no new contract, and existing ones stand."
    else:
        raise Refused("Tell the provider why (Art. 30(2)).", field="reason")
    audit.record(actor, unit, action, f"{summary} {reason}")
    told = [unit.provider, *operators_of(unit)]
    inbox.notify(actor, told, f"{unit}: {outcome}", f"{summary} {reason}", about=unit)
    if unit.state == Unit.State.LOST:
        unit_can_offer_less.send(Unit, actor=actor, unit=unit)
    return unit
