"""Reading a system from its tables."""

import numpy as np

from adequacy.files.grid import zones_of
from adequacy.files.series import Series
from adequacy.files.system.equipment import Equipment
from adequacy.files.system.folder import Folder
from adequacy.files.system.links import read_links
from adequacy.files.system.regions import read_regions
from adequacy.files.system.settings import read_settings
from adequacy.rules.simulator.system import System
from adequacy.rules.study import Floats, Zone
from core.tables import Bundle, Options
from core.tables.columns import key_of


def read_system(bundle: Bundle, options: Options) -> System:
    settings = read_settings(bundle, options)
    for sentence in settings.left_out:
        options.note(sentence)
    folder = Folder(bundle, settings.rule_version, options)
    folder.note_ignored_files()
    named = {
        key_of(name)
        for stem, table in folder.tables.items()
        for column in ("zone", "from", "to")
        for name in (table.columns.get(column, ()) if stem != "zones" else ())
    }
    demand, renewables = folder.series("demand", named), folder.series("renewables", named)
    zones = folder.zones = _zones(folder, demand)
    equipment, links = Equipment(folder), read_links(folder)
    units, storage, response = equipment.units(), equipment.storage(), equipment.demand_response()
    regions = read_regions(folder, links)
    net_demand = _net_demand(folder, demand, renewables) if demand else None
    folder.faults.raise_if_any()
    assert demand and net_demand is not None
    for zone in (zone for zone in zones if key_of(zone.name) not in named):
        options.note(f"{demand.file}: “{zone.name}” is taken as a zone, with no unit or link.")
    return System(
        zones,
        units,
        net_demand,
        links,
        storage,
        demand.hours.start,
        response,
        regions,
        settings.hour_1_starts,
        settings.rule_version,
    )


def _zones(folder: Folder, demand: Series | None) -> tuple[Zone, ...]:
    """Positions decide ties, so they must not depend on the order of rows or columns."""
    names = sorted(demand.zones if demand else (), key=key_of)
    listed = zones_of(folder.tables["zones"]) if "zones" in folder.paths else ()
    if not (demand and listed):
        return tuple(Zone(name, key_of(name).upper()) for name in names)
    countries = {key_of(zone.name): zone.country for zone in listed}
    for name in (name for name in names if key_of(name) not in countries):
        message = f"It lacks “{name}”, which has a column in {demand.file}."
        folder.faults.add(message, field="zone", file=folder.paths["zones"])
    for zone in (zone for zone in listed if key_of(zone.name) not in map(key_of, names)):
        folder.faults.add(f"It has no column for the zone “{zone.name}”.", file=demand.file)
    return tuple(Zone(name, countries.get(key_of(name), "")) for name in names)


def _net_demand(folder: Folder, demand: Series, renewables: Series | None) -> Floats:
    position = {key_of(zone.name): at for at, zone in enumerate(folder.zones)}
    order = np.argsort([position[key_of(name)] for name in demand.zones])
    net = demand.mw if np.all(np.diff(order) > 0) else demand.mw[:, :, order]
    if not renewables:
        return net
    if len(net) < len(renewables.mw):
        net = np.repeat(net, len(renewables.mw), axis=0)
    for at, name in enumerate(renewables.zones):
        if key_of(name) in position:
            net[:, :, position[key_of(name)]] -= renewables.mw[:, :, at]
        else:
            folder.faults.add(f"“{name}” is not a zone of {demand.file}.", file=renewables.file)
    return net
