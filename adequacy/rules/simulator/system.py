"""A power system, as the simulator takes it. Zones are given by their positions."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from adequacy.rules.study import (
    NEW_YEAR,
    ONE_REGION,
    Border,
    Floats,
    Grid,
    Hours,
    Method,
    Study,
    Zone,
)

WATTS_PER_MW = 1e6
_HOURS_OF_A_LEAP_YEAR = 8784


def watts(mw: Any) -> Floats:
    rounded: Floats = np.rint(np.array(mw, np.float64) * WATTS_PER_MW)
    return rounded


@dataclass(frozen=True)
class Units:
    """`count` alike units, which fail independently."""

    zone: int
    name: str
    capacity_mw: float
    count: int
    forced_outage_rate: float
    mttr_hours: float

    @property
    def shortest_spell_hours(self) -> float:
        """The lesser of the mean times to repair and to failure."""
        rate = self.forced_outage_rate
        return self.mttr_hours * min(1, (1 - rate) / rate)

    @property
    def hourly_chances(self) -> tuple[float, float]:
        """Of failure and of repair. Spells under an hour are stretched, and the rate is kept."""
        rate = self.forced_outage_rate
        repair = min(1, self.shortest_spell_hours) / self.mttr_hours
        return min(1, repair * rate / (1 - rate)), min(1, repair)


@dataclass(frozen=True)
class Link:
    start: int
    end: int
    forward_mw: float
    backward_mw: float


@dataclass(frozen=True)
class Storage:
    zone: int
    name: str
    power_mw: float
    energy_mwh: float
    efficiency: float


@dataclass(frozen=True)
class System:
    zones: tuple[Zone, ...]
    units: tuple[Units, ...]
    net_demand_mw: Floats  # demand less renewables, by climate year, hour and zone
    links: tuple[Link, ...] = ()
    storage: tuple[Storage, ...] = ()
    first_hour: int = 1  # the number that the user gave it

    @property
    def hours(self) -> int:
        return int(self.net_demand_mw.shape[1])

    @property
    def grid(self) -> Grid:
        borders = (Border(link.start, link.end, ONE_REGION, Method.NTC) for link in self.links)
        return Grid(self.zones, tuple(borders))

    def study(self, parts: Iterable[Hours], years: int) -> Study:
        """A year starts at hour 0 or 1. A series that starts later is a part of one."""
        leap = self.hours == _HOURS_OF_A_LEAP_YEAR
        new_year = NEW_YEAR.replace(year=2000) if leap else NEW_YEAR
        start = new_year + timedelta(hours=self.first_hour == 0)
        return Study(self.grid, parts, years, hour_1_starts=start)
