"""The simulator's folder: units, demand, and optionally renewables, links, storage and zones."""

from decimal import Decimal
from difflib import get_close_matches

import numpy as np

from adequacy.files.grid import read_zones, zone_positions
from adequacy.files.series import Series, read_series
from adequacy.rules.simulator.system import Link, Storage, System, Units
from adequacy.rules.study import Floats, Zone
from core.errors import Faults
from core.quantities import show
from core.tables import Bundle, Column, Kind, Options, Table, read_table
from core.tables.columns import key_of

MOST_UNITS = 1_000_000
MOST_MW = 10_000_000  # of anything: sums of watts must stay exact as floats
STEMS = ("units", "demand", "renewables", "links", "storage", "zones")
UNITS = (
    Column("zone"),
    Column("unit"),
    Column("capacity_mw", Kind.NUMBER, "MW", minimum=0),
    Column(
        "count",
        Kind.WHOLE,
        minimum=0,
        may_be_absent=True,
        default=1,
        aliases=("number", "number_of_units", "units"),
    ),
    Column("forced_outage_rate", Kind.NUMBER, "fractions", minimum=0),
    Column(
        "mttr_hours",
        Kind.NUMBER,
        "hours",
        minimum=0,
        may_be_empty=True,
        default=0,
        aliases=("mttr",),
    ),
)
LINKS = (Column("from"), Column("to"), Column("capacity_mw", Kind.NUMBER, "MW", minimum=0))
STORAGE = (
    Column("zone"),
    Column("unit"),
    Column("power_mw", Kind.NUMBER, "MW", minimum=0),
    Column("energy_mwh", Kind.NUMBER, "MWh", minimum=0),
    Column("efficiency", Kind.NUMBER, "fractions"),
)


def locate_tables(bundle: Bundle) -> dict[str, str]:
    faults = Faults()
    found = {stem: path for stem in STEMS if (path := bundle.locate_table(stem))}
    # A table in another folder is a variant or an earlier run's output.
    home = found.get("demand", "").rpartition("/")[0]
    paths = {stem: path for stem, path in found.items() if path.rpartition("/")[0] == home}
    for stem in ("units", "demand"):
        if stem not in paths:
            faults.add(f"It has no {stem}.csv.", file=bundle.name)
    faults.raise_if_any()
    return paths


def read_system(bundle: Bundle, options: Options) -> System:
    faults, paths = Faults(), locate_tables(bundle)
    for path in sorted(set(bundle.paths) - set(paths.values())):
        name = path.rpartition("/")[2].lower()
        if get_close_matches(name.split(".")[0], STEMS, 1, 0.7):
            options.note(
                f"{path} was ignored. The tables lie in one folder, as CSV, workbooks or Parquet:"
                f" {', '.join(STEMS)}."
            )

    unit_rows, link_rows, storage_rows = (
        read_table(bundle.read(paths[stem]), columns, faults, options) if stem in paths else None
        for stem, columns in (("units", UNITS), ("links", LINKS), ("storage", STORAGE))
    )
    named = {
        key_of(name)
        for table in filter(None, (unit_rows, link_rows, storage_rows))
        for column in ("zone", "from", "to")
        for name in table.columns.get(column, ())
    }
    demand, renewables = (
        read_series(bundle.stream(paths[stem]), named, faults, options) if stem in paths else None
        for stem in ("demand", "renewables")
    )
    zones = tuple(Zone(name, key_of(name).upper()) for name in (demand.zones if demand else ()))
    if "zones" in paths:
        listed = read_zones(bundle.read(paths["zones"]), faults, options)
        zones = _with_countries(zones, listed, paths, faults)
    # Positions decide ties, so they must not depend on the order of rows or columns.
    zones = tuple(sorted(zones, key=lambda zone: key_of(zone.name)))
    units = _units(unit_rows, zones, options)
    links = _links(link_rows, zones)
    storage = _storage(storage_rows, zones)
    net_demand = _net_demand(demand, renewables, zones, faults) if demand else None
    faults.raise_if_any()
    for zone in (zone for zone in zones if key_of(zone.name) not in named):
        options.note(f"{paths['demand']}: “{zone.name}” is taken as a zone, with no unit or link.")
    assert demand and net_demand is not None
    return System(zones, units, net_demand, links, storage, demand.hours.start)


def _with_countries(
    zones: tuple[Zone, ...], listed: tuple[Zone, ...], paths: dict[str, str], faults: Faults
) -> tuple[Zone, ...]:
    if not (zones and listed):
        return zones
    countries = {key_of(zone.name): zone.country for zone in listed}
    for zone in zones:
        if key_of(zone.name) not in countries:
            message = f"It lacks “{zone.name}”, which has a column in {paths['demand']}."
            faults.add(message, field="zone", file=paths["zones"])
    for zone in listed:
        if key_of(zone.name) not in (key_of(each.name) for each in zones):
            faults.add(f"It has no column for the zone “{zone.name}”.", file=paths["demand"])
    return tuple(Zone(zone.name, countries.get(key_of(zone.name), "")) for zone in zones)


