"""Who sees what of an auction. Until the gate closes, an offer is its provider's alone."""

from decimal import Decimal

from django.db.models import Q, QuerySet

from auctions.models import (
    Auction,
    BorderOutcome,
    Clearing,
    Concession,
    EntryBid,
    Offer,
    PairOutcome,
    WhatIf,
)
from auctions.rules.costs import cost_by_year
from core.actor import Actor
from registry.models import Application
from registry.queries.mechanisms import operated, regulated

State = Auction.State


def overseen(actor: Actor, auction: str = "auction") -> Q:
    """Rows whose auction, reached by that path, the actor runs or regulates."""
    mechanism = f"{auction}__period__mechanism".removeprefix("__")
    return actor.view(operator=operated(actor, mechanism), nra=regulated(actor, mechanism))


def auctions(actor: Actor) -> QuerySet[Auction]:
    announced = Q(opened_at__isnull=False)
    seen = overseen(actor, "") | actor.view(
        provider=announced, tso=announced, operator=announced, nra=announced
    )
    return (
        Auction.objects.filter(seen)
        .select_related("period__mechanism__zone")
        .prefetch_related(
            "requirements__area__parent", "borders__entry_capacity__zone", "entry_limits"
        )
    )


def concessions(actor: Actor) -> QuerySet[Concession]:
    own = actor.view(provider=Q(application__cmu__provider=actor.organisation))
    return Concession.objects.filter(own | overseen(actor)).select_related(
        "auction", "application__cmu__provider"
    )


def offers(actor: Actor) -> QuerySet[Offer]:
    own = actor.view(provider=Q(application__cmu__provider=actor.organisation))
    unsealed = Q(auction__closed_at__isnull=False, state=Offer.State.CURRENT)
    return (
        Offer.objects.filter(own | (unsealed & overseen(actor)))
        .select_related("auction__period__mechanism__zone", "application__cmu__provider")
        .prefetch_related("pairs")
    )


def qualified(actor: Actor, auction: Auction) -> QuerySet[Application]:
    """The actor's CMUs that may offer."""
    return auction.period.applications.filter(
        state=Application.State.ACCEPTED, cmu__provider=actor.organisation
    ).select_related("cmu")


def qualified_abroad(actor: Actor, auction: Auction) -> QuerySet[Application]:
    """Those of them that need entry capacity."""
    home = auction.mechanism.zone.country
    return qualified(actor, auction).exclude(cmu__control_area__zone__country=home)


def yet_to_offer(actor: Actor, auction: Auction) -> QuerySet[Application]:
    offered = auction.offers.filter(state=Offer.State.CURRENT).values("application")
    return qualified(actor, auction).exclude(pk__in=offered)


def _results() -> QuerySet[Clearing]:
    current = Clearing.objects.filter(is_current=True).defer("folder")
    return current.select_related("auction__period__mechanism__zone").prefetch_related(
        "borders__border__entry_capacity__zone", "borders__border__auction"
    )


def revenue_seen(actor: Actor | None, outcome: BorderOutcome) -> Decimal | None:
    """One that gives away an offer is only for those who run, regulate or receive it."""
    if not outcome.revenue_shows_an_offer:
        return outcome.revenue
    if not (actor and actor.organisation):
        return None
    zone, mechanism = "border__entry_capacity__zone", "border__auction__period__mechanism"
    concerned = overseen(actor, "border__auction") | actor.view(
        tso=Q(**{f"{mechanism}__tso": actor.organisation})
        | Q(**{f"{zone}__control_areas__tso": actor.organisation}),
        nra=Q(**{f"{zone}__country": actor.country}),
    )
    return outcome.revenue if BorderOutcome.objects.filter(concerned, pk=outcome.pk) else None


def costs_of(clearing: Clearing) -> list[Decimal]:
    """What its awards cost in each year. Not scoped: a late year can show one winner's price."""
    won = clearing.pairs.filter(cleared_mw__gt=0)
    return cost_by_year(won.values_list("cleared_mw", "paid_price", "pair__duration_years"))


def oversees_result(actor: Actor | None, clearing: Clearing) -> bool:
    if not (actor and actor.organisation):
        return False
    return Clearing.objects.filter(overseen(actor), pk=clearing.pk).exists()


def published_results() -> QuerySet[Clearing]:
    return _results().filter(auction__state=State.PUBLISHED, auction__is_rehearsal=False)


def clearings(actor: Actor) -> QuerySet[Clearing]:
    return _results().filter(Q(auction__state=State.PUBLISHED) | overseen(actor))


def pair_outcomes(actor: Actor) -> QuerySet[PairOutcome]:
    own = actor.view(
        provider=Q(
            pair__offer__application__cmu__provider=actor.organisation,
            clearing__auction__state=State.PUBLISHED,
        )
    )
    return PairOutcome.objects.filter(
        own | overseen(actor, "clearing__auction"), clearing__is_current=True
    ).select_related("pair__offer__application__cmu__provider", "pair__offer__auction")


def published_borders() -> QuerySet[BorderOutcome]:
    return BorderOutcome.objects.filter(
        clearing__is_current=True,
        clearing__auction__state=State.PUBLISHED,
        clearing__auction__is_rehearsal=False,
    ).select_related("border__auction__period__mechanism__zone", "border__entry_capacity__zone")


def entry_bids(actor: Actor) -> QuerySet[EntryBid]:
    own = actor.view(provider=Q(application__cmu__provider=actor.organisation))
    unsealed = Q(auction__entry_sold_at__isnull=False, is_current=True)
    return EntryBid.objects.filter(own | (unsealed & overseen(actor))).select_related(
        "auction__period__mechanism__zone", "application__cmu"
    )


def what_ifs(actor: Actor) -> QuerySet[WhatIf]:
    rows = WhatIf.objects.filter(
        overseen(actor, "clearing__auction"), organisation=actor.organisation
    )
    return rows.select_related("clearing__auction").defer("folder", "clearing__folder")
