"""What changes from hour to hour besides the units: links, stores' power, inflows and budgets.

It is brought up to date only in the hours that need a dispatch.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adequacy.rules.simulator.compiling import compiled, inlined
from adequacy.rules.simulator.network import Network
from adequacy.rules.simulator.series import SeriesTable, row_in
from adequacy.rules.simulator.spells import (
    STEP,
    first_state,
    key_of,
    spell_hours,
    spell_scales,
    uniform,
)
from adequacy.rules.simulator.stores import Stores, charge_mw, usable_stores
from adequacy.rules.simulator.system import HOURS_PER_DAY, Fallible, Link, System, watts
from adequacy.rules.study import Floats


def _record(integers: str, floats: str = "", bits: str = "") -> np.dtype[Any]:
    kinds = ((integers, np.int64), (floats, np.float64), (bits, np.uint64))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A circuit or a store that can fail. It stays as it is before the hour `until`.
_CHAIN = _record("is_up until", "rate up_scale down_scale", "key state")
# The watts of an arc or a store: a figure or a series, times the part of its chains that is up.
_RATING = _record("target row rows first_chain chains", "watts")
# A reservoir, or demand response. Its series has the sums of its inflow.
_REFILL = _record("store row rows period_hours hours_skipped")


class Conditions(NamedTuple):
    series: Floats
    chains: NDArray[Any]  # the only array that is written to
    arcs: NDArray[Any]  # every link of each border on which any link varies
    giving: NDArray[Any]
    taking: NDArray[Any]
    refills: NDArray[Any]


STEADY = Conditions(
    np.zeros((0, 0)), *(np.zeros(0, kind) for kind in (_CHAIN, *[_RATING] * 3, _REFILL))
)


class _Builder:
    def __init__(self, system: System) -> None:
        self.system, self.table = system, SeriesTable(system.hours)
        self.chains: list[tuple[Any, ...]] = []

    def chains_of(self, item: Fallible, count: int, *names: object) -> tuple[int, int]:
        first = len(self.chains)
        for copy in range(count if item.fails_at_random else 0):
            rate, key = item.forced_outage_rate, key_of(*names, copy)
            self.chains.append((0, 0, rate, *spell_scales(item), key, 0))
        return first, len(self.chains) - first

    def name_of(self, zone: int) -> str:
        return self.system.zones[zone].name.casefold()

    def arcs(self) -> list[tuple[Any, ...]]:
        by_border: dict[tuple[int, int], list[Link]] = defaultdict(list)
        for link in self.system.links:
            by_border[link.ends].append(link)
        found = []
        for border, links in enumerate(by_border.values()):
            for link in links if any(map(_varies, links)) else ():
                if link.forced_outage_rate < 1:
                    found += self._directions(border, link)
        return found

    def _directions(self, border: int, link: Link) -> list[tuple[Any, ...]]:
        ends = sorted(map(self.name_of, link.ends))
        chains = self.chains_of(link, link.circuits, "link", ends, link.name.casefold())
        forward, backward = map(self.table.add, (link.hourly_forward_mw, link.hourly_backward_mw))
        return [
            (2 * border, *forward, *chains, watts(link.forward_mw)),
            (2 * border + 1, *backward, *chains, watts(link.backward_mw)),
        ]


def _varies(link: Link) -> bool:
    series = link.hourly_forward_mw, link.hourly_backward_mw
    return link.fails_at_random or any(each is not None for each in series)


def conditions_of(system: System) -> Conditions:
    """Keys come from names, as those of units do, so no other row changes an item's outages."""
    builder, (storage, response) = _Builder(system), usable_stores(system)
    arcs, giving, taking, refills = builder.arcs(), [], [], []
    for at, store in enumerate(storage + response):
        kind = "store" if at < len(storage) else "response"
        chains = builder.chains_of(
            store, 1, kind, builder.name_of(store.zone), store.name.casefold()
        )
        if store.fails_at_random or store.available_mw is not None:
            power = builder.table.add(store.available_mw)
            giving.append((at, *power, *chains, watts(store.power_mw)))
        if store.fails_at_random:
            taking.append((at, 0, 0, *chains, watts(charge_mw(store))))
        if kind == "response":
            refills.append((at, 0, 0, HOURS_PER_DAY, system.hours_skipped))
        elif store.inflow_mwh is not None:
            inflow = builder.table.add(store.inflow_mwh, as_sums=True)
            refills.append((at, *inflow, store.period_hours, 0))
    return Conditions(
        builder.table.in_watts(),
        np.array(builder.chains, _CHAIN),
        np.array(arcs, _RATING),
        np.array(giving, _RATING),
        np.array(taking, _RATING),
        np.array(refills, _REFILL),
    )


