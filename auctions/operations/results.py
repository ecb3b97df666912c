"""From a provisional result to obligations in the registry."""

from auctions.books import result_of, stored_book
from auctions.cautions import warnings_of
from auctions.files.results import gap_warnings
from auctions.models import Auction
from auctions.operations import borders
from auctions.operations.announcing import announce
from auctions.operations.awards import enter_awards
from auctions.operations.checks import regulates, require_state, runs
from auctions.operations.gate import start_clearing
from auctions.rules.checker import verify
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Job
from core.operation import operation, store
from core.quantities import show_eur, show_mw

State = Auction.State


@operation(by=runs, does_task=True)
def clear_again(
    actor: Actor, auction: Auction, *, reason: str, accept_unproven: bool = False
) -> Job:
    """After a failed job, a result that the NRA sent back, or one that no longer fits.

    With `accept_unproven`, the NRA gets the best result found if time runs out.
    """
    require_state(auction, State.CLOSED, State.PROVISIONAL, State.APPROVED)
    if auction.job and auction.job.is_active:
        raise Refused("It is being cleared now.")
    auction.clearings.update(is_current=False)
    even = ", and to give the best result found if time runs out" * accept_unproven
    audit.record(actor, auction, "cleared_again", f"Sent to be cleared again{even}. {reason}")
    return start_clearing(actor, auction, accept_unproven=accept_unproven)


@operation(by=regulates, does_task=True)
def approve_result(actor: Actor, auction: Auction) -> Auction:
    require_state(auction, State.PROVISIONAL)
    audit.record(actor, auction, "approved", "The result was approved.")
    inbox.notify(
        actor,
        [auction.mechanism.operator],
        f"The result of {auction} is approved, and can be published",
        about=auction,
    )
    return store(auction, state=State.APPROVED)


@operation(by=regulates, does_task=True)
def send_back(actor: Actor, auction: Auction, *, reason: str) -> Auction:
    require_state(auction, State.PROVISIONAL, State.APPROVED)
    auction.clearings.update(is_current=False)
    # The reason may name offers, so it has an event of its own that participants do not see.
    audit.record(actor, auction, "sent_back", "The result was not approved.")
    inbox.notify(
        actor,
        [auction.mechanism.operator],
        f"The result of {auction} was not approved",
        reason,
        about=auction,
    )
    audit.record(
        actor,
        auction,
        "sent_back_because",
        f"The reason given to the operator: {reason}",
        private=True,
    )
    return store(auction, state=State.CLOSED, is_unproven=False)


@operation(by=runs, locks="period.mechanism", does_task=True)
def publish(actor: Actor, auction: Auction) -> Auction:
    """The check, the obligations and the holdings happen together or not at all."""
    require_state(auction, State.APPROVED)
    clearing = auction.clearings.get(is_current=True)
    stored = stored_book(clearing)
    result = result_of(clearing, stored)
    verify(stored.book, result)

    if not auction.is_rehearsal:
        enter_awards(actor, auction, stored, result)
    store(auction, state=State.PUBLISHED, published_at=actor.now)
    summary = (
        f"Published: {show_mw(result.cleared_mw)} cleared, at a clearing price of"
        f" {show_eur(result.clearing_price)}."
    )
    summary = " ".join([summary, *gap_warnings(result.gap), *warnings_of(auction, actor.now)])
    announce(actor, auction, "published", "has a final result", summary)
    if not auction.is_rehearsal:
        borders.pass_to_open_auctions(actor, auction)
    return auction
