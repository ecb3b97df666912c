"""The loop over years and hours."""

from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import cached, compiled, inlined
from adequacy.rules.simulator.conditions import STEADY, Conditions, move_on, start_year, varies
from adequacy.rules.simulator.dispatch import Hour, dispatch
from adequacy.rules.simulator.flow_based import dispatch_flow_based, least_flows
from adequacy.rules.simulator.flows import Flows, least_squares
from adequacy.rules.simulator.network import Network
from adequacy.rules.simulator.outages import BLOCK_HOURS, Fleet, Outages, draw_outages
from adequacy.rules.simulator.regions import Regions, choose_domains
from adequacy.rules.simulator.stores import Stores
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
    conditions: Conditions = STEADY
    regions: Regions | None = None  # without any, their code is not even compiled


class Results(NamedTuple):
    hours_short: Integers  # by year and zone
    ens_wh: Floats
    # A row per scarcity hour, if it has rows: year, hour, each zone's ENS, its margin, the flows.
    scarcity: Floats


@inlined
def _year(demand: Demand, work: Work, results: Results, year: int, at: int, rows: int) -> int:
    """`at` is the year's place in the results. Returns the rows of scarcity that are now used."""
    climate, hours = year % len(demand.hourly), demand.hourly.shape[1]
    all_full, since = len(work.stores.charging_order) == 0, 0
    for block in range(len(work.outages.block_change)):
        if _start_block(work, demand.block_peak[climate], block) and all_full:
            continue
        for hour in range(block * BLOCK_HOURS, min((block + 1) * BLOCK_HOURS, hours)):
            if _set_balance(work, demand.hourly[climate], np.uint64(hour)) and all_full:
                continue
            if varies(work.conditions):
                move_on(work.conditions, work.network, work.stores, year, since, hour)
                since = hour + 1
            fell_short, all_full = _dispatch(work, work.regions, year, hour, all_full)
            if fell_short and _count(work.hour.short, results, at) and len(results.scarcity):
                if not _find_flows(work, work.regions):
                    return UNPROVEN
                _keep(work, year, hour, results.scarcity[rows])
                rows += 1
    return rows if _is_proven(work.regions) else UNPROVEN


@inlined
def _start_block(work: Work, peak: Floats, block: int) -> bool:
    """Return whether it has no deficit even if all its failures fall on its peak, as most do."""
    least = 0.0
    for zone in range(len(work.available)):
        available = work.available[zone] = work.at_block_start[zone]
        work.at_block_start[zone] = available + work.outages.block_change[block, zone]
        least = min(least, available - work.outages.block_failures[block, zone] - peak[block, zone])
    return least >= 0


@inlined
def _set_balance(work: Work, demand: Floats, hour: np.uint64) -> bool:
    """Move the available watts on to this hour. Return whether every zone can serve itself."""
    least = 0.0
    for zone in range(len(work.available)):
        available = work.available[zone] + work.outages.change[zone, hour]
        balance = available - demand[hour, zone]
        work.available[zone], work.hour.balance[zone] = available, balance
        least = min(least, balance)
    return least >= 0


@inlined
def _dispatch(
    work: Work, regions: Regions | None, year: int, hour: int, all_full: bool
) -> tuple[bool, bool]:
    if regions is None:
        return dispatch(work.network, work.stores, work.hour, all_full)
    choose_domains(regions, year, hour)
    return dispatch_flow_based(regions, work.network, work.stores, work.hour, all_full)


@inlined
def _find_flows(work: Work, regions: Regions | None) -> bool:
    if regions is None:
        return least_squares(work.network, work.hour, work.flows)
    least_flows(regions.program, work.flows.value, len(work.network.room) // 2)
    return _is_proven(regions)


@inlined
def _is_proven(regions: Regions | None) -> bool:
    if regions is None:
        return True
    return not regions.program.failed[0]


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


@cached
def simulate_years(
    fleet: Fleet, demand: Demand, work: Work, results: Results, seed: np.uint64, first: int
) -> int:
    """Returns the rows of scarcity that it has used."""
    rows = 0
    for at in range(len(results.ens_wh)):
        draw_outages(fleet, seed, first + at, work.outages)
        start_year(work.conditions.chains, seed, first + at)
        for zone in range(len(fleet.installed)):
            work.at_block_start[zone] = fleet.installed[zone]
        for store in range(len(work.stores.stored)):
            work.stores.stored[store] = work.stores.initial[store]
        rows = _year(demand, work, results, first + at, at, rows)
        if rows == UNPROVEN:
            break
    return rows
