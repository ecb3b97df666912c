"""The rows of a Parquet file."""

import io
from collections.abc import Callable, Iterator, Sequence

import pyarrow as pa
import pyarrow.parquet as pq

from core.errors import Refused
from core.tables import limits
from core.tables.sources import Source

_NOT_HELD = (ValueError, OverflowError, KeyError, pa.ArrowException)


def unreadable(name: str, error: Exception) -> Refused:
    return Refused(f"It is not a readable Parquet file: {error}", file=name)


def as_written(column: pa.Array) -> pa.Array:
    """Widened through text, a single-precision 23.219 stays 23.219."""
    return column.cast(pa.string()).cast(pa.float64()) if column.type == pa.float32() else column


def rows_of(source: Source) -> tuple[Callable[[], Iterator[Sequence[object]]], int]:
    """What gives the header and then the rows, and how many rows there are."""
    try:
        file = pq.ParquetFile(io.BytesIO(source.content))
        about = file.metadata
        groups = map(about.row_group, range(about.num_row_groups))
        cell_count = about.num_rows * about.num_columns
        limits.check_count(source.name, cell_count, limits.MAX_CELLS, "cells")
        limits.check_size(source.name, sum(group.total_byte_size for group in groups))
        # As dictionaries, or one long text in many rows would be unpacked for each.
        table = pq.ParquetFile(io.BytesIO(source.content), read_dictionary=file.schema.names).read()
    except (pa.ArrowException, OSError, KeyError) as error:
        raise unreadable(source.name, error) from error

    def rows() -> Iterator[Sequence[object]]:
        yield table.column_names
        for batch in table.to_batches(65_536):
            yield from zip(*map(cells_of, batch.columns), strict=True)

    return rows, len(table)


def cells_of(column: pa.Array) -> list[object]:
    """Convert a column. A value that Python cannot hold becomes text, which its reader refuses."""
    if pa.types.is_dictionary(column.type):
        distinct = cells_of(column.dictionary)
        return [None if at is None else distinct[at] for at in column.indices.to_pylist()]
    if pa.types.is_timestamp(column.type) and column.type.unit == "ns":
        column = column.cast(pa.timestamp("us", column.type.tz), safe=False)
    try:
        return list(as_written(column).to_pylist())
    except _NOT_HELD:
        return list(map(_cell, column))


def _cell(value: pa.Scalar) -> object:
    try:
        return value.as_py()
    except OverflowError:
        return "beyond the years 1 to 9999"
    except _NOT_HELD:
        zone = getattr(value.type, "tz", None)
        return f"in the unknown zone {zone}" if zone else f"an unreadable {value.type}"
