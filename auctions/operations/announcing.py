"""Telling an auction's participants."""

from auctions.models import Auction
from core import audit, inbox
from core.actor import Actor
from core.models import Organisation
from core.queries import regulators_of
from registry.models import Application


def announce(actor: Actor, auction: Auction, action: str, subject: str, summary: str) -> None:
    """Record it, and tell the NRA and every provider that has applied for the period."""
    applied = auction.period.applications.exclude(
        state__in=[Application.State.WITHDRAWN, Application.State.REJECTED]
    )
    providers = Organisation.objects.filter(pk__in=applied.values("cmu__provider"))
    audit.record(actor, auction, action, summary)
    inbox.notify(
        actor,
        [*providers, *regulators_of(auction.mechanism.zone)],
        f"{auction} {subject}",
        summary,
        about=auction,
    )
