"""One hour: who serves whom, and in what order."""

from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import Positions, compiled, inlined
from adequacy.rules.simulator.network import DUST, Network, forget_cuts, pull, share_curtailment
from adequacy.rules.simulator.stores import (
    Stores,
    count_called_hours,
    queue_to_charge,
    room_of,
    sort_by_duration,
    stores_of,
    take_in,
)
from adequacy.rules.simulator.system import System
from adequacy.rules.study import Floats

__all__ = ["Hour", "Stores", "dispatch", "empty_hour", "stores_of"]


class Hour(NamedTuple):
    """Watts by zone. The caller sets `balance`, and `dispatch` the rest."""

    balance: Floats  # available generation less demand
    deficit: Floats
    spare: Floats  # the generation that is left
    short: Floats
    margin: Floats  # the balance and what storage could deliver; set if generation falls short
    most: Floats
    supply: Floats
    deliverable: Floats  # by store


def empty_hour(system: System) -> Hour:
    by_zone = (np.zeros(len(system.zones)) for _ in Hour._fields[:-1])
    return Hour._make([*by_zone, np.zeros(len(system.storage) + len(system.demand_response))])


@inlined
def dispatch(network: Network, stores: Stores, hour: Hour, all_full: bool) -> tuple[bool, bool]:
    """Returns whether generation fell short anywhere, and whether all storage is now full."""
    fell_short = serve_from_generation(network, hour)
    if fell_short:
        _cover_shortage(network, stores, hour)
    if fell_short or not all_full:
        all_full = charge(network, stores, hour.spare)
    return fell_short, all_full


@inlined
def serve_from_generation(network: Network, hour: Hour) -> bool:
    """Match locally, then over the links. Return whether any shortage is left."""
    for arc in range(len(network.room)):
        network.room[arc] = network.capacity[arc]
    forget_cuts(network)
    for zone in range(len(hour.balance)):
        hour.spare[zone] = max(hour.balance[zone], 0)
        hour.deficit[zone] = hour.short[zone] = max(-hour.balance[zone], 0)
    return _serve(network, hour.short, hour.spare)


@inlined
def _serve(network: Network, short: Floats, supply: Floats) -> bool:
    """Leaves the least shortage in all, and returns whether there is any."""
    any_left = False
    for zone in range(len(short)):
        if short[zone] > 0:
            short[zone] = pull(network, zone, short[zone], supply)
            any_left |= short[zone] > DUST
    return any_left


@compiled
def _cover_shortage(network: Network, stores: Stores, hour: Hour) -> None:
    share_curtailment(network, hour.short, hour.deficit, hour.deficit)
    start_margin(hour)
    for order in (stores.order[: stores.first_response], stores.order[stores.first_response :]):
        if len(order):
            discharge_locally(stores, order, hour)
            _discharge_for_others(network, stores, order, hour)
    count_called_hours(stores)


@inlined
def start_margin(hour: Hour) -> None:
    for zone in range(len(hour.balance)):
        hour.margin[zone] = hour.balance[zone]


@inlined
def discharge_locally(stores: Stores, order: Positions, hour: Hour) -> None:
    """Let each store serve its own zone, longest remaining duration first."""
    sort_by_duration(stores, order, -1.0)
    for store in order:
        zone, deliverable = stores.zone[store], min(stores.can_give[store], stores.stored[store])
        hour.margin[zone] += deliverable
        for_own = min(deliverable, hour.short[zone])
        hour.short[zone] -= for_own
        stores.stored[store] -= for_own
        hour.deliverable[store] = deliverable - for_own


@inlined
def _discharge_for_others(network: Network, stores: Stores, order: Positions, hour: Hour) -> None:
    for zone in range(len(hour.balance)):
        hour.most[zone] = hour.short[zone]
    forget_cuts(network)
    any_left, helped = _serve(network, hour.short, hour.supply), False
    for store in order:
        zone = stores.zone[store]
        # The search that failed has marked every zone from which a shortage can be reached.
        if any_left and network.cut_off[zone] and hour.deliverable[store] > DUST:
            hour.supply[zone] = hour.deliverable[store]
            forget_cuts(network)
            any_left = _serve(network, hour.short, hour.supply)
            for_others = hour.deliverable[store] - hour.supply[zone]
            stores.stored[store] = max(stores.stored[store] - for_others, 0)
            hour.supply[zone] = 0
            helped |= for_others > 0
    if helped and any_left:
        share_curtailment(network, hour.short, hour.most, hour.deficit)


@inlined
def charge(network: Network, stores: Stores, spare: Floats) -> bool:
    """Charge, shortest remaining duration first. Return whether all are full, and stay so."""
    forget_cuts(network)
    all_full = not stores.never_rest
    for store in stores.charging_order[: queue_to_charge(stores)]:
        room = room_of(stores, store)
        wanted = min(stores.can_take[store], room)
        taken = wanted - pull(network, stores.zone[store], wanted, spare)
        all_full &= take_in(stores, store, room, taken)
    return all_full
