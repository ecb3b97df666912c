"""An adequacy study: its grid, and the simulated hours in which some zone is short."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

ONE_REGION = "all"
# Add one when the same study could give another entry capacity.
# Version 2 changes how Antares outputs are read. Tables give the same figures in both.
RULE_VERSIONS = ("1", "2")
NEW_YEAR = datetime(2001, 1, 1, tzinfo=UTC)  # of any year with 365 days


class Method(StrEnum):
    FLOW_BASED = "flow_based"
    NTC = "ntc"


@dataclass(frozen=True)
class Zone:
    name: str
    country: str


@dataclass(frozen=True)
class Border:
    """Between two zones, by position. A positive flow runs from `start` to `end`."""

    start: int
    end: int
    region: str
    method: Method


@dataclass(frozen=True)
class Grid:
    zones: tuple[Zone, ...]
    borders: tuple[Border, ...]

    def in_country_of(self, zone: int) -> Mask:
        return np.array([each.country == self.zones[zone].country for each in self.zones])

    def borders_of(self, zone: int) -> list[tuple[int, int, int]]:
        """Each border's position, the zone beyond it, and the sign of an import over it."""
        return [
            (at, border.start, 1) if border.end == zone else (at, border.end, -1)
            for at, border in enumerate(self.borders)
            if zone in (border.start, border.end)
        ]


@dataclass(frozen=True)
class Hours:
    """A row per hour; a column per zone, or for flows per border."""

    year: Integers
    hour: Integers
    ens_mwh: Floats
    margin_mw: Floats  # available production less demand, before imports from the same country
    flow_mw: Floats

    def __len__(self) -> int:
        return len(self.year)

    def where(self, keep: Mask) -> "Hours":
        return Hours(*(array[keep] for array in vars(self).values()))

    def with_scarcity(self) -> "Hours":
        return self.where(np.any(self.ens_mwh > 0, axis=1))

    @classmethod
    def joined(cls, parts: list["Hours"]) -> "Hours":
        arrays = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, arrays))


@dataclass(frozen=True)
class Study:
    """`years` counts all simulated years, if it is known. A year weighs 1 unless listed.

    A study need not fit in memory: `parts` can be gone through again and again, and each of them
    holds whole years.
    """

    grid: Grid
    parts: Iterable[Hours]
    years: int | None = None
    year_weights: Mapping[int, float] = field(default_factory=dict)
    hour_1_starts: datetime = NEW_YEAR
    rule_version: str = RULE_VERSIONS[-1]

    def weights(self, hours: Hours) -> Floats:
        years, position = np.unique(hours.year, return_inverse=True)
        return np.array([self.year_weights.get(year, 1.0) for year in years.tolist()])[position]

    @property
    def has_scarcity(self) -> bool:
        return any(map(len, self.parts))

    @property
    def total_weight(self) -> float | None:
        if self.years is None:
            return None
        return self.years - len(self.year_weights) + sum(self.year_weights.values())