def _net_demand(
    demand: Series, renewables: Series | None, zones: tuple[Zone, ...], faults: Faults
) -> Floats:
    position = {key_of(zone.name): at for at, zone in enumerate(zones)}
    order = np.argsort([position[key_of(name)] for name in demand.zones])
    net = demand.mw if np.all(np.diff(order) > 0) else demand.mw[:, :, order]
    for series in filter(None, (demand, renewables)):
        if max(series.mw.max(), -series.mw.min()) > MOST_MW:
            faults.add(f"It has a value beyond the limit of {MOST_MW:,} MW.", file=series.file)
    if not renewables:
        return net
    problems = [
        f"“{name}” is not a zone of {demand.file}."
        for name in renewables.zones
        if key_of(name) not in position
    ]
    if renewables.hours != demand.hours:
        ours, theirs = (f"{each.hours[0]} to {each.hours[-1]}" for each in (renewables, demand))
        problems.append(f"Its hours are {ours}, and those of {demand.file} are {theirs}.")
    if renewables.climate_years and demand.climate_years not in (None, renewables.climate_years):
        odd = sorted(set(renewables.climate_years) ^ set(demand.climate_years or ()))
        problems.append(f"Climate year {odd[0]} is in only one of this file and {demand.file}.")
    for problem in problems:
        faults.add(problem, file=renewables.file)
    if not problems:
        if len(net) < len(renewables.mw):
            net = np.repeat(net, len(renewables.mw), axis=0)
        for at, name in enumerate(renewables.zones):
            net[:, :, position[key_of(name)]] -= renewables.mw[:, :, at]
    return net


def _named_in_zones(table: Table, zones: tuple[Zone, ...], *sizes: str) -> list[int]:
    table.refuse_repeats(
        [(key_of(r["zone"]), key_of(r["unit"])) for r in table], "unit", "zone and unit"
    )
    _check_sizes(table, *sizes)
    return zone_positions(table, "zone", zones)


def _check_sizes(table: Table, *columns: str) -> None:
    for row in table:
        for column in columns:
            if row[column] * row.values.get("count", 1) > MOST_MW:
                table.fault(
                    row.number, column, f"It comes to more than the limit of {MOST_MW:,} MW."
                )


def _units(table: Table | None, zones: tuple[Zone, ...], options: Options) -> tuple[Units, ...]:
    assert table is not None
    found = []
    for row, zone in zip(table, _named_in_zones(table, zones, "capacity_mw"), strict=True):
        rate: Decimal = row["forced_outage_rate"]
        units = Units(
            zone,
            row["unit"],
            float(row["capacity_mw"]),
            row["count"],
            float(rate),
            float(row["mttr_hours"]),
        )
        if rate > 1:
            message = f"{show(rate)} is above 1. Give a fraction, such as 0.05 for 5%."
            table.fault(row.number, "forced_outage_rate", message)
        elif 0 < rate < 1 and not units.mttr_hours:
            table.fault(row.number, "mttr_hours", "A unit that can fail needs a time to repair.")
        elif 0 < units.forced_outage_rate < 1 and units.shortest_spell_hours < 1 - 1e-9:
            options.note(
                f"{table.file}, row {row.number}: {units.name} would fail or be repaired in under"
                " an hour. Both times were stretched alike, which keeps its outage rate."
            )
        found.append(units)
    if sum(units.count for units in found) > MOST_UNITS:
        table.fault(None, "count", f"It has more than the limit of {MOST_UNITS:,} units.")
    return tuple(found)


def _links(table: Table | None, zones: tuple[Zone, ...]) -> tuple[Link, ...]:
    """A direction that has no row has no capacity."""
    if table is None:
        return ()
    names = [(key_of(row["from"]), key_of(row["to"])) for row in table]
    table.refuse_repeats(names, "to", "direction")
    _check_sizes(table, "capacity_mw")
    starts, ends = (zone_positions(table, column, zones) for column in ("from", "to"))
    mw = {}
    for row, start, end in zip(table, starts, ends, strict=True):
        if start == end >= 0:
            table.fault(row.number, "to", "A link joins two different zones.")
        mw[start, end] = float(row["capacity_mw"])
    pairs = sorted({(min(pair), max(pair)) for pair in mw})
    return tuple(Link(a, b, mw.get((a, b), 0), mw.get((b, a), 0)) for a, b in pairs)


def _storage(table: Table | None, zones: tuple[Zone, ...]) -> tuple[Storage, ...]:
    if table is None:
        return ()
    found = []
    for row, zone in zip(table, _named_in_zones(table, zones, "power_mw"), strict=True):
        if not 0 < row["efficiency"] <= 1:
            message = "Give a fraction above 0 and at most 1, such as 0.85 for 85%."
            table.fault(row.number, "efficiency", message)
        figures = (float(row[name]) for name in ("power_mw", "energy_mwh", "efficiency"))
        found.append(Storage(zone, row["unit"], *figures))
    return tuple(found)
