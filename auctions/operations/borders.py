"""An auction's entry capacity: on offer, held back, and given back. Steps within operations."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.models import Auction, AuctionBorder
from auctions.operations.announcing import announce
from core.actor import Actor
from core.errors import Refused
from core.operation import lock, store
from core.quantities import ZERO, show_mw
from registry.models import Cmu, EntryCapacity
from registry.operations.border_book import Account, BorderBook, Cause, border_book
from registry.queries.positions import border_position


def _limit_mw(auction: Auction, border: EntryCapacity) -> Decimal | None:
    limits = auction.entry_limits.filter(zone=border.zone_id)
    return limits.values_list("quantity_mw", flat=True).first()


def put_on_offer(actor: Actor, auction: Auction, border: EntryCapacity) -> AuctionBorder:
    """Offer what is free or held back, up to the auction's limit, and hold the rest back."""
    limit_mw, why = _limit_mw(auction, border), f"{auction} opened"
    if auction.is_rehearsal:
        return _pretend_to_offer(auction, border, limit_mw)
    with border_book(actor, border) as book:
        if auction.entry_gate_closes_at:
            _require_no_unused_holding(book)
        before_mw = book.position.held_back_mw
        book.move(Account.HELD_BACK, Account.FREE, before_mw, Cause.AUCTION, why)
        free_mw = book.position.free_mw
        offered_mw = free_mw if limit_mw is None else min(limit_mw, free_mw)
        book.move(Account.FREE, Account.ON_OFFER, offered_mw, Cause.AUCTION, why)
        book.move(Account.FREE, Account.HELD_BACK, free_mw - offered_mw, Cause.AUCTION, why)
    return AuctionBorder.objects.create(
        auction=auction,
        entry_capacity=border,
        offered_mw=offered_mw,
        held_back_mw=free_mw - offered_mw,
        from_held_back_mw=before_mw,
    )


def _pretend_to_offer(
    auction: Auction, border: EntryCapacity, limit_mw: Decimal | None
) -> AuctionBorder:
    """A rehearsal clears against all that no CMU holds, and moves nothing in the ledger."""
    position = border_position(border)
    unheld_mw = position.free_mw + position.held_back_mw + position.on_offer_mw
    offered_mw = unheld_mw if limit_mw is None else min(limit_mw, unheld_mw)
    return auction.borders.create(entry_capacity=border, offered_mw=offered_mw)


def _require_no_unused_holding(book: BorderBook) -> None:
    """Only what a sale sells can be offered after it, so such a holder would be shut out."""
    for cmu, unused_mw in book.position.unused_mw().items():
        if unused_mw:
            raise Refused(
                f"{Cmu.objects.get(pk=cmu).code} holds entry capacity from {book.border.zone} that"
                " it does not use. Reclaim it, or choose an implicit allocation."
            )


def take_off_offer(actor: Actor, auction: Auction, why: str) -> None:
    """Make free what the auction still has on offer."""
    if auction.is_rehearsal:
        return
    for each in auction.borders.order_by("entry_capacity_id"):
        with border_book(actor, each.entry_capacity) as book:
            unsold_mw = each.offered_mw - each.sold_mw
            book.move(Account.ON_OFFER, Account.FREE, unsold_mw, Cause.AUCTION, why)


def undo_holding_back(actor: Actor, auction: Auction, why: str) -> None:
    """Hold back what was held back before it opened, unless a later auction has decided on that."""
    for each in auction.borders.order_by("entry_capacity_id"):
        others = each.entry_capacity.auction_borders.exclude(auction__state=Auction.State.CANCELLED)
        others = others.exclude(auction__is_rehearsal=True)
        if others.filter(pk__gt=each.pk).exists():
            continue
        is_still_wanted = others.filter(pk__lt=each.pk, held_back_mw__gt=0).exists()
        with border_book(actor, each.entry_capacity) as book:
            book.move(
                Account.HELD_BACK, Account.FREE, book.position.held_back_mw, Cause.AUCTION, why
            )
            again_mw = min(each.from_held_back_mw, book.position.free_mw) * is_still_wanted
            book.move(Account.FREE, Account.HELD_BACK, again_mw, Cause.AUCTION, why)


def pass_to_open_auctions(actor: Actor, ended: Auction) -> None:
    """The period's other auctions get what it gave back, if their gates are still to come."""
    waiting = ended.period.auctions.filter(state=Auction.State.OPEN, is_rehearsal=False).exclude(
        pk=ended.pk
    )
    for auction in map(lock, waiting.order_by("gate_closes_at", "pk")):
        gate = auction.entry_gate_closes_at or auction.gate_closes_at
        is_open = auction.state == Auction.State.OPEN and not auction.entry_sold_at
        if is_open and actor.now < gate and (lines := list(_top_up(actor, auction, ended))):
            summary = " ".join([f"Entry capacity came back from {ended}.", *lines])
            announce(actor, auction, "topped_up", "has more entry capacity", summary)


def _top_up(actor: Actor, auction: Auction, ended: Auction) -> Iterator[str]:
    for each in auction.borders.order_by("entry_capacity_id"):
        limit_mw = _limit_mw(auction, each.entry_capacity)
        with border_book(actor, each.entry_capacity) as book:
            more_mw = book.position.free_mw
            if limit_mw is not None:
                more_mw = min(more_mw, max(limit_mw - each.offered_mw, ZERO))
            why = f"{auction} got what {ended} gave back"
            book.move(Account.FREE, Account.ON_OFFER, more_mw, Cause.AUCTION, why)
        if more_mw:
            store(each, offered_mw=each.offered_mw + more_mw)
            yield f"It now offers {show_mw(each.offered_mw)} from {each.zone_code}."
