"""Who sees which revenue and costs."""

from django.db.models import Q, QuerySet

from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core.actor import Actor
from registry.queries.mechanisms import operated, regulated
from settlement.models import CostBudget, RevenueSplit

_MECHANISM = "border__auction__period__mechanism"


def revenue_splits(actor: Actor) -> QuerySet[RevenueSplit]:
    mechanism = f"outcome__{_MECHANISM}"
    seen = actor.view(
        operator=operated(actor, mechanism),
        tso=Q(host_tso=actor.organisation) | Q(neighbour_tso=actor.organisation),
        nra=regulated(actor, mechanism) | Q(neighbour_tso__country=actor.country),
    )
    return RevenueSplit.objects.filter(seen).select_related(
        f"{mechanism}__zone",
        "outcome__border__entry_capacity__zone",
        "host_tso",
        "neighbour_tso",
        "contribution__result__study",
    )


def unsplit_borders(actor: Actor) -> QuerySet[BorderOutcome]:
    return published_borders().filter(actor.view(operator=operated(actor, _MECHANISM)), splits=None)


def budgets(actor: Actor) -> QuerySet[CostBudget]:
    seen = actor.view(
        tso=Q(tso=actor.organisation),
        operator=operated(actor, "period__mechanism"),
        nra=regulated(actor, "period__mechanism") | Q(tso__country=actor.country),
    )
    return CostBudget.objects.filter(seen).select_related("tso", "period__mechanism__zone")
