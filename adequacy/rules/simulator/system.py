"""A power system, as the simulator takes it. Zones are given by their positions.

A series has a row per climate year, or one row that holds in each, and a column per hour.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from adequacy.rules.simulator import RULE_VERSION
from adequacy.rules.study import (
    NEW_YEAR,
    ONE_REGION,
    Border,
    Floats,
    Grid,
    Hours,
    Integers,
    Method,
    Study,
    Zone,
)

WATTS_PER_MW = 1e6
HOURS_PER_DAY = 24
_HOURS_OF_A_LEAP_YEAR = 8784


def watts(mw: Any) -> Floats:
    scaled = np.array(mw, np.float64, order="C")
    scaled *= WATTS_PER_MW
    return np.rint(scaled, out=scaled)


class Fallible:
    """Equipment that is in service or out, with constant chances of failure and repair."""

    forced_outage_rate: float
    mttr_hours: float

    @property
    def fails_at_random(self) -> bool:
        return 0 < self.forced_outage_rate < 1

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
class Maintenance:
    """Days count from 1, and both ends are included. A fraction of a unit derates one."""

    first_day: int
    last_day: int  # before `first_day` if the season runs over the end of the year
    units_out: float

    def covers(self, day: Integers) -> Any:
        if self.first_day <= self.last_day:
            return (self.first_day <= day) & (day <= self.last_day)
        return (self.first_day <= day) | (day <= self.last_day)


@dataclass(frozen=True)
class Units(Fallible):
    """`count` alike units, which fail independently."""

    zone: int
    name: str
    capacity_mw: float
    count: int
    forced_outage_rate: float
    mttr_hours: float
    available_mw: Floats | None = None  # a series for all of them together
    maintenance: tuple[Maintenance, ...] = ()

    def out_for_maintenance(self, day: Integers) -> Floats:
        """How many of them are out on each of these days."""
        out = np.zeros(len(day))
        for each in self.maintenance:
            out += each.units_out * each.covers(day)
        return out


@dataclass(frozen=True)
class Link(Fallible):
    """Each circuit carries an equal part of the MW, and fails in both directions at once."""

    start: int
    end: int
    forward_mw: float
    backward_mw: float
    name: str = ""
    circuits: int = 1
    forced_outage_rate: float = 0
    mttr_hours: float = 0
    hourly_forward_mw: Floats | None = None
    hourly_backward_mw: Floats | None = None

    @property
    def ends(self) -> tuple[int, int]:
        return self.start, self.end


@dataclass(frozen=True)
class Storage(Fallible):
    """A store or, with inflows, a reservoir."""

    zone: int
    name: str
    power_mw: float
    energy_mwh: float
    efficiency: float
    charge_mw: float | None = None  # None: the same as `power_mw`
    initial_soc: float = 1
    forced_outage_rate: float = 0
    mttr_hours: float = 0
    available_mw: Floats | None = None
    inflow_mwh: Floats | None = None
    period_hours: int = 0  # if above 0, each period's inflow can be used in that period alone


@dataclass(frozen=True)
class DemandResponse(Fallible):
    zone: int
    name: str
    capacity_mw: float
    hours_per_day: int
    forced_outage_rate: float = 0
    mttr_hours: float = 0
    available_mw: Floats | None = None


@dataclass(frozen=True)
class Domain:
    """For each network element, its PTDFs times the net positions are at most its margin."""

    ptdf: Floats  # by element, and by zone of the region
    ram_mw: Floats


@dataclass(frozen=True)
class Region:
    """A flow-based capacity calculation region. Its borders connect all of its zones."""

    name: str
    borders: tuple[tuple[int, int], ...]
    domains: tuple[Domain, ...]
    domain_by_hour: Integers | None = None  # a series of positions in `domains`

    @property
    def zones(self) -> list[int]:
        return sorted({zone for border in self.borders for zone in border})


@dataclass(frozen=True)
class System:
    zones: tuple[Zone, ...]
    units: tuple[Units, ...]
    net_demand_mw: Floats  # demand less renewables, by climate year, hour and zone
    links: tuple[Link, ...] = ()  # those of one border have the same start and end
    storage: tuple[Storage, ...] = ()
    first_hour: int = 1  # the number that the user gave it
    demand_response: tuple[DemandResponse, ...] = ()
    regions: tuple[Region, ...] = ()
    hour_1_starts: datetime | None = None
    rule_version: str = RULE_VERSION

    @property
    def hours(self) -> int:
        return int(self.net_demand_mw.shape[1])

    @property
    def hours_skipped(self) -> int:
        """A year starts at hour 0 or 1. A series that starts later is a part of one."""
        return max(self.first_hour - 1, 0)

    @property
    def grid(self) -> Grid:
        """The borders that have links, then those of each flow-based region."""
        pairs = dict.fromkeys(link.ends for link in self.links)
        borders = [Border(*pair, ONE_REGION, Method.NTC) for pair in pairs]
        for region in self.regions:
            borders += (Border(*pair, region.name, Method.FLOW_BASED) for pair in region.borders)
        return Grid(self.zones, tuple(borders))

    @property
    def borders_with_outages(self) -> list[tuple[int, int]]:
        return list(dict.fromkeys(link.ends for link in self.links if link.forced_outage_rate))

    def without_outages_on(self, border: tuple[int, int]) -> "System":
        """The same system, except that this border's links never fail."""
        links = (
            replace(link, forced_outage_rate=0) if link.ends == border else link
            for link in self.links
        )
        return replace(self, links=tuple(links))

    def study(self, parts: Iterable[Hours], years: int) -> Study:
        leap = self.hours == _HOURS_OF_A_LEAP_YEAR
        new_year = NEW_YEAR.replace(year=2000) if leap else NEW_YEAR
        start = self.hour_1_starts or new_year + timedelta(hours=self.first_hour == 0)
        return Study(self.grid, parts, years, hour_1_starts=start)
