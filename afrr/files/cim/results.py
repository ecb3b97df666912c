"""Results out: ReserveAllocationResult 6.4 for a provider, and Balancing 4.5 for everyone."""

import uuid
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from afrr.files.cim import parts
from afrr.files.cim.parts import Party, add, add_area, add_interval, add_party, add_reason
from afrr.rules.day_ahead import mtu_starts
from afrr.rules.market import Bid, Direction
from core.xml import Element


@dataclass(frozen=True)
class Occasion:
    """The clearing that a document tells of. `area` is the whole market's EIC."""

    day: date
    minutes: int
    cleared_at: datetime
    sender: Party
    area: str

    def span(self, first_mtu: int = 1, last_mtu: int = 0) -> tuple[datetime, datetime]:
        starts = mtu_starts(self.day, self.minutes)
        return starts[first_mtu - 1], starts[last_mtu - 1] + timedelta(minutes=self.minutes)


@dataclass(frozen=True)
class Award:
    """`prices` are the zone's, in the bid's MTUs."""

    bid: Bid
    zone_eic: str
    series: str
    document: str
    accepted_mw: int
    prices: Sequence[Decimal]
    reason: str


@dataclass(frozen=True)
class Volumes:
    """By MTU, the MW and price of what is procured in a zone, or sent from it to `importer_eic`."""

    zone_eic: str
    direction: Direction
    points: Sequence[tuple[int, int, Decimal]]
    importer_eic: str = ""
    number: int = 0  # its series' mRID, if not its place in the document


def _start(
    root: Element, kind: str, occasion: Occasion, receiver: Party, role: str, part: str = ""
) -> Element:
    """Write the heading. The same `part` of the same clearing always gets the same mRID."""
    add(
        root,
        "mRID",
        uuid.uuid5(
            uuid.NAMESPACE_OID, f"{kind}/{occasion.area}/{occasion.day}/{receiver.code}{part}"
        ),
    )
    add(root, "revisionNumber", 1)
    add(root, "type", kind)
    add(root, "process.processType", parts.AFRR_PROCESS)
    add_party(root, "sender", occasion.sender, parts.ALLOCATOR)
    add_party(root, "receiver", receiver, role)
    add(root, "createdDateTime", occasion.cleared_at)
    return root


def add_period(
    series: Element, occasion: Occasion, first_mtu: int = 1, last_mtu: int = 0
) -> Element:
    period = add(series, "Period")
    add_interval(period, "timeInterval", *occasion.span(first_mtu, last_mtu))
    add(period, "resolution", f"PT{occasion.minutes}M")
    return period


def _add_all(parent: Element, values: dict[str, object]) -> None:
    for tag, value in values.items():
        add(parent, tag, value)


def write_allocation_result(occasion: Occasion, provider: Party, awards: Iterable[Award]) -> bytes:
    root = parts.start_document(
        "ReserveAllocationResult_MarketDocument", "451-7:reserveallocationresultdocument:6:4"
    )
    _start(root, "A38", occasion, provider, parts.PROVIDER)
    add_interval(root, "reserveBid_Period.timeInterval", *occasion.span())
    add_area(root, "domain.mRID", occasion.area)
    for number, award in enumerate(awards, start=1):
        series, bid = add(root, "TimeSeries"), award.bid
        add(series, "mRID", number)
        if award.document:
            add(series, "bid_Original_MarketDocument.mRID", award.document)
        add(series, "bid_Original_MarketDocument.bid_BidTimeSeries.mRID", award.series)
        add(series, "businessType", "B95")
        add_area(series, "acquiring_Domain.mRID", occasion.area)
        add_area(series, "connecting_Domain.mRID", award.zone_eic)
        _add_all(
            series,
            {
                "quantity_Measurement_Unit.name": "MAW",
                "currency_Unit.name": "EUR",
                "price_Measurement_Unit.name": "MAW",
                "flowDirection.direction": parts.DIRECTION_CODES[bid.direction],
            },
        )
        period = add_period(series, occasion, bid.first_mtu, bid.last_mtu)
        for position, price in enumerate(award.prices, start=1):
            _add_all(
                add(period, "Point"),
                {
                    "position": position,
                    "quantity": award.accepted_mw,
                    "price.amount": price,
                    "secondaryQuantity": bid.quantity_mw,
                    "bid_Price.amount": bid.price,
                },
            )
        code = {0: "B09", bid.quantity_mw: "A73"}.get(award.accepted_mw, "A72")
        add_reason(series, code, award.reason)
    return parts.as_bytes(root)


def write_market_result(
    occasion: Occasion, results: Iterable[Volumes], zone_eic: str = ""
) -> bytes:
    """Write what was procured in the whole market, or in the zone that is named."""
    return _balancing(occasion, results, zone_eic or occasion.area, zone_eic)


def write_exchanges(occasion: Occasion, exchanges: Iterable[Volumes]) -> bytes:
    """Write the exchanges apart, since readers take every series of a result as procured."""
    return _balancing(occasion, exchanges, occasion.area, "exchanges")


def _balancing(occasion: Occasion, results: Iterable[Volumes], area: str, part: str) -> bytes:
    root = parts.start_document("Balancing_MarketDocument", "451-6:balancingdocument:4:5")
    _start(root, "B34", occasion, occasion.sender, parts.PUBLIC, part)
    add_area(root, "area_Domain.mRID", area)
    add(root, "allocationDecision_DateAndOrTime.dateTime", occasion.cleared_at)
    add_interval(root, "period.timeInterval", *occasion.span())
    for number, each in enumerate(results, start=1):
        series = add(root, "TimeSeries")
        add(series, "mRID", each.number or number)
        add(series, "businessType", "C21" if each.importer_eic else "B95")
        add_area(series, "acquiring_Domain.mRID", each.importer_eic or occasion.area)
        add_area(series, "connecting_Domain.mRID", each.zone_eic)
        _add_all(
            series,
            {
                "type_MarketAgreement.type": "A01",
                "flowDirection.direction": parts.DIRECTION_CODES[each.direction],
                "currency_Unit.name": "EUR",
                "quantity_Measurement_Unit.name": "MAW",
                "price_Measurement_Unit.name": "MAW",
                "curveType": "A01",
            },
        )
        period = add_period(series, occasion)
        for mtu, mw, price in each.points:
            _add_all(
                add(period, "Point"),
                {"position": mtu, "quantity": mw, "procurement_Price.amount": price},
            )
    return parts.as_bytes(root)
