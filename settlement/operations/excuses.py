"""Market suspensions (Art. 18(8)), and planned outages and exemptions (Art. 20(4), 24(2))."""

from datetime import datetime
from typing import Any

from django.db.models import Q

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed, Refused
from core.models import ControlArea, Organisation, Role
from core.models.bulk import lock_rows
from core.operation import any_of, operation, store
from core.queries import regulators_of
from core.times import show_time
from registry.models import Cmu, Mechanism, Obligation
from registry.operations.mechanisms import operates
from registry.operations.units import provides
from settlement.models import Exemption, Suspension
from settlement.operations.tallies import recounting
from settlement.rules.hours import Span

State = Exemption.State


def _announce(
    actor: Actor, suspension: Suspension, action: str, summary: str, until: datetime
) -> Suspension:
    """To the NRA, and to the providers and operators of what is owed there `until` then."""
    area = suspension.control_area
    running = Obligation.objects.filter(
        cmu__control_area=area, starts_at__lt=until, ends_at__gt=suspension.starts_at
    )
    concerned = Organisation.objects.filter(
        Q(pk__in=running.values("cmu__provider"))
        | Q(pk__in=running.values("period__mechanism__operator"))
    )
    audit.record(actor, suspension, action, summary)
    subject = f"{action.capitalize()}: {suspension}"
    inbox.notify(actor, [*concerned, *regulators_of(area.zone)], subject, summary, about=suspension)
    return suspension


def _change(suspension: Suspension, until: datetime, **values: Any) -> None:
    """Store it, and count the results of its hours anew."""
    cmus = Cmu.objects.filter(control_area=suspension.control_area_id)
    lock_rows(cmus)
    with recounting(cmus, Span(suspension.starts_at, until)):
        store(suspension, **values)


def _until(suspension: Suspension) -> str:
    return show_time(suspension.ends_at, suspension.control_area.zone.timezone)


@operation(by=any_of(Role.TSO))
def record_suspension(
    actor: Actor, *, control_area: ControlArea, starts_at: datetime, ends_at: datetime, reason: str
) -> Suspension:
    if not actor.acts_as(Role.TSO, control_area.tso_id):
        raise NotAllowed
    suspension = Suspension(control_area=control_area, starts_at=starts_at, reason=reason)
    _change(suspension, ends_at, ends_at=ends_at, changed_at=actor.now)
    return _announce(
        actor, suspension, "recorded", f"Suspended until {_until(suspension)}. {reason}", ends_at
    )


_by_its_tso = operation(by=lambda actor, each: actor.acts_as(Role.TSO, each.control_area.tso_id))


def _require_in_force(suspension: Suspension) -> None:
    if not suspension.is_current:
        raise Refused("This suspension has been withdrawn.")


@_by_its_tso
def change_suspension_end(actor: Actor, suspension: Suspension, *, ends_at: datetime) -> Suspension:
    _require_in_force(suspension)
    later = max(suspension.ends_at, ends_at)
    _change(suspension, later, ends_at=ends_at, changed_at=actor.now)
    return _announce(actor, suspension, "changed", f"It now ends on {_until(suspension)}.", later)


@_by_its_tso
def withdraw_suspension(actor: Actor, suspension: Suspension, *, reason: str) -> Suspension:
    _require_in_force(suspension)
    _change(suspension, suspension.ends_at, is_current=False, changed_at=actor.now)
    return _announce(actor, suspension, "withdrawn", f"Withdrawn. {reason}", suspension.ends_at)


@operation(by=any_of(Role.PROVIDER))
def request_exemption(
    actor: Actor,
    *,
    cmu: Cmu,
    mechanism: Mechanism,
    kind: str,
    starts_at: datetime,
    ends_at: datetime,
    grounds: str,
) -> Exemption:
    if not provides(actor, cmu):
        raise NotAllowed
    faults, overlapping = Faults(), Q(starts_at__lt=ends_at, ends_at__gt=starts_at)
    # A terminated contract's agreed days count, since a lack in them may stay charged.
    agreed = overlapping | Q(starts_at__lt=ends_at, agreed_ends_at__gt=starts_at)
    if (
        starts_at < ends_at
        and not cmu.obligations.filter(agreed, period__mechanism=mechanism).exists()
    ):
        faults.add(f"{cmu.code} has no obligation to {mechanism} in that time.", field="starts_at")
    if kind == Exemption.Kind.PLANNED_OUTAGE and starts_at <= actor.now:
        faults.add("A planned outage must be asked for before it starts.", field="starts_at")
    standing = cmu.exemptions.filter(state__in=[State.REQUESTED, State.GRANTED])
    for other in standing.filter(overlapping, mechanism=mechanism, kind=kind):
        faults.add(f"It overlaps “{other}”.", field="starts_at")
    exemption = Exemption(cmu=cmu, mechanism=mechanism, kind=kind, grounds=grounds)
    store(exemption, faults, starts_at=starts_at, ends_at=ends_at, requested_at=actor.now)
    audit.record(actor, exemption, "requested", f"Requested. {grounds}")
    inbox.notify(actor, [mechanism.operator], f"Requested: {exemption}", grounds, about=exemption)
    return exemption


@operation(by=lambda actor, exemption: operates(actor, exemption.mechanism), does_task=True)
def decide_exemption(
    actor: Actor, exemption: Exemption, *, decision: str, reason: str = ""
) -> Exemption:
    """A decision can be changed. The next settlement then issues the difference."""
    if exemption.state in (State.WITHDRAWN, decision):
        raise Refused(f"This request is {exemption.state} already.")
    if not reason and (decision == State.REFUSED or exemption.decided_at):
        raise Refused("Give the reason.", field="reason")
    store(exemption, state=decision, reason=reason, decided_at=actor.now)
    outcome = exemption.get_state_display()
    audit.record(actor, exemption, decision, f"{outcome}. {reason}")
    told = [exemption.cmu.provider, exemption.cmu.control_area.tso]
    inbox.notify(actor, told, f"{outcome}: {exemption}", reason, about=exemption)
    return exemption


@operation(by=lambda actor, exemption: provides(actor, exemption.cmu))
def withdraw_exemption(actor: Actor, exemption: Exemption) -> Exemption:
    is_ahead = exemption.state == State.GRANTED and actor.now < exemption.starts_at
    if exemption.state != State.REQUESTED and not is_ahead:
        raise Refused(
            "Only an open request, or a granted one that has not begun, can be withdrawn."
        )
    store(exemption, state=State.WITHDRAWN)
    audit.record(actor, exemption, "withdrawn", "Withdrawn.")
    inbox.notify(actor, [exemption.mechanism.operator], f"Withdrawn: {exemption}", about=exemption)
    return exemption
