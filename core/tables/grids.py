"""A file as grids of cells: one per sheet of a workbook, or per separator that a text may use."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from core.errors import Refused
from core.tables.columns import Options
from core.tables.sources import Source, check_size
from core.tables.text import decode

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    rows: Callable[[], Iterator[Sequence[object]]]
    sheet: str = ""
    separator: str = ""


def is_workbook(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", _OLD_EXCEL))


def is_parquet(start: bytes) -> bool:
    return start.startswith(b"PAR1")


def grids_of(source: Source, options: Options) -> list[Grid]:
    """The content decides the format, since users' file names often do not."""
    if is_workbook(source.content):
        return _sheets(source)
    if is_parquet(source.content):
        return [_parquet(source)]
    text, separators = decode(source, options), ",;\t|"
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text, separators = text[declared.end() :], declared[1]
    return [Grid(partial(_lines, source.name, text, each), separator=each) for each in separators]


def _lines(name: str, text: str, separator: str) -> Iterator[Sequence[object]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error as error:
        raise Refused(
            f"Line {reader.line_num} cannot be read ({error}). Is a quotation mark left open?",
            file=name,
        ) from error


def _sheets(source: Source) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if not source.content.startswith(_OLD_EXCEL):
            with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
                check_size(source.name, sum(entry.file_size for entry in archive.infolist()))
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        cells = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except (CalamineError, zipfile.BadZipFile) as error:
        raise Refused(f"It is not a readable workbook: {error}.", file=source.name) from error
    return [Grid(rows.__iter__, sheet=name) for name, rows in cells.items()]


def _parquet(source: Source) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(source.content))
        check_size(source.name, file.metadata.num_rows * file.metadata.num_columns * 4)
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise Refused(f"It is not a readable Parquet file: {error}", file=source.name) from error

    def rows() -> Iterator[Sequence[object]]:
        yield table.column_names
        for batch in table.to_batches(65_536):
            # Through text, a single-precision 23.219 stays 23.219.
            columns = [
                column.cast(pa.string()).cast(pa.float64())
                if column.type == pa.float32()
                else column
                for column in batch.columns
            ]
            yield from zip(*(column.to_pylist() for column in columns), strict=True)

    return Grid(rows)
