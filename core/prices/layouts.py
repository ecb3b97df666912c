"""Which columns of a price table hold what, by the headings that each publisher uses."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from core.bidding_zones import known_zone, zone_heading, zone_name
from core.errors import Refused
from core.prices.products import (
    check_market,
    check_title,
    check_unit,
    is_intraday,
    is_market,
    is_unit,
    names_euros,
    other_unit,
)
from core.tables import Column, Options, Source
from core.tables.cells import as_text, tidy
from core.tables.header import Header, find_header

_TIME_ZONE = r"^(tz|time[ _]?zone|tidssone|tidszone?|zeitzone)$"
_TIME = r"^(mtu|time(?![ _]?zone)|dat[euo]|hour|start|utc|cet|period|delivery)"
_UTC = r"^((hour|time)utc|datetime ?\(utc\))$"
_END = r"^(delivery[ _]?)?end([ _]?(date|time))?( ?\(.*\))?$|^datum bis$"
_HOURS = r"^(hours?|time|start|anfang|uhrzeit)( ?\(.*\))?$"
_PERIODS = (
    r"^(time[ _]of[ _]day|(delivery[ _]?)?(period|hours?|time|interval)|mtu|tid(spunkt)?|timme"
    r"|klokkeslett|klockslag|zeit|stunde)( ?\(.*\))?$"
)
_MARKET = r"^(market|auction|product|contract|type)([ _]?(type|name))?$"
_OF_A_VOLUME = re.compile(r"volum|quantity|consum|forbruk|production|load", re.IGNORECASE)
# entsoe-py's names of cables and of parts of a zone end like this.
_OF_A_PART = re.compile(r"[\d_-](NSL|IFA2?|ELECLINK|NIR|IPS|BEI|DOBTPP)(?![a-z])", re.I)
_ROWS_SAMPLED = 200
_DAY = r"^(date|datum|dato|day|delivery[ _]?(date|day))( ?\(.*\))?$"
_AREA = r"^(price ?area|(bidding[ _]?)?zone|area)$"
_PRICE = r"^(spot|day.?ahead)?[ _]?price([ _]?[a-z]{3}([ _/]?(per_)?[mk]wh)?)?\s*([(\[].*)?$"
_AFTER_MIDNIGHT = re.compile(r"[ T](?!0?0:00)\d\d?:\d\d")
_NO_HEADING = (
    "",
    "unnamed: 0",
    "index",
    "level_0",
    "__index_level_0__",
)  # as pandas writes its index


@dataclass(frozen=True)
class Layout:
    """Columns by position. A price column's zone is None where the column `area` names it."""

    header: Header
    roles: dict[str, int]  # time, and any of hours, end, area and the like
    prices: dict[int, str | None]
    day_first: bool | None = None

    def heading(self, role: str) -> str:
        return self.header.headings[self.roles[role]] if role in self.roles else ""


class _Like(Column):
    """A column whose heading fits a pattern."""

    def is_headed(self, heading: str) -> bool:
        return bool(re.search(self.heading, heading, re.IGNORECASE))


class _OfAZone(Column):
    def is_headed(self, heading: str) -> bool:
        return bool(zone_heading(heading))


_SIGNS = (
    _Like("time", heading=_TIME),
    _Like("area", heading=f"{_AREA}|^country$|^areacode$"),
    _Like("price", heading=f"{_PRICE}|^day-ahead price"),
    _OfAZone("zone"),
)


def titles_of(header: Header) -> list[str]:
    """List the lines above the header."""
    rows = header.grid.first_rows(header.row - 1)
    return [" ".join(filter(None, map(as_text, map(tidy, row)))) for row in rows]


