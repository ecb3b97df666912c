"""Bids in: ReserveBid 7.1, 7.2, 7.4 and the Nordic variant of 7.2."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from afrr.files.cim import parts
from afrr.files.cim.acknowledgement import UNKNOWN_PARTY, Code, Heading, Objection
from afrr.files.cim.addresses import Addresses
from afrr.files.cim.parts import Party
from afrr.files.cim.series import (
    Flaw,
    SeriesReader,
    groups_by_mtu,
    interval_of,
    moment_of,
    name_of,
    provider_of,
)
from afrr.files.zones import NORDIC_MARKET_AREA
from afrr.rules.bids import MOST_BIDS_AT_ONCE, bid_faults
from afrr.rules.day_ahead import MARKET_TIMEZONE, mtu_starts
from afrr.rules.market import Bid, Settings
from afrr.rules.merging import Reach, Series
from core.errors import Refused
from core.tables import Source
from core.times import day_of, span_of
from core.xml import Element, read_xml, text_of

_NAMESPACES = {
    *(f"urn:iec62325.351:tc57wg16:451-7:reservebiddocument:7:{each}" for each in "124"),
    "urn:iec62325:ediel:nbm:reservebiddocument:7:2",
}
_SCHEMES = ("A01", "A10", "NDK", "NFI", "NNO", "NSE")
_PARTS = re.compile(
    r"mRID|revisionNumber|type|process\.processType|createdDateTime|domain\.mRID|Bid_TimeSeries"
    r"|reserveBid_Period\.timeInterval"
    r"|(sender|receiver|subject)_MarketParticipant\.(mRID|marketRole\.type)"
)
_CODES = {"quantity_mw": Code.QUANTITY, "min_quantity_mw": Code.QUANTITY, "price": Code.PRICE}


@dataclass
class BidDocument:
    """What was read from a document, and what is wrong with it.

    `series` holds, for each bid, the id of the series that it came from. `zones` are those of the
    domain, or with none given, those of the series. `zeros` holds each series' MTUs with quantity
    0, and `providers` the provider of each series that gives one.
    """

    heading: Heading = field(default_factory=Heading)
    day: date | None = None
    minutes: int | None = None
    zones: set[str] = field(default_factory=set)
    bids: list[Bid] = field(default_factory=list)
    series: list[str] = field(default_factory=list)
    objections: list[Objection] = field(default_factory=list)
    interval: tuple[datetime, datetime] | None = None
    named: list[Series] = field(default_factory=list)
    zeros: dict[str, list[int]] = field(default_factory=dict)
    providers: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        """Whether it is a complete set, and not an update."""
        return self.heading.type == parts.COMPLETE_SET

    @property
    def subject(self) -> str:
        """The code of the provider whose bids it holds."""
        heading = self.heading
        return (heading.sender if heading.subject == UNKNOWN_PARTY else heading.subject).code

    def reach(self, minutes: int) -> Reach:
        """Give its zones and the MTUs that lie wholly in its period, and object if none does."""
        assert self.day and self.interval
        midnight, step = mtu_starts(self.day, minutes)[0], timedelta(minutes=minutes)
        start, end = (each - midnight for each in self.interval)
        reach = Reach(frozenset(self.zones), -(-start // step) + 1, end // step)
        if reach.last_mtu < reach.first_mtu:
            self.object(Code.INTERVAL, "Its interval must cover at least one MTU.")
        elif start % step or end % step:
            self.warnings.append(
                "Its interval does not start and end with an MTU. Bids in an MTU that it covers"
                " only in part stay as they are."
            )
        return reach

    def object(self, code: Code, text: str, series: str = "") -> None:
        self.objections.append(Objection(code, text, series))

    def has_mtus_of(self, minutes: int) -> bool:
        """If not, it also objects."""
        if self.minutes not in (None, minutes):
            self.object(
                Code.RESOLUTION,
                f"Its resolution is {self.minutes} minutes, and the market's MTU is {minutes}.",
            )
        return self.minutes in (None, minutes)


def objections_to(
    bids: Sequence[Bid], series: Sequence[str], settings: Settings, mtus: int
) -> Iterator[Objection]:
    """A group's name is its zone's own."""
    for zone in sorted({bid.zone for bid in bids}):
        own = [at for at, bid in enumerate(bids) if bid.zone == zone]
        for at, column, message in bid_faults([bids[at] for at in own], settings, mtus):
            yield Objection(_CODES.get(column, Code.MARKET_RULES), message, series[own[at]], column)


def read_bid_document(
    source: Source,
    zone_of_eic: Mapping[str, str],
    area: str = NORDIC_MARKET_AREA,
    operator: str = "",
) -> BidDocument:
    """Read a document for the market with these zones, and these EICs of its area and operator.

    It never raises: whatever is wrong is an objection. The rules for bids are not applied.
    """
    document, addresses = BidDocument(), Addresses(zone_of_eic, area, operator)
    try:
        root = read_xml(source)
    except Refused as refusal:
        document.object(Code.UNREADABLE, refusal.faults[0].message)
        return document
    document.heading = _heading(root)
    if root.tag != "ReserveBid_MarketDocument" or _NAMESPACES.isdisjoint(root.nsmap.values()):
        document.object(
            Code.UNREADABLE,
            f"It is {root.tag} in the namespace “{root.nsmap.get(None, '')}”. Bids come as"
            " ReserveBid_MarketDocument 7.1, 7.2 or 7.4.",
        )
        return document
    _check_heading(root, document)
    try:
        _read_bids(root, document, addresses)
    except Flaw as flaw:
        document.object(flaw.code, flaw.text)
    receiver = document.heading.receiver
    # Under the market area, a provider that bids in one country may still address its own TSO.
    zones = {each.zone for each in document.named} or document.zones
    if receiver != UNKNOWN_PARTY and (why := addresses.receiver_problem(receiver.code, zones)):
        document.object(Code.RECEIVER, why)
    return document


def _party(root: Element, side: str) -> Party:
    element = root.find(f"{side}_MarketParticipant.mRID")
    if element is None or not (code := (element.text or "").strip()):
        return UNKNOWN_PARTY
    scheme = element.get("codingScheme")
    return Party(code, scheme if scheme in _SCHEMES else "A01")


def _heading(root: Element) -> Heading:
    created = None
    with suppress(Flaw):
        created = moment_of(root, "createdDateTime")
    mrid, revision, kind, process = (
        text_of(root, tag) for tag in ("mRID", "revisionNumber", "type", "process.processType")
    )
    sender, receiver, subject = (_party(root, side) for side in ("sender", "receiver", "subject"))
    providers = {provider_of(series) for series in root.findall("Bid_TimeSeries")}
    if subject == UNKNOWN_PARTY and len(providers) == 1 and (code := providers.pop()):
        subject = Party.of(code)
    role = text_of(root, "sender_MarketParticipant.marketRole.type")
    return Heading(mrid, revision, kind, process, created, sender, receiver, subject, role)


def _check_heading(root: Element, document: BidDocument) -> None:
    heading = document.heading
    if not 0 < len(heading.mrid) <= parts.LONGEST_ID:
        document.object(Code.VERSION, f"Its mRID must have 1 to {parts.LONGEST_ID} characters.")
    if not re.fullmatch(parts.REVISION, heading.revision):
        document.object(Code.VERSION, "Its revisionNumber must be from 1 to 999.")
    if heading.type not in parts.BID_TYPES:
        types = ", ".join(parts.BID_TYPES)
        document.object(Code.UNREADABLE, f"Its type is “{heading.type}”, and not one of {types}.")
    if heading.process != parts.AFRR_PROCESS:
        product = " (mFRR)" * (heading.process == "A47")
        document.object(
            Code.PROCESS,
            f"Its process is “{heading.process}”{product}. This market buys aFRR capacity, process"
            " A51.",
        )
    if heading.sender == UNKNOWN_PARTY or len(heading.sender.code) > parts.LONGEST_PARTY:
        document.object(
            Code.SENDER, f"The sender's code must have 1 to {parts.LONGEST_PARTY} characters."
        )
    if heading.created is None and (written := text_of(root, "createdDateTime")):
        document.warnings.append(
            f"Its createdDateTime “{written[:40]}” is not a time in UTC, such as"
            " 2027-01-02T09:00:00Z. So its place among other documents goes by its arrival."
        )
    for tag, count in Counter(child.tag for child in root).items():
        if not _PARTS.fullmatch(tag):
            document.object(Code.UNREADABLE, f"The element {tag} is unknown.")
        elif count > 1 and tag != "Bid_TimeSeries":
            document.object(Code.UNREADABLE, f"The element {tag} is there {count} times.")


def _domain(root: Element, document: BidDocument, addresses: Addresses) -> set[str]:
    written = text_of(root, "domain.mRID")
    if not (zones := addresses.zones_in(written)) and written:
        document.object(
            Code.DOMAIN,
            f"Its domain “{written[:40]}” is not a zone or control area of this market, or its"
            f" whole area, {addresses.area}.",
        )
    return zones


def _read_bids(root: Element, document: BidDocument, addresses: Addresses) -> None:
    start, end = interval_of(root, "reserveBid_Period.timeInterval")
    day = day_of(start, MARKET_TIMEZONE)
    if end > span_of(day, day, MARKET_TIMEZONE)[1]:
        raise Flaw(
            Code.INTERVAL,
            "Its interval must lie within one trading day, from midnight CET or CEST.",
        )
    document.day, document.interval = day, (start, end)
    document.zones = _domain(root, document, addresses)
    listed = root.findall("Bid_TimeSeries")
    if not (listed or document.is_complete):
        raise Flaw(
            Code.MISSING,
            "It is an update with no series, and would change nothing. To withdraw all bids, send"
            " an empty complete set, of type B40.",
        )
    if not (listed or text_of(root, "domain.mRID")):
        raise Flaw(Code.DOMAIN, "It has no bids, and no domain whose bids it could withdraw.")
    if len(root.findall("Bid_TimeSeries/Period/Point")) > MOST_BIDS_AT_ONCE:
        raise Flaw(Code.UNREADABLE, f"It has more than the limit of {MOST_BIDS_AT_ONCE:,} points.")
    reader = SeriesReader(
        day,
        (start, end),
        addresses.zone_of_eic,
        None,
        document.heading.sender.code,
        groups_by_mtu(listed),
        subject=document.subject,
        zones=document.zones,
        addresses=addresses,
    )
    names = set[str]()
    for number, series in enumerate(listed, start=1):
        mrid = name_of(series, "mRID") or f"Series {number}"
        bids, flaws = reader.read(series)
        if repeated := names & {mrid, *(bid.name for bid in bids)}:
            flaws.append(Flaw(Code.SERIES_ID, f"An earlier series has the id “{min(repeated)}”."))
        names |= {mrid, *(bid.name for bid in bids)}
        for flaw in flaws:
            document.object(flaw.code, flaw.text, mrid)
        document.bids += bids
        document.series += [mrid] * len(bids)
        if provider := provider_of(series):
            document.providers[mrid] = provider
    document.zones = document.zones or {each.zone for each in reader.named}
    document.minutes, document.named, document.zeros = reader.minutes, reader.named, reader.zeros
