"""Moving power over the links, through third zones too, and sharing a shortage."""

from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import Positions, compiled, inlined, positions
from adequacy.rules.simulator.system import System, watts
from adequacy.rules.study import Floats, Integers, Mask

DUST = 0.01  # watts: what the rounding of a share can leave behind
_UNLIMITED = 1e13  # watts; any more, and the room on an arc would be rounded to more than dust


class Network(NamedTuple):
    """Border n is the arcs 2n, from its start to its end, and 2n + 1, back."""

    tail: Positions
    capacity: Floats
    arcs_in: Positions  # those into zone z are from first_in[z] up to first_in[z + 1]
    first_in: Positions
    room: Floats  # what each arc can still take in this hour, undoing an opposite flow included
    cut_off: Mask  # the zones that the supply at hand is known not to reach
    onward: Integers  # a search's arc from each zone that it has seen, or -1
    queue: Positions
    group: Integers
    fair: Floats
    offered: Floats


def network_of(system: System) -> Network:
    zones = len(system.zones)
    borders = system.grid.borders
    ends = np.array([(border.start, border.end) for border in borders], np.int64).reshape(-1, 2)
    by_border = {link.ends: np.zeros(2) for link in system.links}
    for link in (link for link in system.links if link.forced_outage_rate < 1):
        by_border[link.ends] += watts([link.forward_mw, link.backward_mw])
    flow_based = np.full(2 * (len(borders) - len(by_border)), _UNLIMITED)
    capacity = np.concatenate([*by_border.values(), flow_based])
    head = ends[:, ::-1].ravel()
    return Network(
        positions(ends.ravel()),
        capacity,
        positions(np.argsort(head, kind="stable")),
        positions(np.searchsorted(np.sort(head), np.arange(zones + 1))),
        capacity.copy(),
        np.zeros(zones, np.bool_),
        np.full(zones, -1),
        positions(np.zeros(zones)),
        np.zeros(zones, np.int64),
        np.zeros(zones),
        np.zeros(zones),
    )


@inlined
def forget_cuts(network: Network) -> None:
    """Call it before pulling on another supply."""
    for zone in range(len(network.cut_off)):
        network.cut_off[zone] = False


@inlined
def pull(network: Network, zone: int, wanted: float, supply: Floats) -> float:
    """Bring a zone up to `wanted` watts out of `supply`, and return how much it still lacks."""
    own = min(wanted, supply[zone])
    supply[zone] -= own
    wanted -= own
    if wanted > DUST and not network.cut_off[zone]:
        wanted = _pull_from_neighbours(network, zone, wanted, supply)
    while wanted > DUST and not network.cut_off[zone]:
        wanted -= _pull_from_nearest(network, zone, wanted, supply)
    return wanted


@inlined
def _pull_from_neighbours(network: Network, zone: int, wanted: float, supply: Floats) -> float:
    """Take the paths of one arc, which need no search. Return what is still lacking."""
    for at in range(network.first_in[zone], network.first_in[zone + 1]):
        arc = network.arcs_in[at]
        moved = min(wanted, supply[network.tail[arc]], network.room[arc])
        moved = moved if moved > DUST else 0.0
        supply[network.tail[arc]] -= moved
        network.room[arc] -= moved
        network.room[arc ^ 1] += moved
        wanted -= moved
    return wanted


@inlined
def _pull_from_nearest(network: Network, zone: int, wanted: float, supply: Floats) -> float:
    """One augmenting path. If there is none, every zone that was searched is cut off."""
    queue, onward, room = network.queue, network.onward, network.room
    queue[0], seen, searched, source = zone, 1, 0, -1
    while searched < seen and source < 0:
        here = queue[searched]
        searched += 1
        for at in range(network.first_in[here], network.first_in[here + 1]):
            arc = network.arcs_in[at]
            there = network.tail[arc]
            is_new = there != zone and onward[there] < 0 and not network.cut_off[there]
            if is_new and room[arc] > DUST:
                onward[there], queue[seen] = arc, there
                seen += 1
                if supply[there] > DUST:
                    source = there
                    break
    moved = 0.0
    if source >= 0:
        moved, here = min(wanted, supply[source]), source
        while here != zone:
            moved, here = min(moved, room[onward[here]]), network.tail[onward[here] ^ 1]
        supply[source] -= moved
        here = source
        while here != zone:
            room[onward[here]] -= moved
            room[onward[here] ^ 1] += moved
            here = network.tail[onward[here] ^ 1]
    for at in range(seen):
        onward[queue[at]] = -1
        network.cut_off[queue[at]] = source < 0
    return moved


@compiled
def share_curtailment(network: Network, short: Floats, most: Floats, deficit: Floats) -> None:
    """Make the sum of short^2 / deficit least, with none above `most` (Art. 2(cc)).

    Zones try to reach one ratio of shortage to deficit. Where the links prevent it, those behind
    the bottleneck become a group of their own, and each group tries again.
    """
    group, zones = network.group, len(short)
    for zone in range(zones):
        group[zone] = 0 if most[zone] > 0 else -1
    current, groups = 0, 1
    while current < groups:
        _fair_shares(network, current, short, most, deficit)
        forget_cuts(network)
        for zone in range(zones):
            network.offered[zone] = max(network.fair[zone] - short[zone], 0)
        for zone in range(zones):
            if short[zone] > network.fair[zone]:
                excess = short[zone] - network.fair[zone]
                short[zone] = network.fair[zone] + pull(network, zone, excess, network.offered)
            elif short[zone] < network.fair[zone]:
                short[zone] = -1  # known once all have pulled
        behind, before = 0, 0
        for zone in range(zones):
            if short[zone] < 0:
                short[zone] = max(network.fair[zone] - network.offered[zone], 0)
            if group[zone] == current:
                behind += network.cut_off[zone]
                before += not network.cut_off[zone]
        if behind and before:
            for zone in range(zones):
                if group[zone] == current and network.cut_off[zone]:
                    group[zone] = groups
            groups += 1
        else:
            current += 1


@compiled
def _fair_shares(
    network: Network, current: int, short: Floats, most: Floats, deficit: Floats
) -> None:
    """The group's shortage at one ratio. Other zones keep what they have."""
    ratio, capped = 0.0, -1
    while True:
        total, weight, count = 0.0, 0.0, 0
        for zone in range(len(short)):
            if network.group[zone] == current:
                total += short[zone]
                if ratio * deficit[zone] > most[zone]:
                    total -= most[zone]
                    count += 1
                else:
                    weight += deficit[zone]
        if count == capped or weight == 0:
            break
        ratio, capped = max(ratio, total / weight), count
    for zone in range(len(short)):
        inside = network.group[zone] == current
        network.fair[zone] = min(ratio * deficit[zone], most[zone]) if inside else short[zone]
