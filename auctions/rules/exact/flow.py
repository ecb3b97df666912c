"""The cheapest circulation in a small network with convex costs, by cancelling cycles."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

_Edge = tuple[int, int, int, int, int]  # from, to, cost, arc, and 1 if along it or else -1
_STEP_BITS = 4


class Arc(NamedTuple):
    tail: int
    head: int
    slope: Callable[[int], int]  # the cost of the next unit, given the flow. It never falls.


def cheapest(arcs: Sequence[Arc], flows: list[int], most_flow: int) -> list[int]:
    """Change `flows` into the cheapest circulation. Returns the nodes' potentials that prove it.

    Large steps come first, so that a narrow arc cannot make it creep.
    """
    nodes = 1 + max(max(arc.tail, arc.head) for arc in arcs)
    for bits in range(most_flow.bit_length() // _STEP_BITS * _STEP_BITS, -1, -_STEP_BITS):
        while True:
            potentials, cycle = _negative_cycle(nodes, _edges(arcs, flows, 1 << bits))
            if not cycle:
                break
            step = _best_step(arcs, flows, cycle, 1 << bits)
            for *_, at, sign in cycle:
                flows[at] += sign * step
    return potentials


def _edges(arcs: Sequence[Arc], flows: list[int], step: int) -> list[_Edge]:
    """Each costs what the last unit of the step does."""
    edges = []
    for at, (tail, head, slope) in enumerate(arcs):
        edges.append((tail, head, slope(flows[at] + step - 1), at, 1))
        edges.append((head, tail, -slope(flows[at] - step), at, -1))
    return edges


def _best_step(arcs: Sequence[Arc], flows: list[int], cycle: list[_Edge], step: int) -> int:
    along = [(arcs[at].slope, flows[at] - 1) for *_, at, sign in cycle if sign > 0]
    against = [(arcs[at].slope, flows[at]) for *_, at, sign in cycle if sign < 0]

    def pays(units: int) -> bool:
        cost = sum([slope(flow + units) for slope, flow in along])
        return cost < sum([slope(flow - units) for slope, flow in against])

    good, bad = step, 2 * step
    while pays(bad):
        good, bad = bad, 2 * bad
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if pays(middle) else (good, middle)
    return good


def _negative_cycle(nodes: int, edges: list[_Edge]) -> tuple[list[int], list[_Edge]]:
    """Bellman-Ford from all nodes at once. If there is no such cycle, the distances hold."""
    distance, via = [0] * nodes, dict[int, _Edge]()
    while True:
        last = -1
        for edge in edges:
            if (there := distance[edge[0]] + edge[2]) < distance[edge[1]]:
                last = edge[1]
                distance[last], via[last] = there, edge
        if last < 0:
            return distance, []
        path: dict[int, _Edge] = {}
        while last in via and last not in path:
            path[last] = via[last]
            last = via[last][0]
        if last in path:
            return distance, list(path.values())[list(path).index(last) :]
