"""A long table cut into pieces, each of which is a small table with the same header."""

import io
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from core.tables.columns import Column, Kind, Options
from core.tables.grids import is_parquet, is_workbook
from core.tables.header import Header, find_header
from core.tables.limits import MAX_LINE_CHARACTERS, MAX_STREAM_BYTES, check_count, check_size
from core.tables.parquet import unreadable
from core.tables.sources import Source, Stream
from core.tables.web_pages import is_html

PIECE_BYTES = 2**21
PIECE_CELLS = 2**19
NUMERIC = (Kind.NUMBER, Kind.WHOLE)
_HEAD_BYTES = 2**16


@dataclass(frozen=True)
class Piece:
    """`parse` gives the columns by position, if Arrow can read them with that decimal mark."""

    header: Header
    source: Callable[[], Source]
    parse: Callable[[str], dict[int, pa.Array] | None] = lambda _mark: None
    rows_before: int = 0


def header_of(stream: Stream, columns: Sequence[Column], options: Options) -> Header:
    return next(pieces_of(stream, columns, options, _HEAD_BYTES)).header


def pieces_of(
    stream: Stream, columns: Sequence[Column], options: Options, piece_bytes: int = 0
) -> Iterator[Piece]:
    piece_bytes = piece_bytes or PIECE_BYTES
    check_size(stream.name, stream.size_bytes, MAX_STREAM_BYTES)
    with stream.open() as file:
        start = file.read(_HEAD_BYTES)
        if is_parquet(start):
            yield from _parquet_pieces(
                stream.name, start, file, columns, options, PIECE_CELLS * piece_bytes // PIECE_BYTES
            )
            return
        is_text = not (is_workbook(start) or is_html(start))
        if is_text and b"\0" not in start:  # UTF-16 cannot be cut at a byte
            start += file.readline(PIECE_BYTES)
            header = find_header(Source(stream.name, _whole_lines(start)), columns, options)
            head = start.splitlines(keepends=True)[: header.row]
            if not any(line.count(b'"') % 2 for line in head):
                yield from _text_pieces(
                    stream.name, b"".join(head), start, file, header, columns, piece_bytes
                )
                return
    source = stream.whole()
    yield Piece(find_header(source, columns, options), lambda: source)


def _whole_lines(text: bytes) -> bytes:
    return text[: text.rfind(b"\r") + 1] if len(text) >= _HEAD_BYTES + PIECE_BYTES else text


def _text_pieces(
    name: str,
    head: bytes,
    start: bytes,
    file: IO[bytes],
    header: Header,
    columns: Sequence[Column],
    piece_bytes: int,
) -> Iterator[Piece]:
    types = dict.fromkeys(range(header.width, len(header.headings)), pa.null())
    for column in columns:
        for at in header.positions.get(column.name, []):
            coded = pa.dictionary(pa.int32(), pa.string())
            types[at] = pa.float64() if column.kind in NUMERIC else coded
    rest, rows = start[len(head) :], 0
    while True:
        more = file.read(piece_bytes)
        rest += more
        cut = _end_of_a_row(rest) if len(more) == piece_bytes else len(rest)
        body, rest = rest[:cut], rest[cut:]
        check_count(
            name, len(rest) - len(start) - piece_bytes, MAX_LINE_CHARACTERS, "characters in a line"
        )
        source = partial(_with_head, name, head, body)
        yield Piece(header, source, partial(_parse_text, body, header, types), rows)
        if len(more) < piece_bytes:
            return
        rows += body.count(b"\n") or body.count(b"\r")


def _with_head(name: str, head: bytes, body: bytes) -> Source:
    return Source(name, head + body)


def _end_of_a_row(text: bytes) -> int:
    """The last line end that is not within quotation marks; failing that, the last of all."""
    mark = b"\n" if b"\n" in text else b"\r"
    last = cut = text.rfind(mark, 0, len(text) - 1) + 1
    quotes = text.count(b'"', 0, cut)
    while quotes % 2:
        earlier = text.rfind(mark, 0, cut - 1) + 1
        quotes, cut = quotes - text.count(b'"', earlier, cut), earlier
    return cut or last


def _parse_text(
    body: bytes, header: Header, types: dict[int, pa.DataType], decimal_mark: str
) -> dict[int, pa.Array] | None:
    separator = header.grid.separator
    if decimal_mark == separator or not separator.isascii() or b"\0" in body:
        return None
    try:
        table = csv.read_csv(
            pa.BufferReader(body.rstrip(b"\r\n") + b"\n"),
            csv.ReadOptions(
                column_names=list(map(str, range(len(header.headings)))),
                use_threads=False,
                block_size=len(body) + 2,
            ),
            csv.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, newlines_in_values=True
            ),
            csv.ConvertOptions(
                include_columns=list(map(str, types)),
                column_types={str(at): kind for at, kind in types.items()},
                null_values=[""],
                decimal_point=decimal_mark,
            ),
        )
    except pa.ArrowException:
        return None
    return {at: table[str(at)].combine_chunks() for at in types}


def _parquet_pieces(
    name: str,
    start: bytes,
    file: IO[bytes],
    columns: Sequence[Column],
    options: Options,
    cells: int,
) -> Iterator[Piece]:
    # Parquet is read from its end, to which a file in a zip cannot jump.
    with tempfile.TemporaryFile() as copy:
        copy.write(start)
        shutil.copyfileobj(file, copy)
        try:
            parquet = pq.ParquetFile(copy, pre_buffer=False, buffer_size=2**16)
            size = parquet.metadata.num_rows * parquet.metadata.num_columns * 4
            check_size(name, size, MAX_STREAM_BYTES)
            schema, rows = parquet.schema_arrow, 0
            empty = partial(_as_parquet, name, schema.empty_table())
            header = find_header(empty(), columns, options)
            for batch in parquet.iter_batches(cells // len(schema) + 1, use_threads=False):
                source = partial(_as_parquet, name, pa.table(batch))
                yield Piece(header, source, partial(_columns_of, batch), rows)
                rows += len(batch)
            if not rows:
                yield Piece(header, empty)
        except (pa.ArrowException, OSError) as error:
            raise unreadable(name, error) from error


def _columns_of(batch: pa.RecordBatch, _decimal_mark: str) -> dict[int, pa.Array]:
    return dict(enumerate(batch.columns))


def _as_parquet(name: str, table: pa.Table) -> Source:
    target = io.BytesIO()
    pq.write_table(table, target, compression="none")
    return Source(name, target.getvalue())
