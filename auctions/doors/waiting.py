"""What auctions put on each role's home page."""

from collections.abc import Iterator

from auctions import queries
from auctions.models import Auction
from core.actor import Actor
from core.links import link_to
from core.models import Job, Role
from core.waiting import Waiting, waiting_list
from registry.queries.mechanisms import operated, regulated

State = Auction.State


def waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.PROVIDER):
        yield from _for_provider(actor)
    if actor.has(Role.OPERATOR):
        yield from _for_operator(actor)
    if actor.has(Role.NRA):
        own = queries.auctions(actor).filter(regulated(actor, "period__mechanism"))
        yield from waiting_list(own.filter(state=State.PROVISIONAL), "Approve the result of {}")


def _for_provider(actor: Actor) -> Iterator[Waiting]:
    for auction in queries.auctions(actor).filter(state=State.OPEN, gate_closes_at__gt=actor.now):
        link, zone = link_to(auction), auction.mechanism.timezone
        if auction.awaits_entry_sale and queries.qualified_abroad(actor, auction).exists():
            text = f"Bid for entry capacity in {auction}"
            yield Waiting(text, link, auction.entry_gate_closes_at, zone)
        if count := queries.yet_to_offer(actor, auction).count():
            lack = f"{count:,} of your CMUs {'has' if count == 1 else 'have'} no offer yet"
            yield Waiting(f"Offer in {auction}: {lack}", link, auction.gate_closes_at, zone)


def _for_operator(actor: Actor) -> Iterator[Waiting]:
    own = queries.auctions(actor).filter(operated(actor, "period__mechanism"))
    for state, text in ((State.DRAFT, "Open {}"), (State.OPEN, "{} is taking offers")):
        yield from waiting_list(
            own.filter(state=state), text, due="gate_closes_at", zone="mechanism"
        )
    stalled = own.filter(state=State.CLOSED).exclude(
        job__state__in=[Job.State.QUEUED, Job.State.RUNNING]
    )
    yield from waiting_list(stalled, "Clear {} again")
    yield from waiting_list(own.filter(state=State.APPROVED), "Publish the result of {}")
