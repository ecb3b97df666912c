"""The Nordic zones and borders, with invented demand, capacities, bids and prices."""

import math
import random
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from afrr.rules.day_ahead import mtu_starts
from core.times import DAY

# Its demand in MW, and its usual prices of reserve and of energy.
ZONES = {
    "NO1": (22, 19, 62),
    "NO2": (36, 11, 66),
    "NO3": (18, 12, 34),
    "NO4": (20, 8, 22),
    "NO5": (22, 9, 58),
    "SE1": (18, 10, 28),
    "SE2": (20, 9, 28),
    "SE3": (48, 27, 40),
    "SE4": (30, 38, 52),
    "DK2": (36, 41, 58),
    "FI": (56, 30, 38),
}
BORDERS_MW = {
    ("NO1", "NO2"): 2200,
    ("NO1", "NO3"): 300,
    ("NO1", "NO5"): 600,
    ("NO2", "NO5"): 400,
    ("NO3", "NO4"): 400,
    ("NO3", "NO5"): 500,
    ("NO1", "SE3"): 1600,
    ("NO3", "SE2"): 600,
    ("NO4", "SE1"): 500,
    ("NO4", "SE2"): 200,
    ("SE1", "SE2"): 3000,
    ("SE2", "SE3"): 6500,
    ("SE3", "SE4"): 4500,
    ("SE4", "DK2"): 200,
    ("SE1", "FI"): 1200,
}
PROVIDERS = {
    "bsp": ("SE2", "SE3", "SE4"),
    "bsp-fjell": ("NO1", "NO2", "NO3", "NO4", "NO5"),
    "bsp-alv": ("SE1", "SE2", "SE3", "NO3", "FI"),
    "bsp-koivu": ("FI", "DK2", "NO2", "NO5"),
}
TIMEZONES = {
    "NO": "Europe/Oslo",
    "SE": "Europe/Stockholm",
    "FI": "Europe/Helsinki",
    "DK": "Europe/Copenhagen",
}


def domain(mtus: int) -> Iterator[tuple[str, bytes]]:
    """Make the tables of a flow-based domain, with each border as a line of equal reactance.

    Only the line to DK2 is tight. With many tight lines in the mesh, a clearing takes minutes.
    """
    ends = np.array([[(zone == a) - (zone == b) for zone in ZONES] for a, b in BORDERS_MW], float)
    elements, ptdfs = ["mtu,last_mtu,element,margin_mw"], ["mtu,last_mtu,element,zone,ptdf"]
    for (pair, mw), factors in zip(BORDERS_MW.items(), np.linalg.pinv(ends).T, strict=True):
        for (start, end), sign in ((pair, 1), (pair[::-1], -1)):
            line = f"1,{mtus},Line {start}-{end}"
            elements.append(f"{line},{mw if 'DK2' in pair else 5 * mw}")
            ptdfs += [
                f"{line},{zone},{sign * each:.4f}"
                for zone, each in zip(ZONES, factors, strict=True)
            ]
    yield "elements", "\n".join(elements).encode()
    yield "ptdfs", "\n".join(ptdfs).encode()


def _peak(hour: int) -> float:
    return math.exp(-((hour - 8) ** 2) / 8) + math.exp(-((hour - 18) ** 2) / 8)


def price_table(first: date, last: date) -> bytes:
    lines = [",".join(["time", *ZONES])]
    for day in (first + count * DAY for count in range((last - first).days + 1)):
        rng = random.Random(day.toordinal())  # noqa: S311
        level, tightness = rng.uniform(0.8, 1.2), rng.uniform(0.3, 1)
        for hour, start in enumerate(mtu_starts(day, 60)):
            apart = tightness * _peak(hour)  # at night, the zones have one price
            prices = (
                level * (30 + 15 * _peak(hour) + (usual - 22) * apart * (apart > 0.2))
                for *_, usual in ZONES.values()
            )
            lines.append(",".join([start.isoformat(), *(f"{each:.2f}" for each in prices)]))
    return "\n".join(lines).encode()


def bids(day: date, provider: str, zone: str) -> Iterator[dict[str, Any]]:
    """DK2 is short of upward bids in the evening, so its border must give more than its default."""
    rng, (demand_mw, usual, _) = random.Random(f"{day}{provider}{zone}"), ZONES[zone]  # noqa: S311

    def bid(
        name: str, direction: str, mtu: int, mw: int, factor: float, **rest: Any
    ) -> dict[str, Any]:
        price = (
            usual
            * factor
            * (1 + 0.4 * _peak(mtu - 1) if direction == "up" else 0.7 - 0.2 * _peak(mtu - 1))
            * rng.uniform(0.9, 1.1)
        )
        return {
            "bid": f"{name}-{direction}-{mtu}",
            "direction": direction,
            "first_mtu": mtu,
            "quantity_mw": mw,
            "price": Decimal(f"{price:.2f}"),
            **rest,
        }

    for mtu in range(1, len(mtu_starts(day, 60)) + 1):
        for direction in ("up", "down"):
            if (zone, direction) == ("DK2", "up") and 18 <= mtu <= 20:
                yield bid("base", direction, mtu, 10, 1)
                continue
            yield bid("base", direction, mtu, round(demand_mw * rng.uniform(0.5, 1.1)), 0.9)
            yield bid(
                "extra", direction, mtu, demand_mw, 1.25, min_quantity_mw=rng.choice([0, 0, 5])
            )
    if provider == "bsp":
        yield bid("night", "down", 1, 10, 0.6, last_mtu=5, min_quantity_mw=10)
        yield from (
            bid("pair", direction, 9, 8, 0.7, joint="morning", min_quantity_mw=8)
            for direction in ("up", "down")
        )
        yield from (
            bid(
                f"curve-{mw}", "up", 19, mw, 0.9 - mw / 100, exclusive="evening", min_quantity_mw=mw
            )
            for mw in (10, 25)
        )
