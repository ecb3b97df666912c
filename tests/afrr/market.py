"""A market of two zones and one border, run through the product's operations.

In the usual day, each zone needs 20 MW up. `bsp` offers 60 MW at 10 in the first zone, and
`bsp_two` 30 MW at 50 in the second. The border has 100 MW and no spread, so 10 MW cross it.
"""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

from django.core.files.base import ContentFile
from lxml import etree

from afrr.models import ReserveBorder, TradingDay
from afrr.operations import bids, days, inputs, prices, providers, setup, terms
from afrr.rules.day_ahead import mtu_starts
from core.models import Zone
from demo.fleet import demo_eic

DAY, MINUTE = timedelta(days=1), timedelta(minutes=1)
CODES = {"bsp": demo_eic(1, "X"), "bsp_two": "7300000000004"}
EICS = {"NO1": "10YNO-1--------2", "SE3": "10Y1001A1001A46L"}
NOW = datetime(2031, 3, 3, 10, tzinfo=UTC)


class Market:
    """`tsos` are those of the two zones. The second operates the market."""

    def __init__(self, world, zones=None, tsos=("tso_no", "tso_se"), first_day=None, **settings):
        self.world, self.tsos, self.operator = world, tsos, tsos[1]
        if zones is None:
            zones = [Zone.objects.create(code=code, name=code, country=code[:2]) for code in EICS]
            for country in ("NO", "SE"):
                for role in ("tso", "nra"):
                    world.admit(f"{role}_{country.lower()}", country, [role])
        world.admit("bsp_two", "SE", ["bsp"])
        self.first_day = first_day or world.now.date() + 2 * DAY
        operator = world[self.operator]
        self.founded = setup.found_market(
            world["registry"], operator=operator.party, eic=demo_eic(9, "X")
        )
        self.zones = [
            setup.add_zone(operator, zone=zone, tso=world.org(tso), first_day=self.first_day)
            for zone, tso in zip(zones, tsos, strict=True)
        ]
        self.one, self.two = (zone.code for zone in self.zones)
        self.border = setup.add_border(
            operator, start=self.zones[0], end=self.zones[1], first_day=self.first_day
        )
        self.back = ReserveBorder.objects.exclude(pk=self.border.pk).get()
        self.terms = terms.set_terms(operator, first_day=self.first_day, **settings)
        self.prequalified = {
            (provider, zone.code): providers.prequalify(
                world[tso],
                provider=world.org(provider),
                zone=zone,
                party_code=code,
                up_mw=100,
                down_mw=40,
                first_day=self.first_day,
            )
            for provider, code in CODES.items()
            for zone, tso in zip(self.zones, tsos, strict=True)
        }
        self.tick()

    def __getitem__(self, key):
        return self.world[key]

    def day(self, after=0):
        return TradingDay.objects.get(day=self.first_day + after * DAY)

    def tick(self, now=None, jobs=True):
        self.world.now = now or self.world.now
        days.open_due_days(self.world.now)
        days.run_due_days(self.world.now)
        if jobs:
            self.world.run_jobs()

    def demand(self, day, one=20, two=20):
        for tso, zone, mw in zip(self.tsos, (self.one, self.two), (one, two), strict=True):
            rows = [
                {"zone": zone, "direction": "up", "demand_mw": mw},
                {"zone": zone, "direction": "down", "demand_mw": 0},
            ]
            inputs.enter_demand(self[tso], day, rows=rows)

    def capacities(self, day, mw=100):
        ends = (self.one, self.two)
        rows = [
            {"from": start, "to": end, "capacity_mw": D(mw)} for start, end in (ends, ends[::-1])
        ]
        inputs.enter_capacities(self[self.tsos[0]], day, rows=rows)

    def prices(self, day, one=30, two=30, minutes=60):
        for zone, price in zip(self.zones, (one, two), strict=True):
            rows = [{"first_mtu": 1, "last_mtu": len(mtu_starts(day, minutes)), "price": D(price)}]
            stored = prices.enter_prices(
                self[self.operator], zone=zone, day=day, mtu_minutes=minutes, rows=rows
            )
        return stored

    def bid(self, day, provider, zone, mw, price):
        rows = [row(mtu, mw, price, bid=f"b{mtu}") for mtu in range(1, day.mtus + 1)]
        return bids.replace_bids(self[provider], day, zone=zone, bids=rows)

    def prepare(self, after=0, dear_mw=30):
        day = self.day(after)
        self.demand(day)
        self.capacities(day)
        self.prices(day.day - DAY)
        self.bid(day, "bsp", self.one, 60, 10)
        self.bid(day, "bsp_two", self.two, dear_mw, 50)
        return day

    def close(self, day, jobs=True):
        self.tick(day.gate_closes_at + 2 * MINUTE, jobs)
        return TradingDay.objects.get(pk=day.pk)

    def cleared(self, after=0, dear_mw=30):
        return self.close(self.prepare(after, dear_mw))

    def notices(self, party, words=""):
        found = self.world.org(party).notices.filter(subject__contains=words)
        return [f"{each.subject}\n{each.body}" for each in found]


