"""The simulator's tables while an importer fills them, and what it had to leave out."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from tempfile import TemporaryFile
from typing import IO

import numpy as np

from adequacy.files.importers.recognition import listed
from adequacy.files.series import MOST_ZONES, WHEN
from adequacy.files.system import MOST_MW
from adequacy.rules.study import Floats
from core.errors import Refused
from core.tables.columns import key_of
from core.tables.limits import MAX_COLUMNS, check_count

Row = dict[str, str | float | None]
MOST_COLUMNS = MAX_COLUMNS - len(WHEN)
_FLOAT_BYTES = 8


def varies(values: Floats) -> bool:
    return bool(values.max() > values.min())


class Series:
    """Columns by climate year and hour. They wait on disk, since all together may be gigabytes."""

    def __init__(self, spool: IO[bytes], hours: int) -> None:
        self._spool, self._hours = spool, hours
        self._places: dict[str, tuple[int, bool]] = {}

    @property
    def headings(self) -> list[str]:
        return list(self._places)

    @property
    def has_years(self) -> bool:
        return any(has_years for _, has_years in self._places.values())

    def add(self, heading: str, values: Floats) -> None:
        values = np.atleast_2d(values).round(6) + 0.0  # the sum turns -0 into 0
        has_years = bool((values != values[0]).any())
        self._places[heading] = self._spool.seek(0, os.SEEK_END), has_years
        self._spool.write((values if has_years else values[0]).tobytes())

    def of_year(self, year: int) -> Iterator[Floats]:
        size = self._hours * _FLOAT_BYTES
        for start, has_years in self._places.values():
            self._spool.seek(start + year * size * has_years)
            yield np.frombuffer(self._spool.read(size))


class Model:
    """A converted system. Its arrays are by hour, or by climate year and hour."""

    def __init__(
        self, source: str, starts: datetime, hours: int, years: list[int], spool: IO[bytes]
    ) -> None:
        self.source, self.starts, self.hours, self.years = source, starts, hours, years
        self.tables: dict[str, list[Row]] = defaultdict(list)
        self.series: dict[str, Series] = defaultdict(lambda: Series(spool, hours))
        self._remarks: dict[str, list[str]] = {}
        self._zones = {column.name for column in WHEN}
        self._units: set[str] = set()

    @classmethod
    @contextmanager
    def open(cls, source: str, starts: datetime, hours: int, years: list[int]) -> Iterator["Model"]:
        with TemporaryFile() as spool:
            yield cls(source, starts, hours, years, spool)

    def leave_out(self, sentence: str, *names: str) -> None:
        """Record what is left out or approximated. The names for one sentence follow it once."""
        self._remarks.setdefault(sentence, []).extend(names)

    @property
    def left_out(self) -> list[str]:
        return [
            f"{sentence}: {listed(names, 50)}." if names else f"{sentence}."
            for sentence, names in self._remarks.items()
        ]

    def add_zone(self, zone: str, demand_mw: Floats, renewables_mw: Floats) -> None:
        if key_of(zone) in self._zones:
            message = f"“{zone}” cannot name a zone: another zone or a column has that name."
            raise Refused(message, file=self.source)
        self._zones.add(key_of(zone))
        check_count(self.source, len(self._zones) - len(WHEN), MOST_ZONES, "zones")
        self.add_series("demand", zone, demand_mw)
        if renewables_mw.any():
            self.add_series("renewables", zone, renewables_mw)

    def add_series(self, stem: str, heading: str, values: Floats) -> None:
        self._check_size(heading, values)
        self.series[stem].add(heading, values)
        things = f"columns for {stem}.csv"
        check_count(self.source, len(self.series[stem].headings), MOST_COLUMNS, things)

    def add_unit(self, zone: str, name: str, mw: Floats, count: int = 1, **cells: float) -> str:
        """Add a row of `count` units that together have these MW, and return its unique name."""
        cells = {"forced_outage_rate": 0, "mttr_hours": 0} | cells
        name = self._name_and_limit(zone, name, mw)
        size: Row = {"capacity_mw": mw.max() / count, "count": count}
        self.tables["units"].append({"zone": zone, "unit": name, **size, **cells})
        return name

    def add_store(
        self, zone: str, name: str, mw: Floats, inflow_mwh: Floats | None, **cells: float | None
    ) -> None:
        """Add a store, or a reservoir if it has an inflow. `charge_mw` is a reservoir's pump."""
        name = self._name_and_limit(zone, name, mw)
        row: Row = {"zone": zone, "unit": name, "power_mw": mw.max(), **cells}
        if not row.get("efficiency"):  # it keeps nothing of what it takes
            row |= {"charge_mw": 0, "efficiency": 1}
        if inflow_mwh is None:
            self.tables["storage"].append(row)
        else:
            row["pump_mw"] = row.pop("charge_mw")
            self.tables["reservoirs"].append(row)
            self.add_series("inflows", f"{zone}/{name}", inflow_mwh)

    def add_demand_response(self, zone: str, name: str, mw: Floats, hours_per_day: float) -> None:
        row: Row = {"zone": zone, "unit": self._name_and_limit(zone, name, mw)}
        row |= {"capacity_mw": mw.max(), "hours_per_day": hours_per_day}
        self.tables["demand_response"].append(row)

    def add_direction(
        self, start: str, end: str, mw: Floats, link: str = "", **cells: float
    ) -> None:
        """Add one direction of a link. More MW than the simulator takes stand for no limit."""
        mw = np.minimum(mw, MOST_MW)
        named: Row = {"link": link} if link else {}
        row: Row = {"from": start, "to": end, **named, "capacity_mw": mw.max(), **cells}
        self.tables["links"].append(row)
        if varies(mw):
            self.add_series("link_capacities", f"{start}>{end}" + (link and f"/{link}"), mw)

    def _name_and_limit(self, zone: str, name: str, mw: Floats) -> str:
        """Make a name unique in its zone, and keep its MW as a series if they vary."""
        unique, copies = name, 1
        while key_of(f"{zone}/{unique}") in self._units:
            unique = f"{name} {(copies := copies + 1)}"
        self._units.add(key_of(heading := f"{zone}/{unique}"))
        self._check_size(heading, mw)
        if varies(mw):
            self.add_series("availability", heading, mw)
        return unique

    def _check_size(self, name: str, values: Floats) -> None:
        if max(values.max(), -values.min()) > MOST_MW:
            message = f"“{name}” has a value beyond the limit of {MOST_MW:,} MW."
            raise Refused(message, file=self.source)
