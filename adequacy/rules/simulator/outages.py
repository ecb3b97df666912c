"""Units' forced outages and maintenance, as changes of each zone's available watts."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adequacy.rules.simulator.compiling import Positions, compiled, inlined
from adequacy.rules.simulator.series import SeriesTable, row_in
from adequacy.rules.simulator.spells import (
    STEP,
    UNSURE,
    estimate_spells,
    first_state,
    key_of,
    spell_hours,
    spell_scales,
    uniform,
)
from adequacy.rules.simulator.system import HOURS_PER_DAY, System, Units, watts
from adequacy.rules.study import Floats, Integers

__all__ = ["BLOCK_HOURS", "Fleet", "Outages", "draw_outages", "fleet_of", "key_of", "no_outages"]

BLOCK_HOURS = 32
_PAIRS_AT_ONCE = 16
_MOST_PAIRS_AT_ONCE = 256
# `place` is the unit's among the `count` of its row. The last places go into maintenance first.
_SHAPE = np.dtype([(name, np.int64) for name in ("place", "count", "row", "rows", "plan")])


class Shapes(NamedTuple):
    """What the failing units have, if their watts change over the year."""

    of_unit: NDArray[Any]  # empty if no unit's do; else `count` is 0 for a steady one
    series: Floats
    in_service: Floats  # how many units of a row are not in maintenance, by plan and day
    hours_skipped: int  # of the first day


class Fleet(NamedTuple):
    """The units that can fail and be repaired."""

    zone: Integers
    watts: Floats
    outage_rate: Floats
    up_scale: Floats
    down_scale: Floats
    key: NDArray[np.uint64]
    installed: Floats  # by zone, with the units that never fail
    shapes: Shapes = Shapes(np.zeros(0, _SHAPE), np.zeros((0, 0)), np.zeros((0, 0)), 0)


class Outages(NamedTuple):
    """One year's."""

    change: Integers  # of the available watts, by zone and hour, filled up to whole blocks
    block_change: Floats  # by block and zone
    block_failures: Floats  # the most watts that can be lost within a block
    spells: Positions = np.zeros((2, _MOST_PAIRS_AT_ONCE), np.uint32)


def fleet_of(system: System) -> Fleet:
    """A unit's key comes from its name, so no other unit or order of rows changes its outages."""
    installed, rows, keys = np.zeros(len(system.zones)), [], []
    for units in system.units:
        rate, size = units.forced_outage_rate, float(watts(units.capacity_mw))
        installed[units.zone] += size * units.count * (rate < 1)
        if units.fails_at_random:
            rows += [(units.zone, size, rate, *spell_scales(units))] * units.count
            names = system.zones[units.zone].name.casefold(), units.name.casefold()
            keys += [key_of(*names, copy) for copy in range(units.count)]
    zone, sizes, rates, up, down = np.array(rows, np.float64).reshape(-1, 5).T.copy()
    key = np.array(keys, np.uint64)
    return Fleet(zone.astype(np.int64), sizes, rates, up, down, key, installed, _shapes_of(system))


def _is_shaped(units: Units) -> bool:
    return bool(units.count) and (units.available_mw is not None or bool(units.maintenance))


