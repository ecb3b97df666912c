"""Writes an invented system as the simulator's tables, so that a benchmark reads real files."""

import numpy as np
import pyarrow as pa
from pyarrow import csv


def write_system(system, folder):
    names = [zone.name for zone in system.zones]

    def table(stem, rows):
        if rows := list(rows):
            csv.write_csv(pa.Table.from_pylist(rows), folder / f"{stem}.csv")

    def series(stem, columns):
        if columns := {name: mw for name, mw in columns.items() if mw is not None}:
            year, hour = np.indices((max(map(len, columns.values())), system.hours))
            when = {"hour": hour + 1} | ({"climate_year": year} if len(year) > 1 else {})
            flat = {
                name: np.broadcast_to(mw, hour.shape).ravel()
                for name, mw in (when | columns).items()
            }
            csv.write_csv(pa.table(flat), folder / f"{stem}.csv")

    def row(item, *fields, **more):
        values = {
            name: getattr(item, name) for name in (*fields, "forced_outage_rate", "mttr_hours")
        }
        return (
            ({"zone": names[item.zone], "unit": item.name} if hasattr(item, "zone") else {})
            | values
            | more
        )

    def heading(item):
        return f"{names[item.zone]}/{item.name}"

    series("demand", dict(zip(names, np.moveaxis(system.net_demand_mw, 2, 0), strict=True)))
    table("units", (row(each, "capacity_mw", "count") for each in system.units))
    series("availability", {heading(each): each.available_mw for each in system.units})
    table(
        "maintenance",
        (
            {"zone": names[each.zone], "unit": each.name, **vars(season)}
            for each in system.units
            for season in each.maintenance
        ),
    )
    sizes = "power_mw", "energy_mwh", "efficiency"
    reservoirs = [each for each in system.storage if each.inflow_mwh is not None]
    table(
        "storage",
        (
            row(s, *sizes, "charge_mw", "initial_soc")
            for s in system.storage
            if s.inflow_mwh is None
        ),
    )
    table("reservoirs", (row(r, *sizes, period_hours=r.period_hours or None) for r in reservoirs))
    series("inflows", {heading(each): each.inflow_mwh for each in reservoirs})
    table(
        "demand_response", (row(d, "capacity_mw", "hours_per_day") for d in system.demand_response)
    )
    table(
        "links",
        (
            row(link, "circuits", capacity_mw=mw) | {"from": names[a], "to": names[b]}
            for link in system.links
            for (a, b), mw in ((link.ends, link.forward_mw), (link.ends[::-1], link.backward_mw))
        ),
    )
    series(
        "link_capacities",
        {f"{names[k.start]}>{names[k.end]}": k.hourly_forward_mw for k in system.links},
    )
    table(
        "flow_based_borders",
        (
            {"region": r.name, "from": names[a], "to": names[b]}
            for r in system.regions
            for a, b in r.borders
        ),
    )
    table("ptdf", (each for region in system.regions for each in _elements(region, names)))
    series("domains", {region.name: region.domain_by_hour for region in system.regions})


def _elements(region, names):
    for number, domain in enumerate(region.domains):
        for at, (ptdf, ram_mw) in enumerate(zip(domain.ptdf, domain.ram_mw, strict=True)):
            factors = {names[zone]: mw for zone, mw in zip(region.zones, ptdf, strict=True)}
            yield {
                "region": region.name,
                "domain": number,
                "element": at,
                "ram_mw": ram_mw,
            } | factors
