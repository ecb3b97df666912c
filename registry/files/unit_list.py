"""A list of units, in our template's layout or in any other whose columns the user matches."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_UP, Decimal
from typing import Any

from core.errors import Faults, Refused
from core.identifiers import tidy_identifier
from core.quantities import ZERO, counted
from core.tables import Column, Kind, Options, Source, Table, read_table
from core.tables.cells import as_text
from core.tables.columns import key_of
from core.tables.header import find_header
from registry.files.vocabulary import fuel_of, storage_hours_of, technology_of
from registry.rules import registration

MOST_UNITS = 20_000
LEAVE_OUT = "leave_out"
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
    Column("name", aliases=("unit", "unit name", "name_g", "name_bnetza", "component id")),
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
        "connection / dsr capacity",
    ),
    _number("storage_mwh", "MWh", "storage capacity"),
    _text("technology", "production type", "type_g", "generating technology class"),
    _text("fuel", "production type", "type_g", "primary fuel of component"),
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
    # By field and the list's word, as `key_of` gives it: our own word, or `LEAVE_OUT`.
    words: Mapping[tuple[str, str], str] = field(default_factory=dict)
    leave_out: str = ""  # rows by number, range or name, with commas between them


@dataclass(frozen=True)
class UnitList:
    table: Table
    units: list[dict[str, Any]]  # one for each of the table's rows
    left_empty: Counter[tuple[str, str]]  # field and what the file said, which settles nothing


def survey(source: Source, header_row: int | None = None) -> tuple[list[str], dict[str, str]]:
    """The file's headings, and the one that each field most likely has."""
    header = find_header(source, COLUMNS, Options(header_row=header_row))
    headings = list(filter(None, header.headings))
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


class _Omissions:
    """The rows that the user leaves out. It keeps which of their requests have met a row."""

    def __init__(self, layout: Layout) -> None:
        self._words, self.rows, self._met = layout.words, list[int](), set[str]()
        self._asked = {key_of(each) for each in re.split(r"[,;\n]", layout.leave_out)} - {""}
        spans = {each: re.fullmatch(r"(\d{1,9})(?: ?- ?(\d{1,9}))?", each) for each in self._asked}
        self._numbers = {
            each: range(int(found[1]), int(found[2] or found[1]) + 1)
            for each, found in spans.items()
            if found
        }

    def __call__(self, number: int, cells: Mapping[str, object]) -> bool:
        said = {name: key_of(as_text(cell)) for name, cell in cells.items()}
        met = {each for each, numbers in self._numbers.items() if number in numbers}
        met |= {said["name"]} & (self._asked - self._numbers.keys())
        self._met |= met
        if is_out := bool(met) or LEAVE_OUT in map(self._words.get, said.items()):
            self.rows.append(number)
        return is_out

    @property
    def unmet(self) -> list[str]:
        return sorted(self._asked - self._met)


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
    omissions = _Omissions(layout)
    table = read_table(
        source,
        columns,
        faults,
        layout.options,
        only=only,
        keep_faulty_rows=True,
        most_rows=10 * MOST_UNITS,
        leave_out=omissions,
    )
    for each in omissions.unmet if table.header else ():
        table.fault(None, "", f"No row to leave out has the number or the name “{each[:40]}”.")
    if omissions.rows:
        layout.options.note(f"Left out, as you chose: {counted(len(omissions.rows), 'row')}.")
    if len(table) > MOST_UNITS:
        raise Refused(
            f"It lists more than {MOST_UNITS:,} units. Select fewer rows.", file=source.name
        )
    if table.whole and not table:
        table.fault(
            None,
            "",
            "No row is selected." if only or omissions.rows else "It has no rows under its header.",
        )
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
    units, stores = [], 0
    for at, row in enumerate(table):
        data = {
            column.name: column.default if row.values.get(column.name) is None else row[column.name]
            for column in COLUMNS
        }
        data["eic"] = tidy_identifier(data["eic"])
        said = {name: data[name] for name in meanings}
        for name, meaning_of in meanings.items():
            data[name] = meaning_of(layout.words.get((name, key_of(said[name])), said[name]))
        stores += _complete_store(data, said)
        left_empty.update((name, word) for name, word in said.items() if word and not data[name])
        if dates_written and re.fullmatch(r"\d{4}(\.0)?", as_text(dates_written[at])):
            left_empty["production_from", "a year with no day"] += 1
        data |= {name: value for name, value in defaults.items() if value and not data[name]}
        if not data["eic"] and key_of(data["name"] or "") in _SUM_ROWS:
            table.fault(
                row.number, "name", "This looks like a row of totals, and not a unit. Remove it."
            )
        for fault in registration.errors(data):
            table.fault(row.number, fault.field, fault.message)
        units.append(data)
    table.refuse_repeats([unit["eic"] or at for at, unit in enumerate(units)], "eic", "EIC")
    if stores:
        layout.options.note(
            f"For {counted(stores, 'store')}, the MWh are the MW times the class's duration."
        )
    return UnitList(table, units, left_empty)


def _complete_store(data: dict[str, Any], said: Mapping[str, str]) -> bool:
    """A class such as “Storage (Duration 2h)” gives the MWh, and its fuel the technology.

    Returns whether the MWh were worked out so.
    """
    if (hours := storage_hours_of(said["technology"])) is None:
        return False
    data["technology"] = technology_of(said["fuel"]) or data["technology"]
    if data["storage_mwh"] is not None or not data["capacity_mw"]:
        return False
    data["storage_mwh"] = (hours * data["capacity_mw"]).quantize(Decimal("0.001"), ROUND_UP)
    return True
