"""Reading a table: every cell is checked, and every fault is named by row and column."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import Any

from core.errors import Faults, Refused
from core.tables.cells import UNKNOWN_SPELLING, Spelling, as_text, parse_cell, tidy
from core.tables.columns import CellError, Column, Kind, Options
from core.tables.header import Header, check_header, find_header
from core.tables.limits import MAX_ROWS, check_count, too_many
from core.tables.numbers import find_decimal_mark
from core.tables.sources import Source
from core.tables.times import find_day_first

_ROWS_AT_ONCE = 256
_FAULTY = object()
LeaveOut = Callable[[int, Mapping[str, object]], bool]  # given a row's number and its cells


@dataclass(frozen=True)
class Row:
    number: int
    values: dict[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]


@dataclass(frozen=True)
class Table:
    """The sound rows of a file. `whole` is false if any row was left out for a fault."""

    file: str
    row_numbers: list[int]
    columns: dict[str, list[Any]]
    as_written: dict[str, list[object]]
    faults: Faults
    whole: bool
    spelling: Spelling = UNKNOWN_SPELLING
    header: Header | None = None

    def __iter__(self) -> Iterator[Row]:
        for number, *values in zip(self.row_numbers, *self.columns.values(), strict=True):
            yield Row(number, dict(zip(self.columns, values, strict=True)))

    def __len__(self) -> int:
        return len(self.row_numbers)

    def fault(self, row: int | None, column: str, message: str) -> None:
        self.faults.add(message, field=column, file=self.file, row=row)

    def refuse_repeats(self, keys: Sequence[object], column: str, what: str) -> None:
        """Name each row whose key an earlier row has."""
        first: dict[object, int] = {}
        for number, key in zip(self.row_numbers, keys, strict=True):
            if first.setdefault(key, number) != number:
                self.fault(number, column, f"Row {first[key]} has the same {what}.")


def read_table(
    source: Source,
    columns: Sequence[Column],
    faults: Faults,
    options: Options | None = None,
    *,
    only: tuple[str, Callable[[str], bool]] | None = None,
    keep_faulty_rows: bool = False,
    most_rows: int = MAX_ROWS,
    leave_out: LeaveOut | None = None,
    header: Header | None = None,
) -> Table:
    """Read `columns` from a file, adding what is wrong to `faults`.

    The caller checks its own rules on the rows that are sound, then raises all faults at once.
    `only` selects rows by the text of a column. A faulty cell in a row that is kept is None.
    A caller that has found the `header` gives it, with the positions of `columns`.
    """
    options = options or Options()
    faults_before = faults.count
    try:
        header = header or find_header(source, columns, options)
        check_header(header, columns, source.name, options)
        numbers, cells = _body(header, source.name, faults, options, most_rows, leave_out)
    except Refused as refusal:
        faults.extend(refusal.faults)
        empty: dict[str, list[Any]] = {column.name: [] for column in columns}
        return Table(source.name, [], empty, empty, faults, whole=False)

    spelling = _spelling(header, columns, cells, options)
    if only:
        chosen = [at for at, cell in enumerate(cells[only[0]]) if only[1](as_text(cell))]
        numbers, cells = [numbers[at] for at in chosen], _taking(cells, chosen)
    values: dict[str, list[Any]] = {}
    for column in columns:
        if column.name in cells:
            parsed = _parse(cells[column.name], numbers, column, spelling, source.name, faults)
        else:
            parsed = [column.default] * len(numbers)
        values[column.name] = parsed

    whole = faults.count == faults_before
    if keep_faulty_rows:
        values = {
            name: [None if each is _FAULTY else each for each in column]
            for name, column in values.items()
        }
    elif not whole:
        sound = [
            at for at in range(len(numbers)) if all(v[at] is not _FAULTY for v in values.values())
        ]
        numbers = [numbers[at] for at in sound]
        values, cells = _taking(values, sound), _taking(cells, sound)
    return Table(source.name, numbers, values, cells, faults, whole, spelling, header)


def _taking(columns: dict[str, list[Any]], positions: list[int]) -> dict[str, list[Any]]:
    return {name: [column[at] for at in positions] for name, column in columns.items()}


def _body(
    header: Header,
    file: str,
    faults: Faults,
    options: Options,
    most_rows: int,
    leave_out: LeaveOut | None,
) -> tuple[list[int], dict[str, list[object]]]:
    check_count(file, header.grid.most_rows - header.row, MAX_ROWS, "rows")
    numbers: list[int] = []
    number, width, separator = header.row, header.width, header.grid.separator
    cells: dict[str, list[object]] = {name: [] for name in header.positions}
    wanted = [(header.positions[name][0], column) for name, column in cells.items()]
    rows: list[Sequence[object]] = []

    def move_to_columns() -> None:
        for at, column in wanted:
            column.extend(map(itemgetter(at), rows))
        rows.clear()

    for number, written in islice(enumerate(header.grid.rows(), start=1), header.row, None):
        row = list(written if separator and _is_tidy(written) else map(tidy, written))
        if row.count("") == len(row):
            continue
        row += [""] * (width - len(row))
        if leave_out and leave_out(
            number, {name: row[at[0]] for name, at in header.positions.items()}
        ):
            continue
        if len(numbers) == most_rows:
            raise too_many(file, most_rows, "rows")
        if separator and len(row) > width and any(row[width:]):
            faults.add(
                f"It has more cells than the header's {width}. "
                f"Does a value hold an unquoted “{separator}”?",
                file=file,
                row=number,
            )
            continue
        numbers.append(number)
        rows.append(row)
        if len(rows) == _ROWS_AT_ONCE:
            move_to_columns()
    move_to_columns()
    if separator and number < header.grid.most_rows:
        _note_swallowed_rows(header, file, options)
    return numbers, cells


def _is_tidy(texts: Sequence[Any]) -> bool:
    """Tell whether `tidy` would leave a row of text as it is, as it does for most rows."""
    line = "".join(texts)
    return line.isascii() and line.isprintable() and " " not in line and "=" not in line


def _note_swallowed_rows(header: Header, file: str, options: Options) -> None:
    """Two stray quotation marks make one cell of all the rows between them."""
    separator, in_a_row = header.grid.separator, header.width - 1
    for number, row in enumerate(header.grid.rows(), start=1):
        for lines in (str(cell).splitlines() for cell in row):
            if any(line.count(separator) >= in_a_row for line in lines[1:]):
                options.note(
                    f"{file}: a cell of row {number} has {len(lines)} lines, some of which look"
                    " like rows. Is a quotation mark astray?"
                )
                return


def _spelling(
    header: Header, columns: Sequence[Column], cells: dict[str, list[object]], options: Options
) -> Spelling:
    def texts(*kinds: Kind) -> Iterator[tuple[str, Column]]:
        for column in columns:
            if column.kind in kinds:
                distinct = set(cells.get(column.name, []))
                yield from ((cell, column) for cell in distinct if isinstance(cell, str))

    decimal_mark = options.decimal_mark or find_decimal_mark(
        texts(Kind.NUMBER, Kind.WHOLE), semicolons=header.grid.separator == ";"
    )
    day_first = options.day_first
    if day_first is None:
        day_first = find_day_first(text for text, _ in texts(Kind.DATE, Kind.TIME))
    return Spelling(decimal_mark, day_first, options.timezone)


def _parse(
    cells: list[object],
    numbers: list[int],
    column: Column,
    spelling: Spelling,
    file: str,
    faults: Faults,
) -> list[Any]:
    known: dict[Any, Any] = {}  # long tables repeat their texts
    if set(map(type, cells)) == {str}:
        with suppress(CellError):  # then the loop below names each row at fault
            for text in set(cells):
                known[text] = parse_cell(text, column, spelling)
            return list(map(known.__getitem__, cells))
    values = []
    for number, cell in zip(numbers, cells, strict=True):
        value = known.get(cell, _FAULTY) if isinstance(cell, str) else _FAULTY
        if value is _FAULTY:
            try:
                value = parse_cell(cell, column, spelling)
            except CellError as error:
                faults.add(str(error), field=column.name, file=file, row=number)
            if isinstance(cell, str):
                known[cell] = value
        values.append(value)
    return values
