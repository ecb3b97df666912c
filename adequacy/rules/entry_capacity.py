"""Maximum entry capacity and simultaneous scarcity (cross-border rules, Art. 6, 7, 10 and 11)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from adequacy.rules.coincidence import Coincidence, by_month_and_hour
from adequacy.rules.contribution import hourly_contribution_mw, net_export_mw
from adequacy.rules.statistics import Bin, Spread
from adequacy.rules.study import RULE_VERSIONS, Grid, Hours, Mask, Method, Study
from core.errors import Refused

RULE_VERSION = RULE_VERSIONS[-1]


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
    distribution: list[Bin]
    scarcity_ratio: float
    concurrent_stress: float


@dataclass(frozen=True)
class EntryCapacity:
    zone: str
    scarcity_hours: int
    state_scarcity_hours: int
    lole_hours: float | None
    simultaneous: Mapping[str, int]
    short_together: Mapping[str, float]  # the scarcity ratio of every other zone
    by_month_and_hour: list[list[int]]
    borders: Mapping[str, BorderCapacity]
    rule_version: str = RULE_VERSION


def scarcity_hours(grid: Grid, hours: Hours, zone: int, *, importing_only: bool) -> Mask:
    """Energy not served above 0 (Art. 6(2)); Art. 2(v) also asks that the zone be importing."""
    short: Mask = hours.ens_mwh[:, zone] > 0
    if importing_only:
        short &= net_export_mw(grid, hours)[:, zone] < -1e-7
    return short


def entry_capacity(
    study: Study, zone: int, *, importing_only: bool = False, excluded: Collection[int] = ()
) -> EntryCapacity:
    """`excluded` are neighbours whose interconnector itself takes part (Art. 5)."""
    grid, name = study.grid, study.grid.zones[zone].name
    at_home = grid.in_country_of(zone)
    neighbours = {
        other: grid.borders[at]
        for at, other, _ in grid.borders_of(zone)
        if not at_home[other] and other not in excluded
    }
    coincidence, calendar = Coincidence(study, zone), np.zeros((12, 24), np.int64)
    spreads = {other: Spread() for other in neighbours}
    for part in study.parts:
        coincidence.add(part)
        if hours := part.where(scarcity_hours(grid, part, zone, importing_only=importing_only)):
            calendar += by_month_and_hour(study, hours.hour)
            weights = study.weights(hours)
            for other, spread in spreads.items():
                spread.add(hourly_contribution_mw(grid, hours, zone, other), weights, hours.year)
    if not calendar.any():
        raise NoScarcity(
            f"{name} has no hour with energy not"
            f" served{' while importing' if importing_only else ''} in this study, so there is no"
            " scarcity to measure and no entry capacity follows."
        )
    borders = {
        grid.zones[other].name: BorderCapacity(
            method=neighbours[other].method,
            region=neighbours[other].region,
            mec_mw=max(spread.mean_mw, 0.0),  # Art. 7(2)
            mean_contribution_mw=spread.mean_mw,
            standard_error_mw=spread.standard_error_mw(study.years),
            percentiles_mw=spread.percentiles_mw(),
            distribution=spread.histogram(),
            scarcity_ratio=coincidence.scarcity_ratio(other),
            concurrent_stress=coincidence.concurrent_stress(other),
        )
        for other, spread in spreads.items()
    }
    return EntryCapacity(
        zone=name,
        scarcity_hours=int(calendar.sum()),
        state_scarcity_hours=coincidence.hours_by_count.total(),
        lole_hours=loss_of_load_expectation(study, zone),
        simultaneous={str(count): n for count, n in sorted(coincidence.hours_by_count.items())},
        short_together={
            each.name: coincidence.scarcity_ratio(at)
            for at, each in enumerate(grid.zones)
            if at != zone
        },
        by_month_and_hour=calendar.tolist(),
        borders=dict(sorted(borders.items())),
        rule_version=study.rule_version,
    )


def loss_of_load_expectation(study: Study, zone: int) -> float | None:
    """Hours with energy not served in a mean year; None if the number of years is unknown."""
    if not study.total_weight:
        return None
    short = (study.weights(part)[part.ens_mwh[:, zone] > 0].sum() for part in study.parts)
    return float(sum(short) / study.total_weight)
