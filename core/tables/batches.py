"""Reading a long table as arrays, batch by batch, in memory that does not grow with it.

Arrow reads each piece whose cells are all plain and sound. Any other piece goes to `read_table`, so
the spellings that are taken, and the faults that are named, are those of every table.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from core.errors import MOST_FAULTS_SHOWN, Faults, Refused
from core.tables.cells import Spelling, parse_cell, tidy
from core.tables.columns import CellError, Column, Kind, Options
from core.tables.header import check_header
from core.tables.numbers import LARGEST
from core.tables.parquet import as_written, cells_of
from core.tables.pieces import NUMERIC, Piece, pieces_of
from core.tables.reader import read_table
from core.tables.sources import Stream
from core.tables.times import find_day_first


@dataclass(frozen=True)
class Coded:
    """A column as its distinct values, and each row's position among them."""

    values: list[Any]
    codes: NDArray[np.int64]

    @classmethod
    def of(cls, cells: list[Any]) -> "Coded":
        known: dict[Any, int] = {}
        codes = [known.setdefault(cell, len(known)) for cell in cells]
        return cls(list(known), np.array(codes, np.int64))

    def __getitem__(self, at: int) -> Any:
        return self.values[self.codes[at]]

    def cells(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]

    def mapped(self, by_value: Sequence[int]) -> NDArray[np.int64]:
        return np.array(by_value, np.int64)[self.codes]


@dataclass(frozen=True)
class Batch:
    """Sound rows. Numbers are floats, exact to 15 digits. A column that is absent is left out."""

    file: str
    row_numbers: NDArray[np.int64]
    numbers: dict[str, NDArray[np.float64]]
    coded: dict[str, Coded]
    faults: Faults

    def __len__(self) -> int:
        return len(self.row_numbers)

    def wholes(self, column: str) -> NDArray[np.int64]:
        return self.numbers[column].astype(np.int64)

    def fault(self, at: int, column: str, message: str) -> None:
        self.faults.add(message, field=column, file=self.file, row=int(self.row_numbers[at]))


def read_batches(
    stream: Stream, columns: Sequence[Column], faults: Faults, options: Options
) -> Iterator[Batch]:
    """What is wrong is added to `faults`. The first piece that shows a spelling settles it."""
    noted: set[str] = set()

    def note_once(note: str, tell: Any = options.note) -> None:
        if note not in noted:
            noted.add(note)
            tell(note)

    stated_mark, options = options.decimal_mark, replace(options, note=note_once)
    try:
        for piece in pieces_of(stream, columns, options):
            if not piece.rows_before:
                check_header(piece.header, columns, stream.name, options)
            present = [column for column in columns if column.name in piece.header.positions]
            plain = _plain(stream.name, piece, present, faults, options)
            if not plain and options.decimal_mark != stated_mark:
                _require_same_mark(piece, present, options)
            batch, spelling = plain or _careful(piece, present, faults, options)
            if not options.decimal_mark and _rests_on(spelling.decimal_mark, piece, batch):
                options = replace(options, decimal_mark=spelling.decimal_mark)
            options = replace(options, day_first=spelling.day_first)
            if batch:
                yield batch
            if faults.count > MOST_FAULTS_SHOWN:
                return
    except Refused as refusal:
        faults.extend(refusal.faults)


def _rests_on(mark: str | None, piece: Piece, batch: Batch) -> bool:
    """Whether a number was read with that mark. 1.000 was, though it comes out whole."""
    if any((values % 1).any() for values in batch.numbers.values()):
        return True
    if not mark or piece.header.grid.separator in ("", mark):
        return False
    return f"{mark}000".encode() in piece.source().content


def _plain(
    file: str, piece: Piece, columns: Sequence[Column], faults: Faults, options: Options
) -> tuple[Batch, Spelling] | None:
    mark = options.decimal_mark or ("," if piece.header.grid.separator == ";" else ".")
    if not (parsed := piece.parse(mark)):
        return None
    spelling = Spelling(mark, options.day_first, options.timezone)
    numbers, coded = {}, {}
    try:
        for column in columns:
            cells = parsed[piece.header.positions[column.name][0]]
            if cells.null_count:
                return None
            if column.kind in NUMERIC:
                numbers[column.name] = _numbers(cells, column)
            else:
                coded[column.name], spelling = _coded(cells, column, spelling)
    except (CellError, pa.ArrowException):
        return None
    rows = np.arange(len(cells)) + (piece.header.row + piece.rows_before + 1)
    return Batch(file, rows, numbers, coded, faults), spelling


def _numbers(cells: pa.Array, column: Column) -> NDArray[np.float64]:
    cells = as_written(cells)
    if not (cells.type == pa.float64() or pa.types.is_integer(cells.type)):
        raise CellError
    values: NDArray[np.float64] = cells.to_numpy().astype(np.float64, copy=False)
    places = 0 if column.kind is Kind.WHOLE else column.places
    if not (
        (np.abs(values) < float(LARGEST)).all()
        and (column.minimum is None or (values >= float(column.minimum)).all())
        and (places is None or np.array_equal(values, values.round(places)))
    ):
        raise CellError
    return values


@lru_cache(16)
def _parser(column: Column, spelling: Spelling) -> Callable[[Any], Any]:
    """Piece after piece has the same hours, and a time is slow to read."""
    return lru_cache(2**15, typed=True)(partial(parse_cell, column=column, spelling=spelling))


def _coded(cells: pa.Array, column: Column, spelling: Spelling) -> tuple[Coded, Spelling]:
    cells = cells.dictionary_encode()
    distinct = [tidy(cell) for cell in cells_of(cells.dictionary)]
    texts = [cell for cell in distinct if isinstance(cell, str)]
    if any(text.startswith('"') for text in texts):  # quoted after a space, which Arrow keeps
        raise CellError
    if spelling.day_first is None and column.kind in (Kind.DATE, Kind.TIME):
        spelling = replace(spelling, day_first=find_day_first(texts))
    values = list(map(_parser(column, spelling), distinct))
    return Coded(values, cells.indices.to_numpy().astype(np.int64)), spelling


def _require_same_mark(piece: Piece, columns: Sequence[Column], options: Options) -> None:
    """Earlier rows have been read with one mark. What if these show that it is the other?"""
    table = read_table(piece.source(), columns, Faults(), replace(options, decimal_mark=None))
    if table.spelling.decimal_mark not in (None, options.decimal_mark) and any(
        value % 1
        for each in columns
        if each.kind is Kind.NUMBER
        for value in table.columns[each.name]
    ):
        row = piece.header.row + piece.rows_before + 1
        message = f"From row {row:,} on, its decimal mark differs from that before. State the mark."
        raise Refused(message, file=table.file)


def _careful(
    piece: Piece, columns: Sequence[Column], faults: Faults, options: Options
) -> tuple[Batch, Spelling]:
    found = Faults()
    table = read_table(piece.source(), columns, found, options)
    faults.extend(
        replace(fault, row=fault.row and fault.row + piece.rows_before) for fault in found.found
    )
    faults.count += found.count - len(found.found)
    numeric = {column.name for column in columns if column.kind in NUMERIC}
    batch = Batch(
        table.file,
        np.array(table.row_numbers, np.int64) + piece.rows_before,
        {name: np.array(table.columns[name], np.float64) for name in numeric},
        {name: Coded.of(cells) for name, cells in table.columns.items() if name not in numeric},
        faults,
    )
    return batch, table.spelling