@compiled
def start_year(chains: NDArray[Any], seed: np.uint64, year: int) -> None:
    """Put each chain just before a change to the steady state that it starts in."""
    for at in range(len(chains)):
        chain = chains[at]
        chain["state"] = first_state(seed, year, chain["key"])
        chain["is_up"], chain["until"] = uniform(chain["state"]) <= chain["rate"], 0


@inlined
def varies(conditions: Conditions) -> bool:
    return len(conditions.arcs) + len(conditions.giving) + len(conditions.refills) > 0


@compiled
def move_on(
    conditions: Conditions, network: Network, stores: Stores, year: int, since: int, hour: int
) -> None:
    """Bring links and stores to this hour. None of the hours from `since` had a dispatch."""
    _advance(conditions.chains, hour, conditions.series.shape[1])
    for at in range(len(conditions.arcs)):
        network.capacity[conditions.arcs[at]["target"]] = 0
    for at in range(len(conditions.arcs)):
        rating = conditions.arcs[at]
        network.capacity[rating["target"]] += _watts_now(conditions, rating, year, hour)
    for ratings, limits in (
        (conditions.giving, stores.can_give),
        (conditions.taking, stores.can_take),
    ):
        for at in range(len(ratings)):
            limits[ratings[at]["target"]] = _watts_now(conditions, ratings[at], year, hour)
    for at in range(len(conditions.refills)):
        _refill(conditions.series, conditions.refills[at], stores, year, since, hour)


@inlined
def _advance(chains: NDArray[Any], hour: int, longest: int) -> None:
    for at in range(len(chains)):
        chain = chains[at]
        while chain["until"] <= hour:
            chain["is_up"] = 1 - chain["is_up"]
            chain["state"] += STEP
            scale = chain["up_scale"] if chain["is_up"] else chain["down_scale"]
            chain["until"] += spell_hours(chain["state"], scale, longest)


@inlined
def _watts_now(conditions: Conditions, rating: Any, year: int, hour: int) -> float:
    full: float = rating["watts"]
    if rating["rows"]:
        full = conditions.series[row_in(year, rating["row"], rating["rows"]), hour]
    up = 0
    for at in range(rating["first_chain"], rating["first_chain"] + rating["chains"]):
        up += conditions.chains[at]["is_up"]
    return full if up == rating["chains"] else float(np.rint(full * up / rating["chains"]))


@inlined
def _refill(series: Floats, refill: Any, stores: Stores, year: int, since: int, hour: int) -> None:
    store, period = refill["store"], refill["period_hours"]
    energy = stores.energy[store]
    if not period:  # this hour's inflow can be used even if the reservoir has no room for it
        before = series[row_in(year, refill["row"], refill["rows"])]
        level = min(stores.stored[store] + (before[hour] - before[since]), energy)
        stores.stored[store] = level + (before[hour + 1] - before[hour])
        return
    start = hour - (hour + refill["hours_skipped"]) % period
    if start >= since:
        stores.stored[store] = energy
        if refill["rows"]:
            before = series[row_in(year, refill["row"], refill["rows"])]
            inflow = before[min(start + period, len(before) - 1)] - before[start]
            stores.stored[store] = min(inflow, energy)
