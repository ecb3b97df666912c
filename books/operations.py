"""Starting a verification of the books: each day, or when it is asked for."""

from datetime import datetime

from django.db import transaction

from books.jobs import VERIFY_BOOKS
from books.queries import overseen_mechanisms
from core import audit
from core.actor import Actor
from core.errors import NotAllowed
from core.models import Job, Role
from core.operation import any_of, operation
from registry.models import Mechanism


def _start(actor: Actor, mechanism: Mechanism) -> Job:
    title, owner = f"Verify the books of {mechanism}", actor.organisation or mechanism.operator
    return VERIFY_BOOKS.start(actor, title, {"mechanism": mechanism.pk}, owner=owner)


@operation(by=any_of(Role.OPERATOR, Role.NRA))
def verify_books(actor: Actor, *, mechanism: Mechanism) -> Job:
    if mechanism not in overseen_mechanisms(actor):
        raise NotAllowed
    job = _start(actor, mechanism)
    audit.record(actor, job, "started", f"Started to verify the books of {mechanism}.")
    return job


@transaction.atomic
def verify_due(now: datetime) -> None:
    """Start it for each mechanism that has had none today, in UTC."""
    today = Job.objects.filter(kind=VERIFY_BOOKS.name, created_at__date=now.date())
    started = [each["mechanism"] for each in today.values_list("parameters", flat=True)]
    for mechanism in Mechanism.objects.exclude(pk__in=started):
        _start(Actor(now), mechanism)
