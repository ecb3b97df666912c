"""Rows come in any order. They are sorted by year on disk, then checked a few years at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adequacy.files.grid import read_borders, read_zones
from adequacy.files.spool import RowsByYear, Spool
from adequacy.files.tables.settings import with_settings
from adequacy.rules.study import NEW_YEAR, Floats, Grid, Hours, Integers, Study
from core.errors import MOST_FAULTS_SHOWN, Faults
from core.tables import Bundle, Column, Kind, Options, Source
from core.tables.batches import Batch, read_batches
from core.tables.columns import key_of
from core.tables.toml import Section

STEMS = ("zones", "borders", "hours", "flows")
_WHEN = (Column("year", Kind.WHOLE, minimum=0), Column("hour", Kind.WHOLE, minimum=0))
HOURS = (
    *_WHEN,
    Column("zone"),
    Column("ens_mwh", Kind.NUMBER, "MWh", minimum=0),
    Column("margin_mw", Kind.NUMBER, "MW"),
)
FLOWS = (*_WHEN, Column("from"), Column("to"), Column("mw", Kind.NUMBER, "MW"))
_ROWS_AT_ONCE = 200_000


@dataclass(frozen=True)
class _Rows:
    """A table whose rows each give values for one item, a zone or a border, in one hour."""

    file: str
    items: list[str]
    by_year: RowsByYear

    @classmethod
    def of(cls, file: str, items: list[str], values: tuple[str, ...]) -> "_Rows":
        keys = [(name, np.int64) for name in ("row", "year", "hour", "item")]
        return cls(file, items, RowsByYear(np.dtype(keys + [(n, np.float64) for n in values])))

    def add(self, batch: Batch, item: Integers, **values: Floats) -> None:
        rows = np.empty(len(batch), self.by_year.dtype)
        for name, column in {**batch.numbers, **values, "item": item}.items():
            rows[name] = column
        rows["row"] = batch.row_numbers
        self.by_year.add(rows if item.min() >= 0 else rows[item >= 0])


def read_tables(
    bundle: Bundle,
    options: Options,
    zones: Source | None,
    borders: Source | None,
    progress: Callable[[float, str], None],
) -> Study:
    faults = Faults()
    given = {"zones": zones, "borders": borders}
    paths = {stem: bundle.locate_table(stem) or "" for stem in STEMS if not given.get(stem)}
    for stem in (stem for stem, path in paths.items() if not path):
        faults.add(f"It has no {stem}.csv.", file=bundle.name)
    faults.raise_if_any()

    zone_list = read_zones(zones or bundle.read(paths["zones"]), faults, options)
    border_table = borders or bundle.read(paths["borders"])
    grid = Grid(zone_list, read_borders(border_table, zone_list, faults, options))
    grid_is_sound, names = not faults, [zone.name for zone in zone_list]
    links = [f"border {names[b.start]} - {names[b.end]}" for b in grid.borders if names]

    hours = _Rows.of(paths["hours"], [f"zone {name}" for name in names], ("ens_mwh", "margin_mw"))
    for batch in read_batches(bundle.stream(hours.file), HOURS, faults, options):
        progress(0.1, f"Reading row {batch.row_numbers[0]:,} of {hours.file}")
        hours.add(batch, _zones_of(batch, "zone", grid))
    flows = _Rows.of(paths["flows"], links, ("mw",))
    for batch in read_batches(bundle.stream(flows.file), FLOWS, faults, options):
        progress(0.4, f"Reading row {batch.row_numbers[0]:,} of {flows.file}")
        border, sign = _borders_of(batch, grid, grid_is_sound)
        flows.add(batch, border, mw=batch.numbers["mw"] * sign)

    # After other faults, rows are missing for that reason alone.
    spool, expect_all, from_hour_0 = Spool(), not faults, False
    counts = hours.by_year.count_by_year + flows.by_year.count_by_year
    for first, last in _year_ranges(counts):
        progress(0.8, f"Checking year {first}")
        part = _hours(hours, flows, first, last, faults, expect_all)
        from_hour_0 |= not part.hour.all()
        spool.add(part.with_scarcity())
    study = Study(grid, spool, hour_1_starts=NEW_YEAR + timedelta(hours=from_hour_0))
    if settings := bundle.locate("study.toml"):
        section = Section.read(bundle.read(settings), faults, options)
        is_parquet = hours.file.endswith(".parquet") and flows.file.endswith(".parquet")
        study = with_settings(study, section, counts, is_parquet=is_parquet)
    faults.raise_if_any()
    return study


def _zones_of(batch: Batch, column: str, grid: Grid) -> Integers:
    """Each row's zone by its position; -1, and a fault, for one that the study lacks."""
    known = {key_of(zone.name): at for at, zone in enumerate(grid.zones)}
    names = batch.coded[column]
    zones = names.mapped([known.get(key_of(name), -1) for name in names.values])
    for at in np.flatnonzero(zones < 0).tolist() if known else ():
        batch.fault(at, column, f"“{names[at]}” is not one of the study's zones.")
    return zones


