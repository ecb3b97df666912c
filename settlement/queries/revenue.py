"""Who sees which revenue and costs."""

from django.db.models import Q, QuerySet

from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core.actor import Actor
from registry.models import EntryCapacity
from registry.queries.mechanisms import operated, regulated
from settlement.models import CostBudget, RevenueSplit

_MECHANISM = "border__auction__period__mechanism"


def revenue_splits(actor: Actor) -> QuerySet[RevenueSplit]:
    mechanism = "entry_capacity__period__mechanism"
    seen = actor.view(
        operator=operated(actor, mechanism),
        tso=Q(host_tso=actor.organisation) | Q(neighbour_tso=actor.organisation),
        nra=regulated(actor, mechanism) | Q(neighbour_tso__country=actor.country),
    )
    return RevenueSplit.objects.filter(seen).select_related(
        f"{mechanism}__zone",
        "entry_capacity__zone",
        "host_tso",
        "neighbour_tso",
        "contribution__result__study",
    )


def borders_to_split(actor: Actor) -> QuerySet[EntryCapacity]:
    """The operator's, with no split yet, on which something is held or an auction is published."""
    own = actor.view(operator=operated(actor, "period__mechanism"))
    auctioned = published_borders().values("border__entry_capacity")
    return EntryCapacity.objects.filter(
        own, Q(allocated_mw__gt=0) | Q(pk__in=auctioned), splits=None
    ).select_related("period__mechanism__zone", "zone")


def unsplit_borders(actor: Actor) -> QuerySet[BorderOutcome]:
    return published_borders().filter(actor.view(operator=operated(actor, _MECHANISM)), splits=None)


def budgets(actor: Actor) -> QuerySet[CostBudget]:
    seen = actor.view(
        tso=Q(tso=actor.organisation),
        operator=operated(actor, "period__mechanism"),
        nra=regulated(actor, "period__mechanism") | Q(tso__country=actor.country),
    )
    return CostBudget.objects.filter(seen).select_related("tso", "period__mechanism__zone")
