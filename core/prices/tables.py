"""Prices in tables: the Transparency Platform's, Energi Data Service's, Ember's and plain ones."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from core.day_ahead import MARKET_TIMEZONE, Price
from core.errors import Faults, Refused
from core.prices.clock import Label, instants, lengths_of, read_label
from core.prices.zones import market_zone, zone_name
from core.tables import Column, Kind, Options, Source, Table, read_table
from core.tables.cells import as_text, tidy
from core.tables.columns import CellError
from core.tables.grids import grids_of
from core.tables.times import find_day_first

_TIME = re.compile(r"^(mtu|time|date|hour|start|utc|cet|period|delivery)", re.IGNORECASE)
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{4}|\d{4}/\d\d?/\d\d?|^[3-6]\d{4}([.,]\d+)?$"
    r"|\d\d?[ -][A-Za-z]{3,9}[ -]\d{4}|[A-Za-z]{3,9}\.? \d\d?,? \d{4}|\d\d?\. \d\d?\."
    r" \d{4}|\d\d?[./]\d\d?[./]\d\d\b"
)
_ZONE = re.compile(
    r"(BZN\|)?[A-Z]{2}(\d[A-Z]?|M|[-_][A-Z0-9_-]+)?|\d\dY[A-Z0-9-]{13}", re.IGNORECASE
)
_BRACKETS = re.compile(r"\s*[(\[].*[)\]]$")
_CLOCKS = {
    "utc": "UTC",
    "cet": MARKET_TIMEZONE,
    "dk": MARKET_TIMEZONE,
    "eet": "Europe/Helsinki",
    "wet": "Europe/Lisbon",
}
_NO_PRICE = ("n/e", "n/a", "na", "nan", "-", "#n/a", "null")
_DAY_AHEAD = ("", "without sequence", "sequence 1", "sequence sequence 1", "1")


@dataclass(frozen=True)
class _Layout:
    """By headings. A price column's zone is None where the column `area` names it."""

    time: str
    prices: dict[str, str | None]
    area: str = ""
    sequence: str = ""
    currency: str = ""
    day_first: bool | None = None
    by_country: bool = False


def _headings(source: Source, options: Options) -> list[str]:
    """The widest row that stands above the first row with a date in it."""
    found = []
    for grid in grids_of(source, replace(options, note=lambda _: None)):
        above: list[list[str]] = []
        for row in grid.first_rows(30):
            cells = [as_text(tidy(cell)) for cell in row]
            if above and len(cells) > 1 and any(map(_DATE.search, cells)):
                found.append(max(above, key=lambda each: sum(map(bool, each))))
                break
            if sum(map(bool, cells)) > 1:
                above.append(cells)
    if not found:
        raise Refused(
            "It has no header above rows with a date and time, such as 2027-01-31 17:00.",
            file=source.name,
        )
    return max(found, key=len)


def _layout(source: Source, options: Options) -> _Layout:
    headings = [each for each in _headings(source, options) if each]

    def headed(pattern: str) -> str:
        return next((each for each in headings if re.search(pattern, each, re.IGNORECASE)), "")

    time = headed(r"^((hour|time)utc|datetime \(utc\))$") or headed(_TIME.pattern)
    if not time:
        raise Refused("It has no column of times, headed as time or MTU.", file=source.name)
    if price := headed("^day-ahead price"):
        if "EUR" not in price.upper() and re.search(r"[(\[]", price) and not headed("^currency$"):
            raise Refused(f"“{price}” is not in EUR per MWh.", file=source.name)
        zone, area = headed(r"^BZN\|"), headed("^area$")
        if not (zone or area):
            raise Refused(
                "It names no zone, in a column Area or a heading BZN|….", file=source.name
            )
        prices = {price: zone_name(zone) if zone else None}
        return _Layout(
            time, prices, area, headed("^sequence$"), headed("^currency$"), day_first=True
        )
    if area := headed("^(price ?area|zone|area)$"):
        if not (price := headed(r"^((spot|dayahead)priceeur|price( ?[(\[].*)?)$")):
            raise Refused(
                "It holds no day-ahead prices: it has no column SpotPriceEUR or price.",
                file=source.name,
            )
        return _Layout(time, {price: None}, area)
    if (country := headed("^country$")) and (price := headed(r"^price \(")):
        return _Layout(time, {price: None}, country, by_country=True)
    bare = {each: _BRACKETS.sub("", each) for each in headings if each != time}
    prices = {
        each: zone_name(name)
        for each, name in bare.items()
        if _ZONE.fullmatch(name) or len(name) == 1
    }
    for each in sorted(bare.keys() - prices.keys()):
        options.note(f"{source.name}: “{each}” does not look like a zone's name, and was ignored.")
    if not prices:
        raise Refused("It has no column that is headed by a zone, such as SE3.", file=source.name)
    return _Layout(time, prices)


