"""Flow-based regions: each hour's domains, and the zones' net positions within them."""

from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import compiled, inlined
from adequacy.rules.simulator.network import DUST, Network
from adequacy.rules.simulator.program import Program, program_of
from adequacy.rules.simulator.system import Region, System, watts
from adequacy.rules.study import Floats, Integers


class Places(NamedTuple):
    """Where each kind of the program's variables begins. Before them is each border's flow."""

    used: int  # by zone: its spare generation that is used
    short: int
    given: int  # by stores, less what they take
    position: int  # by region and zone


class Regions(NamedTuple):
    """A zone has one net position in each of its regions. Each region has its own elements."""

    position_of_arc: Integers  # that of the zone which the arc leaves; -1 on an NTC border
    domain_by_hour: Integers  # by region, climate year and hour
    first_element: Integers  # of each domain in `ptdf` and `ram`, and then their end
    ptdf: Floats  # by element and net position
    ram: Floats
    first_slot: Integers  # of each region among the program's elements, and then their end
    in_force: Integers  # each region's domain in the program
    positions: Floats
    saved: Floats  # the stores' energy, while a dispatch is on trial
    places: Places
    program: Program


def regions_of(system: System) -> Regions | None:
    if not system.regions:
        return None
    members = [(at, zone) for at, region in enumerate(system.regions) for zone in region.zones]
    flow_based = [
        members.index((at, zone))
        for at, region in enumerate(system.regions)
        for border in region.borders
        for zone in border
    ]
    ptdf, by_hour = list[Floats](), []
    for at, region in enumerate(system.regions):
        by_hour.append(len(ptdf) + _domain_by_hour(region, system.hours))
        for domain in region.domains:
            ptdf.append(np.zeros((len(domain.ram_mw), len(members))))
            ptdf[-1][:, [owner == at for owner, _ in members]] = domain.ptdf
    slots = np.cumsum([0, *(max(len(d.ram_mw) for d in each.domains) for each in system.regions)])
    borders, zones = len(system.grid.borders), len(system.zones)
    places = Places(*range(borders, borders + 4 * zones, zones))
    position_of_arc = np.array([-1] * (2 * borders - len(flow_based)) + flow_based)
    directions, held = _first_directions(system, places, position_of_arc)
    return Regions(
        position_of_arc,
        np.array(np.broadcast_arrays(*by_hour), np.int64, order="C"),
        np.cumsum([0, *map(len, ptdf)]),
        np.vstack(ptdf),
        watts(np.concatenate([d.ram_mw for each in system.regions for d in each.domains])),
        slots,
        np.full(len(system.regions), -1),
        np.zeros(len(members)),
        np.zeros(len(system.storage) + len(system.demand_response)),
        places,
        program_of(directions, held, len(members), slots[-1]),
    )


def _first_directions(
    system: System, places: Places, position_of_arc: Integers
) -> tuple[Floats, Integers]:
    """Hold the flows, the shortages and what stores give. Each zone's generation follows them."""
    held = np.r_[: places.used, places.short : places.position]
    directions = np.zeros((len(held), places.position + position_of_arc.max() + 1))
    directions[np.arange(len(held)), held] = 1
    for at, border in enumerate(system.grid.borders):
        directions[at, [places.used + border.start, places.used + border.end]] = 1, -1
        if position_of_arc[2 * at] >= 0:
            directions[at, places.position + position_of_arc[2 * at : 2 * at + 2]] = 1, -1
    directions[places.used :, places.used : places.short] = -np.vstack(
        [np.eye(len(system.zones))] * 2
    )
    return directions, held


def _domain_by_hour(region: Region, hours: int) -> Integers:
    return (
        np.zeros((1, hours), np.int64) if region.domain_by_hour is None else region.domain_by_hour
    )


@compiled
def choose_domains(regions: Regions, year: int, hour: int) -> None:
    """Put each region's PTDFs and margins for this hour into the program."""
    program, by_hour = regions.program, regions.domain_by_hour
    margins = program.most[program.directions.shape[1] :]
    for region in range(len(by_hour)):
        domain = by_hour[region, year % by_hour.shape[1], hour]
        if domain == regions.in_force[region]:
            continue
        regions.in_force[region], element = domain, regions.first_element[domain]
        for slot in range(regions.first_slot[region], regions.first_slot[region + 1]):
            is_used = element < regions.first_element[domain + 1]
            margins[slot] = regions.ram[element] if is_used else 0
            for at in range(len(program.ptdf)):
                program.ptdf[at, slot] = regions.ptdf[element, at] if is_used else 0
            element += 1


@inlined
def fits_domains(regions: Regions, network: Network) -> bool:
    """Return whether the network's flows leave every element within its margin."""
    program, positions = regions.program, regions.positions
    for at in range(len(positions)):
        positions[at] = 0
    for arc in range(len(network.room)):
        if regions.position_of_arc[arc] >= 0:
            positions[regions.position_of_arc[arc]] += network.capacity[arc] - network.room[arc]
    loads, margins = (
        program.step[program.directions.shape[1] :],
        program.most[program.directions.shape[1] :],
    )
    for slot in range(len(loads)):
        loads[slot] = 0
    for at in range(len(positions)):
        for slot in range(len(loads) if positions[at] else 0):
            loads[slot] += program.ptdf[at, slot] * positions[at]
    fits = True
    for slot in range(len(loads)):
        fits &= loads[slot] <= margins[slot] + DUST
    return fits
