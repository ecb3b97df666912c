"""How a file was understood, for its user to see before it counts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import islice

from core.errors import Fault, Faults, Refused
from core.tables.columns import Column, Kind, Options
from core.tables.grids import WEB_PAGE, Grid
from core.tables.reader import LeaveOut, Table, read_table
from core.tables.sources import Source, Stream
from core.tables.writer import plain_text
from core.times import show_day, show_time

ROWS_SHOWN = 10
_HEAD_BYTES = 2**18
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


@dataclass
class Reading:
    """If it `is_partial`, only the file's beginning was read, and `row_count` is of that."""

    file: str
    facts: dict[str, str] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    row_count: int = 0
    is_partial: bool = False
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def show(
        self, headings: Sequence[str], rows: Iterable[Sequence[object]], timezone: str = "UTC"
    ) -> None:
        self.headings = list(headings)
        self.rows = [[_shown(cell, timezone) for cell in row] for row in islice(rows, ROWS_SHOWN)]


def _shown(value: object, timezone: str) -> str:
    """With no thousands mark and the month in words, so that it can be read in one way alone."""
    if isinstance(value, date):
        return show_time(value, timezone) if isinstance(value, datetime) else show_day(value)
    return plain_text(value)


def _format_of(grid: Grid) -> str:
    if grid.separator:
        between = _SEPARATORS.get(grid.separator, grid.separator)
        return f"Text in {grid.encoding}, with {between} between cells"
    if grid.sheet == WEB_PAGE:
        return "A table in HTML"
    return f"The sheet “{grid.sheet}” of a workbook" if grid.sheet else "Parquet"


def facts_of(table: Table, columns: Sequence[Column]) -> dict[str, str]:
    if (header := table.header) is None:
        return {}
    spelling, kinds = table.spelling, {column.kind for column in columns}
    facts = {
        "Format": _format_of(header.grid),
        "Header": f"Row {header.row}",
        "Decimal mark": {".": "Point", ",": "Comma"}.get(spelling.decimal_mark or "", ""),
        "Dates": {True: "Day first", False: "Month first", None: ""}[spelling.day_first],
        "Times with no offset": spelling.timezone or "" if Kind.TIME in kinds else "",
        "Columns that are ignored": ", ".join(header.unused)[:1000],
        "Columns that it lacks": ", ".join(
            each.name for each in columns if each.name not in header.positions
        ),
    }
    return {label: text for label, text in facts.items() if text}


def beginning_of(
    stream: Stream, columns: Sequence[Column], options: Options
) -> tuple[Source, bool]:
    """And whether more follows. A workbook can only be read whole."""
    if stream.size_bytes <= _HEAD_BYTES:
        return stream.whole(), False
    from core.tables.pieces import pieces_of

    pieces = pieces_of(stream, columns, options, _HEAD_BYTES)
    return next(pieces).source(), next(pieces, None) is not None


def preview_table(
    stream: Stream, columns: Sequence[Column], options: Options, leave_out: LeaveOut | None = None
) -> Reading:
    reading, faults = Reading(stream.name), Faults()
    try:
        source, reading.is_partial = beginning_of(
            stream, columns, replace(options, note=lambda _: None)
        )
    except Refused as refusal:
        return Reading(stream.name, faults=refusal.faults)
    table = read_table(
        source,
        columns,
        faults,
        replace(options, note=reading.notes.append),
        keep_faulty_rows=True,
        leave_out=leave_out,
    )
    reading.facts, reading.row_count = facts_of(table, columns), len(table)
    reading.faults = faults.in_order()
    names = [name for name in table.columns if name in table.as_written]
    rows = zip(table.row_numbers, *(table.columns[name] for name in names), strict=True)
    reading.show(["Row", *names], rows, options.timezone or "UTC")
    return reading
