"""A cleared day as CIM documents."""

from collections import defaultdict
from decimal import Decimal

from afrr.files.cim.parts import Party
from afrr.files.cim.results import (
    Award,
    Occasion,
    Volumes,
    write_allocation_result,
    write_market_result,
)
from afrr.models import Prequalification, ReserveBid, TradingDay
from afrr.queries import market
from afrr.rules.market import Direction
from core.errors import Refused
from core.models import Organisation
from core.quantities import ZERO


def _occasion(day: TradingDay) -> Occasion:
    if day.cleared_at is None:
        raise Refused("The day is not cleared.")
    return Occasion(
        day.day, day.terms.mtu_minutes, day.cleared_at, Party(day.market.eic), day.market.area_eic
    )


def allocation_result(day: TradingDay, provider: Organisation) -> bytes:
    occasion, own = _occasion(day), Prequalification.objects.filter(provider=provider)
    if not (
        known := market.prequalified_on(day.day).filter(provider=provider).first() or own.first()
    ):
        raise Refused("You are not prequalified, so you have no result.")
    prices = {
        (zone, direction, mtu): price
        for zone, direction, mtu, price in day.prices.values_list(
            "zone", "direction", "mtu", "price"
        )
    }
    bids = (
        day.bids.filter(provider=provider)
        .exclude(state=ReserveBid.State.REPLACED)
        .select_related("zone", "submission")
    )
    awards = (
        Award(
            each.as_rule(),
            each.zone.eic,
            each.series,
            each.submission.document,
            each.accepted_mw or 0,
            [prices[each.zone_id, each.direction, mtu] for mtu in each.mtus],
            each.reason,
        )
        for each in bids.defer("submission__acknowledgement")
    )
    return write_allocation_result(occasion, Party.of(known.party_code), awards)


def market_result(day: TradingDay) -> bytes:
    """An exchange is listed if it has any MW. Its price is that of the cross-zonal capacity."""
    points = defaultdict[tuple[str, str, str], list[tuple[int, int, Decimal]]](list)
    for each in day.prices.select_related("zone"):
        points[each.zone.eic, each.direction, ""].append((each.mtu, each.procured_mw, each.price))
    for row in day.allocations.select_related("border__start", "border__end"):
        start, end = row.border.start.eic, row.border.end.eic
        points[start, Direction.UP, end].append((row.mtu, row.up_mw, row.up_price or ZERO))
        points[end, Direction.DOWN, start].append((row.mtu, row.down_mw, row.down_price or ZERO))
    volumes = (
        Volumes(zone, Direction(direction), own, importer)
        for (zone, direction, importer), own in points.items()
        if not importer or any(mw for _, mw, _ in own)
    )
    return write_market_result(_occasion(day), volumes)
