"""Systems for tests and benchmarks."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from adequacy.rules.simulator.run import Run, Simulator
from adequacy.rules.simulator.system import (
    DemandResponse,
    Domain,
    Link,
    Maintenance,
    Region,
    Storage,
    System,
    Units,
)
from adequacy.rules.study import Hours, Zone

UNITS = "zone,unit,capacity_mw,count,forced_outage_rate,mttr_hours\n"


def named(count):
    return tuple(Zone(f"Z{at:02}", f"C{at:02}") for at in range(count))


def certain(balances, links=(), storage=()):
    """No unit fails. `balances` are supply less demand, by hour and zone."""
    demand = -np.array([balances], float)
    stores = (Storage(zone, f"S{at}", *rest) for at, (zone, *rest) in enumerate(storage))
    return System(
        named(demand.shape[2]), (), demand, tuple(Link(*each) for each in links), tuple(stores)
    )


def scarcity(system, years=range(1), seed=1, **options):
    parts = []
    tally = Simulator(system).simulate(Run(seed, years, {}), keep=parts.append, **options)
    return tally, Hours.joined(parts)


def ens_by_hour(system):
    """Of one year, by hour and zone, calm hours included."""
    table, hours = np.zeros(system.net_demand_mw.shape[1:]), scarcity(system)[1]
    table[hours.hour - system.first_hour] = hours.ens_mwh
    return table.round(3).tolist()


def random_network(seed, hours, stores):
    """Round figures, so that ties and links that are just full are common."""
    rng = np.random.default_rng(seed)
    zones = int(rng.integers(2, 8))
    pairs = [pair for pair in combinations(range(zones), 2) if rng.random() < 0.55]
    links = [(*pair, *(10 * rng.integers(0, 7, 2))) for pair in pairs]
    storage = [
        (zone, 10 * rng.integers(1, 5), rng.integers(10, 120), rng.choice([0.5, 0.8, 1]))
        for zone in np.sort(rng.integers(0, zones, stores))
    ]
    return certain(10 * rng.integers(-9, 10, (hours, zones)), links, storage)


def with_random_regions(system, seed):
    """One or two regions take over the borders among some zones. Each has two random domains."""
    rng, regions, taken = np.random.default_rng([seed, 1]), [], set()
    for name in "AB"[: rng.integers(1, 3)]:
        zones = rng.permutation(len(system.zones))[: rng.integers(2, 6)].tolist()
        tree = [(zone, zones[rng.integers(at)]) for at, zone in enumerate(zones) if at]
        more = [pair for pair in combinations(zones, 2) if rng.random() < 0.3]
        if taken.isdisjoint(borders := {tuple(sorted(pair)) for pair in tree + more}):
            taken |= borders
            domains = tuple(
                Domain(
                    rng.integers(-8, 9, (size, len(zones))) / 10, 10.0 * rng.integers(0, 8, size)
                )
                for size in rng.integers(1, 8, 2)
            )
            by_hour = rng.integers(0, 2, (1, system.hours))
            regions.append(Region(name, tuple(sorted(borders)), domains, by_hour))
    links = tuple(link for link in system.links if link.ends not in taken)
    return replace(system, links=links, regions=tuple(regions))


def near_singular(seed, hours, stores):
    """A chain of 60 buses in 12 zones. Each limit has a near twin, and some margins are 0."""
    rng, buses = np.random.default_rng(seed), np.eye(60)
    lines = np.vstack([buses[:-1] - buses[1:], buses[:-3:4] - buses[3::4]])
    weighted = lines * rng.uniform(1, 10, (len(lines), 1))
    by_zone = np.kron(np.eye(12), rng.dirichlet(np.ones(5))).T
    ptdf = weighted @ np.linalg.pinv(lines.T @ weighted) @ by_zone
    ptdf = np.vstack([ptdf - ptdf[:, :1], ptdf[:, :1] - ptdf])
    ptdf = np.vstack([ptdf, ptdf + 1e-5 * rng.integers(-1, 2, ptdf.shape)]).clip(-1, 1).round(5)
    ram_mw = np.tile(rng.integers(200, 2000, len(ptdf) // 2), 2) * (rng.random(len(ptdf)) > 0.04)
    region = Region("R", tuple(pairwise(range(12))), (Domain(ptdf, ram_mw),))
    storage = [(zone, *rng.integers(100, [1500, 9000]), 0.85) for zone in range(stores)]
    system = certain(rng.normal(500, 2000, (hours, 12)).round(1), storage=storage)
    return replace(system, regions=(region,))


def continent(zones=56, climate_years=5, hours=8760):
    """A mesh of zones, each with 60 units, wind and two stores. One in four leans on imports."""
    rng = np.random.default_rng(zones)
    peak_mw = rng.choice([2_000, 6_000, 12_000, 30_000], zones)
    units = tuple(
        Units(zone, f"U{size}", peak * (0.0142 if zone % 4 else 0.0133) * size, count, 0.07, 50)
        for zone, peak in enumerate(peak_mw)
        for size, count in ((0.5, 30), (1.5, 20), (3, 10))
    )
    hour = np.arange(hours)
    shape = (0.86 + 0.14 * np.cos(2 * np.pi * hour / 8760)) * (
        0.86 - 0.14 * np.cos(np.pi * hour / 12)
    )
    days = (climate_years, hours // 24 + 1)
    cold = 0.02 * rng.normal(size=(*days, 1)) + 0.02 * rng.normal(size=(*days, zones))
    wind = 0.3 * rng.beta(1, 2.5, (*days, zones))
    net_demand = peak_mw * (shape[:, None] * (1 + cold[:, hour // 24]) - wind[:, hour // 24])
    links = tuple(
        Link(a, b, *[0.03 * min(peak_mw[a], peak_mw[b])] * 2)
        for a in range(zones)
        for b in (a + 1, a + 8)
        if b < zones
    )
    storage = tuple(
        Storage(zone, f"S{duration}", 0.01 * peak, 0.01 * peak * duration, 0.85)
        for zone, peak in enumerate(peak_mw)
        for duration in (2, 6)
    )
    return System(named(zones), units, net_demand.round(1), links, storage)


def full_continent(zones=56, climate_years=5, hours=8760):
    """The continent with every optional table. Its first quarter is a flow-based region."""
    system, rng = continent(zones, climate_years, hours), np.random.default_rng([zones, 1])
    peak_mw = np.array([store.power_mw * 100 for store in system.storage[::2]])
    season = np.cos(2 * np.pi * np.arange(hours) / 8760)

    def series(mw, spread):
        return (mw * (1 - spread * rng.random((climate_years, 1)) * (1 - season))).round(1)

    units = [
        replace(each, maintenance=(Maintenance(130, 250, 0.1 * each.count),))
        for each in system.units
    ]
    units[::3] = (
        replace(u, available_mw=series(u.capacity_mw * u.count, 0.05)) for u in units[::3]
    )
    core = [link for link in system.links if link.end < max(zones // 4, 3)]
    failing = {"forced_outage_rate": 0.05, "mttr_hours": 100}
    links = (
        replace(link, circuits=2, hourly_forward_mw=series(link.forward_mw, 0.1)[:1], **failing)
        for link in system.links
        if link not in core
    )
    stores = (
        replace(s, charge_mw=0.8 * s.power_mw, initial_soc=0.5, **failing) for s in system.storage
    )
    reservoirs = (
        Storage(
            zone,
            "R",
            0.01 * peak,
            peak,
            1,
            0,
            0.5,
            inflow_mwh=series(0.001 * peak, 0.3),
            period_hours=168 * (zone % 2),
        )
        for zone, peak in enumerate(peak_mw)
    )
    return replace(
        system,
        units=tuple(units),
        net_demand_mw=(system.net_demand_mw + 0.015 * peak_mw).round(1),
        links=tuple(links),
        storage=(*stores, *reservoirs),
        demand_response=tuple(
            DemandResponse(z, "D", 0.005 * mw, 4) for z, mw in enumerate(peak_mw)
        ),
        regions=(_meshed_region(core, hours, rng),),
    )


def _meshed_region(links, hours, rng):
    """Each line limits both directions, with every line in service and with the next one out."""
    incidence = np.zeros((len(links), max(link.end for link in links) + 1))
    for row, link in zip(incidence, links, strict=True):
        row[link.start], row[link.end] = 1, -1
    mw = np.array([link.forward_mw for link in links])

    def factors(susceptance):
        weighted = incidence * susceptance[:, None]
        return weighted @ np.linalg.pinv(incidence.T @ weighted)

    lines = np.arange(len(links))
    after_outage = [
        factors(mw * np.where(lines == (at + 1) % len(mw), 0.01, 1))[at] for at in lines
    ]
    ptdf = np.vstack([factors(mw), after_outage]).round(4)
    domains = tuple(
        Domain(np.vstack([ptdf, -ptdf]), (np.tile(mw, 4) * rng.uniform(1, 2, 4 * len(mw))).round())
        for _ in range(4)
    )
    by_hour = rng.integers(0, 4, (1, hours // 24 + 1))[:, np.arange(hours) // 24]
    return Region("Core", tuple(link.ends for link in links), domains, by_hour)
