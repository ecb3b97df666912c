"""Systems for tests and benchmarks."""

from itertools import combinations

import numpy as np

from adequacy.rules.simulator.run import Run, Simulator
from adequacy.rules.simulator.system import Link, Storage, System, Units
from adequacy.rules.study import Hours, Zone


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
