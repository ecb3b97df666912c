"""The explicit auction of entry capacity, held before the main gate (Art. 13(1)(b))."""

import secrets
from collections import defaultdict
from datetime import datetime
from decimal import Decimal

from auctions.books import Terms, entry_bids_of
from auctions.models import Auction, EntryBid
from auctions.operations.announcing import announce
from auctions.operations.checks import on_the_ledger, require_state
from auctions.operations.offers import shared_unit_bars
from auctions.rules.entry import sell_entry_capacity
from auctions.rules.offers import entry_bid_faults
from core import audit
from core.actor import Actor
from core.errors import Fault, Faults, NotAllowed, Refused
from core.models import Role
from core.operation import Rows, any_of, lock, one_step, operation, store
from core.quantities import ZERO, show_eur, show_mw
from core.times import show_time
from registry.models import Application, Cmu
from registry.operations import entry
from registry.operations.applications import is_applicant
from registry.operations.border_book import Account, Cause, border_book, lock_ledger


def _entry_gate(auction: Auction) -> datetime:
    require_state(auction, Auction.State.OPEN)
    if auction.entry_gate_closes_at is None:
        raise Refused("This auction does not sell entry capacity by itself.")
    if auction.entry_sold_at:
        raise Refused("Its entry capacity has been sold.")
    return auction.entry_gate_closes_at


@operation(by=any_of(Role.PROVIDER))
def bid(actor: Actor, auction: Auction, *, application: Application, bids: Rows) -> list[EntryBid]:
    """They replace the CMU's earlier bids, so none at all withdraws those."""
    if not is_applicant(actor, application):
        raise NotAllowed
    if actor.now >= (gate := _entry_gate(auction)):
        raise Refused(
            f"Bidding for entry capacity closed on {show_time(gate, auction.mechanism.timezone)}."
        )
    if bids:  # a CMU that may no longer bid can still withdraw
        _check_bids(auction, application, bids)
    earlier = list(auction.entry_bids.filter(application=application, is_current=True))
    if not (bids or earlier):
        raise Refused("Give at least one bid.", field="bids")
    for replaced in earlier:
        store(replaced, is_current=False)
        audit.record(actor, replaced, "replaced", "Replaced." if bids else "Withdrawn.")
    receipt = f"BID-{secrets.token_hex(6).upper()}"
    made = [
        store(
            EntryBid(auction=auction, application=application, **row),
            receipt=receipt,
            submitted_at=actor.now,
        )
        for row in bids
    ]
    audit.record_all(
        audit.event(actor, each, "submitted", f"Submitted. Receipt {receipt}.") for each in made
    )
    return made


def _check_bids(auction: Auction, application: Application, bids: Rows) -> None:
    terms, faults = Terms(auction, [application]), Faults()
    if not terms.zone_code(application):
        faults.add("Only a foreign CMU needs entry capacity.", field="application")
    in_force = auction.entry_bids.filter(is_current=True)
    bars = [*terms.bars(application, []), *shared_unit_bars(application, in_force, "a bid")]
    faults.extend(Fault(bar, "application") for bar in bars)
    figures = [(row["price"], row["quantity_mw"]) for row in bids]
    most_mw = terms.limits(application).qualified_mw or ZERO
    faults.extend(Fault(message, "bids") for message in entry_bid_faults(figures, most_mw))
    faults.raise_if_any()


@on_the_ledger
def sell(actor: Actor, auction: Auction, *, reason: str = "") -> Auction:
    if actor.now < _entry_gate(auction):
        if not reason:
            raise Refused(
                "Bidding is not due to close yet. Say why it closes early.", field="reason"
            )
        auction.entry_gate_closes_at = actor.now
    return _sell(actor, auction, reason)


def sell_due(now: datetime) -> None:
    due = Auction.objects.filter(
        state=Auction.State.OPEN, entry_sold_at=None, entry_gate_closes_at__lte=now
    )
    for auction in list(due):
        with one_step():
            lock_ledger(auction.period.mechanism_id)
            if due.filter(pk=lock(auction).pk).exists():
                _sell(Actor(now), auction, "")


def _sell(actor: Actor, auction: Auction, reason: str) -> Auction:
    current = list(auction.entry_bids.filter(is_current=True).select_related("application__cmu"))
    terms = Terms(auction, (each.application for each in current))
    for each in current:
        if bars := terms.bars(each.application, []):
            store(each, is_current=False)
            audit.record(actor, each, "excluded", f"Left out of the sale. {' '.join(bars)}")
    rows, bids = entry_bids_of(auction)
    sale = sell_entry_capacity(bids, terms.entry_capacity_mw, auction.seed)
    lines = []
    for border in auction.borders.order_by("entry_capacity_id"):
        zone = border.zone_code
        store(border, sold_mw=sale.sold_mw[zone], sale_price=sale.price[zone])
        lines.append(f"From {zone}: {show_mw(border.sold_mw)} at {show_eur(sale.price[zone])}.")
        bought_mw: dict[Cmu, Decimal] = defaultdict(Decimal)
        for row, entered, mw in zip(rows, bids, sale.accepted_mw, strict=True):
            if entered.zone == zone:
                store(row, accepted_mw=mw)
                bought_mw[row.application.cmu] += mw
        if auction.is_rehearsal:
            continue
        with border_book(actor, border.entry_capacity) as book:
            why = f"bought in {auction}"
            book.move(Account.ON_OFFER, Account.FREE, border.sold_mw, Cause.AUCTION, why)
            entry.allocate_all(book, bought_mw, why)
    store(auction, entry_sold_at=actor.now)
    announce(
        actor,
        auction,
        "sold",
        "has sold its entry capacity",
        " ".join(["Entry capacity was sold.", *lines, reason]),
    )
    return auction
