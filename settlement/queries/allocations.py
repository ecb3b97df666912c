"""The allocations of entry capacity that a delivery period uses, and what each yields (Art. 13).

Not scoped: callers have checked who is asking.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q

from auctions.models import Auction, AuctionBorder, BorderOutcome
from auctions.queries import published_borders
from core.quantities import ZERO, round_eur
from registry.models import CommitmentEntry, DeliveryPeriod
from registry.queries.positions.entries import profiles, touching
from registry.rules.participation import Days
from registry.rules.profile import Profile
from settlement.rules.twelfths import mw_years


@dataclass(frozen=True)
class Allocation:
    """What one auction gave on one border, as far as it counts in one delivery period."""

    border: AuctionBorder
    allocated_at: datetime
    price: Fraction  # per MW per year: the sale price, or the price difference
    saving: Fraction  # the same, but measured from the clearing price
    in_use: Mapping[int, Profile]  # on this border, by CMU
    charged: Mapping[int, Profile]  # by CMU; only sold entry capacity is

    @property
    def is_sold(self) -> bool:
        return bool(self.border.auction.entry_sold_at)

    def mw_years(self, days: Days) -> Fraction:
        return mw_years(Profile.total(self.in_use.values()), days)

    def revenue(self, days: Days) -> Decimal:
        if not self.is_sold:
            return round_eur(self.mw_years(days) * self.price)
        # As each buyer's twelfths add up, so that not a cent more is shared than was charged.
        charges = (round_eur(mw_years(each, days) * self.price) for each in self.in_use.values())
        return sum(charges, ZERO)


def allocations_in(period: DeliveryPeriod, zone_id: int | None = None) -> list[Allocation]:
    found = [*_awarded(period, zone_id), *_sold(period, zone_id)]
    return sorted(found, key=lambda each: (each.allocated_at, each.border.pk))


def _on_border(path: str, zone_id: int | None) -> Q:
    return Q(**{path: zone_id}) if zone_id else Q()


def _sold(period: DeliveryPeriod, zone_id: int | None) -> Iterator[Allocation]:
    """In the period of its sale, the buyer pays for all that it bought, used or not."""
    borders = AuctionBorder.objects.filter(
        _on_border("entry_capacity__zone", zone_id),
        auction__period=period,
        auction__is_rehearsal=False,
        sold_mw__gt=0,
    ).exclude(auction__state=Auction.State.CANCELLED)
    for border in borders.select_related("auction__period", "entry_capacity__zone"):
        auction, price = border.auction, Fraction(border.sale_price or 0)
        bids = auction.entry_bids.filter(
            is_current=True,
            accepted_mw__gt=0,
            application__cmu__control_area__zone=border.entry_capacity.zone_id,
        )
        by_cmu = defaultdict(list)
        for cmu, mw in bids.values_list("application__cmu", "accepted_mw"):
            by_cmu[cmu].append((auction.days, mw or ZERO))
        bought = {cmu: Profile.of(each) for cmu, each in by_cmu.items()}
        assert auction.entry_sold_at
        yield Allocation(border, auction.entry_sold_at, price, price, bought, bought)


def _awarded(period: DeliveryPeriod, zone_id: int | None) -> Iterator[Allocation]:
    """Contracts that run in the period, from its own auctions and from earlier periods'."""
    entries = period.mechanism.commitments.filter(touching(period.days))
    awards = entries.filter(
        _on_border("zone", zone_id), cause=CommitmentEntry.Cause.AWARD, zone__isnull=False
    )
    keys = awards.order_by().values_list("contract__period", "contract__origin", "zone").distinct()
    for first_period, name, zone in keys:
        outcome = published_borders().get(
            border__auction__period=first_period,
            border__auction__name=name,
            border__entry_capacity__zone=zone,
        )
        auction = outcome.border.auction
        if auction.entry_sold_at and first_period == period.pk:
            continue
        contracts = awards.filter(contract__period=first_period, contract__origin=name, zone=zone)
        own = entries.filter(contract__in=contracts.values("contract"))
        in_use = profiles(own.filter(zone=zone), "cmu")
        charged = profiles(own, "cmu") if auction.entry_sold_at else {}
        allocated_at = auction.entry_sold_at or auction.published_at
        assert allocated_at
        yield Allocation(outcome.border, allocated_at, *_prices(outcome), in_use, charged)


def _prices(outcome: BorderOutcome) -> tuple[Fraction, Fraction]:
    if outcome.border.auction.entry_sold_at:
        return Fraction(outcome.price), Fraction(outcome.price)
    price = Fraction(outcome.revenue) / Fraction(outcome.allocated_mw)
    return price, min(price, Fraction(outcome.clearing.clearing_price - outcome.price))
