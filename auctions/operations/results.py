"""From a provisional result to obligations in the registry."""

from collections.abc import Iterator

from auctions.books import StoredBook, book_of, cleared_book, contract_days, result_of
from auctions.models import Auction, Clearing
from auctions.operations.checks import regulates, require_state, runs
from auctions.operations.gate import announce, release_entry_capacity, start_clearing
from auctions.rules.checker import verify
from auctions.rules.result import Result
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Job
from core.operation import operation, store
from core.quantities import show_eur, show_mw
from registry.models import Obligation
from registry.operations.obligations import enter_obligations

State = Auction.State


@operation(by=runs)
def clear_again(actor: Actor, auction: Auction, *, reason: str) -> Job:
    """After a failed job, a result that the NRA sent back, or a CMU's loss of eligibility."""
    require_state(auction, State.CLOSED, State.PROVISIONAL, State.APPROVED)
    if auction.job and auction.job.is_active:
        raise Refused("It is being cleared now.")
    auction.clearings.update(is_current=False)
    audit.record(actor, auction, "cleared_again", f"Sent to be cleared again. {reason}")
    return start_clearing(actor, auction)


@operation(by=regulates)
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


@operation(by=regulates)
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
    return store(auction, state=State.CLOSED)


@operation(by=runs)
def publish(actor: Actor, auction: Auction) -> Auction:
    """The check, the obligations and the holdings happen together or not at all."""
    require_state(auction, State.APPROVED)
    clearing, stored = auction.clearings.get(is_current=True), book_of(auction)
    _require_same_pairs(clearing, stored)
    result = result_of(clearing, stored)
    verify(stored.book, result)

    release_entry_capacity(auction)
    enter_obligations(actor, list(_awards(auction, stored, result)))
    store(auction, state=State.PUBLISHED, published_at=actor.now)
    summary = (
        f"Published: {show_mw(result.cleared_mw)} cleared, at a clearing price of"
        f" {show_eur(result.clearing_price)}."
    )
    announce(actor, auction, "published", "has a final result", summary)
    return auction


def _require_same_pairs(clearing: Clearing, stored: StoredBook) -> None:
    if changed := {pair.cmu for pair in set(stored.book.pairs) ^ set(cleared_book(clearing).pairs)}:
        what = f"The standing of {', '.join(sorted(changed))} has changed since the clearing."
        why = [why for offer, why in stored.exclusions.items() if offer not in clearing.exclusions]
        raise Refused(" ".join([what, *why, "Clear the auction again."]))


def _awards(auction: Auction, stored: StoredBook, result: Result) -> Iterator[Obligation]:
    for row, outcome in zip(stored.rows, result.pairs, strict=True):
        if outcome.paid_price is not None:
            days = contract_days(auction.period, row.duration_years)
            yield Obligation(
                cmu=row.offer.cmu,
                period=auction.period,
                quantity_mw=outcome.cleared_mw,
                price=outcome.paid_price,
                first_day=days.first,
                last_day=days.last,
                origin=auction.name,
            )