def find_layout(source: Source, options: Options) -> Layout:
    header, file = find_header(source, _SIGNS, options), source.name
    for title in titles_of(header):
        check_title(title, "Its title", file)
    check_title(header.grid.sheet, "Its sheet", file)
    roles = _time_roles(header, file) | _found(
        header, currency="^currency$", unit="^units?$", time_zone=_TIME_ZONE
    )
    if _found(header, code="^areacode$", price=_PRICE).keys() == {"code", "price"}:
        return _of_file_library(header, roles, file)
    if price := _found(header, price="^day-ahead price"):
        return _of_transparency_platform(header, roles, price["price"], file)
    if area := _found(header, area=_AREA) or _found(header, country="^country$", price=_PRICE):
        area.pop("price", None)
        roles, column = roles | area, _price_column(header, file)
        return Layout(header, roles | _describing(header, roles, [column]), {column: None})
    zones = [at for at, each in enumerate(header.headings) if zone_heading(each)]
    roles |= _describing(header, roles, zones)
    # Nord Pool's older sheets write 03-04-2019, with the day first.
    is_elspot = "hours" in roles and header.headings[roles["hours"]].casefold() == "hours"
    return Layout(header, roles, _zone_columns(header, roles, file, options), is_elspot or None)


def _found(header: Header, **patterns: str) -> dict[str, int]:
    """Give the first column that fits each pattern, where one does."""
    found = {}
    for role, pattern in patterns.items():
        for at, heading in reversed(list(enumerate(header.headings))):
            if re.search(pattern, heading, re.IGNORECASE):
                found[role] = at
    return found


def _describing(header: Header, roles: dict[str, int], prices: list[int]) -> dict[str, int]:
    """Find the other columns that give each row's unit or market, mostly by their cells."""
    # Beside prices that are headed as EUR, a currency is that of some other column.
    in_euros = prices and all(names_euros(header.headings[at]) for at in prices)
    rows = header.grid.first_rows(header.row + _ROWS_SAMPLED)[header.row :]
    found = {}
    for at, heading in enumerate(header.headings):
        if at in prices or at in roles.values():
            continue
        cells = {as_text(tidy(cell)) for row in rows for cell in row[at : at + 1]} - {""}
        if re.search(_MARKET, heading, re.IGNORECASE) or any(map(is_market, cells)):
            found[f"contract {at}"] = at
        is_of_others = in_euros or _OF_A_VOLUME.search(heading) or "iso3" in heading.casefold()
        if not is_of_others and 2 * sum(map(is_unit, cells)) >= max(len(cells), 1):
            found[f"unit {at}"] = at
    return found


def _time_roles(header: Header, file: str) -> dict[str, int]:
    if utc := _found(header, time=_UTC):
        return utc
    index = _index_of_times(header)
    day = _found(header, time=_DAY) or index
    for pattern, rows in ((_HOURS, 5), (_PERIODS, _ROWS_SAMPLED)):
        if day and (hours := _found(header, hours=pattern)):
            has_own_clock = any(map(_AFTER_MIDNIGHT.search, _below(header, day["time"], rows)))
            if not (has_own_clock or any(map(_has_date, _below(header, hours["hours"])))):
                return day | hours
    end = _found(header, end=_END)
    others = ["" if at in end.values() else each for at, each in enumerate(header.headings)]
    named = _found(replace(header, headings=others), time=_TIME)
    if time := named or index:
        return time | end
    if not header.positions and not any(map(_has_date, _below(header, 0))):
        message = "It has no header above rows with a date and time, such as 2027-01-31 17:00."
        raise Refused(message, file=file)
    raise Refused("It has no column of times, headed as time or MTU.", file=file)


def _index_of_times(header: Header) -> dict[str, int]:
    """Find the times that pandas wrote as an index. After reset_index, row numbers come first."""
    found = {}
    for at, heading in enumerate(header.headings[:2]):
        if heading.casefold() not in _NO_HEADING:
            break
        if any(map(_has_date, cells := _below(header, at))):
            found = {"time": at}
            if not all(map(str.isdecimal, cells)):
                break
    return found


def _below(header: Header, column: int, count: int = 5) -> list[str]:
    rows = header.grid.first_rows(header.row + count)[header.row :]
    return [as_text(tidy(cell)) for row in rows for cell in row[column : column + 1]]


def _has_date(text: str) -> bool:
    return bool(re.search(r"\d{4}|\d\d?([./-])\d\d?\1\d\d", text))


