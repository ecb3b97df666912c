"""Telling an auction's participants."""

from typing import Any

from auctions.books import why_cut
from auctions.models import Auction, Offer
from core import audit, inbox
from core.actor import Actor
from core.models import Organisation
from core.queries import regulators_of
from registry.models import Application


def announce(actor: Actor, auction: Auction, action: str, subject: str, summary: str) -> None:
    """Record it, and tell the NRA and every provider that has applied for the period."""
    audit.record(actor, auction, action, summary)
    mark = "This is a rehearsal, which makes no obligation. " * auction.is_rehearsal
    inbox.notify(
        actor, participants(auction), f"{auction} {subject}", mark + summary, about=auction
    )


def participants(auction: Auction) -> list[Organisation]:
    applied = auction.period.applications.exclude(
        state__in=[Application.State.WITHDRAWN, Application.State.REJECTED]
    )
    providers = Organisation.objects.filter(pk__in=applied.values("cmu__provider"))
    return [*providers, *regulators_of(auction.mechanism.zone)]


def tell_of_cuts(actor: Actor, **which: Any) -> None:
    """Tell the providers of these offers if less can now be met, while they can still revise."""
    offers = Offer.objects.filter(
        state=Offer.State.CURRENT, auction__state=Auction.State.OPEN, **which
    )
    for offer in offers.distinct():
        if why := why_cut(offer):
            subject = f"The offer of {offer.cmu.code} in {offer.auction} will be cut"
            inbox.notify(Actor(actor.now), [offer.cmu.provider], subject, why, about=offer)
