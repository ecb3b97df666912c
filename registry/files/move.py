"""The tables that bring a registry in: the sheets of one workbook, or the files of one zip."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from core.errors import Faults, Refused
from core.tables import Bundle, Column, Kind, Options, Source, Table, read_table
from core.tables.columns import key_of
from core.tables.grids import is_workbook
from core.tables.workbooks import sheets_of
from core.tables.writer import Sheet
from registry.files import unit_list

MOST_ROWS = 20_000
_GUIDE = "readme"
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "META-INF/manifest.xml"}


def _optional(name: str, kind: Kind = Kind.TEXT) -> Column:
    return Column(name, kind, may_be_empty=True, may_be_absent=True)


def _figure(name: str, unit: str, places: int, *, required: bool = False) -> Column:
    column = Column(name, Kind.NUMBER, unit, minimum=0, places=places)
    return replace(column, may_be_empty=not required, may_be_absent=not required)


def _mw(name: str, *, required: bool = False) -> Column:
    return _figure(name, "MW", 3, required=required)


def _texts(*names: str) -> Iterator[Column]:
    return map(Column, names)


_DAYS = (Column("first_day", Kind.DATE), Column("last_day", Kind.DATE))

# In the order in which they come in.
TABLES: Mapping[str, tuple[Column, ...]] = {
    "zones": (*_texts("code", "name", "country", "timezone"), _optional("eic")),
    "borders": (*_texts("zone", "other_zone"),),
    "organisations": (*_texts("name", "country", "roles"), _optional("admin_email")),
    "control_areas": (*_texts("name", "zone", "country", "tso"),),
    "units": (
        Column("provider"),
        *(replace(each, aliases=()) for each in unit_list.COLUMNS),
        _optional("eligible", Kind.YES_NO),
    ),
    "cmus": (*_texts("cmu", "provider", "units"), _optional("name")),
    "mechanisms": (
        *_texts("code", "name", "zone", "operator", "tso"),
        _optional("open_to_foreign", Kind.YES_NO),
        _optional("direct_interconnectors"),
        _mw("minimum_mw"),
        _optional("allows_aggregates", Kind.YES_NO),
        _mw("largest_aggregated_mw"),
        _optional("annual_co2_route", Kind.YES_NO),
        _optional("co2_derogation_until", Kind.DATE),
        _figure("reliability_standard_hours", "hours", 2),
    ),
    "periods": (*_texts("mechanism", "name"), *_DAYS, _optional("applications_close", Kind.DATE)),
    "areas": (*_texts("mechanism", "name"), _optional("lies_within")),
    "prequalifications": (
        *_texts("cmu", "mechanism", "period"),
        _figure("derating_factor", "fractions", 4),
        _mw("new_capacity_mw"),
        _optional("max_duration_years", Kind.WHOLE),
        _optional("area"),
        _optional("is_clean", Kind.YES_NO),
        _mw("qualified_mw"),
        _mw("existing_mw"),
    ),
    "contracts": (
        *_texts("reference", "cmu", "mechanism"),
        _mw("quantity_mw", required=True),
        _figure("price", "EUR", 2, required=True),
        *_DAYS,
        _optional("paid_until", Kind.DATE),
        _mw("new_mw"),
        _optional("area"),
        _optional("origin"),
        _optional("has_shrunk", Kind.YES_NO),
    ),
    "entry_capacity": (
        *_texts("mechanism", "period", "zone"),
        _mw("maximum_mw", required=True),
        _optional("reason"),
    ),
    "holdings": (
        *_texts("mechanism", "period", "zone"),
        _optional("cmu"),
        _mw("unused_mw", required=True),
        *(_optional(each.name, Kind.DATE) for each in _DAYS),
    ),
}
_ADVICE = {
    "zones": "Leave it empty if you have chosen them from Europe's.",
    "borders": "One row for each two zones.",
    "organisations": "Roles: provider, tso, operator, nra, rcc. Each admin_email is invited.",
    "control_areas": "The TSO is an organisation's name.",
    "units": "All that Art. 31(1) asks for is needed. Its TSO then approves each unit.",
    "cmus": "cmu is your own code, for the other sheets. units are EICs, with commas between them.",
    "mechanisms": "Leave it empty if the operator has defined its mechanism already.",
    "periods": "List only those that firmcap is to run. It settles every month of them.",
    "areas": "Locational areas, if the mechanism has any.",
    "prequalifications": "Accepted results. The MW follow from the factor, unless you give them.",
    "contracts": "paid_until is the last day settled elsewhere. The price is per MW a year.",
    "entry_capacity": "The figures that the mechanism's TSO has set.",
    "holdings": "Entry capacity that no contract needs. With no cmu, it is held back.",
}


def headings(name: str) -> list[str]:
    return [column.name for column in TABLES[name]]


def template() -> list[Sheet]:
    guide = (
        [name, ", ".join(each.name for each in columns if not each.may_be_absent), _ADVICE[name]]
        for name, columns in TABLES.items()
    )
    sheets = (Sheet(name, headings(name), []) for name in TABLES)
    return [Sheet(_GUIDE, ["Sheet", "Columns that it needs", "Advice"], guide), *sheets]


def _places(source: Source) -> Iterator[tuple[str, str, Source, str | None]]:
    """Each table's name as the user wrote it, its place in words, its file and its sheet."""
    if source.content.startswith(b"PK"):
        with Bundle.unzip(source.name, io.BytesIO(source.content)) as bundle:
            if _WORKBOOK_PARTS.isdisjoint(bundle.paths):
                for path in bundle.paths:
                    if not (stem := PurePosixPath(path).stem).startswith("."):
                        yield stem, path, bundle.read(path), None
                return
    if not is_workbook(source.content):
        yield PurePosixPath(source.name).stem, source.name, source, None
        return
    for sheet, rows in sheets_of(source).items():
        if any(cell not in ("", None) for row in rows for cell in row):
            yield sheet, f"Sheet {sheet}", source, sheet


def read_tables(source: Source, faults: Faults, options: Options) -> dict[str, Table]:
    """The tables that it has, by name. A faulty cell is None, and its fault is in `faults`."""
    tables: dict[str, Table] = {}
    for written, place, file, sheet in _places(source):
        name = "_".join(key_of(written).replace("-", " ").split())
        if name == _GUIDE:
            continue
        if name not in TABLES or name in tables:
            problem = "There is such a table already" if name in tables else "Its name is not known"
            faults.add(f"{problem}. The tables are: {', '.join(TABLES)}.", file=place)
            continue
        own = Faults()
        table = read_table(
            file,
            TABLES[name],
            own,
            replace(options, sheet=sheet),
            keep_faulty_rows=True,
            most_rows=MOST_ROWS,
        )
        faults.extend(replace(each, file=place) for each in own.in_order())
        if table.header and table.header.unused:
            options.note(f"{place}: these columns are ignored: {', '.join(table.header.unused)}.")
        tables[name] = replace(table, file=place, faults=faults)
    if not faults and not any(tables.values()):
        raise Refused("It has no table with a row under its header.", file=source.name)
    return tables
