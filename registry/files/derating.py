"""A table of de-rating factors."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from core.errors import Faults
from core.quantities import ZERO, has_more_places, show
from core.tables import Column, Kind, Options, Row, Source, Table, read_table
from registry.files.vocabulary import TECHNOLOGIES, storage_hours_of, technology_of
from registry.rules.derating import Band
from registry.rules.registration import STORES_ENERGY

MOST_ROWS = 5000
_IN_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
_COULD_NARROW = re.compile(
    r"mw|size|capacity|hour|duration|year|auction|\b(min|max|from|to)\b", re.I
)


def _limit(name: str, unit: str, *aliases: str) -> Column:
    optional = Column(name, Kind.NUMBER, unit, may_be_empty=True, may_be_absent=True)
    return replace(optional, minimum=ZERO, places=3, aliases=aliases)


COLUMNS = (
    Column("technology", aliases=("technology class", "generating technology class")),
    _limit("from_mw", "MW", "from", "min_mw", "size from"),
    _limit("up_to_mw", "MW", "up to", "to_mw", "max_mw", "size up to"),
    _limit("storage_hours", "hours", "duration", "storage duration", "hours", "duration_h"),
    Column(
        "factor",
        Kind.NUMBER,
        "%",
        aliases=("factor_percent", "derating factor", "derating_factor_percent"),
    ),
)


def read_bands(source: Source, options: Options) -> list[Band]:
    table = read_table(source, COLUMNS, faults := Faults(), options, most_rows=MOST_ROWS)
    for heading in filter(_COULD_NARROW.search, table.header.unused if table.header else ()):
        message = (
            "This column may decide which factor applies, and is not known. Rename or remove it."
        )
        table.fault(None, heading, message)
    if table.whole and not table:
        table.fault(None, "", "It has no rows under its header.")
    first: dict[Band, int] = {}
    bands = []
    for row, factor in zip(table, _factors(table), strict=True):
        for band in _bands(table, row, factor):
            if (earlier := first.setdefault(replace(band, factor=ZERO), row.number)) != row.number:
                message = f"Row {earlier} has the same technology, sizes and duration."
                table.fault(row.number, "technology", message)
            bands.append(band)
    faults.raise_if_any()
    return bands


def _factors(table: Table) -> Iterator[Decimal]:
    """As fractions. A heading or a cell may say that they are percentages."""
    if not (table.header and table):
        return
    heading = table.header.headings[table.header.positions["factor"][0]]
    marked = ["%" in str(cell) for cell in table.as_written["factor"]]
    in_percent, figures = bool(_IN_PERCENT.search(heading)), table.columns["factor"]
    if in_percent and not any(marked) and max(figures) <= 1:
        table.fault(
            None, "factor", "It is headed as percent, and no figure is above 1. Which is it?"
        )
    for number, figure, is_marked in zip(table.row_numbers, figures, marked, strict=True):
        factor = figure / 100 if in_percent or is_marked else figure
        if not 0 < factor <= 1 or has_more_places(factor, 4):
            message = (
                f"{show(figure)} is not a factor such as 0.1539 or 15.39%, from 0.01% to 100%."
            )
            table.fault(number, "factor", message)
        yield factor


def _bands(table: Table, row: Row, factor: Decimal) -> Iterator[Band]:
    said, from_mw, up_to_mw = row["technology"], row["from_mw"] or ZERO, row["up_to_mw"]
    hours = storage_hours_of(said)
    is_storage = hours is not None or said.casefold() == "storage"
    technologies = (
        sorted(STORES_ENERGY) if is_storage else list(filter(None, [technology_of(said)]))
    )
    if not technologies:
        known = ", ".join([*TECHNOLOGIES, "storage"])
        table.fault(row.number, "technology", f"“{said[:40]}” is not one of: {known}.")
    if None not in (hours, row["storage_hours"]) and hours != row["storage_hours"]:
        table.fault(row.number, "storage_hours", f"It differs from the duration in “{said}”.")
    if up_to_mw is not None and (not up_to_mw or up_to_mw < from_mw):
        table.fault(row.number, "up_to_mw", "It must be above 0, and not below from_mw.")
    for technology in technologies:
        yield Band(technology, factor, from_mw, up_to_mw, hours or row["storage_hours"] or ZERO)
