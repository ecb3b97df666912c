"""Mechanisms and their entry capacity are open to all who are signed in."""

from django.db.models import Q, QuerySet

from core.actor import Actor
from core.queries import zones_regulated_by
from registry.models import DeliveryPeriod, EntryCapacity, LocationalArea, Mechanism


def mechanisms(_actor: Actor) -> QuerySet[Mechanism]:
    return Mechanism.objects.select_related("zone", "operator", "tso").prefetch_related(
        "direct_interconnectors"
    )


def periods(_actor: Actor) -> QuerySet[DeliveryPeriod]:
    return DeliveryPeriod.objects.select_related("mechanism__zone")


def areas(_actor: Actor) -> QuerySet[LocationalArea]:
    return LocationalArea.objects.select_related("mechanism", "parent")


def entry_capacities(_actor: Actor) -> QuerySet[EntryCapacity]:
    return EntryCapacity.objects.select_related("period__mechanism__zone", "zone")


def operated(actor: Actor, mechanism: str) -> Q:
    """Rows whose mechanism, reached by that path, the actor operates."""
    return Q(**{f"{mechanism}__operator": actor.organisation})


def regulated(actor: Actor, mechanism: str) -> Q:
    """Rows whose mechanism, reached by that path, applies in the actor's country."""
    return Q(**{f"{mechanism}__zone__in": zones_regulated_by(actor)})
