"""The pages and API of auctions."""

from collections.abc import Iterator

from auctions import queries
from auctions.doors import auctions, offers, results
from auctions.models import Auction, Offer
from core.actor import Actor
from core.links import link_to
from core.models import Job, Role
from core.sections import Link, Section, all_but
from core.waiting import Waiting, waiting_list
from registry.queries.mechanisms import operated, regulated

State = Auction.State


def _waiting(actor: Actor) -> Iterator[Waiting]:
    seen = queries.auctions(actor)
    if actor.has(Role.PROVIDER):
        for auction in seen.filter(state=State.OPEN, gate_closes_at__gt=actor.now):
            abroad = queries.qualified(actor, auction).exclude(
                cmu__control_area__zone__country=auction.mechanism.zone.country
            )
            if auction.entry_gate_closes_at and not auction.entry_sold_at and abroad.exists():
                yield Waiting(
                    f"Bid for entry capacity in {auction}",
                    link_to(auction),
                    auction.entry_gate_closes_at,
                    auction.mechanism.timezone,
                )
            offered = auction.offers.filter(state=Offer.State.CURRENT).values("application")
            if count := queries.qualified(actor, auction).exclude(pk__in=offered).count():
                text = (
                    f"Offer in {auction}: {count} of your CMUs {'has' if count == 1 else 'have'} no"
                    " offer yet"
                )
                yield Waiting(
                    text, link_to(auction), auction.gate_closes_at, auction.mechanism.timezone
                )
    if actor.has(Role.OPERATOR):
        own = seen.filter(operated(actor, "period__mechanism"))
        yield from waiting_list(
            own.filter(state=State.DRAFT), "Open {}", due="gate_closes_at", zone="mechanism"
        )
        yield from waiting_list(
            own.filter(state=State.OPEN),
            "{} is taking offers",
            due="gate_closes_at",
            zone="mechanism",
        )
        stalled = own.filter(state=State.CLOSED).exclude(
            job__state__in=[Job.State.QUEUED, Job.State.RUNNING]
        )
        yield from waiting_list(stalled, "Clear {} again")
        yield from waiting_list(own.filter(state=State.APPROVED), "Publish the result of {}")
    if actor.has(Role.NRA):
        provisional = seen.filter(regulated(actor, "period__mechanism"), state=State.PROVISIONAL)
        yield from waiting_list(provisional, "Approve the result of {}")


SECTION = Section(
    "Auctions",
    (
        auctions.AUCTIONS,
        offers.OFFERS,
        offers.ENTRY_BIDS,
        auctions.CONCESSIONS,
        results.CLEARINGS,
        results.PAIR_OUTCOMES,
        results.WHAT_IFS,
    ),
    (Link("Published results", "public-results", all_but(Role.BSP, Role.REGISTRY)),),
    waiting=_waiting,
)
pages, api = results.pages, results.api
