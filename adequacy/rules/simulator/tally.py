"""LOLE and EENS from simulated years. Sums are whole numbers, so any split adds up the same."""

import math
from dataclasses import dataclass
from operator import add, mul

from adequacy.rules.simulator.system import WATTS_PER_MW
from adequacy.rules.study import Floats, Integers


@dataclass(frozen=True)
class Sums:
    """Of one yearly figure, and of its squares."""

    plain: int = 0
    squares: int = 0

    @classmethod
    def of(cls, by_year: Integers | Floats) -> "Sums":
        values = list(map(int, by_year[by_year > 0].tolist()))
        return cls(sum(values), sum(map(mul, values, values)))

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.plain + other.plain, self.squares + other.squares)

    def standard_error(self, years: int) -> float:
        """Of the mean. One year shows no spread, and gives 0."""
        spread = years * self.squares - self.plain**2
        return math.sqrt(spread / (years**2 * (years - 1))) if spread else 0.0


@dataclass(frozen=True)
class Indices:
    lole_hours: float
    lole_se: float
    eens_mwh: float
    eens_se: float


@dataclass(frozen=True)
class Tally:
    """By zone."""

    years: int
    hours_short: tuple[Sums, ...]
    ens_wh: tuple[Sums, ...]

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.years + other.years,
            tuple(map(add, self.hours_short, other.hours_short)),
            tuple(map(add, self.ens_wh, other.ens_wh)),
        )

    def indices(self, zone: int) -> Indices:
        hours, ens = self.hours_short[zone], self.ens_wh[zone]
        return Indices(
            hours.plain / self.years,
            hours.standard_error(self.years),
            ens.plain / self.years / WATTS_PER_MW,
            ens.standard_error(self.years) / WATTS_PER_MW,
        )
