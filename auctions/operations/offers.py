"""Offering, revising and withdrawing, until the gate."""

import secrets
from collections.abc import Iterator, Sequence
from operator import attrgetter

from django.db.models import QuerySet

from auctions.books import Terms
from auctions.models import Auction, EntryBid, Offer, OfferPair
from core import audit
from core.actor import Actor
from core.errors import Fault, Faults, NotAllowed, Refused
from core.models import Role
from core.operation import Rows, any_of, operation, store
from core.quantities import ZERO
from core.times import show_time
from registry.models import Application
from registry.operations.applications import is_applicant

_FIGURES = attrgetter("price", "quantity_mw", "duration_years", "flexible")


def require_open_gate(actor: Actor, auction: Auction) -> None:
    """The caller holds the auction's lock, so the gate cannot close before the commit."""
    if auction.state != Auction.State.OPEN and not auction.closed_at:
        raise Refused(f"The auction takes no offers: its state is “{auction.get_state_display()}”.")
    if auction.state != Auction.State.OPEN or actor.now >= auction.gate_closes_at:
        raise Refused(
            f"The gate closed on {show_time(auction.gate_closes_at, auction.mechanism.timezone)}."
        )


def shared_unit_bars(
    application: Application, in_force: QuerySet[Offer] | QuerySet[EntryBid], noun: str
) -> Iterator[str]:
    """A unit takes part in an auction through only one of its CMUs."""
    sharing = in_force.filter(application__cmu__units__in=application.cmu.units.all())
    others = sharing.exclude(application=application)
    for other in dict.fromkeys(row.application.cmu for row in others):
        yield (
            f"It shares a unit with {other}, which has {noun} in this auction. Withdraw that first."
        )


def cmu_bars(terms: Terms, application: Application, pairs: Sequence[OfferPair]) -> Iterator[str]:
    yield from terms.bars(application, terms.pairs(application, pairs))
    in_force = terms.auction.offers.filter(state=Offer.State.CURRENT)
    yield from shared_unit_bars(application, in_force, "an offer")


def accept(
    actor: Actor, auction: Auction, application: Application, pairs: Sequence[OfferPair]
) -> Offer:
    """Store an offer that has been checked. Its audit events hold no price or quantity."""
    earlier = auction.offers.filter(application=application)
    for replaced in earlier.filter(state=Offer.State.CURRENT):
        store(replaced, state=Offer.State.SUPERSEDED)
        audit.record(actor, replaced, "superseded", "Superseded by a revision.")
    offer = Offer.objects.create(
        auction=auction,
        application=application,
        revision=earlier.count() + 1,
        submitted_at=actor.now,
        receipt=f"OFR-{secrets.token_hex(6).upper()}",
    )
    for pair in pairs:
        pair.offer = offer
    OfferPair.objects.bulk_create(pairs)
    audit.record(
        actor, offer, "submitted", f"Submitted revision {offer.revision}. Receipt {offer.receipt}."
    )
    return offer


def _submit(actor: Actor, auction: Auction, application: Application, rows: Rows) -> Offer:
    require_open_gate(actor, auction)
    pairs = [OfferPair(**row) for row in rows]
    terms, faults = Terms(auction, [application]), Faults()
    if not pairs:
        faults.add("Give at least one pair.", field="pairs")
    faults.extend(Fault(bar, "application") for bar in cmu_bars(terms, application, pairs))
    for fault in terms.faults(application, terms.pairs(application, pairs)):
        faults.add(f"Pair {fault.position + 1}: {fault.message}", field="pairs")
    faults.raise_if_any()
    current = auction.offers.filter(application=application, state=Offer.State.CURRENT).first()
    if current and set(map(_FIGURES, current.pairs.all())) == set(map(_FIGURES, pairs)):
        audit.record(actor, current, "repeated", "It was sent again, and changed nothing.")
        return current
    if current and current.submitted_at > actor.now:
        raise Refused("A revision that you sent after this one has overtaken it.")
    return accept(actor, auction, application, pairs)


@operation(by=any_of(Role.PROVIDER))
def submit_offer(actor: Actor, auction: Auction, *, application: Application, pairs: Rows) -> Offer:
    """It replaces the CMU's current offer, if there is one."""
    if not is_applicant(actor, application):
        raise NotAllowed
    return _submit(actor, auction, application, pairs)


def made_it(actor: Actor, offer: Offer) -> bool:
    return is_applicant(actor, offer.application)


@operation(by=made_it, locks="auction")
def revise_offer(actor: Actor, offer: Offer, *, pairs: Rows) -> Offer:
    if offer.state == Offer.State.SUPERSEDED:
        raise Refused("A later revision has replaced this one. Revise that.")
    return _submit(actor, offer.auction, offer.application, pairs)


@operation(by=made_it, locks="auction")
def withdraw_offer(actor: Actor, offer: Offer) -> Offer:
    require_open_gate(actor, offer.auction)
    if offer.state != Offer.State.CURRENT:
        raise Refused(f"This offer is {offer.state} already.")
    audit.record(actor, offer, "withdrawn", "Withdrawn.")
    return store(offer, state=Offer.State.WITHDRAWN)


def overcommitment(offer: Offer) -> str | None:
    """A warning, if winning it all would commit the CMU beyond its capacity (Art. 20(3))."""
    commitments = Terms(offer.auction, [offer.application]).commitments
    offered_mw = sum((pair.quantity_mw for pair in offer.pairs.all()), ZERO)
    return commitments.overcommitment(offer.cmu, offer.auction.days, offered_mw)
