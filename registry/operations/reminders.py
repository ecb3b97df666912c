"""Reminders of the yearly verification (Art. 31(5)): one when it is near, one when overdue."""

from collections import defaultdict
from datetime import datetime

from django.db import transaction

from core import audit, inbox
from core.actor import Actor
from core.times import show_day
from registry.models import Unit
from registry.rules.registration import VERIFICATION_NOTICE

_UNITS_NAMED = 50


@transaction.atomic
def remind_of_verifications(now: datetime) -> None:
    actor, eligible = Actor(now), Unit.objects.filter(state=Unit.State.ELIGIBLE)
    for reminder, rows in (
        (
            Unit.Reminder.OVERDUE,
            eligible.filter(verification_due__lt=actor.today).exclude(
                reminded=Unit.Reminder.OVERDUE
            ),
        ),
        (
            Unit.Reminder.DUE,
            eligible.filter(verification_due__lte=actor.today + VERIFICATION_NOTICE, reminded=""),
        ),
    ):
        units = list(
            rows.select_for_update(no_key=True, of=("self",))
            .select_related("provider", "control_area__tso")
            .order_by("pk")
        )
        concerned, events = defaultdict(list), []
        for unit in units:
            assert unit.control_area and unit.verification_due
            unit.reminded = reminder
            day = show_day(unit.verification_due)
            events.append(
                audit.event(
                    actor,
                    unit,
                    "reminded",
                    f"Reminded the TSO and the provider: verification is {reminder} ({day}).",
                )
            )
            for party in (unit.control_area.tso, unit.provider):
                concerned[party].append((unit, f"{unit}: {day}"))
        Unit.objects.bulk_update(units, ["reminded"], batch_size=500)
        audit.record_all(events)
        for party, own in concerned.items():
            what = own[0][0] if len(own) == 1 else f"{len(own):,} units"
            body = "\n".join(line for _, line in own[:_UNITS_NAMED])
            inbox.notify(
                actor,
                [party],
                f"The yearly verification of {what} is {reminder}",
                body,
                about=own[0][0],
            )
