"""Maximum entry capacity and simultaneous scarcity (cross-border rules, Art. 6, 7, 10 and 11)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from adequacy.rules.contribution import hourly_contribution_mw, net_export_mw
from adequacy.rules.study import Floats, Integers, Mask, Method, Study
from core.errors import Refused

RULE_VERSION = "1"
PERCENTILES = (5, 25, 50, 75, 95)


class NoScarcity(Refused):
    """A mean over no hours has no value, and 0 MW would be a different claim."""


@dataclass(frozen=True)
class BorderCapacity:
    method: Method
    region: str
    mec_mw: float
    mean_contribution_mw: float
    standard_error_mw: float | None
    percentiles_mw: Mapping[str, float]
    scarcity_ratio: float
    concurrent_stress: float


@dataclass(frozen=True)
class EntryCapacity:
    zone: str
    scarcity_hours: int
    state_scarcity_hours: int
    lole_hours: float | None
    simultaneous: Mapping[str, int]
    borders: Mapping[str, BorderCapacity]


def scarcity_hours(study: Study, zone: int, *, importing_only: bool) -> Mask:
    """Energy not served above 0 (Art. 6(2)); Art. 2(v) also asks that the zone be importing."""
    short: Mask = study.hours.ens_mwh[:, zone] > 0
    if importing_only:
        short &= net_export_mw(study.grid, study.hours)[:, zone] < -1e-7
    return short


def entry_capacity(
    study: Study, zone: int, *, importing_only: bool = False, excluded: Collection[int] = ()
) -> EntryCapacity:
    """`excluded` are neighbours whose interconnector itself takes part (Art. 5)."""
    grid, name = study.grid, study.grid.zones[zone].name
    scarce = scarcity_hours(study, zone, importing_only=importing_only)
    if not scarce.any():
        raise NoScarcity(
            f"{name} has no hour with energy not"
            f" served{' while importing' if importing_only else ''} in this study, so there is no"
            " scarcity to measure and no entry capacity follows."
        )
    hours, weights = study.hours.where(scarce), study.weights[scarce]

    at_home = grid.in_country_of(zone)
    short = study.hours.ens_mwh > 0
    state_short = short[:, at_home].any(axis=1)
    short, state_weights = short[state_short], study.weights[state_short]

    borders = {}
    for at, neighbour, _ in grid.borders_of(zone):
        if at_home[neighbour] or neighbour in excluded:
            continue
        contribution = hourly_contribution_mw(grid, hours, zone, neighbour)
        mean = float(np.average(contribution, weights=weights))
        country_short = short[:, grid.in_country_of(neighbour)].any(axis=1)
        borders[grid.zones[neighbour].name] = BorderCapacity(
            method=grid.borders[at].method,
            region=grid.borders[at].region,
            mec_mw=max(mean, 0.0),  # Art. 7(2)
            mean_contribution_mw=mean,
            standard_error_mw=_standard_error(
                contribution - mean, weights, hours.year, study.years
            ),
            percentiles_mw=_percentiles(contribution, weights),
            scarcity_ratio=float(np.average(short[:, neighbour], weights=state_weights)),
            concurrent_stress=float(np.average(country_short, weights=state_weights)),
        )
    counts, hours_with = np.unique(1 + short[:, ~at_home].sum(axis=1), return_counts=True)
    return EntryCapacity(
        zone=name,
        scarcity_hours=len(hours),
        state_scarcity_hours=len(short),
        lole_hours=loss_of_load_expectation(study, zone),
        simultaneous={str(count): int(n) for count, n in zip(counts, hours_with, strict=True)},
        borders=dict(sorted(borders.items())),
    )


def loss_of_load_expectation(study: Study, zone: int) -> float | None:
    """Hours with energy not served in a mean year; None if the number of years is unknown."""
    if not study.total_weight:
        return None
    return float(study.weights[study.hours.ens_mwh[:, zone] > 0].sum() / study.total_weight)


def _standard_error(
    deviations: Floats, weights: Floats, years: Integers, all_years: int | None
) -> float | None:
    """Of a ratio estimator. Years are the independent samples, and hours within one are not."""
    by_year = np.bincount(np.unique(years, return_inverse=True)[1], weights=weights * deviations)
    if len(by_year) < 2:
        return None
    count = all_years or len(by_year)
    return float(np.sqrt(count / (count - 1) * np.square(by_year).sum()) / weights.sum())


def _percentiles(values: Floats, weights: Floats) -> dict[str, float]:
    """The least contribution that so many percent of hours do not exceed (Art. 10(9))."""
    found = np.percentile(values, PERCENTILES, weights=weights, method="inverted_cdf")
    return {str(percent): float(value) for percent, value in zip(PERCENTILES, found, strict=True)}
