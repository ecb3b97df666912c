"""Who sees which transfers, trades, sales, messages, contests and stress events."""

from django.db.models import Q, QuerySet

from core.actor import Actor
from registry.models import Contest, Message, PlantSale, StressEvent, Trade, Transfer
from registry.queries.participation import concerning, priced


def transfers(actor: Actor) -> QuerySet[Transfer]:
    mechanism = "holding__entry_capacity__period__mechanism"
    seen = concerning(actor, mechanism, "holding__cmu") | concerning(actor, mechanism, "receiver")
    return Transfer.objects.filter(seen).select_related(
        "holding__cmu", "receiver", "holding__entry_capacity__zone", mechanism
    )


def trades(actor: Actor) -> QuerySet[Trade]:
    """They show prices, so a TSO learns of one only by the obligations that result."""
    mechanism = "obligation__period__mechanism"
    seen = priced(actor, mechanism, "obligation__cmu") | priced(actor, mechanism, "buyer")
    return Trade.objects.filter(seen).select_related("obligation__cmu", "buyer", mechanism)


def sales(actor: Actor) -> QuerySet[PlantSale]:
    party = actor.organisation
    seen = actor.view(
        provider=Q(seller=party) | Q(buyer=party),
        tso=Q(tso=party),
        nra=Q(pk__in=PlantSale.objects.filter(units__control_area__country=actor.country)),
    )
    return (
        PlantSale.objects.filter(seen).select_related("seller", "buyer").prefetch_related("units")
    )


def messages(actor: Actor) -> QuerySet[Message]:
    received = Message.recipients.through.objects.filter(organisation=actor.organisation).values(
        "message"
    )
    return (
        Message.objects.filter(Q(author=actor.organisation) | Q(pk__in=received))
        .select_related("author")
        .prefetch_related("recipients")
    )


def contests(actor: Actor) -> QuerySet[Contest]:
    decided = Q(respondent=actor.organisation)
    seen = actor.view(
        provider=Q(provider=actor.organisation),
        tso=decided,
        operator=decided,
        nra=Q(country=actor.country),
    )
    return Contest.objects.filter(seen).select_related("provider", "respondent")


def stress_events(_actor: Actor) -> QuerySet[StressEvent]:
    return StressEvent.objects.select_related("mechanism__zone")
