"""One hour's dispatch with flow-based regions, in the same order as `dispatch`.

Most hours are settled by a trial with no limit on the flow-based borders: if it happens to fit the
domains, nothing could do better. The other hours are a sequence of LPs.

The program's variables are each border's flow; by zone the generation that is used, the shortage,
and what stores give; and then the net positions.
"""

import math

from adequacy.rules.simulator.compiling import Positions, compiled, inlined
from adequacy.rules.simulator.dispatch import (
    Hour,
    charge,
    discharge_locally,
    serve_from_generation,
    start_margin,
)
from adequacy.rules.simulator.network import DUST, Network
from adequacy.rules.simulator.program import (
    Program,
    fix,
    keep_sum,
    minimise_squares,
    minimise_sum,
    thaw,
)
from adequacy.rules.simulator.regions import Regions, fits_domains
from adequacy.rules.simulator.stores import (
    Stores,
    count_called_hours,
    queue_to_charge,
    room_of,
    take_in,
)
from adequacy.rules.study import Floats


@compiled
def dispatch_flow_based(
    regions: Regions, network: Network, stores: Stores, hour: Hour, all_full: bool
) -> tuple[bool, bool]:
    """Return whether generation fell short anywhere, and whether all storage is now full."""
    if not serve_from_generation(network, hour) and fits_domains(regions, network):
        if all_full:
            return False, True
        _copy(stores.stored, regions.saved, len(stores.stored))
        now_full = charge(network, stores, hour.spare)
        if fits_domains(regions, network):
            return False, now_full
        _copy(regions.saved, stores.stored, len(stores.stored))
    program, short = regions.program, len(network.room) // 2 + len(hour.short)
    _start(regions, network, hour)
    minimise_sum(program, short, short + len(hour.short))
    fell_short = _is_short(program, hour, short)
    if fell_short:
        _cover_shortage(program, stores, hour, short)
    for zone in range(len(hour.short)):
        fix(program, short + zone)
        hour.short[zone] = max(program.value[short + zone], 0)
    return fell_short, _charge(program, stores, short - len(hour.short), short + len(hour.short))


@compiled
def least_flows(program: Program, flows: Floats, borders: int) -> None:
    """Write the flows with the least sum of squares that give the hour's dispatch."""
    for border in range(borders):
        program.weight[border] = 1
    minimise_squares(program, 0, borders)
    _copy(program.value, flows, borders)


@inlined
def _copy(source: Floats, target: Floats, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


@inlined
def _start(regions: Regions, network: Network, hour: Hour) -> None:
    """Start with no exchange, which every domain allows."""
    program, borders, zones = regions.program, len(network.room) // 2, len(hour.short)
    used, short, given, position = (
        borders,
        borders + zones,
        borders + 2 * zones,
        borders + 3 * zones,
    )
    directions = program.directions
    for row in range(len(directions)):
        for at in range(directions.shape[1]):
            directions[row, at] = 0
        program.held[row] = row if row < borders else row + zones
        directions[row, program.held[row]] = 1
    for at in range(len(program.value)):
        program.value[at], program.least[at] = 0, 0 if used <= at < position else -math.inf
    for at in range(given, directions.shape[1]):
        program.most[at] = 0 if at < position else math.inf
    for arc in range(2 * borders):
        sign, member = -1 if arc & 1 else 1, regions.position_of_arc[arc]
        directions[arc // 2, used + network.tail[arc]] = sign
        if member >= 0:
            directions[arc // 2, position + member] = sign
        limits = program.least if arc & 1 else program.most
        limits[arc // 2] = sign * (network.capacity[arc] if member < 0 else math.inf)
    for zone in range(zones):
        directions[borders + zone, used + zone] = directions[short + zone, used + zone] = -1
        program.most[used + zone] = max(hour.balance[zone], 0)
        program.value[short + zone] = program.most[short + zone] = hour.deficit[zone]


@inlined
def _is_short(program: Program, hour: Hour, short: int) -> bool:
    any_left = False
    for zone in range(len(hour.short)):
        any_left |= program.value[short + zone] > 10 * DUST
    return any_left


@compiled
def _cover_shortage(program: Program, stores: Stores, hour: Hour, short: int) -> None:
    zones, largest = len(hour.short), 0.0
    for deficit in hour.deficit:
        largest = max(largest, deficit)
    for zone in range(zones):
        program.weight[short + zone] = largest / hour.deficit[zone] if hour.deficit[zone] else 0
    keep_sum(program, short, short + zones)
    _share_curtailment(program, hour, short)
    start_margin(hour)
    for order in (stores.order[: stores.first_response], stores.order[stores.first_response :]):
        discharge_locally(stores, order, hour)
        for zone in range(zones):
            program.value[short + zones + zone] += program.value[short + zone] - hour.short[zone]
            program.value[short + zone] = program.most[short + zone] = hour.short[zone]
            fix(program, short + zones + zone)
        if len(order) and _is_short(program, hour, short):
            _discharge_for_others(program, stores, order, hour, short)
            _share_curtailment(program, hour, short)
    count_called_hours(stores)


@inlined
def _share_curtailment(program: Program, hour: Hour, short: int) -> None:
    minimise_squares(program, short, short + len(hour.short))
    thaw(program)
    for zone in range(len(hour.short)):
        hour.short[zone] = max(program.value[short + zone], 0)


@inlined
def _discharge_for_others(
    program: Program, stores: Stores, order: Positions, hour: Hour, short: int
) -> None:
    """Make the shortage least. Then spare each store, shortest remaining duration first."""
    given = short + len(hour.short)
    for store in order:
        program.most[given + stores.zone[store]] += hour.deliverable[store]
    minimise_sum(program, short, given)
    keep_sum(program, short, given)
    for at in range(len(order) - 1, -1, -1):
        store, variable = order[at], given + stores.zone[order[at]]
        for_others = _spare(program, variable, hour.deliverable[store])
        stores.stored[store] = max(stores.stored[store] - for_others, 0)
    for zone in range(len(hour.short)):
        fix(program, given + zone)


@inlined
def _spare(program: Program, variable: int, deliverable: float) -> float:
    """Take a store out of what its zone may give, as far as can be. Return what it must give."""
    least, without = program.least[variable], program.most[variable] - deliverable
    needed = 0.0
    if program.value[variable] > without + DUST:
        program.least[variable] = without
        minimise_sum(program, variable, variable + 1)
        needed = max(program.value[variable] - without, 0)
        program.value[variable] -= needed  # it is settled, so the rest are counted without it
    program.least[variable], program.most[variable] = least, without
    return needed


@inlined
def _charge(program: Program, stores: Stores, used: int, given: int) -> bool:
    all_full = not stores.never_rest
    for store in stores.charging_order[: queue_to_charge(stores)]:
        variable, room = given + stores.zone[store], room_of(stores, store)
        before, wanted = program.value[variable], min(stores.can_take[store], room)
        program.least[variable] = before - wanted
        generation = used + stores.zone[store]
        own = min(wanted, max(program.most[generation] - program.value[generation], 0))
        program.value[generation] += own
        program.value[variable] -= own
        if wanted - own > DUST:
            minimise_sum(program, variable, variable + 1)
        fix(program, variable)
        all_full &= take_in(stores, store, room, max(before - program.value[variable], 0))
    return all_full