def _borders_of(batch: Batch, grid: Grid, grid_is_sound: bool) -> tuple[Integers, Integers]:
    """Each flow's border, and -1 as its sign if the row names the border the other way round."""
    start, end = (_zones_of(batch, column, grid) for column in ("from", "to"))
    signed = np.zeros((len(grid.zones) + 1,) * 2, np.int64)  # the last is for unknown zones
    for number, border in enumerate(grid.borders if grid_is_sound else (), start=1):
        signed[border.start, border.end], signed[border.end, border.start] = number, -number
    found = signed[start, end]
    for at in np.flatnonzero((found == 0) & (start >= 0) & (end >= 0) & grid_is_sound).tolist():
        names = f"{grid.zones[start[at]].name} and {grid.zones[end[at]].name}"
        batch.fault(at, "to", f"The study's borders have none between {names}.")
    return np.abs(found) - 1, np.sign(found)


def _year_ranges(count_by_year: Counter[int]) -> Iterator[tuple[int, int]]:
    years, first, rows = sorted(count_by_year), 0, 0
    for at, year in enumerate(years):
        rows += count_by_year[year]
        if rows >= _ROWS_AT_ONCE or year == years[-1]:
            yield years[first], year
            first, rows = at + 1, 0


def _hours(
    zones: _Rows, borders: _Rows, first: int, last: int, faults: Faults, expect_all: bool
) -> Hours:
    tables = [each.by_year.between(first, last) for each in (zones, borders)]
    (years, year_at), (hours, hour_at) = (
        np.unique(np.concatenate([rows[name] for rows in tables]), return_inverse=True)
        for name in ("year", "hour")
    )
    stamps, position = np.unique(year_at * len(hours) + hour_at, return_inverse=True)
    when = years[stamps // len(hours)], hours[stamps % len(hours)]
    matrices = []
    for table, rows, at in zip(
        (zones, borders), tables, np.split(position, [len(tables[0])]), strict=True
    ):
        _check_each_once(table, rows, at, when, faults, expect_all)
        for name in (rows.dtype.names or ())[4:]:
            matrices.append(np.zeros((len(stamps), len(table.items))))
            matrices[-1][at, rows["item"]] = rows[name]
    return Hours(*when, *matrices)


def _check_each_once(
    table: _Rows,
    rows: NDArray[Any],
    hour_of_row: Integers,
    when: tuple[Integers, Integers],
    faults: Faults,
    expect_all: bool,
) -> None:
    """An hour that is present has exactly one row for each zone, and for each border."""
    items = table.items
    cell = hour_of_row * len(items) + rows["item"]
    counts = np.bincount(cell, minlength=len(when[0]) * len(items))
    first_row: dict[int, int] = {}
    for at in np.flatnonzero(counts[cell] > 1).tolist():
        number = int(rows["row"][at])
        if (earlier := first_row.setdefault(cell[at], number)) != number:
            message = f"Row {earlier} has the same year, hour and {items[rows['item'][at]]}."
            faults.add(message, field="hour", file=table.file, row=number)
    lacking = np.flatnonzero((counts == 0) & expect_all)
    for at, item in zip(*np.divmod(lacking[:MOST_FAULTS_SHOWN], len(items) or 1), strict=True):
        moment = f"Year {when[0][at]}, hour {when[1][at]}"
        message = f"{moment} has no row for {items[item]}. It is not taken as zero."
        faults.add(message, file=table.file)
    faults.count += max(len(lacking) - MOST_FAULTS_SHOWN, 0)
