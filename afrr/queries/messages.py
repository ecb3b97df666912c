"""CIM documents as this market reads them, and its cleared days as CIM documents."""

from collections import defaultdict
from decimal import Decimal

from afrr.files.cim.bids import BidDocument, read_bid_document
from afrr.files.cim.parts import Party
from afrr.files.cim.results import (
    Award,
    Occasion,
    Volumes,
    write_allocation_result,
    write_exchanges,
    write_market_result,
)
from afrr.models import Prequalification, ReserveBid, ReserveZone, TradingDay
from afrr.queries import market
from afrr.rules.market import Direction
from core.errors import Refused
from core.models import Organisation
from core.quantities import ZERO
from core.tables import Source
from core.times import show_day

_Points = list[tuple[int, int, Decimal]]


def read_document(source: Source) -> BidDocument:
    """Read a bid document against this market's zones, area and operator."""
    founded, zones = market.the_market(), {zone.eic: zone.code for zone in market.zones_on()}
    return read_bid_document(source, zones, founded.area_eic, founded.eic)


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


def market_result(day: TradingDay, zone: ReserveZone | None = None) -> bytes:
    """Write what each zone procured, or what one did, with its prices."""
    occasion, points = _occasion(day), defaultdict[tuple[ReserveZone, str], _Points](list)
    prices = day.prices.filter(zone=zone) if zone else day.prices.all()
    for each in prices.select_related("zone").order_by("zone_id", "-direction", "mtu"):
        points[each.zone, each.direction].append((each.mtu, each.procured_mw, each.price))
    if zone and not points:
        raise Refused(f"{zone} was not in the market on {show_day(day.day)}.", field="zone")
    # A series has the same number on every day, since readers join days by it.
    volumes = (
        Volumes(place.eic, Direction(way), own, number=2 * place.pk - (way == Direction.UP))
        for (place, way), own in points.items()
    )
    return write_market_result(occasion, volumes, zone.eic if zone else "")


def exchanges(day: TradingDay) -> bytes:
    """Write each exchange that has any MW, with the price of its cross-zonal capacity."""
    occasion, points = _occasion(day), defaultdict[tuple[str, str, str], _Points](list)
    for row in day.allocations.select_related("border__start", "border__end"):
        start, end = row.border.start.eic, row.border.end.eic
        points[start, Direction.UP, end].append((row.mtu, row.up_mw, row.up_price or ZERO))
        points[end, Direction.DOWN, start].append((row.mtu, row.down_mw, row.down_price or ZERO))
    volumes = (
        Volumes(zone, Direction(direction), own, importer)
        for (zone, direction, importer), own in points.items()
        if any(mw for _, mw, _ in own)
    )
    return write_exchanges(occasion, volumes)
