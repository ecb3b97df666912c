"""Stores, reservoirs and demand response: what has a limit of energy, and their order of use."""

from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import Positions, inlined, positions
from adequacy.rules.simulator.network import DUST
from adequacy.rules.simulator.system import DemandResponse, Storage, System, watts
from adequacy.rules.study import Floats

_NONE = np.zeros(0)


class Stores(NamedTuple):
    """Demand response comes last. It holds its power times its hours of the day that are left."""

    zone: Positions
    power: Floats
    energy: Floats
    efficiency: Floats
    stored: Floats  # watt-hours that can be delivered: the loss is taken on charging
    order: Positions  # of discharging
    charging_order: Positions = positions([])  # of those that can charge
    initial: Floats = _NONE
    can_give: Floats = _NONE  # watts, in this hour
    can_take: Floats = _NONE
    duration: Floats = _NONE
    first_response: int = 0
    never_rest: int = 0  # those that pump, and lose their level at the end of each period


def as_storage(response: DemandResponse) -> Storage:
    mw = _greatest_mw(response.capacity_mw, response.available_mw)
    return Storage(
        response.zone,
        response.name,
        mw,
        float(watts(mw)) * response.hours_per_day / float(watts(1)),
        efficiency=1,
        charge_mw=0,
        forced_outage_rate=response.forced_outage_rate,
        mttr_hours=response.mttr_hours,
        available_mw=response.available_mw,
    )


def _greatest_mw(rated_mw: float, series: Floats | None) -> float:
    return rated_mw if series is None else max(rated_mw, float(series.max()))


def usable_stores(system: System) -> tuple[list[Storage], list[Storage]]:
    """Return the stores and the demand response that can ever deliver, by zone and name."""

    def usable(stores: list[Storage]) -> list[Storage]:
        kept = [
            each
            for each in stores
            if watts([_greatest_mw(each.power_mw, each.available_mw), each.energy_mwh]).all()
            and each.forced_outage_rate < 1
        ]
        return sorted(kept, key=lambda s: (system.zones[s.zone].name.casefold(), s.name.casefold()))

    return usable(list(system.storage)), usable(list(map(as_storage, system.demand_response)))


def charge_mw(store: Storage) -> float:
    return store.power_mw if store.charge_mw is None else store.charge_mw


def stores_of(system: System) -> Stores:
    storage, response = usable_stores(system)
    every = storage + response
    power = watts([_greatest_mw(each.power_mw, each.available_mw) for each in every])
    charge = watts([charge_mw(each) for each in every])
    initial = watts([0 if s.period_hours else s.energy_mwh * s.initial_soc for s in every])
    return Stores(
        positions([each.zone for each in every]),
        power,
        watts([each.energy_mwh for each in every]),
        np.array([each.efficiency for each in every], np.float64),
        initial.copy(),
        positions(range(len(every))),
        positions(np.flatnonzero(charge)),
        initial,
        power.copy(),
        charge,
        np.zeros(len(every)),
        len(storage),
        sum(bool(each.period_hours and charge_mw(each)) for each in every),
    )


@inlined
def sort_by_duration(stores: Stores, order: Positions, sign: float) -> None:
    """Sort by hours left at full power, then by name. Little changes, so by insertion."""
    keys = stores.duration
    for store in order:
        keys[store] = sign * stores.stored[store] / stores.power[store]
    for done in range(1, len(order)):
        store, at = order[done], done
        while at:
            other = order[at - 1]
            if keys[other] < keys[store] or (keys[other] == keys[store] and other < store):
                break
            order[at] = other
            at -= 1
        order[at] = store


@inlined
def queue_to_charge(stores: Stores) -> int:
    """Put those that are not full first, shortest remaining duration first. Return their count."""
    order, count = stores.charging_order, np.uint64(0)
    for at in range(len(order)):
        store = order[at]
        order[at], order[count] = order[count], store
        count += np.uint64(stores.stored[store] < stores.energy[store])
    sort_by_duration(stores, order[:count], 1.0)
    return int(np.int64(count))


@inlined
def room_of(stores: Stores, store: int) -> float:
    """Return the watt-hours that it would take from the grid to fill a store."""
    return float((stores.energy[store] - stores.stored[store]) / stores.efficiency[store])


@inlined
def take_in(stores: Stores, store: int, room: float, taken: float) -> bool:
    """Charge a store, and return whether it is now full."""
    if room - taken > DUST:
        stores.stored[store] += taken * stores.efficiency[store]
        return False
    stores.stored[store] = stores.energy[store]
    return True


@inlined
def count_called_hours(stores: Stores) -> None:
    """An hour in which demand response gave anything counts as a whole one."""
    for store in range(stores.first_response, len(stores.zone)):
        hours_left = np.floor((stores.stored[store] + 0.5) / stores.power[store])
        stores.stored[store] = hours_left * stores.power[store]
