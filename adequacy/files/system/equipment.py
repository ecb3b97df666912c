"""What stands in a zone: units with their maintenance, stores, reservoirs and demand response."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from adequacy.files.grid import zone_positions
from adequacy.files.series import MOST_HOURS
from adequacy.files.system.checks import (
    check_fraction,
    check_outages,
    check_sizes,
    note_excess,
    outages_of,
)
from adequacy.files.system.folder import Folder, name_key
from adequacy.files.system.tables import MOST_UNITS
from adequacy.rules.simulator.system import (
    HOURS_PER_DAY,
    DemandResponse,
    Maintenance,
    Storage,
    Units,
)
from adequacy.rules.study import Floats
from core.tables import Row, Table
from core.tables.columns import key_of

STEMS = ("units", "storage", "reservoirs", "demand_response")
_DAYS = np.arange(1, MOST_HOURS // HOURS_PER_DAY + 1)


def _name(row: Row) -> str:
    return f"{row['zone']}/{row['unit']}"


def _names(folder: Folder, *stems: str) -> Counter[str]:
    return Counter(name_key(_name(row)) for stem in stems for row in folder.tables[stem])


class Equipment:
    """Reads the four tables, each row with its column of `availability.csv`."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._available = folder.series_by_name("availability", _names(folder, *STEMS), "ZONE/UNIT")

    def _rows(self, stem: str, size: str) -> Iterator[tuple[Row, int, Floats | None]]:
        """Give each row with its zone and its available MW."""
        folder, table = self._folder, self._folder.tables[stem]
        names = [(key_of(row["zone"]), key_of(row["unit"])) for row in table]
        table.refuse_repeats(names, "unit", "zone and unit")
        check_sizes(table, size)
        for row, zone in zip(table, zone_positions(table, "zone", folder.zones), strict=True):
            available = self._available.get(name_key(_name(row)))
            rated_mw = float(row[size] * row.values.get("count", 1))
            note_excess(folder, "availability", _name(row), available, rated_mw)
            yield row, zone, available

    def units(self) -> tuple[Units, ...]:
        table, found = self._folder.tables["units"], {}
        for row, zone, available in self._rows("units", "capacity_mw"):
            size = float(row["capacity_mw"]), row["count"]
            units = Units(zone, row["unit"], *size, *outages_of(row), available)
            check_outages(self._folder, table, row, units, units.name)
            found[key_of(row["zone"]), key_of(row["unit"])] = units
        if sum(units.count for units in found.values()) > MOST_UNITS:
            table.fault(None, "count", f"It has more than the limit of {MOST_UNITS:,} units.")
        if table.whole:
            _add_maintenance(self._folder, found)
        return tuple(found.values())

    def storage(self) -> tuple[Storage, ...]:
        folder = self._folder
        check_sizes(folder.tables["storage"], "charge_mw")
        stores = [
            self._store(folder.tables["storage"], row, zone, row["charge_mw"], available)
            for row, zone, available in self._rows("storage", "power_mw")
        ]
        table, taken = folder.tables["reservoirs"], _names(folder, "storage")
        check_sizes(table, "pump_mw")
        inflows = folder.series_by_name("inflows", _names(folder, "reservoirs"), "ZONE/UNIT")
        for row, zone, available in self._rows("reservoirs", "power_mw"):
            if name_key(_name(row)) in taken:
                table.fault(row.number, "unit", "A store in this zone has the same name.")
            inflow = inflows.get(name_key(_name(row)))
            _check_reservoir(folder, row, has_inflow=inflow is not None)
            store = self._store(table, row, zone, row["pump_mw"], available)
            stores.append(replace(store, inflow_mwh=inflow, period_hours=row["period_hours"] or 0))
        return tuple(stores)

    def _store(
        self, table: Table, row: Row, zone: int, charge_mw: float | None, available: Floats | None
    ) -> Storage:
        if not 0 < row["efficiency"] <= 1:
            message = "Give a fraction above 0 and at most 1, such as 0.85 for 85%."
            table.fault(row.number, "efficiency", message)
        check_fraction(table, row, "initial_soc")
        store = Storage(
            zone,
            row["unit"],
            float(row["power_mw"]),
            math.inf if row["energy_mwh"] is None else float(row["energy_mwh"]),
            float(row["efficiency"]),
            None if charge_mw is None else float(charge_mw),
            1 if row["initial_soc"] is None else float(row["initial_soc"]),
            *outages_of(row),
            available,
        )
        check_outages(self._folder, table, row, store, store.name)
        return store

    def demand_response(self) -> tuple[DemandResponse, ...]:
        table, found = self._folder.tables["demand_response"], []
        for row, zone, available in self._rows("demand_response", "capacity_mw"):
            if row["hours_per_day"] > HOURS_PER_DAY:
                table.fault(row.number, "hours_per_day", f"A day has {HOURS_PER_DAY} hours.")
            limits = float(row["capacity_mw"]), row["hours_per_day"]
            found.append(DemandResponse(zone, row["unit"], *limits, *outages_of(row), available))
            check_outages(self._folder, table, row, found[-1], row["unit"])
        return tuple(found)


