"""How a border's hourly contributions are spread (cross-border rules, Art. 10(9))."""

import math
from dataclasses import dataclass

import numpy as np

from adequacy.rules.study import Floats, Integers

PERCENTILES = (5, 25, 50, 75, 95)
_MOST_BINS = 40
_KW_PER_MW = 1000


@dataclass(frozen=True)
class Bin:
    """The part of the hours with at least `from_mw`, and less than `to_mw`."""

    from_mw: float
    to_mw: float
    part: float


class Spread:
    """Takes a study's hours part by part, and keeps a sum per year and a weight per distinct kW."""

    def __init__(self) -> None:
        self._sums: list[Floats] = []
        self._year_weights: list[Floats] = []
        self._kw: list[Integers] = []
        self._kw_weights: list[Floats] = []

    def add(self, hourly_mw: Floats, weights: Floats, years: Integers) -> None:
        year = np.unique(years, return_inverse=True)[1]
        self._sums.append(np.bincount(year, weights * hourly_mw).astype(float))
        self._year_weights.append(np.bincount(year, weights).astype(float))
        half_up = np.floor(np.abs(hourly_mw) * _KW_PER_MW + 0.500001)
        self._kw.append(np.copysign(half_up, hourly_mw).astype(np.int64))
        self._kw_weights.append(weights)
        if sum(map(len, self._kw)) > 2 * len(self._kw[0]):
            self._merged()

    def _merged(self) -> tuple[Integers, Floats]:
        kw, position = np.unique(np.concatenate(self._kw), return_inverse=True)
        weights = np.bincount(position, np.concatenate(self._kw_weights)).astype(float)
        self._kw, self._kw_weights = [kw], [weights]
        return kw, weights

    @property
    def mean_mw(self) -> float:
        return math.fsum(np.concatenate(self._sums)) / math.fsum(np.concatenate(self._year_weights))

    def standard_error_mw(self, all_years: int | None) -> float | None:
        """Of a ratio estimator. Years are the independent samples, and hours within one are not."""
        sums, weights = np.concatenate(self._sums), np.concatenate(self._year_weights)
        if len(sums) < 2:
            return None
        count, squares = all_years or len(sums), np.square(sums - self.mean_mw * weights).sum()
        return float(np.sqrt(count / (count - 1) * squares) / weights.sum())

    def percentiles_mw(self) -> dict[str, float]:
        """The least contribution that so many percent of hours do not exceed."""
        kw, weights = self._merged()
        found = np.percentile(kw, PERCENTILES, weights=weights, method="inverted_cdf") / _KW_PER_MW
        return dict(zip(map(str, PERCENTILES), found.tolist(), strict=True))

    def histogram(self) -> list[Bin]:
        """In bins of a round width, which reach to 0 MW."""
        kw, weights = self._merged()
        span = (max(int(kw[-1]), 0) - min(int(kw[0]), 0)) / _KW_PER_MW
        unit = 10 ** math.floor(math.log10(max(span / _MOST_BINS, 1)))
        width = next(unit * each for each in (1, 2, 5, 10, 20) if span < _MOST_BINS * unit * each)
        bins = kw // (width * _KW_PER_MW)
        first = min(int(bins[0]), 0)
        parts = (np.bincount(bins - first, weights, minlength=1 - first) / weights.sum()).tolist()
        return [Bin(at * width, (at + 1) * width, part) for at, part in enumerate(parts, first)]
