"""What the exchange gains against a day with none (CZC Art. 2(1)(e), 7 and 12(2)(b))."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from afrr.rules.clearing import Result
from afrr.rules.market import Direction, Market, Node
from afrr.rules.money import exporters_key
from core.quantities import ZERO


@dataclass
class Surplus:
    """In EUR, not rounded. The TSO values each MW of its demand at the technical price limit."""

    tso: Decimal = ZERO
    providers: Decimal = ZERO
    congestion_income: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.tso + self.providers + self.congestion_income


@dataclass(frozen=True)
class MarketValue:
    """Of the capacity allocated in one MTU and direction (Art. 7(1))."""

    allocated_mw: int
    gain: Decimal
    energy_cost: Decimal  # as forecast
    per_mw_hour: Decimal


@dataclass(frozen=True)
class Benefit:
    """`gains` are the changes of surplus. That of the TSO is its saving in procurement costs."""

    gains: Mapping[Node, Surplus]
    market_values: Mapping[tuple[int, Direction], MarketValue]


def without_exchange(market: Market) -> Market:
    return replace(market, energy_values={}, elements=(), flow_based=False)


def _surplus(result: Result, prices: Mapping[Node, Decimal]) -> dict[Node, Surplus]:
    selection, market = result.selection, result.selection.market
    hours, found = market.settings.mtu_hours, defaultdict[Node, Surplus](Surplus)
    for node, price in prices.items():
        met_mw = market.demand_mw.get(node, 0) - selection.cut_mw.get(node, 0)
        found[node].tso = (
            market.settings.max_price * met_mw - price * selection.held_mw[node]
        ) * hours
    for bid, mw in selection.accepted:
        for node in bid.nodes:
            found[node].providers += (prices[node] - bid.price) * mw * hours
    for each, mw in selection.exchanges_mw.items():
        income = (prices[each.importer] - prices[each.exporter]) * mw * hours
        key = exporters_key(market, each)
        found[each.exporter].congestion_income += income * key
        found[each.importer].congestion_income += income * (1 - key)
    return found


def benefit(result: Result, alone: Result) -> Benefit:
    """Where a zone's own bids fall short, the technical limit is its price alone (Art. 7(5))."""
    market, hours = result.selection.market, result.selection.market.settings.mtu_hours
    fictional = dict.fromkeys(alone.selection.cut_mw, market.settings.max_price)
    now, before = _surplus(result, result.prices), _surplus(alone, {**alone.prices, **fictional})
    gains = {
        node: Surplus(
            *(
                a - b
                for a, b in zip(vars(now[node]).values(), vars(before[node]).values(), strict=True)
            )
        )
        for node in result.prices
    }
    allocated: Counter[tuple[int, Direction]] = Counter()
    gain, energy = (defaultdict[tuple[int, Direction], Decimal](Decimal) for _ in range(2))
    for each, mw in result.selection.exchanges_mw.items():
        allocated[each.mtu, each.direction] += mw
        energy[each.mtu, each.direction] += market.energy_values[each.border] * mw * hours
    for node, change in gains.items():
        gain[node.mtu, node.direction] += change.total
    values = {
        product: MarketValue(mw, gain[product], energy[product], gain[product] / mw / hours)
        for product, mw in sorted(allocated.items())
    }
    return Benefit(gains, values)
