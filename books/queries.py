"""A mechanism's books are verified for its operator and its NRA."""

from django.db.models import Q, QuerySet

from books.models import Verification
from core.actor import Actor
from core.queries import zones_regulated_by
from registry.models import Mechanism


def overseen_mechanisms(actor: Actor) -> QuerySet[Mechanism]:
    seen = actor.view(
        operator=Q(operator=actor.organisation), nra=Q(zone__in=zones_regulated_by(actor))
    )
    return Mechanism.objects.filter(seen)


def verifications(actor: Actor) -> QuerySet[Verification]:
    rows = Verification.objects.filter(mechanism__in=overseen_mechanisms(actor))
    return rows.select_related("mechanism")
