"""Prices in tables: one row per time and zone, or one column per zone."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime, timezone, tzinfo
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from core.bidding_zones import known_zone, market_zone, price_zone
from core.day_ahead import MARKET_TIMEZONE, Price
from core.errors import Fault, Faults, Refused
from core.prices.clock import Label, instants, lengths_of
from core.prices.labels import read_labels
from core.prices.layouts import Layout, find_layout, titles_of
from core.prices.notes import are, were
from core.prices.products import is_intraday, names_euros, other_unit
from core.prices.time_zones import check_names_no_zone, named_zone, stated_zone
from core.quantities import counted
from core.tables import Column, Kind, Options, Source, Table, read_table
from core.tables.cells import as_text

_NO_PRICE = ("n/e", "n/a", "na", "nan", "-", "#n/a", "null")
_FIRST_AUCTION = ("", "without sequence", "sequence 1", "sequence sequence 1", "1")


def read_price_table(source: Source, options: Options) -> list[Price]:
    layout, faults = find_layout(source, options), Faults()
    table = _read(source, layout, faults, options)
    labels = read_labels(table, layout, options)
    groups = _rows_by_zone(table, layout, options)
    if faults:
        raise Refused([_first_of(faults, layout)])
    clock, prices = _clock(layout, table, labels, options), list[Price]()
    for area, rows in groups.items():
        own = [labels[at] for at in rows]
        starts = instants(own, clock)
        if doubled := sum(len(each) == 2 for each in starts):
            options.note(
                f"{source.name}: the hour that the clocks repeat has one row,"
                f" {counted(doubled, 'time')}. Both hours have its price."
            )
        times = _with_lengths(own, starts)
        for column, zone in layout.prices.items():
            values = [table.columns[str(column)][at] for at in rows]
            prices += _prices(zone or area, times, values, source.name, options)
    return prices


def _read(source: Source, layout: Layout, faults: Faults, options: Options) -> Table:
    """Columns are named by their roles, and those of prices by their positions."""
    columns = [
        *(Column(role, may_be_empty=role != "time", default="") for role in layout.roles),
        *(
            Column(str(at), Kind.NUMBER, "EUR", may_be_empty=True, blanks=_NO_PRICE)
            for at in layout.prices
        ),
    ]
    positions = {role: [at] for role, at in layout.roles.items()}
    header = replace(layout.header, positions=positions | {str(at): [at] for at in layout.prices})
    return read_table(source, columns, faults, options, header=header)


def _first_of(faults: Faults, layout: Layout) -> Fault:
    """One cause usually spoils every row, so name only the first fault, and count the rest."""
    first = min(faults.found, key=lambda fault: fault.row or 0)
    at = layout.roles.get(first.field, int(first.field) if first.field.isdecimal() else None)
    field = first.field if at is None else layout.header.headings[at] or str(at + 1)
    message = first.message
    if (cell := re.match("“(.*)” is not a number", message)) and (unit := other_unit(cell[1])):
        message = f"“{cell[1]}” is in {unit}, and prices must be in EUR per MWh."
    if more := faults.count - 1:
        message += f" The file has {more:,} more fault{'s' * (more > 1)}."
    return replace(first, message=message, field=field)


def _clock(layout: Layout, table: Table, labels: list[Label], options: Options) -> tzinfo:
    if all(each.start.tzinfo for each in labels):
        return ZoneInfo("UTC")
    heading, file = f"{layout.heading('time')} {layout.heading('hours')}".strip(), table.file
    cells = table.columns.get("time_zone", ())
    if named := named_zone(heading, file) or stated_zone(cells, titles_of(layout.header), file):
        if isinstance(named, timezone):
            options.note(f"{file}: times were read as {named} all year, with no summer time.")
        return named
    if "code" in layout.roles:  # the File Library
        return ZoneInfo("UTC")
    if not options.timezone:
        check_names_no_zone(heading, file)
        options.note(f"{file}: times with no offset were read as CET and CEST.")
    return ZoneInfo(options.timezone or MARKET_TIMEZONE)


def _with_lengths(
    labels: list[Label], starts: list[list[datetime]]
) -> list[list[tuple[datetime, int]]]:
    lengths = lengths_of([start for each in starts for start in each], ZoneInfo(MARKET_TIMEZONE))
    return [
        [(start, label.minutes or lengths[start]) for start in each]
        for label, each in zip(labels, starts, strict=True)
    ]


def _prices(
    zone: str,
    times: list[list[tuple[datetime, int]]],
    values: list[Any],
    file: str,
    options: Options,
) -> list[Price]:
    found = [
        Price(start, zone, minutes, value)
        for own, value in zip(times, values, strict=True)
        for start, minutes in own
    ]
    prices = [each for each in found if each.price is not None]
    if missing := len(found) - len(prices):
        options.note(
            f"{file}: {counted(missing, 'price')} of {zone} {are(missing)} missing,"
            f" and {were(missing)} left out."
        )
    return prices


def _rows_by_zone(table: Table, layout: Layout, options: Options) -> dict[str, list[int]]:
    """Those of the day-ahead auction. A table with a column per zone has one nameless group."""
    groups, left_out = defaultdict(list), Counter[str]()
    names = [role for role in layout.roles if role not in ("time", "hours", "end")]
    units = [role for role in names if role.startswith("unit")]
    unit_in = lru_cache(other_unit)
    for at, number in enumerate(table.row_numbers):
        row = {role: as_text(table.columns[role][at]) for role in names}
        zone, currency = _zone_of(row), row.get("currency", "").upper()
        if why := _why_left_out(row, zone):
            left_out[why] += 1
        elif currency and not names_euros(currency):
            table.fault(number, "currency", f"The price is in {currency}, and must be in EUR.")
        elif unit := next((role for role in units if unit_in(row[role])), ""):
            table.fault(number, unit, f"The price is in {row[unit]}, and must be in EUR/MWh.")
        elif not zone and None in layout.prices.values():
            table.fault(number, "area", "It is empty, and a zone is required.")
        else:
            groups[zone].append(at)
    if left_out and not (groups or table.faults):
        table.fault(
            None, "", f"It holds no day-ahead price in EUR, only rows {' or '.join(left_out)}."
        )
    for why, count in left_out.items():
        options.note(f"{table.file}: {counted(count, 'row')} {why} {were(count)} left out.")
    return {zone: _latest(table, rows) for zone, rows in groups.items()}


def _zone_of(row: dict[str, str]) -> str:
    if "country" in row:
        return market_zone(row["country"])
    code = row.get("code", "")
    return known_zone(code) or price_zone(row.get("area", code))


def _why_left_out(row: dict[str, str], zone: str) -> str:
    contract = re.sub(r"[\W_]", "", row.get("contract", "").casefold())
    is_other = "code" in row and contract not in ("", "dayahead")
    markets = (cell for role, cell in row.items() if role.startswith("contract"))
    is_other |= any(is_intraday(cell) or cell.upper() in ("ID", "IDA", "IDC") for cell in markets)
    if is_other or row.get("sequence", "").casefold() not in _FIRST_AUCTION:
        return "of other auctions than the day-ahead one"
    if "BZN" not in row.get("area_type", "BZN"):
        return "of areas that are no bidding zones"
    if "code" in row and row.get("currency", "").upper() not in ("", "EUR"):
        return f"of {zone} in {row['currency']}"  # each file of the library has all of Europe
    return ""


def _latest(table: Table, rows: list[int]) -> list[int]:
    """The File Library keeps a corrected price beside the first one."""
    if "updated" not in table.columns:
        return rows
    times, lengths = table.columns["time"], table.columns.get("resolution", table.columns["time"])
    updated = table.columns["updated"]
    last = {(times[at], lengths[at]): updated[at] for at in sorted(rows, key=updated.__getitem__)}
    return [at for at in rows if updated[at] == last[times[at], lengths[at]]]
