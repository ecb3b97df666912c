"""An operator announces system stress (Art. 28(9))."""

from datetime import datetime

from django.db.models import Q

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation
from core.operation import operation, store
from core.queries import regulators_of
from core.times import show_time
from registry.models import Mechanism, Obligation, StressEvent
from registry.operations.mechanisms import operates


def _tell(
    actor: Actor, event: StressEvent, action: str, summary: str, until: datetime
) -> StressEvent:
    """All who owe the mechanism capacity then, the TSOs that check them, and the NRA."""
    mechanism = event.mechanism
    running = Obligation.objects.filter(
        period__mechanism=mechanism, starts_at__lt=until, ends_at__gt=event.starts_at
    )
    concerned = Organisation.objects.filter(
        Q(pk__in=running.values("cmu__provider"))
        | Q(pk__in=running.values("cmu__control_area__tso"))
    )
    audit.record(actor, event, action, summary)
    told = [*concerned, mechanism.tso, *regulators_of(mechanism.zone)]
    inbox.notify(actor, told, f"{action.capitalize()}: {event}", summary, about=event)
    return event


def _save(event: StressEvent, ends_at: datetime) -> None:
    faults = Faults()
    announced = event.mechanism.stress_events.filter(state=StressEvent.State.ANNOUNCED)
    others = announced.exclude(pk=event.pk)
    for other in others.filter(starts_at__lt=ends_at, ends_at__gt=event.starts_at):
        faults.add(f"It overlaps “{other}”. Change the end of that one.", field="ends_at")
    store(event, faults, ends_at=ends_at)


def _require_announced(event: StressEvent) -> None:
    if event.state != StressEvent.State.ANNOUNCED:
        raise Refused("This announcement has been withdrawn.")


@operation(by=operates)
def announce(
    actor: Actor, mechanism: Mechanism, *, starts_at: datetime, ends_at: datetime, note: str = ""
) -> StressEvent:
    event = StressEvent(mechanism=mechanism, starts_at=starts_at, note=note, announced_at=actor.now)
    _save(event, ends_at)
    until = show_time(ends_at, mechanism.timezone)
    return _tell(actor, event, "announced", f"Announced, until {until}. {note}", ends_at)


_by_its_operator = operation(
    by=lambda actor, event: operates(actor, event.mechanism), locks="mechanism"
)


@_by_its_operator
def change_end(actor: Actor, event: StressEvent, *, ends_at: datetime) -> StressEvent:
    _require_announced(event)
    later = max(event.ends_at, ends_at)
    _save(event, ends_at)
    until = show_time(ends_at, event.mechanism.timezone)
    return _tell(actor, event, "changed", f"It now ends on {until}.", later)


@_by_its_operator
def withdraw(actor: Actor, event: StressEvent, *, reason: str) -> StressEvent:
    _require_announced(event)
    store(event, state=StressEvent.State.WITHDRAWN)
    return _tell(actor, event, "withdrawn", f"Withdrawn. {reason}", event.ends_at)