def _price_column(header: Header, file: str) -> int:
    """Of several, as in DKK and in EUR, take the first that names no other currency."""
    fitting = [at for at, each in enumerate(header.headings) if re.search(_PRICE, each, re.I)]
    fitting = [at for at in fitting if _names_a_unit(header.headings[at])]
    if not fitting:
        message = "It holds no day-ahead prices: it has no column SpotPriceEUR or price."
        raise Refused(message, file=file)
    texts = header.headings
    chosen = min(fitting, key=lambda at: (is_intraday(texts[at]), bool(other_unit(texts[at]))))
    check_market(texts[chosen], "The heading", file)
    check_unit(texts[chosen], "The heading", file)
    return chosen


def _names_a_unit(heading: str) -> bool:
    """Tell price_eur and price_nok from price_max."""
    suffix = re.search(r"price[ _]?([a-z]{3})", heading, re.IGNORECASE)
    return not suffix or suffix[1].upper() == "EUR" or bool(other_unit(suffix[1].upper()))


def _of_file_library(header: Header, roles: dict[str, int], file: str) -> Layout:
    more = _found(
        header,
        code="^areacode$",
        area="^(area)?mapcode$",
        area_type="^areatypecode$",
        resolution="^resolutioncode$",
        contract="^contracttype$",
        sequence="^sequence$",
        updated="^update ?time",
    )
    return Layout(header, roles | more, {_price_column(header, file): None})


def _of_transparency_platform(
    header: Header, roles: dict[str, int], price: int, file: str
) -> Layout:
    heading = header.headings[price]
    check_unit(heading, "The heading", file)
    if "EUR" not in heading.upper() and re.search(r"[(\[]", heading) and "currency" not in roles:
        raise Refused(f"“{heading}” is not in EUR per MWh.", file=file)
    zone, area = _found(header, zone=r"^BZN\|"), _found(header, area="^area$")
    if not (zone or area):
        raise Refused("It names no zone, in a column Area or a heading BZN|….", file=file)
    name = zone_name(header.headings[zone["zone"]]) if zone else None
    roles |= _found(header, sequence="^sequence$")
    return Layout(header, roles | area, {price: name}, day_first=True)


def _zone_columns(
    header: Header, roles: dict[str, int], file: str, options: Options
) -> dict[int, str | None]:
    others = {
        at: each for at, each in enumerate(header.headings) if each and at not in roles.values()
    }
    prices: dict[int, str | None] = {
        at: zone for at, each in others.items() if each != "0" and (zone := zone_heading(each))
    }
    intraday = [at for at, each in others.items() if is_intraday(each)]
    if intraday and prices.keys() <= set(intraday):
        check_market(others[intraday[0]], "The heading", file)
    for at in prices.keys() & intraday:
        options.note(f"{file}: “{others.pop(at)}” holds intraday prices, and was left out.")
        del prices[at]
    for at, heading in others.items():
        if at in prices:
            if not Column("", unit="EUR").other_unit(heading):  # that is refused as in any table
                check_unit(heading, "The heading", file)
        elif not prices or (known_zone(heading.split()[0]) and not _OF_A_VOLUME.search(heading)):
            check_unit(heading, "The heading", file)
    if not prices and (lone := _zone_in_the_name(others, file)):
        options.note(f"{file}: its prices have no zone in their heading. Its name gives {lone}.")
        return {next(iter(others)): lone}
    if not prices:
        raise Refused("It has no column that is headed by a zone, such as SE3.", file=file)
    for heading in sorted({others[at] for at in others.keys() - prices.keys()}):
        options.note(f"{file}: “{heading}” does not look like a zone's name, and was ignored.")
    return prices


def _zone_in_the_name(headings: dict[int, str], file: str) -> str:
    """A series of entsoe-py is saved under the heading 0, so only the file's name has its zone."""
    if len(headings) != 1 or not re.search(f"^0$|{_PRICE}", next(iter(headings.values())), re.I):
        return ""
    stem = PurePosixPath(file).stem
    if _OF_A_PART.search(stem):
        return ""
    words = re.findall(
        r"(?<![A-Za-z])(?:[A-Za-z]{2}_?\d(?!\d|[Aa](?![A-Za-z]))"
        r"|(?:(?i:DE[_-](?:AT[_-])?LU)|IT[_-][A-Z]{2,4}|DE[_-][A-Z]{2}|[A-Z]{2})(?![A-Za-z]))",
        stem,
    )
    zones = set(filter(None, map(known_zone, words)))
    return zones.pop() if len(zones) == 1 else ""
