"""Bids in: ReserveBid 7.1, 7.2, 7.4 and the Nordic variant of 7.2."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from afrr.files.cim import parts
from afrr.files.cim.acknowledgement import UNKNOWN_PARTY, Code, Heading, Objection
from afrr.files.cim.parts import Party
from afrr.files.cim.series import Flaw, SeriesReader, groups_by_mtu, interval_of, moment_of, name_of
from afrr.rules.bids import MOST_BIDS_AT_ONCE, bid_faults
from afrr.rules.day_ahead import MARKET_TIMEZONE
from afrr.rules.market import Bid, Settings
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
    """`series` holds, for each bid, the id of the series that it came from."""

    heading: Heading = field(default_factory=Heading)
    day: date | None = None
    minutes: int | None = None
    zones: set[str] = field(default_factory=set)
    bids: list[Bid] = field(default_factory=list)
    series: list[str] = field(default_factory=list)
    objections: list[Objection] = field(default_factory=list)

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


def read_bid_document(source: Source, zone_of_eic: Mapping[str, str]) -> BidDocument:
    """It never raises: whatever is wrong is an objection. The rules for bids are not applied."""
    document = BidDocument()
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
        _read_bids(root, document, zone_of_eic)
    except Flaw as flaw:
        document.object(flaw.code, flaw.text)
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
    return Heading(
        mrid, revision, kind, process, created, _party(root, "sender"), _party(root, "receiver")
    )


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
    for tag, count in Counter(child.tag for child in root).items():
        if not _PARTS.fullmatch(tag):
            document.object(Code.UNREADABLE, f"The element {tag} is unknown.")
        elif count > 1 and tag != "Bid_TimeSeries":
            document.object(Code.UNREADABLE, f"The element {tag} is there {count} times.")


def _read_bids(root: Element, document: BidDocument, zone_of_eic: Mapping[str, str]) -> None:
    start, end = interval_of(root, "reserveBid_Period.timeInterval")
    day = day_of(start, MARKET_TIMEZONE)
    if end > span_of(day, day, MARKET_TIMEZONE)[1]:
        raise Flaw(
            Code.INTERVAL,
            "Its interval must lie within one trading day, from midnight CET or CEST.",
        )
    document.day = day
    domain = zone_of_eic.get(text_of(root, "domain.mRID").upper())
    document.zones.update([domain] if domain else [])
    listed = root.findall("Bid_TimeSeries")
    if not (listed or domain):
        raise Flaw(
            Code.DOMAIN,
            "It has no bids, and its domain is not a zone whose bids it could withdraw.",
        )
    if len(root.findall("Bid_TimeSeries/Period/Point")) > MOST_BIDS_AT_ONCE:
        raise Flaw(Code.UNREADABLE, f"It has more than the limit of {MOST_BIDS_AT_ONCE:,} points.")
    reader = SeriesReader(
        day,
        (start, end),
        zone_of_eic,
        domain,
        document.heading.sender.code,
        groups_by_mtu(listed),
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
    document.zones |= {bid.zone for bid in document.bids}
    document.minutes = reader.minutes
