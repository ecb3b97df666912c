"""One Bid_TimeSeries as bids. What this market cannot honour is refused, and never passed over."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from afrr.files.cim import parts
from afrr.files.cim.acknowledgement import Code
from afrr.files.cim.addresses import AUCTION, Addresses, is_this_auction
from afrr.rules.day_ahead import mtu_starts
from afrr.rules.market import Bid
from afrr.rules.merging import Series
from core.tables.cells import tidy
from core.tables.columns import CellError
from core.tables.times import parse_moment
from core.xml import Element, text_of

_MINUTES = {"PT60M": 60, "PT1H": 60, "PT15M": 15}
_DIRECTIONS = {code: direction for direction, code in parts.DIRECTION_CODES.items()}
_SERIES_PARTS = re.compile(
    r"mRID|businessType|divisible|blockBid|status|priority|stepIncrementQuantity|Period|Reason"
    r"|(linked|exclusive)BidsIdentification|(auction|registeredResource)\.mRID|currency_Unit\.name"
    r"|(acquiring|connecting)_Domain\.mRID|provider_MarketParticipant\.mRID|marketAgreement\.\w+"
    r"|(quantity|price|energyPrice)_Measure(ment)?_Unit\.name|flowDirection\.direction"
    r"|\w+_MarketProduct\.marketProductType|mktPSRType\.psrType|activation_ConstraintDuration\.duration"
)
_PERIOD_PARTS = re.compile("timeInterval|resolution|Point")
_POINT_PARTS = re.compile(
    r"position|(quantity|minimum_Quantity)\.quantity|(energy_P|p)rice\.amount"
)
_GROUPS = ("linkedBidsIdentification", "exclusiveBidsIdentification")
_WITH_PARTS = ("Period", "Point", "Reason", "status", "timeInterval")
_MAY_REPEAT = ("Period", "Point", "Reason")
# Path, the values that will do ("" for none), the reason's code, and what to say.
_FIXED = (
    ("businessType", ("B74",), Code.BUSINESS_TYPE, "a bid is an offer, B74"),
    (
        "flowDirection.direction",
        tuple(_DIRECTIONS),
        Code.MARKET_RULES,
        "a bid is up (A01) or down (A02)",
    ),
    ("divisible", ("A01", "A02"), Code.MISSING, "it is yes (A01) or no (A02)"),
    ("blockBid", ("", "A01", "A02"), Code.MARKET_RULES, "it is yes (A01) or no (A02)"),
    ("currency_Unit.name", ("", "EUR"), Code.MARKET_RULES, "prices are in EUR"),
    (
        "status/value",
        ("", "A06"),
        Code.MARKET_RULES,
        "every bid is available (A06); leave out one that is not",
    ),
    (
        "standard_MarketProduct.marketProductType",
        ("", "A01"),
        Code.MARKET_RULES,
        "only the standard product (A01) is bought",
    ),
    (
        "activation_ConstraintDuration.duration",
        ("", "PT5M"),
        Code.MARKET_RULES,
        "the standard product is fully active in PT5M",
    ),
    *(
        (
            f"{what}_{spelling}_Unit.name",
            ("", *units),
            Code.MARKET_RULES,
            "the unit is the MW (MAW)",
        )
        for what, units in (("quantity", ("MAW",)), ("price", ("MAW", "MWH")))
        for spelling in ("Measure", "Measurement")
    ),
)


class Flaw(Exception):
    def __init__(self, code: Code, text: str) -> None:
        super().__init__(text)
        self.code, self.text = code, text


class _Terms(NamedTuple):
    quantity_mw: int
    min_quantity_mw: int
    price: Decimal


_NO_BID = _Terms(0, 0, Decimal(0))


def name_of(series: Element, tag: str) -> str:
    """In the form that a table's reader gives it, which is how the clearing will know it."""
    return str(tidy(text_of(series, tag)))


def provider_of(series: Element) -> str:
    return text_of(series, "provider_MarketParticipant.mRID").upper()


def _is_split(series: Element) -> bool:
    return text_of(series, "blockBid") != "A01" and len(series.findall("Period/Point")) > 1


def groups_by_mtu(listed: Iterable[Element]) -> set[tuple[str, str]]:
    """Groups with a series of several bids. Their series of one point must join the right MTU's."""
    return {(tag, name_of(series, tag)) for series in filter(_is_split, listed) for tag in _GROUPS}


def moment_of(parent: Element, path: str) -> datetime:
    text = text_of(parent, path)
    try:
        moment = parse_moment(text, day_first=None)
    except CellError as error:
        raise Flaw(Code.INTERVAL, f"{path}: {error}") from error
    if moment.tzinfo is None:
        raise Flaw(Code.INTERVAL, f"{path}: “{text}” must be in UTC, and end in Z.")
    return moment.astimezone(UTC)


