"""Invented days, written as folders."""

import random
from itertools import combinations, count

HEADERS = {
    "bids": (
        "bid,zone,direction,first_mtu,last_mtu,quantity_mw,min_quantity_mw,price,joint,exclusive"
    ),
    "demand": "mtu,zone,direction,demand_mw",
    "borders": "mtu,from,to,capacity_mw,energy_value,default_percent",
    "limits": "mtu,zones,direction,min_mw,max_mw",
    "routes": "mtu,from,to,energy_value",
    "elements": "mtu,element,margin_mw",
    "ptdfs": "mtu,element,zone,ptdf",
}
DIRECTIONS = ("up", "down")
NORDIC_DEMAND = {
    "NO1": 22,
    "NO2": 36,
    "NO3": 18,
    "NO4": 20,
    "NO5": 22,
    "SE1": 18,
    "SE2": 20,
    "SE3": 48,
    "SE4": 30,
    "DK2": 36,
    "FI": 56,
}
NORDIC_BORDERS = (
    "NO1-NO2 NO1-NO3 NO1-NO5 NO2-NO5 NO3-NO4 NO3-NO5 NO1-SE3 NO3-SE2 NO4-SE1 NO4-SE2 SE1-SE2"
    " SE2-SE3 SE3-SE4 SE4-DK2 SE1-FI"
)


def write(folder, settings="mtu_minutes = 60\nseed = 1", **tables):
    """A table's rows are sequences, or one text with a space between rows."""
    folder.mkdir(exist_ok=True)
    for stale in folder.glob("*.csv"):
        stale.unlink()
    (folder / "market.toml").write_text(settings)
    for stem, rows in (tables if "routes" in tables else {"borders": "", **tables}).items():
        lines = rows.split() if isinstance(rows, str) else [",".join(map(str, row)) for row in rows]
        (folder / f"{stem}.csv").write_text("\n".join([HEADERS[stem], *lines]))
    return folder


def _bids(rng, zone, mtu, mtus, sizes, price, names):
    """One bid, pair, curve or block."""

    def bid(direction, last=mtu, joint="", curve="", least=None):
        mw = rng.choice(sizes)
        least = rng.choice([0, mw, rng.randint(1, mw)]) if least is None else least
        return f"B{next(names)}", zone, direction, mtu, last, mw, least, price(), joint, curve

    form, direction, group = rng.random(), rng.choice(DIRECTIONS), f"G{next(names)}"
    if form < 0.05:
        return [bid(each, joint=group) for each in DIRECTIONS]
    if form < 0.12:
        return [bid(direction, curve=group) for _ in range(3)]
    if form < 0.12 + 0.7 / mtus / len(sizes) * 2 and mtu < mtus:
        return [bid(direction, last=rng.randint(mtu + 1, mtus))]
    return [bid(direction, least=rng.choice([0, None]))]


def small_day(seed, *, flow_based=False):
    """Round prices make ties common. Every third book is thin, and so is short."""
    rng, names = random.Random(seed), count(1)
    zones, mtus = list("ABCD")[: rng.randint(1, 4)], rng.randint(1, 4)
    pairs = [pair for pair in combinations(zones, 2) if rng.random() < 0.8]
    tables = {stem: [] for stem in ("bids", "demand", "limits")}
    tables |= {
        stem: [] for stem in (("routes", "elements", "ptdfs") if flow_based else ["borders"])
    }

    def price():
        return rng.randint(0, 12) if seed % 2 else rng.randint(0, 3000) / 100

    for mtu in range(1, mtus + 1):
        for zone in zones:
            tables["demand"] += [(mtu, zone, each, rng.randint(0, 25)) for each in DIRECTIONS]
            for _ in range(rng.randint(1, 4) if seed % 3 == 0 else rng.randint(5, 10)):
                tables["bids"] += _bids(rng, zone, mtu, mtus, (3, 10, 17, 30), price, names)
        if rng.random() < 0.5:
            least, most = sorted(rng.choices(range(50), k=2))
            some = "+".join(rng.sample(zones, rng.randint(1, len(zones))))
            tables["limits"].append(
                (mtu, some, rng.choice(DIRECTIONS), rng.choice(["", least]), rng.choice(["", most]))
            )
        for start, end in (ends for pair in pairs for ends in (pair, pair[::-1])):
            value = rng.choice([0, 0.1, 0.1, 1, 2.375, 6])
            if flow_based:
                tables["routes"].append((mtu, start, end, value))
            else:
                tables["borders"].append(
                    (mtu, start, end, rng.randint(0, 200), value, rng.choice(["", "", 14]))
                )
        for element in range(4) if flow_based else ():
            tables["elements"].append((mtu, f"E{element}", rng.randint(0, 120)))
            tables["ptdfs"] += [
                (mtu, f"E{element}", zone, rng.randint(-60, 60) / 100) for zone in zones
            ]
    return {"settings": f"mtu_minutes = {rng.choice([15, 60])}\nseed = {seed}", **tables}


def nordic_day(seed, mtus=24, offers=26):
    """Eleven zones with cheap reserve in the north, and about 350 bids an MTU."""
    rng, names = random.Random(seed), count(1)
    level = {
        zone: rng.uniform(25, 60) if zone in ("SE3", "SE4", "DK2", "FI") else rng.uniform(8, 25)
        for zone in NORDIC_DEMAND
    }
    borders = [
        ends for pair in NORDIC_BORDERS.split() for ends in (pair.split("-"), pair.split("-")[::-1])
    ]
    capacity = [rng.choice([150, 300, 600, 1200, 2500]) for _ in borders]
    tables = {"bids": [], "demand": [], "borders": []}
    for mtu in range(1, mtus + 1):
        energy = {zone: level[zone] * rng.choice([1, 1, 2]) // 20 * 12 for zone in level}
        for zone, mw in NORDIC_DEMAND.items():
            tables["demand"] += [(mtu, zone, each, mw + rng.randint(-4, 4)) for each in DIRECTIONS]

            def price(zone=zone):
                return round(level[zone] * rng.lognormvariate(0, 0.5), 2)

            for _ in range(offers):
                tables["bids"] += _bids(
                    rng, zone, mtu, mtus, (1, 2, 5, 5, 10, 10, 20, 30), price, names
                )
        for (start, end), mw in zip(borders, capacity, strict=True):
            spread = max(energy[end] - energy[start], 0)
            tables["borders"].append((mtu, start, end, mw, spread + 5 if spread else 0.1, ""))
    return {"settings": f"mtu_minutes = {60 if mtus <= 25 else 15}\nseed = {seed}", **tables}
