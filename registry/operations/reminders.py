"""Reminders of the yearly verification (Art. 31(5)): one when it is near, one when overdue."""

from collections import defaultdict
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from core import audit, inbox
from core.actor import Actor
from core.times import show_day
from registry.models import Unit
from registry.rules.registration import VERIFICATION_NOTICE

_UNITS_NAMED = 50


@transaction.atomic
def remind_of_verifications(now: datetime) -> None:
    actor, eligible = Actor(now), Unit.objects.filter(state=Unit.State.ELIGIBLE)
    overdue = eligible.filter(verification_due__lt=actor.today)
    _remind(actor, overdue.exclude(reminded=Unit.Reminder.OVERDUE), Unit.Reminder.OVERDUE)
    near = eligible.filter(verification_due__lte=actor.today + VERIFICATION_NOTICE)
    _remind(actor, near.filter(reminded=""), Unit.Reminder.DUE)


def _remind(actor: Actor, rows: QuerySet[Unit], reminder: Unit.Reminder) -> None:
    """One notice for each TSO and provider, however many units it has."""
    rows = rows.select_related("provider", "control_area__tso").order_by("pk")
    units = list(rows.select_for_update(no_key=True, of=("self",)))
    concerned, due_on, events = defaultdict(list), {}, []
    for unit in units:
        assert unit.control_area and unit.verification_due
        unit.reminded, due_on[unit] = reminder, show_day(unit.verification_due)
        summary = f"Reminded the TSO and the provider: verification is {reminder} ({due_on[unit]})."
        events.append(audit.event(actor, unit, "reminded", summary))
        for party in (unit.control_area.tso, unit.provider):
            concerned[party].append(unit)
    Unit.objects.bulk_update(units, ["reminded"], batch_size=500)
    audit.record_all(events)
    for party, own in concerned.items():
        what = own[0] if len(own) == 1 else f"{len(own):,} units"
        subject = f"The yearly verification of {what} is {reminder}"
        body = "\n".join(f"{unit}: {due_on[unit]}" for unit in own[:_UNITS_NAMED])
        inbox.notify(actor, [party], subject, body, about=own[0])