def row(mtu, mw, price, direction="up", **rest):
    return {
        "direction": direction,
        "first_mtu": mtu,
        "quantity_mw": mw,
        "price": D(str(price)),
        **rest,
    }


def file(text, name="figures.csv"):
    return ContentFile(text.encode() if isinstance(text, str) else text, name)


def document(day: date, zone, series, sender=CODES["bsp"], mrid="doc", revision=1, minutes=60):
    """Each series is its id, its direction's code, and its points as MTU, MW and price."""
    starts = mtu_starts(day, minutes)
    end = starts[-1] + minutes * MINUTE
    interval = f"<start>{starts[0]:%Y-%m-%dT%H:%MZ}</start><end>{end:%Y-%m-%dT%H:%MZ}</end>"
    listed = "".join(
        f"<Bid_TimeSeries><mRID>{name}</mRID><businessType>B74</businessType>"
        f"<connecting_Domain.mRID>{EICS[zone]}</connecting_Domain.mRID><divisible>A01</divisible>"
        f"<flowDirection.direction>{direction}</flowDirection.direction>"
        f"<Period><timeInterval>{interval}</timeInterval><resolution>PT{minutes}M</resolution>"
        + "".join(
            f"<Point><position>{mtu}</position><quantity.quantity>{mw}</quantity.quantity><price.amount>{price}</price.amount></Point>"
            for mtu, mw, price in points
        )
        + "</Period></Bid_TimeSeries>"
        for name, direction, points in series
    )
    return (
        '<ReserveBid_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:4">'
        f"<mRID>{mrid}</mRID><revisionNumber>{revision}</revisionNumber><type>B40</type>"
        "<process.processType>A51</process.processType>"
        f"<sender_MarketParticipant.mRID>{sender}</sender_MarketParticipant.mRID>"
        f"<reserveBid_Period.timeInterval>{interval}</reserveBid_Period.timeInterval>"
        f"<domain.mRID>{EICS[zone]}</domain.mRID>{listed}</ReserveBid_MarketDocument>"
    )


_SCHEMAS = {
    "Acknowledgement_MarketDocument": "1-acknowledgement_v8_1",
    "ReserveAllocationResult_MarketDocument": "7-reserveallocationresult_v6_4",
    "Balancing_MarketDocument": "6-balancing_v4_5",
    "ReserveBid_MarketDocument": "7-reservebiddocument_v7_4",
}
_compiled = {}


def parsed(content):
    root = etree.fromstring(content.encode() if isinstance(content, str) else content)
    for element in root.iter(etree.Element):
        element.tag = etree.QName(element).localname
    return root


def valid(shared, content):
    """The document with plain names, if its schema takes it."""
    name = _SCHEMAS[parsed(content).tag]
    if name not in _compiled:
        _compiled[name] = etree.XMLSchema(
            file=str(shared / f"data/cim/xsd/iec62325-451-{name}.xsd")
        )
    _compiled[name].assertValid(
        etree.fromstring(content.encode() if isinstance(content, str) else content)
    )
    return parsed(content)


def reasons(root):
    return [(each.findtext("code"), each.findtext("text")) for each in root.iter("Reason")]
