"""One hour's dispatch with flow-based regions, in the same order as `dispatch`.

Most hours are settled by a trial with no limit on the flow-based borders: if it happens to fit the
domains, nothing could do better. The other hours are a sequence of LPs.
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
from adequacy.rules.simulator.objectives import keep_sum, minimise_squares, minimise_sum, thaw
from adequacy.rules.simulator.program import Program, copy, fix, longest, restart
from adequacy.rules.simulator.regions import Places, Regions, fits_domains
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
        copy(stores.stored, regions.saved, len(stores.stored))
        now_full = charge(network, stores, hour.spare)
        if fits_domains(regions, network):
            return False, now_full
        copy(regions.saved, stores.stored, len(stores.stored))
    program, places = regions.program, regions.places
    _start(regions, network, hour)
    minimise_sum(program, places.short, places.given)
    fell_short = _is_short(program, places)
    if fell_short:
        _cover_shortage(program, places, stores, hour)
    for zone in range(len(hour.short)):
        fix(program, places.short + zone)
        hour.short[zone] = _clean(program.value[places.short + zone], math.inf)
    return fell_short, _charge(program, places, stores)


@compiled
def least_flows(program: Program, flows: Floats, borders: int) -> None:
    """Write the flows with the least sum of squares that give the hour's dispatch."""
    for border in range(borders):
        program.weight[border] = 1
    restart(program)
    minimise_squares(program, 0, borders)
    copy(program.value, flows, borders)


@inlined
def _start(regions: Regions, network: Network, hour: Hour) -> None:
    """Start with no exchange, which every domain allows."""
    program, places = regions.program, regions.places
    restart(program)
    for at in range(len(program.value)):
        program.value[at] = 0
        program.least[at] = 0 if places.used <= at < places.position else -math.inf
    for at in range(places.given, program.directions.shape[1]):
        program.most[at] = 0 if at < places.position else math.inf
    for border in range(places.used):
        is_ntc = regions.position_of_arc[2 * border] < 0
        program.most[border] = network.capacity[2 * border] if is_ntc else math.inf
        program.least[border] = -network.capacity[2 * border + 1] if is_ntc else -math.inf
    for zone in range(len(hour.short)):
        program.most[places.used + zone] = max(hour.balance[zone], 0)
        program.value[places.short + zone] = program.most[places.short + zone] = hour.deficit[zone]


@inlined
def _clean(watts: float, most: float) -> float:
    """Take the dust off an amount at either limit, or it would decide between equal stores."""
    return 0.0 if watts < DUST else most if watts > most - DUST else watts


@inlined
def _is_short(program: Program, places: Places) -> bool:
    any_left = False
    for short in program.value[places.short : places.given]:
        any_left |= short > 10 * DUST
    return any_left


@compiled
def _cover_shortage(program: Program, places: Places, stores: Stores, hour: Hour) -> None:
    largest = longest(hour.deficit)
    for zone, deficit in enumerate(hour.deficit):
        program.weight[places.short + zone] = largest / deficit if deficit else 0
    keep_sum(program, places.short, places.given)
    _share_curtailment(program, places, hour)
    start_margin(hour)
    for order in (stores.order[: stores.first_response], stores.order[stores.first_response :]):
        discharge_locally(stores, order, hour)
        for zone, short in enumerate(hour.short):
            program.value[places.given + zone] += program.value[places.short + zone] - short
            program.value[places.short + zone] = program.most[places.short + zone] = short
            fix(program, places.given + zone)
        if len(order) and _is_short(program, places):
            _discharge_for_others(program, places, stores, order, hour)
            _share_curtailment(program, places, hour)
    count_called_hours(stores)


@inlined
def _share_curtailment(program: Program, places: Places, hour: Hour) -> None:
    minimise_squares(program, places.short, places.given)
    thaw(program)
    for zone in range(len(hour.short)):
        hour.short[zone] = _clean(program.value[places.short + zone], math.inf)


@inlined
def _discharge_for_others(
    program: Program, places: Places, stores: Stores, order: Positions, hour: Hour
) -> None:
    """Make the shortage least. Then spare each store, shortest remaining duration first."""
    for store in order:
        program.most[places.given + stores.zone[store]] += hour.deliverable[store]
    minimise_sum(program, places.short, places.given)
    keep_sum(program, places.short, places.given)
    for at in range(len(order) - 1, -1, -1):
        store = order[at]
        for_others = _spare(program, places.given + stores.zone[store], hour.deliverable[store])
        stores.stored[store] = max(stores.stored[store] - for_others, 0)
    for given in range(places.given, places.position):
        fix(program, given)


@inlined
def _spare(program: Program, variable: int, deliverable: float) -> float:
    """Take a store out of what its zone may give, as far as can be. Return what it must give."""
    least, without = program.least[variable], program.most[variable] - deliverable
    needed = 0.0
    if program.value[variable] > without + DUST:
        program.least[variable] = without
        minimise_sum(program, variable, variable + 1)
        needed = _clean(program.value[variable] - without, deliverable)
        program.value[variable] -= needed  # it is settled, so the rest are counted without it
    program.least[variable], program.most[variable] = least, without
    return needed


@inlined
def _charge(program: Program, places: Places, stores: Stores) -> bool:
    all_full = not stores.never_rest
    for store in stores.charging_order[: queue_to_charge(stores)]:
        variable, room = places.given + stores.zone[store], room_of(stores, store)
        before, wanted = program.value[variable], min(stores.can_take[store], room)
        program.least[variable] = before - wanted
        generation = places.used + stores.zone[store]
        own = min(wanted, max(program.most[generation] - program.value[generation], 0))
        program.value[generation] += own
        program.value[variable] -= own
        if wanted - own > DUST:
            minimise_sum(program, variable, variable + 1)
        fix(program, variable)
        all_full &= take_in(stores, store, room, _clean(before - program.value[variable], wanted))
    return all_full