def _in_service(system: System, units: Units, step_hours: int) -> Floats:
    """How many of a row's units are not in maintenance, by hour or by day."""
    hour = np.arange(0, system.hours + step_hours - 1, step_hours) + system.hours_skipped
    return np.maximum(units.count - units.out_for_maintenance(hour // HOURS_PER_DAY + 1), 0)


def _shapes_of(system: System) -> Shapes:
    failing = [units for units in system.units if units.fails_at_random]
    table, plans, of_unit = SeriesTable(system.hours), list[Floats](), []
    for units in failing if any(map(_is_shaped, failing)) else ():
        shape = 0, 0, 0, 0
        if _is_shaped(units):
            shape = units.count, *table.add(units.available_mw), len(plans)
            plans.append(_in_service(system, units, HOURS_PER_DAY))
        of_unit += [(place, *shape) for place in range(units.count)]
    skipped = system.hours_skipped % HOURS_PER_DAY
    return Shapes(np.array(of_unit, _SHAPE), table.in_watts(), np.array(plans, ndmin=2), skipped)


def demand_with_planned_losses(system: System) -> Floats:
    """Return the net demand in watts, plus what series and maintenance take from the units."""
    hourly = watts(system.net_demand_mw)
    for units in system.units:
        if _is_shaped(units) and units.forced_outage_rate < 1:
            full = float(watts(units.capacity_mw)) * units.count
            row = full if units.available_mw is None else watts(units.available_mw)
            lost = np.atleast_2d(full - np.rint(row * _in_service(system, units, 1) / units.count))
            if len(lost) > len(hourly):
                hourly = np.repeat(hourly, len(lost), axis=0)
            hourly[:, :, units.zone] += lost
    return hourly


def no_outages(system: System) -> Outages:
    zones, blocks = len(system.zones), math.ceil(system.hours / BLOCK_HOURS)
    return Outages(
        np.zeros((zones, blocks * BLOCK_HOURS), np.int64),
        np.zeros((blocks, zones)),
        np.zeros((blocks, zones)),
        np.zeros((2, _MOST_PAIRS_AT_ONCE), np.uint32),
    )


@compiled
def draw_outages(fleet: Fleet, seed: np.uint64, year: int, outages: Outages) -> None:
    """Each unit starts in its steady state, and has its own part of the year's stream."""
    for at in range(np.uint64(outages.change.size)):  # unsigned, so that it is one memset
        outages.change.flat[at] = 0
    for unit in range(len(fleet.zone)):
        _draw_unit(fleet, unit, first_state(seed, year, fleet.key[unit]), year, outages)
    for zone in range(len(outages.change)):
        _sum_blocks(outages, zone)


@inlined
def _draw_unit(fleet: Fleet, unit: int, state: np.uint64, year: int, outages: Outages) -> None:
    change, size = outages.change[fleet.zone[unit]], np.int64(fleet.watts[unit])
    up, down = fleet.up_scale[unit], fleet.down_scale[unit]
    is_shaped = len(fleet.shapes.of_unit) and fleet.shapes.of_unit[unit]["count"]
    hour, hours = 0, len(change)
    if uniform(state) > fleet.outage_rate[unit]:
        state += STEP
        hour = spell_hours(state, up, hours)
    while hour < hours:
        expected = int(1.05 * (hours - hour) / (up + down + 1)) + 2
        count = min((expected // _PAIRS_AT_ONCE + 1) * _PAIRS_AT_ONCE, _MOST_PAIRS_AT_ONCE)
        out, running = outages.spells[0, :count], outages.spells[1, :count]
        _estimate_pairs(state, down, up, out, running, hours)
        pair = 0
        while pair < count and hour < hours:
            if not is_shaped:
                pair, hour = _take_steady(size, out, running, pair, hour, change)
            if pair < count:  # one that is unsure, shaped, or the year's last
                pair_state = state + np.uint64(2 * pair + 1) * STEP
                end = hour + _exact(out[pair], pair_state, down, hours)
                if is_shaped:
                    _take_shaped(fleet.shapes, unit, size, year, hour, end, change)
                else:
                    change[hour] -= size
                    change[min(end, hours - 1)] += size * (end < hours)
                pair, hour = pair + 1, end + _exact(running[pair], pair_state + STEP, up, hours)
        state += np.uint64(2 * count) * STEP


@compiled
def _estimate_pairs(
    state: np.uint64, down: float, up: float, out: Positions, running: Positions, hours: int
) -> None:
    estimate_spells(state + STEP, down, out, hours)
    estimate_spells(state + STEP + STEP, up, running, hours)


@inlined
def _exact(estimate: np.uint32, state: np.uint64, scale: float, hours: int) -> int:
    return spell_hours(state, scale, hours) if estimate == UNSURE else int(np.int64(estimate))


@inlined
def _take_steady(
    size: np.int64, out: Positions, running: Positions, first: int, start: int, change: Integers
) -> tuple[int, int]:
    """Take a unit away for each pair of spells that ends in the year. Return the next, and when."""
    pair, hour = np.uint64(first), np.uint64(start)
    while pair < np.uint64(len(out)):
        end = hour + out[pair]
        if end + running[pair] >= np.uint64(len(change)):
            break
        change[hour] -= size
        change[end] += size
        pair, hour = pair + np.uint64(1), end + running[pair]
    return int(np.int64(pair)), int(np.int64(hour))


@compiled
def _take_shaped(
    shapes: Shapes, unit: int, size: np.int64, year: int, hour: int, end: int, change: Integers
) -> None:
    """Take away a unit's changing watts until `end`. A row's units add up to it exactly."""
    shape, taken = shapes.of_unit[unit], 0
    place, count, row = shape["place"], shape["count"], float(size * shape["count"])
    while hour < min(end, shapes.series.shape[1] - 1):
        day, hour_of_day = divmod(hour + shapes.hours_skipped, HOURS_PER_DAY)
        if shape["rows"]:
            row = shapes.series[row_in(year, shape["row"], shape["rows"]), hour]
        in_service = shapes.in_service[shape["plan"], day]
        with_it = np.rint(row * min(in_service, place + 1) / count)
        own = int(with_it - np.rint(row * min(in_service, place) / count))
        change[hour] -= own - taken
        taken = own
        hour += 1 if shape["rows"] else HOURS_PER_DAY - hour_of_day
    if end < len(change):
        change[end] += taken


@inlined
def _sum_blocks(outages: Outages, zone: int) -> None:
    change = outages.change[zone]
    length = len(change) // len(outages.block_change)  # a constant would be unrolled, and slower
    for block in range(len(outages.block_change)):
        net, lost = 0, 0
        for hour in range(length):
            watts_more = change[np.uint64(block * length + hour)]
            net, lost = net + watts_more, lost - min(watts_more, 0)
        outages.block_change[block, zone], outages.block_failures[block, zone] = net, lost
