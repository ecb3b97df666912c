"""A list of units, in our template's layout or in any other whose columns the user matches."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from core.errors import Faults, Refused
from core.identifiers import tidy_identifier
from core.quantities import ZERO
from core.tables import Column, Kind, Options, Source, Table, read_table
from core.tables.cells import as_text
from core.tables.columns import key_of
from core.tables.header import find_header
from registry.files.vocabulary import fuel_of, technology_of
from registry.rules import registration

MOST_UNITS = 20_000
_SELECTOR = "selector"
_SUM_ROWS = ("total", "totals", "grand total", "sum", "summe")
_NOT_KNOWN = ("n/a", "na", "-", "unknown")


def _text(name: str, *aliases: str) -> Column:
    return Column(
        name, may_be_empty=True, may_be_absent=True, default="", aliases=aliases, blanks=_NOT_KNOWN
    )


def _number(name: str, unit: str, *aliases: str) -> Column:
    return replace(
        _text(name, *aliases), kind=Kind.NUMBER, unit=unit, default=None, minimum=ZERO, places=3
    )


# Aliases are only suggested to the user, likeliest first.
COLUMNS = (
    Column("name", aliases=("unit", "unit name", "name_g", "name_bnetza")),
    _text("eic", "eic code", "eic_g", "code"),
    replace(_text("eic_issued_as_is"), kind=Kind.YES_NO, default=False),
    _text("control_area", "country"),
    _text("address", "facility address", "street"),
    _text("legal_name", "company"),
    _text("company_number", "registration number"),
    _text("vat_number"),
    _number(
        "capacity_mw",
        "MW",
        "capacity",
        "capacity_g",
        "current installed capacity",
        "capacity_net_bnetza",
    ),
    _number("storage_mwh", "MWh", "storage capacity"),
    _text("technology", "production type", "type_g"),
    _text("fuel", "production type", "type_g"),
    _text("metering_points"),
    _text("network_operator"),
    # A year alone does not settle which CO2 limit applies, and no day is made up for it.
    replace(
        _text("production_from", "commissioning date", "year_commissioned", "commissioned"),
        kind=Kind.DATE,
        default=None,
        blanks=(
            *_NOT_KNOWN,
            *(f"{year}{tail}" for year in range(1850, 2100) for tail in ("", ".0")),
        ),
    ),
    _number("co2_g_per_kwh", ""),
    _number("co2_kg_per_kw_year", ""),
)


@dataclass(frozen=True)
class Layout:
    """How to read a list: a heading for each field, and which rows to take."""

    headings: Mapping[str, str]
    select_by: str = ""
    starting_with: str = ""
    options: Options = Options()  # noqa: RUF009  (frozen)


@dataclass(frozen=True)
class UnitList:
    table: Table
    units: list[dict[str, Any]]  # one for each of the table's rows
    left_empty: Counter[tuple[str, str]]  # field and what the file said, which settles nothing


def survey(source: Source) -> tuple[list[str], dict[str, str]]:
    """The file's headings, and the one that each field most likely has."""
    headings = [heading for heading in find_header(source, COLUMNS, Options()).headings if heading]
    suggested = {}
    for column in COLUMNS:
        spellings = (
            replace(column, name=name, aliases=()) for name in (column.name, *column.aliases)
        )
        if found := next(
            (text for each in spellings for text in headings if each.is_headed(text)), None
        ):
            suggested[column.name] = found
    return list(dict.fromkeys(headings)), suggested


def _selected_rows(source: Source, layout: Layout, faults: Faults) -> Table:
    if not layout.headings.get("name"):
        raise Refused("Say which column holds each unit's name.", field="column_name")
    columns = [
        replace(column, heading=heading, may_be_absent=False)
        for column in COLUMNS
        if (heading := layout.headings.get(column.name))
    ]
    only = None
    if layout.select_by:
        columns.append(Column(_SELECTOR, heading=layout.select_by, may_be_empty=True))
        starts = tuple(key_of(start) for start in layout.starting_with.split(","))
        only = _SELECTOR, lambda text: key_of(text).startswith(starts)
    table = read_table(
        source,
        columns,
        faults,
        layout.options,
        only=only,
        keep_faulty_rows=True,
        most_rows=10 * MOST_UNITS,
    )
    if len(table) > MOST_UNITS:
        raise Refused(
            f"It lists more than {MOST_UNITS:,} units. Select fewer rows.", file=source.name
        )
    if table.whole and not table:
        table.fault(None, "", "No row is selected." if only else "It has no rows under its header.")
    return table


def read_units(
    source: Source,
    layout: Layout,
    areas: Mapping[str, Any],
    defaults: Mapping[str, Any],
    faults: Faults,
) -> UnitList:
    """`areas` are control areas by name. `defaults` fill the cells that a list leaves empty."""
    table = _selected_rows(source, layout, faults)
    areas_by_key = {key_of(name): area for name, area in areas.items()}
    meanings: dict[str, Callable[[str], Any]] = {
        "technology": technology_of,
        "fuel": fuel_of,
        "control_area": lambda name: areas_by_key.get(key_of(name)),
    }
    dates_written = table.as_written.get("production_from")
    left_empty: Counter[tuple[str, str]] = Counter()
    units = []
    for at, row in enumerate(table):
        data = {
            column.name: column.default if row.values.get(column.name) is None else row[column.name]
            for column in COLUMNS
        }
        data["eic"] = tidy_identifier(data["eic"])
        for field, meaning_of in meanings.items():
            said = data[field]
            data[field] = meaning_of(said)
            if said and not data[field]:
                left_empty[field, said] += 1
        if dates_written and re.fullmatch(r"\d{4}(\.0)?", as_text(dates_written[at])):
            left_empty["production_from", "a year with no day"] += 1
        data |= {field: value for field, value in defaults.items() if value and not data[field]}
        if not data["eic"] and key_of(data["name"] or "") in _SUM_ROWS:
            table.fault(
                row.number, "name", "This looks like a row of totals, and not a unit. Remove it."
            )
        for fault in registration.errors(data):
            table.fault(row.number, fault.field, fault.message)
        units.append(data)
    table.refuse_repeats([unit["eic"] or at for at, unit in enumerate(units)], "eic", "EIC")
    return UnitList(table, units, left_empty)
