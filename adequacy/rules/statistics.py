"""How a border's hourly contributions are spread (cross-border rules, Art. 10(9))."""

import math
from dataclasses import dataclass

import numpy as np

from adequacy.rules.study import Floats, Integers

PERCENTILES = (5, 25, 50, 75, 95)
_MOST_BINS = 40


@dataclass(frozen=True)
class Bin:
    """The part of the hours with at least `from_mw`, and less than `to_mw`."""

    from_mw: float
    to_mw: float
    part: float


def standard_error(
    deviations: Floats, weights: Floats, years: Integers, all_years: int | None
) -> float | None:
    """Of a ratio estimator. Years are the independent samples, and hours within one are not."""
    by_year = np.bincount(np.unique(years, return_inverse=True)[1], weights=weights * deviations)
    if len(by_year) < 2:
        return None
    count = all_years or len(by_year)
    return float(np.sqrt(count / (count - 1) * np.square(by_year).sum()) / weights.sum())


def percentiles(values: Floats, weights: Floats) -> dict[str, float]:
    """The least contribution that so many percent of hours do not exceed."""
    found = np.percentile(values, PERCENTILES, weights=weights, method="inverted_cdf")
    return {str(percent): float(value) for percent, value in zip(PERCENTILES, found, strict=True)}


def histogram(values: Floats, weights: Floats) -> list[Bin]:
    """In bins of a round width, which reach to 0 MW."""
    span = max(float(values.max()), 0) - min(float(values.min()), 0)
    unit = 10 ** math.floor(math.log10(max(span / _MOST_BINS, 1)))
    width = next(unit * each for each in (1, 2, 5, 10, 20) if span < _MOST_BINS * unit * each)
    bins = np.floor(np.round(values / width, 9)).astype(np.int64)
    first = min(int(bins.min()), 0)
    parts = np.bincount(bins - first, weights, minlength=1 - first) / weights.sum()
    return [
        Bin(at * width, (at + 1) * width, part) for at, part in enumerate(parts.tolist(), first)
    ]
