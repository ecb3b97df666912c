"""One `values-hourly.txt`: seven header lines, five leading columns, then named ones."""

import codecs
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa
from pyarrow import csv

from adequacy.rules.study import NEW_YEAR, Floats, Integers
from core.errors import Fault, Refused
from core.tables import Options, Source
from core.tables.numbers import LARGEST
from core.tables.text import decode
from core.tables.times import parse_moment

_HEADER_LINES = 7
_INDEX_COLUMN = 1
# Rows name no year. These have no leap day, one in their own February, and one in the next.
_CALENDAR_YEARS = (NEW_YEAR.year, 2004, 2003)


@dataclass(frozen=True)
class Values:
    file: str
    hour: Integers
    columns: list[Floats]  # those that were wanted
    by_name: dict[str, Floats] = field(default_factory=dict)  # with the optional ones


def read_values(
    source: Source, wanted: Sequence[Sequence[str]], optional: Sequence[str] = ()
) -> Values:
    """Read columns by name. A wanted one has its possible names, in order of preference."""
    *header, body = _utf8(source).split(b"\n", _HEADER_LINES)
    if len(header) < _HEADER_LINES or not body or body.isspace():
        raise Refused(
            "It is not an Antares result: it has no rows under a header.", file=source.name
        )
    names = [name.strip() for name in header[4].decode(errors="replace").split("\t")]
    chosen = [next((name for name in choices if name in names), None) for choices in wanted]
    if missing := [choices[0] for choices, name in zip(wanted, chosen, strict=True) if not name]:
        message = "This column is missing. Was it trimmed from the output?"
        raise Refused(Fault(message, name, source.name, 5) for name in missing)

    needed = [name for name in chosen if name]
    present = [name for name in (*needed, *optional) if name in names]
    positions = {"index": _INDEX_COLUMN} | {name: names.index(name) for name in present}
    try:
        hour, *columns = _parse(_without_blank_end(body), list(positions.values()))
    except pa.ArrowException as error:
        raise Refused([_first_fault(source.name, body, positions, len(names))]) from error
    by_name = {
        name: column
        for name, column in zip(list(positions)[1:], columns, strict=True)
        if name in needed or not np.isnan(column).all()  # Antares fills an unused one with N/A
    }
    if not all((np.abs(column) < float(LARGEST)).all() for column in (hour, *by_name.values())):
        used = {name: positions[name] for name in ("index", *by_name)}
        raise Refused([_first_fault(source.name, body, used, len(names))])
    span = header[2].split()[-2:]
    if len(span) == 2 and all(map(bytes.isdigit, span)):
        expected = int(span[1]) - int(span[0]) + 1
        if len(hour) != expected:
            message = f"Its header announces {expected:,} hours, and it has {len(hour):,}."
            raise Refused(message, file=source.name)
    return Values(source.name, hour.astype(np.int64), [by_name[name] for name in needed], by_name)


def hour_1_starts(source: Source) -> datetime:
    """Find when hour 1 starts, in a calendar year that fits the dates of the first and last row.

    A study's year may begin in any month, and may have a 29 February.
    """
    body = _utf8(source).split(b"\n", _HEADER_LINES)[-1].decode(errors="replace")
    lines = [line for line in body.split("\n") if line.strip()]
    first, last = (line.split("\t")[_INDEX_COLUMN:5] for line in (lines[0], lines[-1]))
    starts = [start for year in _CALENDAR_YEARS if (start := _start_by(first, year))]
    if not starts:
        message = f"“{' '.join(first[1:])}” is not a day, month and hour such as 01 JAN 00:00."
        raise Refused([Fault(message, "day", source.name, _HEADER_LINES + 1)])
    by_last_row = {_start_by(last, year + on) for year in _CALENDAR_YEARS for on in (0, 1)}
    return next((start for start in starts if start in by_last_row), starts[0])


def _start_by(row: list[str], year: int) -> datetime | None:
    """When hour 1 starts if this row lies in that year; None if the year has no such date."""
    with suppress(ValueError, OverflowError):
        index, day, month, clock = row
        moment = parse_moment(f"{day} {month} {year} {clock}", day_first=True)
        return moment.replace(tzinfo=UTC) - timedelta(hours=int(index) - 1)
    return None


def _utf8(source: Source) -> bytes:
    content = source.content
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = decode(source, Options()).encode()
    return content if b"\n" in content else content.replace(b"\r", b"\n")


def _without_blank_end(body: bytes) -> bytes:
    """The last row keeps its tabs, since its last cells may be empty."""
    end = body.find(b"\n", len(body.rstrip()))
    return body if end in (-1, len(body) - 1) else body[: end + 1]


def _parse(body: bytes, positions: list[int]) -> list[Floats]:
    names = [f"f{position}" for position in positions]
    table = csv.read_csv(
        pa.BufferReader(body if body.endswith(b"\n") else body + b"\n"),
        csv.ReadOptions(autogenerate_column_names=True, use_threads=False),
        csv.ParseOptions(delimiter="\t", quote_char=False),
        csv.ConvertOptions(include_columns=names, column_types=dict.fromkeys(names, pa.float64())),
    )
    return [table[name].to_numpy() for name in names]


def _first_fault(file: str, body: bytes, positions: dict[str, int], width: int) -> Fault:
    """The fast parser does not say where it failed, so look again slowly."""
    for row, line in enumerate(body.decode(errors="replace").splitlines(), _HEADER_LINES + 1):
        cells = line.split("\t")
        if line and len(cells) != width:
            return Fault(f"It has {len(cells)} cells, and the header {width}.", "", file, row)
        for name, position in positions.items() if line else ():
            try:
                sound = abs(float(cells[position])) < float(LARGEST)
            except ValueError:
                sound = False
            if not sound:
                return Fault(f"“{cells[position][:40]}” is not a usable number.", name, file, row)
    return Fault("Its rows cannot be read as an Antares result.", file=file)
