"""Finding a table's header among a file's sheets, separators and title rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from difflib import get_close_matches
from pathlib import PurePosixPath
from zoneinfo import ZoneInfo

from core.errors import Faults, Refused
from core.tables.cells import as_text, tidy
from core.tables.columns import Column, Kind, Options
from core.tables.grids import Grid, grids_of
from core.tables.limits import MAX_COLUMNS, check_count
from core.tables.sources import Source

_ROWS_SEARCHED = 30
_FIGURE = re.compile(r"[-+]?\d[\d\s.,:/T-]*(MWh?|%)?")


@dataclass(frozen=True)
class Header:
    grid: Grid
    row: int
    headings: list[str]
    positions: dict[str, list[int]]

    @property
    def width(self) -> int:
        """Up to its last heading."""
        return max(at for at, heading in enumerate(self.headings) if heading) + 1

    @property
    def unused(self) -> list[str]:
        """The headings that name no column."""
        used = {at for positions in self.positions.values() for at in positions}
        return [text for at, text in enumerate(self.headings) if text and at not in used]

    @property
    def has_figures(self) -> bool:
        return any(map(_FIGURE.fullmatch, self.headings))

    @property
    def fit(self) -> tuple[int, int]:
        return len(self.positions), 0 if self.positions else sum(map(bool, self.headings))


def find_header(source: Source, columns: Sequence[Column], options: Options) -> Header:
    """The first row that names the most columns; failing that, the first of the widest."""
    best_of_each, grids = [], grids_of(source, options)
    for grid in (each for each in grids if options.sheet in (None, each.sheet)):
        rows = list(enumerate(grid.first_rows(options.header_row or _ROWS_SEARCHED), start=1))
        headers = [
            _header(source, grid, number, cells, columns)
            for number, cells in rows
            if options.header_row in (None, number)
        ]
        if headers := [header for header in headers if any(header.headings)]:
            best_of_each.append(_likeliest(headers, columns))
    if not best_of_each and options.header_row:
        raise Refused(f"Row {options.header_row} is empty, or past its end.", file=source.name)
    if not best_of_each:
        for grid in grids:
            next(grid.rows(), None)  # a first line that cannot be read is the better cause
        raise Refused(
            f"It is empty, or has nothing in its first {_ROWS_SEARCHED} rows.", file=source.name
        )
    best = max(best_of_each, key=lambda header: header.fit)
    rivals = [each for each in best_of_each if each.grid.sheet and each.fit == best.fit]
    if len(rivals) < 2 or not best.positions:
        return best
    for rival in rivals:
        if rival.grid.sheet.casefold() == PurePosixPath(source.name).stem.casefold():
            return rival
    sheets = " and ".join(f"“{rival.grid.sheet}”" for rival in rivals)
    raise Refused(f"The sheets {sheets} each hold such a table. Keep only one.", file=source.name)


def _likeliest(headers: list[Header], columns: Sequence[Column]) -> Header:
    """A row of data may hold a word that is also a column's name, such as “Storage”.

    So a row that names few columns yields to a row of words above it that is about as wide.
    """
    best = max(headers, key=lambda header: header.fit)
    is_doubtful = len(best.positions) <= (2 if best.has_figures else 1)
    if not is_doubtful or 4 * len(best.positions) >= len(columns):
        return best
    least = max(0.7 * sum(map(bool, best.headings)), 2)
    above = (each for each in headers if each.row < best.row and not each.has_figures)
    wide = [each for each in above if len(set(each.headings) - {""}) >= least]
    if not wide or not (best.has_figures or _repeats_a_cell(best, headers)):
        return best
    return max(wide, key=lambda header: (len(header.positions), -header.row))


def _repeats_a_cell(header: Header, headers: list[Header]) -> bool:
    """Whether a cell of it is also in another row of its column, as no heading is."""
    others = (each.headings for each in headers if each is not header)
    return any(
        one and one == other
        for row in others
        for one, other in zip(header.headings, row, strict=False)
    )


def _header(
    source: Source, grid: Grid, row: int, cells: Sequence[object], columns: Sequence[Column]
) -> Header:
    check_count(source.name, len(cells) - list(cells).count(""), MAX_COLUMNS, "columns")
    headings = [as_text(tidy(cell)) for cell in cells[: 2**14]]
    named = [(index, heading) for index, heading in enumerate(headings) if heading]
    positions = {
        column.name: [index for index, heading in named if column.is_headed(heading)]
        for column in columns
    }
    return Header(grid, row, headings, {name: at for name, at in positions.items() if at})


def _other_clock(heading: str, timezone: str | None) -> str:
    named = re.search(r"\b(UTC|[CEW]ET)\b", heading, re.IGNORECASE)
    if not (named and timezone):
        return ""
    in_winter = datetime(2020, 1, 1, tzinfo=ZoneInfo(timezone)).tzname()
    return "" if in_winter == named[0].upper() else named[0]


def check_header(header: Header, columns: Sequence[Column], file: str, options: Options) -> None:
    faults = Faults()
    spare = {text.casefold(): text for text in header.unused}
    for column in columns:
        at = header.positions.get(column.name, [])
        problem = ""
        if len(at) > 1:
            problem = f"This column appears {len(at)} times."
        elif at and (unit := column.other_unit(header.headings[at[0]])):
            problem = f"It is headed as {unit}, and must be in {column.unit}."
        elif (
            at
            and column.kind is Kind.TIME
            and (clock := _other_clock(header.headings[at[0]], options.timezone))
        ):
            problem = (
                f"It is headed as {clock}, and the time zone that is chosen is {options.timezone}."
            )
        elif not at:
            nearest = get_close_matches(column.name, spare, n=1, cutoff=0.5)
            if not column.may_be_absent:
                problem = "This column is missing."
                if nearest:
                    problem += f" The nearest heading is “{spare[nearest[0]]}”."
            elif get_close_matches(column.name, nearest, cutoff=0.8):
                options.note(f"{file}: “{spare[nearest[0]]}” was ignored. Is it {column.name}?")
        if problem:
            faults.add(problem, field=column.name, file=file, row=header.row)
    faults.raise_if_any()
