"""A system's folder while it is read: its tables, its zones, and the faults found so far."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from adequacy.files.series import Series, read_series
from adequacy.files.system.tables import (
    COLUMNS,
    MOST_MW,
    SERIES,
    STEMS,
    columns_in,
    locate_tables,
    stems_in,
)
from adequacy.rules.simulator.system import HOURS_PER_DAY
from adequacy.rules.study import Floats, Integers, Zone
from core.errors import Faults
from core.tables import Bundle, Options, Table, read_table
from core.tables.columns import key_of
from core.tables.header import Header


class Folder:
    def __init__(self, bundle: Bundle, rule_version: str, options: Options) -> None:
        self.bundle, self.rule_version, self.options = bundle, rule_version, options
        self.paths = locate_tables(bundle, stems_in(rule_version))
        self.faults = Faults()
        self.zones: tuple[Zone, ...] = ()
        self._first: Series | None = None
        self._first_with_years: Series | None = None
        self.tables = {stem: self._table(stem) for stem in COLUMNS}

    def _table(self, stem: str) -> Table:
        """A table that is absent has no rows, and a column that is not read has its default."""
        columns = COLUMNS[stem]
        if stem not in self.paths:
            nothing: dict[str, list[object]] = {column.name: [] for column in columns}
            return Table(f"{stem}.csv", [], nothing, nothing, self.faults, whole=True)
        source, read = self.bundle.read(self.paths[stem]), columns_in(self.rule_version, stem)
        table = read_table(source, read, self.faults, self.options)
        if table.header:
            self._note_unused(table.file, table.header, [column.name for column in read])
        defaults = {column.name: [column.default] * len(table) for column in columns}
        return replace(table, columns=defaults | table.columns)

    @property
    def days(self) -> Integers:
        """The days of the year that the series cover, from 1."""
        hours = self._first.hours if self._first else range(0)
        return np.unique((max(hours.start - 1, 0) + np.arange(len(hours))) // HOURS_PER_DAY) + 1

    def _note_unused(self, file: str, header: Header, known: Collection[str]) -> None:
        if unused := [each for each in header.unused if not each.startswith("__index_level_")]:
            self.options.note(
                f"{file}: {', '.join(f'“{heading}”' for heading in unused[:20])}"
                f" {'is' if len(unused) == 1 else 'are'} not used. Its columns are"
                f" {', '.join(known)}."
            )

    def note_ignored_files(self) -> None:
        for path in sorted(set(self.bundle.paths) - set(self.paths.values())):
            name = path.rpartition("/")[2].lower()
            if get_close_matches(name.split(".")[0], STEMS, 1, 0.7):
                self.options.note(
                    f"{path} was ignored. The tables lie in one folder, as CSV, workbooks or"
                    f" Parquet: {', '.join(stems_in(self.rule_version))}."
                )

    def series(self, stem: str, named: Collection[str]) -> Series | None:
        """Read a series, which must fit the earlier ones. None if it is absent or faulty."""
        if stem not in self.paths:
            return None
        stream, (noun, like) = self.bundle.stream(self.paths[stem]), SERIES[stem]
        before = self.faults.count
        if series := read_series(stream, named, self.faults, self.options, noun, like):
            self._check(series)
        return series if stem == "demand" or self.faults.count == before else None

    def _check(self, series: Series) -> None:
        def fault(message: str) -> None:
            self.faults.add(message, file=series.file)

        if max(series.mw.max(), -series.mw.min()) > MOST_MW:
            fault(f"It has a value beyond the limit of {MOST_MW:,} MW.")
        first = self._first = self._first or series
        if series.hours != first.hours:
            ours, theirs = (f"{each.hours[0]} to {each.hours[-1]}" for each in (series, first))
            fault(f"Its hours are {ours}, and those of {first.file} are {theirs}.")
        if series.climate_years:
            first = self._first_with_years = self._first_with_years or series
            if odd := sorted(set(series.climate_years) ^ set(first.climate_years or ())):
                fault(f"Climate year {odd[0]} is in only one of this file and {first.file}.")

    def series_by_name(self, stem: str, names: Mapping[str, int], form: str) -> dict[str, Floats]:
        """Read a series whose columns are headed by `names`, with how many rows have each name."""
        series, found = self.series(stem, names), dict[str, Floats]()
        for at, heading in enumerate(series.zones if series else ()):
            assert series
            key, problem = name_key(heading), ""
            if key in found:
                problem = "It has two columns."
            elif names.get(key, 0) > 1:
                problem = "Several rows have this name. Give each its own."
            elif key not in names and all(table.whole for table in self.tables.values()):
                near = get_close_matches(key, names, 1)
                hint = f" The nearest is “{near[0]}”." if near else ""
                problem = f"There is no such {SERIES[stem][0]}. Head each column as {form}.{hint}"
            if problem:
                self.faults.add(problem, field=heading, file=series.file)
            found[key] = series.mw[:, :, at]
        return found


def name_key(name: str) -> str:
    """The form in which headings such as ZONE/UNIT and FROM>TO are compared."""
    key = key_of(name).replace("->", ">").replace("→", ">")
    for mark in "/>":
        key = mark.join(part.strip() for part in key.split(mark))
    return key
