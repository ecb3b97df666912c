"""A series, such as `demand.csv`: a row per hour, and a column per zone, unit or link."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from adequacy.rules.study import Floats, Integers
from core.errors import Faults, Refused
from core.tables import Column, Kind, Options, Stream
from core.tables.batches import read_batches
from core.tables.cells import as_text, tidy
from core.tables.columns import key_of
from core.tables.formulas import unguard
from core.tables.header import check_header
from core.tables.pieces import header_of

MOST_ZONES = 500
MOST_HOURS = 17_568
MOST_CELLS = 100_000_000
WHEN = (
    Column("hour", Kind.WHOLE, minimum=0),
    Column("climate_year", Kind.WHOLE, minimum=0, may_be_absent=True),
)
_MW = Column("", Kind.NUMBER, "MW")
_NUMBER = re.compile(r"[-+\d\s.,]*\d[-+\d\s.,e]*(MW)?$", re.IGNORECASE)
_UNIT = re.compile(r"\s*[(\[]\s*[kMGT]Wh?\s*[)\]]$", re.IGNORECASE)


@dataclass(frozen=True)
class Series:
    file: str
    zones: list[str]  # the names of its columns
    climate_years: list[int] | None
    hours: range
    mw: Floats  # by climate year, hour and zone


def read_series(
    stream: Stream,
    named: Collection[str],
    faults: Faults,
    options: Options,
    noun: str = "zone",
    like: Column = _MW,
) -> Series | None:
    """Read a series, or return None if it has a fault.

    Each column is `like` the given one, and of one `noun`. `named` are the keys of those that
    other tables name.
    """
    before = faults.count
    try:
        columns = zone_columns(stream, named, options, noun, like)
    except Refused as refusal:
        faults.extend(refusal.faults)
        return None
    parts: list[tuple[Any, ...]] = []
    cells = 0
    for batch in read_batches(stream, (*WHEN, *columns.values()), faults, options):
        if (cells := cells + len(batch) * len(columns)) > MOST_CELLS:
            faults.add(f"It has more than the limit of {MOST_CELLS:,} values.", file=stream.name)
            break
        has_years = "climate_year" in batch.numbers
        year = batch.wholes("climate_year") if has_years else np.full(len(batch), -1)
        mw = np.column_stack([batch.numbers[column.name] for column in columns.values()])
        parts.append((batch.row_numbers, year, batch.wholes("hour"), mw))
    if faults.count == before and not parts:
        faults.add("It has no rows.", file=stream.name)
    if faults.count > before:
        return None
    row, year, hour = (np.concatenate([part[at] for part in parts]) for at in range(3))
    hours = range(int(hour.min()), int(hour.max()) + 1)
    years, year_at = np.unique(year, return_inverse=True)
    if len(hours) > MOST_HOURS:
        message = (
            f"Its hours run from {hours[0]} to {hours[-1]}. A year has at most {MOST_HOURS:,}."
        )
        faults.add(message, field="hour", file=stream.name)
        return None
    cell = year_at * len(hours) + hour - hours.start
    _check_each_once(stream.name, cell, row, years, hours, faults)
    if faults.count > before:
        return None
    table, done = np.empty((len(cell), len(columns))), len(cell)
    while parts:  # each is let go once it is placed
        mw = parts.pop()[-1]
        table[cell[done - len(mw) : done]] = mw
        done -= len(mw)
    climate_years = years.tolist() if years[0] >= 0 else None
    shape = len(years), len(hours), len(columns)
    return Series(stream.name, list(columns), climate_years, hours, table.reshape(shape))


def zone_columns(
    stream: Stream, named: Collection[str], options: Options, noun: str = "zone", like: Column = _MW
) -> dict[str, Column]:
    """Every heading but the hour's and the climate year's names a zone, unless it heads remarks."""
    header = header_of(stream, WHEN, Options(encoding=options.encoding))
    used = {at for positions in header.positions.values() for at in positions}
    if "hour" not in header.positions:
        check_header(header, WHEN, stream.name, options)
    faults, columns, keys = Faults(), dict[str, Column](), set[str]()
    sample = list(islice(header.grid.rows(), header.row, header.row + 30))
    for at, heading in enumerate(header.headings):
        zone = _UNIT.sub("", unguard(heading))
        cells = [as_text(tidy(cell)) for row in sample for cell in row[at : at + 1]]
        if at and not heading and any(cells):  # the first may be a data frame's index
            options.note(f"{stream.name}: column {at + 1} has no heading, and was ignored.")
        if not heading or at in used or heading.startswith("__index_level_"):
            continue
        if any(cells) and not any(map(_NUMBER.match, cells)) and key_of(zone) not in named:
            options.note(f"{stream.name}: the column “{heading}” has no MW, and was ignored.")
        else:
            if key_of(zone) in keys:
                faults.add(
                    f"This {noun} has two columns.", field=zone, file=stream.name, row=header.row
                )
            keys.add(key_of(zone))
            columns[zone] = replace(like, name=heading, heading=heading)
        if noun == "zone" and len(columns) > MOST_ZONES:
            raise Refused(f"It has more than the limit of {MOST_ZONES} zones.", file=stream.name)
    if not columns:
        faults.add(f"It has no column for a {noun}.", file=stream.name, row=header.row)
    faults.raise_if_any()
    return columns


def _check_each_once(
    file: str, cell: Integers, row: Integers, years: Integers, hours: range, faults: Faults
) -> None:
    cells, first, position = np.unique(cell, return_index=True, return_inverse=True)
    same = "hour" if years[0] < 0 else "climate year and hour"
    for at in np.flatnonzero(first[position] != np.arange(len(cell))):
        message = f"Row {row[first[position[at]]]} has the same {same}."
        faults.add(message, field="hour", file=file, row=int(row[at]))
    bounds = np.concatenate([[-1], cells, [len(years) * len(hours)]])
    for gap in np.flatnonzero(np.diff(bounds) > 1):
        year, hour = divmod(int(bounds[gap]) + 1, len(hours))
        whose = "It" if years[0] < 0 else f"Climate year {years[year]}"
        more = int(bounds[gap + 1] - bounds[gap]) - 2
        after = f", nor for the {more:,} after it" if more else ""
        message = f"{whose} has no row for hour {hours[hour]}{after}. It is not taken as zero."
        faults.add(message, field="hour", file=file)
