"""Forced outages: each unit is a two-state chain, drawn from one change of state to the next."""

import hashlib
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adequacy.rules.simulator.compiling import compiled, inlined
from adequacy.rules.simulator.system import System, watts
from adequacy.rules.study import Floats, Integers

BLOCK_HOURS = 32
_STEP = np.uint64(0x9E3779B97F4A7C15)


class Fleet(NamedTuple):
    """The units that can fail and be repaired."""

    zone: Integers
    watts: Floats
    outage_rate: Floats
    up_scale: Floats  # an exponential draw times this, rounded up, is a spell in service
    down_scale: Floats
    key: NDArray[np.uint64]
    installed: Floats  # by zone, with the units that never fail


class Outages(NamedTuple):
    """One year's. A column per zone."""

    change: Floats  # of the available watts, by hour
    block_change: Floats
    block_failures: Floats  # the watts that fail within a block


def key_of(*names: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=8).digest())


def fleet_of(system: System) -> Fleet:
    """A unit's key comes from its name, so no other unit or order of rows changes its outages."""
    installed, rows, keys = np.zeros(len(system.zones)), [], []
    for units in system.units:
        rate, size = units.forced_outage_rate, float(watts(units.capacity_mw))
        installed[units.zone] += size * units.count * (rate < 1)
        if 0 < rate < 1:
            scales = (0 if p == 1 else -1 / math.log1p(-p) for p in units.hourly_chances)
            rows += [(units.zone, size, rate, *scales)] * units.count
            names = system.zones[units.zone].name.casefold(), units.name.casefold()
            keys += [key_of(*names, copy) for copy in range(units.count)]
    zone, sizes, rates, up, down = np.array(rows, np.float64).reshape(-1, 5).T.copy()
    return Fleet(
        zone.astype(np.int64), sizes, rates, up, down, np.array(keys, np.uint64), installed
    )


def no_outages(system: System) -> Outages:
    zones, blocks = len(system.zones), math.ceil(system.hours / BLOCK_HOURS)
    return Outages(*(np.zeros((rows, zones)) for rows in (system.hours, blocks, blocks)))


@compiled
def _mixed(bits: np.uint64) -> np.uint64:
    """The output function of the generator SplitMix64."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def _uniform(state: np.uint64) -> float:
    """Above 0, and at most 1."""
    return float(np.int64(_mixed(state) >> np.uint64(11)) + 1) * 2.0**-53


@compiled
def _clear(cells: Floats) -> None:
    for at in range(np.uint64(cells.size)):  # unsigned, so that it compiles to one memset
        cells.flat[at] = 0


@compiled
def draw_outages(fleet: Fleet, seed: np.uint64, year: int, outages: Outages) -> None:
    """Each unit starts in its steady state, and has its own part of the year's stream."""
    _clear(outages.change)
    _clear(outages.block_change)
    _clear(outages.block_failures)
    hours = len(outages.change)
    stream = _mixed(seed + np.uint64(year) * _STEP)
    for unit in range(len(fleet.zone)):
        zone, size = fleet.zone[unit], fleet.watts[unit]
        state = _mixed(stream ^ fleet.key[unit])
        hour = 0
        if _uniform(state) > fleet.outage_rate[unit]:
            state += _STEP
            hour = _spell_hours(state, fleet.up_scale[unit], hours)
        while hour < hours:
            outages.change[hour, zone] -= size
            outages.block_change[hour // BLOCK_HOURS, zone] -= size
            outages.block_failures[hour // BLOCK_HOURS, zone] += size
            state += _STEP
            hour += _spell_hours(state, fleet.down_scale[unit], hours)
            if hour < hours:
                outages.change[hour, zone] += size
                outages.block_change[hour // BLOCK_HOURS, zone] += size
                state += _STEP
                hour += _spell_hours(state, fleet.up_scale[unit], hours)


@inlined
def _spell_hours(state: np.uint64, scale: float, longest: int) -> int:
    """Geometric: the hours until a chance that is the same in each hour comes up."""
    hours = -math.log(_uniform(state)) * scale
    return 1 + int(hours) if hours < longest else longest
