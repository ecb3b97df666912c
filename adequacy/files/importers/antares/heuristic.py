"""Antares's hydro heuristic: how a year's inflows are allocated to months, and then to days.

Pure functions over arrays of MWh by day. The steps are those of "The heuristic for seasonal hydro
pre-allocation" in Antares's reference guide, and the penalties are those of Antares 8.
"""

from dataclasses import dataclass

import numpy as np

from adequacy.files.importers.antares.tracking import Reservoir, plan_days, plan_months
from adequacy.rules.study import Floats, Integers


@dataclass(frozen=True)
class Plant:
    month_starts: Integers  # the first day of each month, and the number of days
    first_month: int  # the position of the month in which the reservoir has its first level
    follows_load: bool
    monthly_exponent: float
    daily_exponent: float
    most_mwh: Floats  # that it can generate, by day
    reservoir: Reservoir | None  # None if each month must generate its own inflow

    @property
    def months(self) -> list[slice]:
        """List the days of each month, from the one that starts the hydro year."""
        months = list(map(slice, self.month_starts[:-1], self.month_starts[1:]))
        return months[self.first_month :] + months[: self.first_month]


def allocate(
    plant: Plant, inflow: Floats, net_load: Floats, least: Floats, first_level: float
) -> tuple[Floats, Floats]:
    """Give the MWh to generate on each day, and the reservoir's level at the start of each."""
    daily, levels = np.zeros_like(inflow), np.zeros_like(inflow)
    level, unused = first_level, 0.0
    monthly = _by_month(plant, inflow, net_load, least, first_level)
    for days, mwh in zip(plant.months, monthly, strict=True):
        target = inflow[days]
        if plant.follows_load:
            target = share(mwh, net_load[days], plant.daily_exponent)
        bounds = np.minimum(least, plant.most_mwh)[days], plant.most_mwh[days]
        if plant.reservoir is None:
            daily[days] = spread(mwh, target, *bounds)
            continue
        target = target + unused / len(target)
        daily[days], ends = plan_days(
            plant.reservoir, days, level, inflow[days], target, mwh + unused, bounds
        )
        levels[days], level = np.r_[level, ends[:-1]], ends[-1]
        unused += mwh - daily[days].sum()
    return daily, levels


def _by_month(
    plant: Plant, inflow: Floats, net_load: Floats, least: Floats, first_level: float
) -> Floats:
    inflow, net_load, least = (
        np.array([daily[days].sum() for days in plant.months])
        for daily in (inflow, net_load, least)
    )
    if plant.reservoir is None:
        return inflow
    target = share(inflow.sum(), net_load, plant.monthly_exponent) if plant.follows_load else inflow
    next_days = np.roll([days.start for days in plant.months], -1)
    return plan_months(plant.reservoir, next_days, first_level, inflow, target, least)


def share(mwh: float, net_load: Floats, exponent: float) -> Floats:
    """Share energy in proportion to a power of net load, raised first so that none is negative."""
    load = net_load - min(net_load.min(), 0)
    weights = (load / load.max()) ** exponent if load.any() else np.ones_like(load)
    shares: Floats = mwh * weights / weights.sum()
    return shares


def spread(mwh: float, target: Floats, least: Floats, most: Floats) -> Floats:
    """Move each day's target by the same amount, within its bounds, until they sum to `mwh`."""
    shifts = np.sort(np.r_[least - target, most - target])
    totals = np.clip(target + shifts[:, None], least, most).sum(axis=1)
    daily: Floats = np.clip(target + np.interp(mwh, totals, shifts), least, most)
    return daily


def within_level(daily: Floats, inflow: Floats, level: float, volume: float) -> Floats:
    """Scale each week's energy down to what the reservoir holds when the week starts."""
    weeks = daily.reshape(-1, 7).copy()
    for week, inflow_mwh in zip(weeks, inflow.reshape(-1, 7).sum(axis=1), strict=True):
        if week.sum() > level:
            week *= level / week.sum()
        level = min(max(level - week.sum(), 0) + inflow_mwh, volume)
    return weeks.ravel()