def _clock(heading: str, labels: list[Label], file: str, options: Options) -> ZoneInfo:
    named = next((zone for word, zone in _CLOCKS.items() if word in heading.casefold()), None)
    if not (named or options.timezone or all(each.start.tzinfo for each in labels)):
        options.note(f"{file}: times with no offset were read as CET and CEST.")
    return ZoneInfo(named or options.timezone or MARKET_TIMEZONE)


def read_price_table(source: Source, options: Options) -> list[Price]:
    layout, faults = _layout(source, options), Faults()
    columns = [
        Column(layout.time, heading=layout.time),
        *(
            Column(each, heading=each, may_be_empty=True, default="")
            for each in (layout.area, layout.sequence, layout.currency)
            if each
        ),
        *(
            Column(each, Kind.NUMBER, "EUR", heading=each, may_be_empty=True, blanks=_NO_PRICE)
            for each in layout.prices
        ),
    ]
    table = read_table(source, columns, faults, options)
    labels = _labels(table, layout, options)
    for number, currency in zip(
        table.row_numbers, table.columns.get(layout.currency, ()), strict=False
    ):
        if currency.upper() not in ("EUR", ""):
            table.fault(number, layout.currency, f"The price is in {currency}, and must be in EUR.")
    groups = _rows_by_zone(table, layout, options)
    faults.raise_if_any()
    clock, prices = _clock(layout.time, labels, source.name, options), list[Price]()
    for area, rows in groups.items():
        own = [labels[at] for at in rows]
        starts = instants(own, clock)
        if doubled := sum(len(each) == 2 for each in starts):
            options.note(
                f"{source.name}: the hour that the clocks repeat has one row, {doubled} time(s)."
                " Both hours have its price."
            )
        lengths = lengths_of(
            [start for each in starts for start in each], ZoneInfo(MARKET_TIMEZONE)
        )
        for heading, zone in layout.prices.items():
            values, missing = table.columns[heading], 0
            for at, label, at_starts in zip(rows, own, starts, strict=True):
                if values[at] is None:
                    missing += len(at_starts)
                else:
                    prices += [
                        Price(each, zone or area, label.minutes or lengths[each], values[at])
                        for each in at_starts
                    ]
            if missing:
                options.note(
                    f"{source.name}: {missing:,} price(s) of {zone or area} are missing, and were"
                    " left out."
                )
    return prices


def _labels(table: Table, layout: _Layout, options: Options) -> list[Label]:
    texts, day_first = table.columns[layout.time], options.day_first
    if day_first is None:
        day_first = find_day_first(text.split(" - ")[0] for text in texts)
    labels = []
    for number, text in zip(table.row_numbers, texts, strict=True):
        try:
            labels.append(read_label(text, layout.day_first if day_first is None else day_first))
        except CellError as error:
            table.fault(number, layout.time, str(error))
    return labels


def _rows_by_zone(table: Table, layout: _Layout, options: Options) -> dict[str, list[int]]:
    """Those of the day-ahead auction. A table with a column per zone has one nameless group."""
    groups, others = defaultdict(list), 0
    name_of = market_zone if layout.by_country else zone_name
    for at, number in enumerate(table.row_numbers):
        area = name_of(table.columns[layout.area][at]) if layout.area else ""
        if layout.sequence and table.columns[layout.sequence][at].casefold() not in _DAY_AHEAD:
            others += 1
        elif layout.area and not area:
            table.fault(number, layout.area, "It is empty, and a zone is required.")
        else:
            groups[area].append(at)
    if others:
        options.note(
            f"{table.file}: {others:,} row(s) of other auctions than the day-ahead one were left"
            " out."
        )
    return groups