def _check_reservoir(folder: Folder, row: Row, *, has_inflow: bool) -> None:
    table = folder.tables["reservoirs"]
    if row["period_hours"] is None and row["energy_mwh"] is None:
        table.fault(row.number, "energy_mwh", "Give the reservoir's volume, or period_hours.")
    if row["period_hours"] and row["initial_soc"] is not None:
        message = "With period_hours, each period starts with its own inflow. Leave this empty."
        table.fault(row.number, "initial_soc", message)
    if not (has_inflow or folder.faults):
        lack = f"{_name(row)} has no column in inflows.csv"
        if row["period_hours"]:
            table.fault(row.number, "period_hours", f"{lack}, so it would have no energy.")
        else:
            folder.options.note(f"{table.file}, row {row.number}: {lack}, so it gets no inflow.")


def _add_maintenance(folder: Folder, found: dict[tuple[str, str], Units]) -> None:
    table, units_file, days = folder.tables["maintenance"], folder.paths["units"], folder.days
    out: dict[tuple[str, str], Floats] = {}
    for row in table:
        key = key_of(row["zone"]), key_of(row["unit"])
        if key not in found:
            table.fault(row.number, "unit", f"{units_file} has no {_name(row)}.")
        elif season := _season(table, row, found[key].count):
            units = found[key] = replace(found[key], maintenance=(*found[key].maintenance, season))
            out[key] = out.get(key, 0) + season.units_out * season.covers(_DAYS)
            if len(days) and not season.covers(days).any():
                folder.options.note(
                    f"{table.file}, row {row.number}: it has no effect, since the series cover only"
                    f" the days {days[0]} to {days[-1]}."
                )
            too_many = (out[key] > units.count + 1e-9) & season.covers(_DAYS)
            if too_many.any():
                day = _DAYS[too_many.argmax()]
                message = (
                    f"On day {day}, this takes out more than the {units.count} of {units_file}."
                )
                table.fault(row.number, "units_out", message)


def _season(table: Table, row: Row, count: int) -> Maintenance | None:
    before, units_out, rate = table.faults.count, row["units_out"], row["planned_outage_rate"]
    if (units_out is None) == (rate is None):
        table.fault(row.number, "units_out", "Give either this or planned_outage_rate.")
    check_fraction(table, row, "planned_outage_rate")
    for column in ("first_day", "last_day"):
        if row[column] > _DAYS[-1]:
            table.fault(row.number, column, "Give the day's number in the year, such as 152.")
    if table.faults.count > before:
        return None
    out = rate * count if units_out is None else units_out
    return Maintenance(row["first_day"], row["last_day"], float(out))
