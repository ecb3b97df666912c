"""Allocating entry capacity, and its revenue (cross-border rules, Art. 13)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from auctions.rules.book import Allocation, Book, EntryBid, RevenueReference
from auctions.rules.ranking import lottery_ticket, rank
from auctions.rules.result import BorderResult
from core.quantities import ZERO, round_eur


def admitted_mw(book: Book) -> list[Decimal]:
    """How much of each pair enters the main auction: all of it, but for a pre-auction."""
    admitted = [pair.quantity_mw for pair in book.pairs]
    if book.allocation is not Allocation.PRE_AUCTION:
        return admitted
    room_mw = dict(book.entry_capacity_mw)
    passed_over: set[str] = set()
    foreign = [(at, pair) for at, pair in enumerate(book.pairs) if pair.zone]
    for at, pair in sorted(foreign, key=lambda item: rank(item[1], item[1].price, book.seed)):
        if not pair.flexible and pair.quantity_mw > room_mw[pair.zone]:
            passed_over.add(pair.cmu)
        admitted[at] = (
            ZERO if pair.cmu in passed_over else min(pair.quantity_mw, room_mw[pair.zone])
        )
        room_mw[pair.zone] -= admitted[at]
    return admitted


@dataclass(frozen=True)
class Sale:
    """An explicit auction's outcome: MW by bid, and MW and price by border."""

    accepted_mw: tuple[Decimal, ...]
    sold_mw: Mapping[str, Decimal]
    price: Mapping[str, Decimal]
    holdings_mw: Mapping[tuple[str, str], Decimal]


def sell_entry_capacity(
    bids: Sequence[EntryBid], entry_capacity_mw: Mapping[str, Decimal], seed: str
) -> Sale:
    """Highest bids first, at the lowest accepted bid; at 0 if undersubscribed (Art. 13(1)(b))."""
    accepted = [ZERO] * len(bids)
    sold = dict.fromkeys(entry_capacity_mw, ZERO)
    price = dict.fromkeys(entry_capacity_mw, ZERO)
    holdings: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for at, bid in sorted(
        enumerate(bids), key=lambda item: (-item[1].price, lottery_ticket(seed, item[1].cmu))
    ):
        accepted[at] = min(bid.quantity_mw, entry_capacity_mw[bid.zone] - sold[bid.zone])
        sold[bid.zone] += accepted[at]
        holdings[bid.cmu, bid.zone] += accepted[at]
        if accepted[at] and sold[bid.zone] == entry_capacity_mw[bid.zone]:
            price[bid.zone] = bid.price
    return Sale(tuple(accepted), sold, price, dict(holdings))


def border_results(
    book: Book, cleared_mw: Sequence[Decimal], clearing_price: Decimal, sale: Sale
) -> dict[str, BorderResult]:
    outcomes = list(zip(book.pairs, cleared_mw, strict=True))
    dearest = max((pair.price for pair, mw in outcomes if mw), default=ZERO)
    borders = {}
    for zone, capacity_mw in sorted(book.entry_capacity_mw.items()):
        foreign = [(pair, mw) for pair, mw in outcomes if pair.zone == zone]
        from_zone_mw = sum((mw for _, mw in foreign), ZERO)
        if book.allocation is Allocation.EXPLICIT:
            sold_mw, price = sale.sold_mw[zone], sale.price[zone]
            full, revenue = 0 < capacity_mw == sold_mw, round_eur(price * sold_mw)
            borders[zone] = BorderResult(capacity_mw, sold_mw, from_zone_mw, full, price, revenue)
            continue
        border = BorderResult(
            capacity_mw, from_zone_mw, from_zone_mw, False, clearing_price, round_eur(ZERO)
        )
        left_mw = capacity_mw - from_zone_mw
        turned_away = [
            pair
            for pair, mw in foreign
            if not (mw or pair.flexible)
            and pair.price <= clearing_price
            and pair.quantity_mw > left_mw
        ]
        # One that could never fit, or that gains nothing, says nothing of a scarce border.
        is_nearly_full = any(
            pair.quantity_mw <= capacity_mw and pair.price < clearing_price for pair in turned_away
        )
        last_foreign = max((pair.price for pair, mw in foreign if mw), default=dearest)
        price, spread = min(last_foreign, clearing_price), dearest - last_foreign
        if book.revenue_reference is RevenueReference.CLEARING_PRICE:
            spread = clearing_price - price
        revenue = round_eur(spread * from_zone_mw)  # Art. 13(1)(a)
        if from_zone_mw and (not left_mw or (is_nearly_full and book.nearly_full_is_full)):
            border = replace(border, full=True, price=price, revenue=revenue)
        elif turned_away and capacity_mw:
            border = replace(border, revenue_at_stake=revenue)
        borders[zone] = border
    return borders
