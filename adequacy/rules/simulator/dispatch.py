"""One hour: who serves whom, and in what order."""

from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import compiled, inlined
from adequacy.rules.simulator.network import DUST, Network, forget_cuts, pull, share_curtailment
from adequacy.rules.simulator.system import System, watts
from adequacy.rules.study import Floats, Integers


class Stores(NamedTuple):
    zone: Integers
    power: Floats
    energy: Floats
    efficiency: Floats
    stored: Floats  # watt-hours that can be delivered: the loss is taken on charging
    order: Integers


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


def stores_of(system: System) -> Stores:
    usable = [each for each in system.storage if watts([each.power_mw, each.energy_mwh]).all()]
    usable.sort(key=lambda each: (system.zones[each.zone].name.casefold(), each.name.casefold()))
    energy = watts([each.energy_mwh for each in usable])
    return Stores(
        np.array([each.zone for each in usable], np.int64),
        watts([each.power_mw for each in usable]),
        energy,
        np.array([each.efficiency for each in usable], np.float64),
        energy.copy(),
        np.arange(len(usable)),
    )


def empty_hour(system: System) -> Hour:
    by_zone = (np.zeros(len(system.zones)) for _ in Hour._fields[:-1])
    return Hour._make([*by_zone, np.zeros(len(system.storage))])


@inlined
def dispatch(network: Network, stores: Stores, hour: Hour, all_full: bool) -> tuple[bool, bool]:
    """Returns whether generation fell short anywhere, and whether all storage is now full."""
    for arc in range(len(network.room)):
        network.room[arc] = network.capacity[arc]
    forget_cuts(network)
    for zone in range(len(hour.balance)):  # local matching
        hour.spare[zone] = max(hour.balance[zone], 0)
        hour.deficit[zone] = hour.short[zone] = max(-hour.balance[zone], 0)
    fell_short = _serve(network, hour.short, hour.spare)
    if fell_short:
        share_curtailment(network, hour.short, hour.deficit, hour.deficit)
        _discharge(network, stores, hour)
    if fell_short or not all_full:
        all_full = _charge(network, stores, hour.spare)
    return fell_short, all_full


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
def _discharge(network: Network, stores: Stores, hour: Hour) -> None:
    """Each store for its own zone, then each for the others; longest remaining duration first."""
    _sort_by_duration(stores, -1.0)
    for zone in range(len(hour.balance)):
        hour.margin[zone] = hour.balance[zone]
    for store in stores.order:
        zone, deliverable = stores.zone[store], min(stores.power[store], stores.stored[store])
        hour.margin[zone] += deliverable
        for_own = min(deliverable, hour.short[zone])
        hour.short[zone] -= for_own
        stores.stored[store] -= for_own
        hour.deliverable[store] = deliverable - for_own
    for zone in range(len(hour.balance)):
        hour.most[zone] = hour.short[zone]
    any_left, helped = True, False
    for store in stores.order:
        if any_left and hour.deliverable[store] > DUST:
            zone = stores.zone[store]
            hour.supply[zone] = hour.deliverable[store]
            forget_cuts(network)
            any_left = _serve(network, hour.short, hour.supply)
            for_others = hour.deliverable[store] - hour.supply[zone]
            stores.stored[store] = max(stores.stored[store] - for_others, 0)
            hour.supply[zone] = 0
            helped |= for_others > 0
    if helped and any_left:
        share_curtailment(network, hour.short, hour.most, hour.deficit)


@compiled
def _charge(network: Network, stores: Stores, spare: Floats) -> bool:
    """Shortest remaining duration first. Returns whether all are full."""
    _sort_by_duration(stores, 1.0)
    forget_cuts(network)
    all_full = True
    for store in stores.order:
        if stores.stored[store] < stores.energy[store]:
            efficiency = stores.efficiency[store]
            room = (stores.energy[store] - stores.stored[store]) / efficiency
            wanted = min(stores.power[store], room)
            taken = wanted - pull(network, stores.zone[store], wanted, spare)
            if room - taken > DUST:
                stores.stored[store] += taken * efficiency
                all_full = False
            else:
                stores.stored[store] = stores.energy[store]
    return all_full


@compiled
def _sort_by_duration(stores: Stores, sign: float) -> None:
    """Equal durations go by name. The order changes little from hour to hour, so by insertion."""
    order = stores.order
    for done in range(1, len(order)):
        store, at = order[done], done
        key = sign * stores.stored[store] / stores.power[store]
        while at:
            other = order[at - 1]
            other_key = sign * stores.stored[other] / stores.power[other]
            if other_key < key or (other_key == key and other < store):
                break
            order[at] = other
            at -= 1
        order[at] = store
