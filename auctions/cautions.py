"""What an auction's operator and participants must not miss. Callers have checked who asks."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from auctions.files.results import gap_warnings, nearly_full_warning
from auctions.models import Auction, AuctionBorder, Clearing
from core.quantities import show_mw
from core.times import day_of, show_day
from registry.queries.positions import contracted

State = Auction.State


def contracted_now(auction: Auction) -> dict[str, Any]:
    """What is contracted on all of its days, as `Auction.contracted` keeps it."""
    position, days = contracted(auction.mechanism, auction.days), auction.days
    return {
        "total_mw": str(position.least_mw(days)),
        "areas_mw": {str(area): str(position.least_mw(days, area)) for area in position.by_area},
        "last_entry": position.last_entry,
    }


def warnings_of(auction: Auction, now: datetime) -> list[str]:
    if auction.state == State.CANCELLED:
        return []
    if auction.is_rehearsal:
        return list(_taken_as_net(auction))
    return [
        *_late_start(auction, now),
        *_taken_as_net(auction),
        *_on_offer_elsewhere(auction),
        *_long_offers_elsewhere(auction),
    ]


def border_warnings(clearing: Clearing) -> list[str]:
    """Only for the operator and the NRA, since the revenue gives an offer away."""
    return [
        nearly_full_warning(
            each.border.zone_code, each.border.offered_mw - each.allocated_mw, each.revenue_at_stake
        )
        for each in clearing.borders.all()
        if each.revenue_at_stake is not None
    ]


def result_warnings(auction: Auction, now: datetime) -> list[str]:
    clearings = auction.clearings.filter(is_current=True).defer("folder")
    own = (text for each in clearings for text in (*gap_warnings(each.gap), *border_warnings(each)))
    return [*own, *warnings_of(auction, now)]


def _late_start(auction: Auction, now: datetime) -> Iterator[str]:
    decided_at = auction.published_at or max(now, auction.gate_closes_at)
    if auction.days.first <= day_of(decided_at, auction.mechanism.timezone):
        yield (
            f"Its contracts begin on {show_day(auction.days.first)}, before the result is"
            " published. Days in the past are paid and penalised like any other."
            + " Give a later first day to avoid that."
            * (auction.state == State.DRAFT)
        )


def _taken_as_net(auction: Auction) -> Iterator[str]:
    if auction.state == State.DRAFT and not auction.is_gross:
        mw = contracted(auction.mechanism, auction.days).total.most_mw(auction.days)
        if mw:
            yield (
                f"{show_mw(mw)} are contracted for {auction.period} already. This auction's"
                " quantities are net, so it buys on top of those."
            )


def _on_offer_elsewhere(auction: Auction) -> Iterator[str]:
    if auction.state not in (State.DRAFT, State.OPEN):
        return
    others = (
        AuctionBorder.objects.filter(
            auction__period=auction.period_id,
            auction__state__in=Auction.UNDER_WAY,
            offered_mw__gt=0,
        )
        .exclude(auction=auction)
        .exclude(auction__is_rehearsal=True)
    )
    for each in others.select_related("auction", "entry_capacity__zone"):
        yield (
            f"{show_mw(each.offered_mw)} from {each.zone_code} are taken by {each.auction}. This"
            " auction gets only what that one gives back before this gate closes."
        )


def _long_offers_elsewhere(auction: Auction) -> Iterator[str]:
    """It goes by who may offer for several years, since offers are sealed."""
    if auction.state not in (State.DRAFT, State.OPEN):
        return
    earlier = Auction.objects.filter(
        state__in=Auction.UNDER_WAY,
        is_rehearsal=False,
        period__mechanism=auction.period.mechanism_id,
        period__first_day__lt=auction.period.first_day,
        period__applications__max_duration_years__gt=1,
        period__applications__cmu__control_area__zone__in=auction.period.entry_capacities.values(
            "zone"
        ),
    )
    for each in earlier.distinct():
        yield (
            f"Foreign offers for several years in {each} need entry capacity in {auction.period}"
            " too. They are cut to what this auction leaves free."
        )
