"""The rules that an offer must meet (Capacity Market Code, F.7.1.1(j), and our readings)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from auctions.rules.book import Limits, Pair
from core.quantities import ZERO, counted, has_more_places, show_eur, show_mw

MOST_PAIRS = 5
# Far above any real offer, and low enough for the solver's arithmetic to stay exact.
LARGEST_MW = Decimal(1_000_000)
LARGEST_PRICE = Decimal(100_000_000)
LONGEST_YEARS = 100


@dataclass(frozen=True)
class OfferFault:
    position: int
    field: str
    message: str


def offer_faults(
    pairs: Sequence[Pair],
    limits: Limits,
    *,
    price_cap: Decimal | None,
    existing_price_cap: Decimal | None,
) -> list[OfferFault]:
    """All that is wrong with one CMU's pairs, each by its position among them."""
    rising = sorted(enumerate(pairs), key=lambda item: item[1].price)
    faults = [
        *(fault for at, pair in enumerate(pairs) for fault in _amounts(at, pair)),
        *_same_cmu_data(pairs),
        *_order(rising),
        *_limits(rising, limits, price_cap, existing_price_cap),
    ]
    if len(pairs) > MOST_PAIRS:
        message = f"An offer has at most {MOST_PAIRS} pairs, and this one has {len(pairs)}."
        faults.append(OfferFault(MOST_PAIRS, "cmu", message))
    return faults


def _amounts(at: int, pair: Pair) -> Iterator[OfferFault]:
    if not 0 <= pair.price <= LARGEST_PRICE:
        yield OfferFault(at, "price", f"A price is between €0 and {show_eur(LARGEST_PRICE)}.")
    elif has_more_places(pair.price, 2):
        yield OfferFault(at, "price", "A price is given to the cent.")
    if not 0 < pair.quantity_mw <= LARGEST_MW:
        yield OfferFault(at, "quantity_mw", f"A quantity is above 0, up to {show_mw(LARGEST_MW)}.")
    elif has_more_places(pair.quantity_mw, 3):
        yield OfferFault(at, "quantity_mw", "A quantity is given to 0.001 MW.")
    if not 1 <= pair.duration_years <= LONGEST_YEARS:
        message = f"A duration is a whole number of years from 1 to {LONGEST_YEARS} (F.7.1.1(j))."
        yield OfferFault(at, "duration_years", message)
    if pair.area and pair.zone:
        yield OfferFault(at, "area", "A foreign CMU is in no area. Give a zone or an area.")


def _same_cmu_data(pairs: Sequence[Pair]) -> Iterator[OfferFault]:
    for at, pair in enumerate(pairs):
        for field in ("area", "zone", "exempt", "clean"):
            if getattr(pair, field) != getattr(pairs[0], field):
                yield OfferFault(at, field, f"“{field}” must be the same in all of a CMU's pairs.")


def _order(rising: list[tuple[int, Pair]]) -> Iterator[OfferFault]:
    for (_, cheaper), (at, dearer) in pairwise(rising):
        if dearer.price == cheaper.price:
            yield OfferFault(at, "price", f"Two pairs have the price {show_eur(dearer.price)}.")
            continue
        if dearer.duration_years < cheaper.duration_years:
            yield OfferFault(
                at,
                "duration_years",
                f"The duration must not fall as the price rises, and the pair at "
                f"{show_eur(cheaper.price)} is for {cheaper.duration_years} years (F.7.1.1(j)).",
            )
        if cheaper.flexible and not dearer.flexible:
            yield OfferFault(
                at,
                "flexible",
                f"An inflexible pair must not be dearer than a flexible one, and the pair at "
                f"{show_eur(cheaper.price)} is flexible.",
            )


def _limits(
    rising: list[tuple[int, Pair]],
    limits: Limits,
    price_cap: Decimal | None,
    existing_price_cap: Decimal | None,
) -> Iterator[OfferFault]:
    below_mw = ZERO
    total_mw = sum((pair.quantity_mw for _, pair in rising), ZERO)
    for at, pair in rising:
        existing = below_mw < limits.existing_mw  # the cheapest MW are the existing ones
        caps = [(price_cap, "the auction's price cap")]
        if limits.unit_price_cap is not None and (existing or not limits.existing_mw):
            caps.append((limits.unit_price_cap, "this CMU's own price cap"))
        elif existing:
            caps.append((existing_price_cap, "the price cap for existing capacity"))
        if broken := [(cap, name) for cap, name in caps if cap is not None and pair.price > cap]:
            cap, name = min(broken)
            yield OfferFault(
                at, "price", f"{show_eur(pair.price)} is above {name}, {show_eur(cap)}."
            )

        longest = 1 if existing else limits.max_duration_years
        if longest is not None and pair.duration_years > longest:
            kind = "existing capacity" if existing else "this CMU"
            message = f"The longest duration for {kind} is {counted(longest, 'year')} (F.7.1.1(j))."
            yield OfferFault(at, "duration_years", message)

        for most_mw, name in (
            (limits.qualified_mw, "qualified de-rated capacity"),
            (limits.holding_mw, "holding of entry capacity"),
        ):
            if most_mw is not None and below_mw <= most_mw < below_mw + pair.quantity_mw:
                yield OfferFault(
                    at,
                    "quantity_mw",
                    f"The pairs add up to {show_mw(total_mw)}, "
                    f"more than the CMU's {name}, {show_mw(most_mw)}.",
                )
        below_mw += pair.quantity_mw


def entry_bid_faults(bids: Sequence[tuple[Decimal, Decimal]], most_mw: Decimal) -> Iterator[str]:
    """What is wrong with one CMU's bids for entry capacity, each a price and a quantity."""
    prices, quantities_mw = {price for price, _ in bids}, [mw for _, mw in bids]
    if len(bids) > MOST_PAIRS or len(prices) < len(bids) or any(mw <= 0 for mw in quantities_mw):
        yield f"Give up to {MOST_PAIRS} bids, at different prices and each above 0 MW."
    if sum(quantities_mw) > most_mw:
        yield f"The bids add up to more than the {show_mw(most_mw)} that the CMU may offer."
