"""Of all flows that give an hour's dispatch, the one with the least sum of squares.

It is the current in a network of equal resistors, in which a zone with generation to spare is
earthed. An active-set method finds it: from the dispatch's own flows, it moves towards that
current, holds each link or zone that reaches a limit, and frees one that pulls away from its limit.
"""

import math
from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import compiled
from adequacy.rules.simulator.dispatch import Hour
from adequacy.rules.simulator.network import Network
from adequacy.rules.simulator.system import System
from adequacy.rules.study import Floats, Integers

_FREE, _AT_MOST, _AT_LEAST = 0, 1, -1


class Flows(NamedTuple):
    """The variables are each link's flow, then each zone's net export."""

    value: Floats
    least: Floats
    most: Floats
    target: Floats
    held: Integers
    potential: Floats
    row: Integers  # of each zone in the equations, or -1 if it is earthed
    matrix: Floats
    right: Floats


def no_flows(system: System) -> Flows:
    zones, size = len(system.zones), len(system.grid.borders) + len(system.zones)
    value, least, most, target = np.zeros((4, size))
    return Flows(
        value,
        least,
        most,
        target,
        np.zeros(size, np.int64),
        np.zeros(zones),
        np.zeros(zones, np.int64),
        np.zeros((zones, zones)),
        np.zeros(zones),
    )


@compiled
def least_squares(network: Network, hour: Hour, flows: Flows) -> bool:
    """Leaves them in `flows.value`, and returns whether they are proven least."""
    tolerance = 1e-11 * _start(network, hour, flows)
    size = len(flows.value)
    for step in range(200 * size):
        _find_potentials(network, flows)
        _aim(network, flows)
        if _move(flows, tolerance):
            continue
        # Freeing the first, and not the one that pulls most, is slower and cannot cycle.
        if not _free_one(network, flows, 100 * tolerance, step > 4 * size):
            return True
    return False


@compiled
def _start(network: Network, hour: Hour, flows: Flows) -> float:
    """Takes the dispatch's flows and the limits, and returns their order of magnitude."""
    links, scale = len(network.tail) // 2, 1.0
    for zone in range(len(hour.spare)):
        flows.value[links + zone] = 0
    for link in range(links):
        flow = network.capacity[2 * link] - network.room[2 * link]
        flows.value[link] = flow
        flows.least[link] = -network.capacity[2 * link + 1]
        flows.most[link] = network.capacity[2 * link]
        flows.value[links + network.tail[2 * link]] += flow
        flows.value[links + network.tail[2 * link + 1]] -= flow
        scale += abs(flow)
    for zone in range(len(hour.spare)):
        used = max(hour.balance[zone], 0) - hour.spare[zone]
        flows.least[links + zone] = flows.value[links + zone] - used
        flows.most[links + zone] = flows.value[links + zone] + hour.spare[zone]
    for at in range(len(flows.value)):
        flows.held[at] = _FREE if flows.least[at] < flows.most[at] else _AT_MOST
    return scale


@compiled
def _find_potentials(network: Network, flows: Flows) -> None:
    """Kirchhoff's current law at each zone that is held, over the links that are free."""
    links, rows, matrix, right = len(network.tail) // 2, 0, flows.matrix, flows.right
    for zone in range(len(flows.row)):
        flows.row[zone] = -1
        if flows.held[links + zone]:
            flows.row[zone], right[rows] = rows, flows.value[links + zone]
            rows += 1
            for column in range(rows):
                matrix[rows - 1, column] = 0
    for arc in range(2 * links):
        here, there = flows.row[network.tail[arc]], flows.row[network.tail[arc ^ 1]]
        if here >= 0 and flows.held[arc // 2]:
            right[here] += flows.value[arc // 2] if arc & 1 else -flows.value[arc // 2]
        elif here >= 0:
            matrix[here, here] += 1
            if 0 <= there < here:
                matrix[here, there] = -1
    _solve(matrix, right, rows)
    for zone in range(len(flows.row)):
        flows.potential[zone] = right[flows.row[zone]] if flows.row[zone] >= 0 else 0


@compiled
def _solve(matrix: Floats, right: Floats, rows: int) -> None:
    """Cholesky's method, in place. An island with no earth is earthed at its last zone."""
    for row in range(rows):
        first = 0
        while first < row and matrix[row, first] == 0:
            first += 1
        for column in range(first, row + 1):
            rest = matrix[row, column]
            for at in range(first, column):
                rest -= matrix[row, at] * matrix[column, at]
            if column < row:
                matrix[row, column] = rest * matrix[column, column]
                right[row] -= matrix[row, column] * right[column]
            else:  # the diagonal keeps its reciprocal
                matrix[row, row] = 1 / math.sqrt(rest) if rest > 1e-9 else 0
        right[row] *= matrix[row, row]
    for row in range(rows - 1, -1, -1):
        right[row] *= matrix[row, row]
        for column in range(row):
            right[column] -= matrix[row, column] * right[row]


@compiled
def _aim(network: Network, flows: Flows) -> None:
    links = len(network.tail) // 2
    for zone in range(len(flows.row)):
        flows.target[links + zone] = 0
    for link in range(links):
        start, end = network.tail[2 * link], network.tail[2 * link + 1]
        current = flows.potential[start] - flows.potential[end]
        flows.target[link] = flows.value[link] if flows.held[link] else current
        flows.target[links + start] += flows.target[link]
        flows.target[links + end] -= flows.target[link]


@compiled
def _move(flows: Flows, tolerance: float) -> bool:
    """Towards the target, as far as the limits allow. Returns whether one of them stopped it."""
    part, blocked, side = 1.0, -1, _FREE
    for at in range(len(flows.value)):
        target, value = flows.target[at], flows.value[at]
        if not flows.held[at] and abs(target - value) > tolerance:
            limit = flows.most[at] if target > value else flows.least[at]
            reach = max((limit - value) / (target - value), 0)
            if reach < part:
                part, blocked, side = reach, at, _AT_MOST if target > value else _AT_LEAST
    for at in range(len(flows.value)):
        if not flows.held[at]:
            flows.value[at] += part * (flows.target[at] - flows.value[at])
    if blocked >= 0:
        flows.held[blocked] = side
    return blocked >= 0


@compiled
def _free_one(network: Network, flows: Flows, tolerance: float, the_first: bool) -> bool:
    links, chosen, hardest = len(network.tail) // 2, -1, tolerance
    for at in range(len(flows.value)):
        if flows.held[at] and flows.least[at] < flows.most[at]:
            if at < links:
                start, end = network.tail[2 * at], network.tail[2 * at + 1]
                above = flows.value[at] - flows.potential[start] + flows.potential[end]
            else:
                above = flows.potential[at - links]
            if flows.held[at] * above > hardest:
                chosen, hardest = at, flows.held[at] * above
                if the_first:
                    break
    if chosen >= 0:
        flows.held[chosen] = _FREE
    return chosen >= 0
