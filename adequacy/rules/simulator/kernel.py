"""The loop over years and hours."""

from collections.abc import Callable
from inspect import getsource
from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator import dispatch as dispatch_module
from adequacy.rules.simulator import flows as flows_module
from adequacy.rules.simulator import network as network_module
from adequacy.rules.simulator import outages as outages_module
from adequacy.rules.simulator.compiling import cached, compiled
from adequacy.rules.simulator.dispatch import Hour, Stores, dispatch
from adequacy.rules.simulator.flows import Flows, least_squares
from adequacy.rules.simulator.network import Network
from adequacy.rules.simulator.outages import BLOCK_HOURS, Fleet, Outages, draw_outages, key_of
from adequacy.rules.study import Floats, Integers

UNPROVEN = -1


class Demand(NamedTuple):
    """Net of renewables, in watts, by climate year, time and zone."""

    hourly: Floats
    block_peak: Floats


class Work(NamedTuple):
    """What one thread writes to as it goes."""

    outages: Outages
    network: Network
    stores: Stores
    hour: Hour
    flows: Flows
    at_block_start: Floats  # available watts by zone
    available: Floats


class Results(NamedTuple):
    hours_short: Integers  # by year and zone
    ens_wh: Floats
    # A row per scarcity hour, if it has rows: year, hour, each zone's ENS, its margin, the flows.
    scarcity: Floats


@compiled
def _year(demand: Demand, work: Work, results: Results, year: int, at: int, rows: int) -> int:
    """`at` is the year's place in the results. Returns the rows of scarcity that are now used."""
    climate, zones = year % len(demand.hourly), len(work.available)
    outages, all_full = work.outages, True
    for store in range(len(work.stores.stored)):
        work.stores.stored[store] = work.stores.energy[store]
    for block in range(len(outages.block_change)):
        # Most blocks have no deficit even if all their failures fall on their peak.
        quiet = all_full
        for zone in range(zones):
            work.available[zone] = work.at_block_start[zone]
            work.at_block_start[zone] += outages.block_change[block, zone]
            least = work.available[zone] - outages.block_failures[block, zone]
            quiet &= least >= demand.block_peak[climate, block, zone]
        if quiet:
            continue
        for hour in range(block * BLOCK_HOURS, min((block + 1) * BLOCK_HOURS, len(outages.change))):
            quiet = all_full
            for zone in range(zones):
                work.available[zone] += outages.change[hour, zone]
                work.hour.balance[zone] = work.available[zone] - demand.hourly[climate, hour, zone]
                quiet &= work.hour.balance[zone] >= 0
            if quiet:
                continue
            fell_short, all_full = dispatch(work.network, work.stores, work.hour, all_full)
            if fell_short and _count(work.hour.short, results, at) and len(results.scarcity):
                if not least_squares(work.network, work.hour, work.flows):
                    return UNPROVEN
                _keep(work, year, hour, results.scarcity[rows])
                rows += 1
    return rows


@compiled
def _count(short: Floats, results: Results, at: int) -> bool:
    """Returns whether any zone is short, to the nearest watt."""
    scarce = False
    for zone in range(len(short)):
        if short[zone] > 0.5:
            results.hours_short[at, zone] += 1
            results.ens_wh[at, zone] += short[zone]
            scarce = True
    return scarce


@compiled
def _keep(work: Work, year: int, hour: int, row: Floats) -> None:
    zones = len(work.available)
    row[0], row[1] = year, hour
    for zone in range(zones):
        row[2 + zone], row[2 + zones + zone] = work.hour.short[zone], work.hour.margin[zone]
    for link in range(len(row) - 2 - 2 * zones):
        row[2 + 2 * zones + link] = work.flows.value[link]


def _entry() -> Callable[[Fleet, Demand, Work, Results, np.uint64, int], int]:
    # Numba's cache notices changes to this file and to a closure, but not to the files it calls.
    modules = (dispatch_module, flows_module, network_module, outages_module)
    version = key_of(*map(getsource, modules)) >> 1

    def simulate_years(
        fleet: Fleet, demand: Demand, work: Work, results: Results, seed: np.uint64, first: int
    ) -> int:
        """Returns the rows of scarcity that it has used."""
        assert version >= 0
        rows = 0
        for at in range(len(results.ens_wh)):
            draw_outages(fleet, seed, first + at, work.outages)
            for zone in range(len(fleet.installed)):
                work.at_block_start[zone] = fleet.installed[zone]
            rows = _year(demand, work, results, first + at, at, rows)
            if rows == UNPROVEN:
                break
        return rows

    return cached(simulate_years)


simulate_years = _entry()
