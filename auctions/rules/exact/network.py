"""The problem as a network.

MW run from the buyer down the tree of areas or over a border, and through a group of lots. If
they are of type A or B, they run back up the tree, where one-year primacy is counted.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from math import gcd
from typing import Any

import numpy as np

from auctions.rules.exact.demand import Demand
from auctions.rules.solver.problem import Need, Problem

_BUYER, _END = 0, 1
WHOLE = 0  # the place that holds all others, and the arc of its total
Window = tuple[int, int]  # the least and the most kW


@dataclass(frozen=True)
class Penalty:
    """What an arc's flow adds to the violation cost, in `Network.violation_unit`s."""

    price: int = 0
    least_kw: int = 0
    most_kw: int = 0

    def slope(self, kw: int) -> int:
        return self.price * ((kw >= self.most_kw) - (kw < self.least_kw))

    def of(self, kw: int) -> int:
        return self.price * (max(self.least_kw - kw, 0) + max(kw - self.most_kw, 0))

    def of_each(self, kw: Any) -> Any:
        return self.price * (np.maximum(self.least_kw - kw, 0) + np.maximum(kw - self.most_kw, 0))


@dataclass
class Place:
    """The whole auction, an area or a border."""

    nodes: tuple[int, int]  # on the way down, and on the way up
    total: int  # its arc
    primary: int | None  # an area's arc for types A and B
    lineage: tuple[int, ...]  # itself, and then the places around it
    children: list[int] = field(default_factory=list)


class Network:
    """The arcs of places come first, and then one for each group of lots."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.lots, self.demand = problem, problem.lots, Demand(problem)
        self.offered_kw = sum(lot.size_kw for lot in self.lots)
        self.violation_unit = gcd(*(need.price_cents for need in problem.needs)) or 1
        self.ends: list[tuple[int, int]] = []
        self.penalties: list[Penalty] = []
        self.windows: list[Window] = []
        self.places = [Place((_BUYER, _END), self._arc(_END, _BUYER), None, (WHOLE,))]
        areas = self._areas(None, WHOLE)
        borders = {zone: self._border(room_kw) for zone, room_kw in problem.room_kw.items()}
        self.place_of = [
            borders[lot.border] if lot.border else areas[lot.areas[0]] if lot.areas else WHOLE
            for lot in self.lots
        ]
        # Type C differs from the others only within an area that has one-year primacy.
        with_primacy = {need.name for need in problem.needs if need.primary_kw is not None}
        self.is_apart = [lot.exempt and not with_primacy.isdisjoint(lot.areas) for lot in self.lots]
        groups = list(zip(self.place_of, self.is_apart, strict=True))
        self.groups = {group: self._group(*group) for group in dict.fromkeys(groups)}
        self.arc_of = [self.groups[group] for group in groups]
        offers = defaultdict(list)
        for n, lot in enumerate(self.lots):
            offers[lot.cmu].append(n)
        self.offer_of = [offers[lot.cmu] for lot in self.lots]
        dearest = max((lot.cost_cents for lot in self.lots), default=0)
        self.top_cents = max(dearest, self.demand.top_cents)

    def _arc(self, tail: int, head: int, penalty: Penalty | None = None) -> int:
        self.ends.append((tail, head))
        self.penalties.append(penalty or Penalty())
        self.windows.append((0, self.offered_kw))
        return len(self.ends) - 1

    def _place(self, parent: int, total: Penalty, primary: Penalty | None) -> int:
        at, outer = len(self.places), self.places[parent]
        down, up = 2 * at, 2 * at + 1 if primary else _END
        total_arc = self._arc(outer.nodes[0], down, total)
        primary_arc = self._arc(up, outer.nodes[1], primary) if primary else None
        self.places.append(Place((down, up), total_arc, primary_arc, (at, *outer.lineage)))
        outer.children.append(at)
        return at

    def _areas(self, outer: Need | None, parent: int) -> dict[str, int]:
        found = {}
        for need in self.problem.needs:
            if need.parent == (outer.name if outer else ""):
                price, never_kw = need.price_cents // self.violation_unit, self.offered_kw
                most_kw = never_kw if need.maximum_kw is None else need.maximum_kw
                total = Penalty(price, need.required_kw, min(most_kw, never_kw))
                primary = Penalty(price * bool(need.primary_kw), need.primary_kw or 0, never_kw)
                found[need.name] = self._place(parent, total, primary)
                found |= self._areas(need, found[need.name])
        return found

    def _border(self, room_kw: int) -> int:
        at = self._place(WHOLE, Penalty(), None)
        self.windows[-1] = 0, min(room_kw, self.offered_kw)
        return at

    def _group(self, place: int, is_apart: bool) -> int:
        down, up = self.places[place].nodes
        self.ends.append((down, _END if is_apart else up))
        return len(self.ends) - 1