def interval_of(parent: Element, tag: str) -> tuple[datetime, datetime]:
    start, end = moment_of(parent, f"{tag}/start"), moment_of(parent, f"{tag}/end")
    if end <= start:
        raise Flaw(Code.INTERVAL, f"{tag} must end after it starts.")
    return start, end


def _strangers(parent: Element, known: re.Pattern[str]) -> Iterator[Flaw]:
    for tag, count in Counter(child.tag for child in parent).items():
        if not known.fullmatch(tag):
            yield Flaw(Code.MARKET_RULES, f"{tag} has no meaning in the aFRR capacity market.")
        elif count > 1 and tag not in _MAY_REPEAT:
            yield Flaw(Code.MARKET_RULES, f"{tag} is there {count} times.")
    for child in (each for each in parent if known.fullmatch(each.tag)):
        if (child.text or "").strip() if child.tag in _WITH_PARTS else len(child):
            yield Flaw(Code.UNREADABLE, f"{child.tag} does not hold what its schema says.")


def _number(point: Element, tag: str, code: Code) -> Decimal:
    if not (text := text_of(point, tag)):
        raise Flaw(Code.MISSING, f"A point has no {tag}.")
    if not re.fullmatch(r"[+-]?([0-9]{1,12}(\.[0-9]{0,17})?|\.[0-9]{1,17})", text):
        raise Flaw(code, f"{tag} is “{text[:40]}”, and not a number such as 12.5.")
    return Decimal(text) + 0


def _whole(point: Element, tag: str, code: Code) -> int:
    if (value := _number(point, tag, code)) % 1:
        raise Flaw(code, f"{tag} is {value}, and must be a whole number.")
    return int(value)


def _terms(point: Element, *, divisible: bool) -> _Terms:
    if text_of(point, "energy_Price.amount"):
        raise Flaw(
            Code.MARKET_RULES,
            "It has energy_Price.amount, as a bid for balancing energy does. This market buys"
            " capacity, whose price is price.amount.",
        )
    mw = _whole(point, "quantity.quantity", Code.QUANTITY)
    if mw == 0:  # a cancellation often keeps its old minimum, or has no price
        return _NO_BID
    least = 0 if divisible else mw
    if text_of(point, "minimum_Quantity.quantity"):
        least = _whole(point, "minimum_Quantity.quantity", Code.QUANTITY)
        if not divisible and least != mw:
            raise Flaw(Code.QUANTITY, "It is not divisible, yet its minimum is not its quantity.")
    return _Terms(mw, least, _number(point, "price.amount", Code.PRICE))


