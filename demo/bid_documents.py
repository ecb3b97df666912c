"""The CIM documents that the demo's agent sends."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from afrr.files.cim import parts
from afrr.files.cim.addresses import AUCTION
from afrr.files.cim.parts import Party, add, add_area, add_interval, add_party
from afrr.models import ReserveZone, TradingDay
from core.times import HOUR


@dataclass(frozen=True)
class Updates:
    """Writes an agent's updates of a provider's upward bids in one zone."""

    day: TradingDay
    zone: ReserveZone
    agent: Party
    provider: Party

    def write(
        self, mrid: str, created: datetime, offers: Mapping[str, tuple[int, int, int]]
    ) -> bytes:
        """Write one update. Each offer is a series' id, with its MTU, MW and price."""
        root = parts.start_document("ReserveBid_MarketDocument", "451-7:reservebiddocument:7:4")
        add(root, "mRID", mrid)
        add(root, "revisionNumber", 1)
        add(root, "type", "A37")
        add(root, "process.processType", parts.AFRR_PROCESS)
        add_party(root, "sender", self.agent, parts.AGENT)
        add_party(root, "receiver", Party(self.day.market.eic), parts.ALLOCATOR)
        add(root, "createdDateTime", created)
        add_interval(root, "reserveBid_Period.timeInterval", self.day.starts[0], self.day.ends_at)
        add_area(root, "domain.mRID", self.zone.eic)
        add_party(root, "subject", self.provider, parts.PROVIDER)
        for name, (mtu, mw, price) in offers.items():
            series, start = add(root, "Bid_TimeSeries"), self.day.starts[mtu - 1]
            add(series, "mRID", name)
            add(series, "auction.mRID", AUCTION)
            add(series, "businessType", "B74")
            add_area(series, "acquiring_Domain.mRID", self.day.market.area_eic)
            add_area(series, "connecting_Domain.mRID", self.zone.eic)
            add(series, "quantity_Measurement_Unit.name", "MAW")
            add(series, "divisible", "A01")
            add(series, "flowDirection.direction", "A01")
            period = add(series, "Period")
            add_interval(period, "timeInterval", start, start + HOUR)
            add(period, "resolution", "PT60M")
            point = add(period, "Point")
            add(point, "position", 1)
            add(point, "quantity.quantity", mw)
            add(point, "price.amount", price)
        return parts.as_bytes(root)
