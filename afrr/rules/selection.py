"""Which bids are accepted and what is exchanged, and all that follows from those two alone."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from afrr.rules.market import Bid, Border, Element, Exchange, Limit, Market, Node
from core.quantities import ZERO


@dataclass(frozen=True)
class Selection:
    """Only what is above 0 MW is listed."""

    market: Market
    accepted_mw: Mapping[str, int]
    exchanges_mw: Mapping[Exchange, int]

    @cached_property
    def accepted(self) -> list[tuple[Bid, int]]:
        mw = self.accepted_mw
        return [(bid, mw[bid.name]) for bid in self.market.by_lottery if bid.name in mw]

    @cached_property
    def procured_mw(self) -> Counter[Node]:
        found: Counter[Node] = Counter()
        for bid, mw in self.accepted:
            for node in bid.nodes:
                found[node] += mw
        return found

    @cached_property
    def held_mw(self) -> Counter[Node]:
        """What is procured, with imports and without exports."""
        found = self.procured_mw.copy()
        for exchange, mw in self.exchanges_mw.items():
            found[exchange.importer] += mw
            found[exchange.exporter] -= mw
        return found

    @cached_property
    def cut_mw(self) -> dict[Node, int]:
        """The demand that the fall-back has cut (NMR Art. 7; CZC Art. 7(4))."""
        lacking = {node: mw - self.held_mw[node] for node, mw in self.market.demand_mw.items()}
        return {node: mw for node, mw in sorted(lacking.items()) if mw > 0}

    def procured_under(self, limit: Limit) -> int:
        return sum(self.procured_mw[node] for node in limit.nodes)

    @cached_property
    def missed_mw(self) -> dict[Limit, int]:
        lacking = {
            each: (each.min_mw or 0) - self.procured_under(each) for each in self.market.limits
        }
        return {limit: mw for limit, mw in lacking.items() if mw > 0}

    @property
    def unmet_mw(self) -> int:
        return sum(self.cut_mw.values()) + sum(self.missed_mw.values())

    @cached_property
    def used_mw(self) -> Counter[Border]:
        """Both directions of reserve add up (CZC Art. 8(7))."""
        found: Counter[Border] = Counter()
        for exchange, mw in self.exchanges_mw.items():
            found[exchange.border] += mw
        return found

    def load_mw(self, element: Element) -> Decimal:
        return sum((load * self.used_mw[border] for border, load in element.loads.items()), ZERO)

    def above_mw(self, element: Element) -> int:
        return max(math.ceil(self.load_mw(element)) - element.default_mw, 0)

    @property
    def above_default_mw(self) -> int:
        return sum(map(self.above_mw, self.market.elements))

    @cached_property
    def full(self) -> Mapping[Border, list[Element]]:
        """For each border, the elements that have no room for one more MW under their default."""
        room = {each: each.default_mw - self.load_mw(each) for each in self.market.elements}
        return {
            border: [each for each in elements if room[each] < each.loads[border]]
            for border, elements in self.market.elements_under.items()
        }

    @cached_property
    def cost(self) -> Decimal:
        """Of the bids, and of the capacity taken from the energy market (CZC Art. 8(4))."""
        bids = sum((bid.price * mw * len(bid.nodes) for bid, mw in self.accepted), ZERO)
        energy = sum(self.market.energy_values[border] * mw for border, mw in self.used_mw.items())
        return (bids + energy) * self.market.settings.mtu_hours

    def left_mw(self, bid: Bid) -> int:
        return bid.quantity_mw - self.accepted_mw.get(bid.name, 0)