@dataclass
class SeriesReader:
    """Reads a document's series in turn, and lists those without a flaw in `named`.

    `minutes` is the resolution of the first period read, which all must have. `zones` are those of
    a domain that is larger than one zone. `zeros` holds each series' MTUs with quantity 0.
    """

    day: date
    interval: tuple[datetime, datetime]
    zone_of_eic: Mapping[str, str]
    domain: str | None
    sender: str
    split_groups: set[tuple[str, str]]
    minutes: int | None = None
    subject: str = ""
    zones: set[str] = field(default_factory=set)
    addresses: Addresses | None = None
    named: list[Series] = field(default_factory=list)
    zeros: dict[str, list[int]] = field(default_factory=dict)

    def read(self, series: Element) -> tuple[list[Bid], list[Flaw]]:
        flaws = [*_strangers(series, _SERIES_PARTS), *self._flaws_of_heading(series)]
        try:
            points, covered = self._points(series)
            if flaws:
                return [], flaws
            bids = self._bids(series, points, covered)
        except Flaw as flaw:
            return [], [*flaws, flaw]
        mrid, zone = name_of(series, "mRID"), self._zone(series) or ""
        groups = (name_of(series, tag) for tag in _GROUPS)
        self.named.append(Series(mrid, zone, min(points), max(points), *groups))
        if zeros := sorted(mtu for mtu, terms in points.items() if terms == _NO_BID):
            self.zeros[mrid] = zeros
        return bids, []

    def _zone(self, series: Element) -> str | None:
        return self.zone_of_eic.get(text_of(series, "connecting_Domain.mRID").upper())

    def _flaws_of_heading(self, series: Element) -> Iterator[Flaw]:
        if provider_of(series) not in ("", self.sender.upper(), self.subject.upper()):
            yield Flaw(
                Code.SENDER,
                "Its provider is not the document's sender or subject. A document holds the bids"
                " of one provider.",
            )
        if (auction := text_of(series, "auction.mRID")) and not is_this_auction(auction):
            yield Flaw(
                Code.MARKET_RULES, f"It is for the auction “{auction[:60]}”, and this is {AUCTION}."
            )
        buyer = text_of(series, "acquiring_Domain.mRID")
        if buyer and self.addresses and not self.addresses.zones_in(buyer):
            yield Flaw(
                Code.DOMAIN,
                f"Its acquiring domain “{buyer[:40]}” is not this market's area,"
                f" {self.addresses.area}, or a part of it.",
            )
        if not re.fullmatch(r"(\+?0*1(\.0*)?)?", text_of(series, "stepIncrementQuantity")):
            yield Flaw(Code.MARKET_RULES, "Bids are taken in steps of 1 MW.")
        if not name_of(series, "mRID"):
            yield Flaw(Code.MISSING, "It has no mRID.")
        for tag in ("mRID", *_GROUPS):
            if len(text := name_of(series, tag)) > parts.LONGEST_ID or not text.isprintable():
                yield Flaw(
                    Code.SERIES_ID, f"{tag} is one line of at most {parts.LONGEST_ID} characters."
                )
        for path, allowed, code, rule in _FIXED:
            if (text := text_of(series, path)) not in allowed:
                yield Flaw(code, f"{path} is “{text[:40]}”, but {rule}.")
        if not (zone := self._zone(series)):
            written = text_of(series, "connecting_Domain.mRID")[:40]
            yield Flaw(
                Code.DOMAIN, f"Its connecting domain “{written}” is not a zone of this market."
            )
        elif (domain := {self.domain} if self.domain else self.zones) and zone not in domain:
            listed = ", ".join(sorted(domain))
            yield Flaw(Code.DOMAIN, f"It is in {zone}, and the document is for {listed}.")

    def _mtus(self, period: Element) -> range:
        resolution = text_of(period, "resolution")
        if (minutes := _MINUTES.get(resolution)) is None:
            raise Flaw(
                Code.RESOLUTION, f"Its resolution is “{resolution[:40]}”, and not PT60M or PT15M."
            )
        self.minutes = self.minutes or minutes
        if minutes != self.minutes:
            raise Flaw(
                Code.RESOLUTION,
                f"Its resolution is {minutes} minutes, and others have {self.minutes}.",
            )
        start, end = interval_of(period, "timeInterval")
        if start < self.interval[0] or end > self.interval[1]:
            raise Flaw(Code.INTERVAL, "Its period lies outside the document's interval.")
        midnight, step = mtu_starts(self.day, minutes)[0], timedelta(minutes=minutes)
        if (start - midnight) % step or (end - midnight) % step:
            raise Flaw(Code.INTERVAL, "Its period does not start and end with an MTU.")
        return range((start - midnight) // step + 1, (end - midnight) // step + 1)

    def _points(self, series: Element) -> tuple[dict[int, _Terms], set[int]]:
        """By MTU, and the MTUs that its periods cover."""
        points, covered = dict[int, _Terms](), set[int]()
        for period in series.findall("Period"):
            for flaw in _strangers(period, _PERIOD_PARTS):
                raise flaw
            covered.update(mtus := self._mtus(period))
            for point in period.findall("Point"):
                for flaw in _strangers(point, _POINT_PARTS):
                    raise flaw
                position = _whole(point, "position", Code.POSITION)
                if not 1 <= position <= len(mtus):
                    raise Flaw(
                        Code.POSITION,
                        f"Position {position} is not among its period's 1 to {len(mtus)}.",
                    )
                if (mtu := mtus[position - 1]) in points:
                    raise Flaw(Code.POSITION, f"It has two points for MTU {mtu}.")
                points[mtu] = _terms(point, divisible=text_of(series, "divisible") != "A02")
        if not points:
            raise Flaw(Code.MISSING, "It has no point.")
        return points, covered

    def _bids(self, series: Element, points: dict[int, _Terms], covered: set[int]) -> list[Bid]:
        def bid(first: int, last: int, suffix: str = "") -> Bid:
            name = name_of(series, "mRID") + suffix
            joint, exclusive = (
                (text := name_of(series, tag))
                and text + f"-{first}" * ((tag, text) in self.split_groups)
                for tag in _GROUPS
            )
            direction = _DIRECTIONS[text_of(series, "flowDirection.direction")]
            return Bid(
                name,
                self._zone(series) or "",
                direction,
                first,
                last,
                *points[first],
                joint,
                exclusive,
            )

        first, last = min(points), max(points)
        if set(points.values()) == {_NO_BID}:
            return []
        if text_of(series, "blockBid") == "A01":
            if len(points) != last - first + 1 or covered != set(points):
                raise Flaw(
                    Code.POSITION, "A block needs a point for each of its MTUs, with no gap."
                )
            if len(set(points.values())) > 1:
                raise Flaw(
                    Code.MARKET_RULES,
                    "A block has one quantity, minimum and price in all its MTUs.",
                )
        elif len(points) > 1:
            return [bid(mtu, mtu, f"-{mtu}") for mtu in sorted(points) if points[mtu] != _NO_BID]
        return [bid(first, last)]
