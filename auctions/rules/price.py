"""The Auction Clearing Price, the offer types that follow from it, and what a pair is paid."""

from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from auctions.rules.book import Book, Pair
from auctions.rules.result import OfferType
from core.quantities import ZERO

_HALF_A_KW_MW = Fraction(1, 2000)


def clearing_price(book: Book, pairs: Iterable[Pair]) -> Decimal:
    """The dearest pair that the curve takes, were all flexible and there were no areas."""
    room_mw, taken_mw = dict(book.entry_capacity_mw), ZERO
    steps = []  # each pair's price, and the MW before it
    for pair in sorted(pairs, key=lambda pair: pair.price):
        quantity_mw = pair.quantity_mw
        if pair.zone:
            quantity_mw = min(quantity_mw, room_mw[pair.zone])
            room_mw[pair.zone] -= quantity_mw
        if quantity_mw:
            steps.append((pair.price, taken_mw))
            taken_mw += quantity_mw
    # The curve's reach falls as prices rise, so the pairs that it takes come first.
    wanted = bisect_left(steps, True, key=lambda step: not _is_wanted(book, *step))
    return steps[wanted - 1][0] if wanted else ZERO


def _is_wanted(book: Book, price: Decimal, after_mw: Decimal) -> bool:
    """From rule version 2 on, the curve must take a whole kW, which is worth its middle's price."""
    beyond_mw = book.demand_curve.reach_mw(Fraction(price)) - Fraction(after_mw)
    return beyond_mw > 0 if book.rule_version == "1" else beyond_mw >= _HALF_A_KW_MW


def offer_type(pair: Pair, clearing_price: Decimal) -> OfferType:
    """Capacity Market Code, F.8.4.3 and F.8.4.3A."""
    if pair.duration_years == 1:
        return OfferType.ONE_YEAR
    if pair.price <= clearing_price:
        return OfferType.IN_MERIT
    return OfferType.EXEMPT if pair.exempt else OfferType.NOT_EXEMPT


def price_in_clearing(pair: Pair, type_: OfferType) -> Decimal:
    """An Exempt Price-Quantity Pair competes at price x duration (F.8.4.3A)."""
    return pair.price * pair.duration_years if type_ is OfferType.EXEMPT else pair.price


def paid_price(pair: Pair, market_price: Decimal) -> Decimal:
    """The market price is the clearing price, or for a foreign pair its border's price."""
    return max(pair.price, market_price)
