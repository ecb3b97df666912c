"""Clearing a day: the selection, its prices and its money."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from afrr.rules import money
from afrr.rules.market import Element, Exchange, Market, Node
from afrr.rules.prices import zone_prices
from afrr.rules.selection import Selection
from afrr.rules.solver.model import Model, build
from afrr.rules.solver.programme import SecondsLeft
from afrr.rules.solver.shadow_prices import shadow_prices
from afrr.rules.solver.stages import best_values
from afrr.rules.solver.ties import settle_ties
from core.quantities import ZERO, round_eur

DEFAULT_GAP = 0.0001


@dataclass(frozen=True)
class Result:
    """`gap` is the most by which the cost is proven to exceed the least, as a part of it.

    It is 1 if time ran out before the unmet MW were proven least, and None if nothing was searched.
    """

    selection: Selection
    gap: float | None
    prices: Mapping[Node, Decimal]
    shadow_prices: Mapping[Element, Decimal]
    capacity_prices: Mapping[Exchange, Decimal]
    money: money.Money


def clear(
    market: Market,
    gap: float = DEFAULT_GAP,
    seconds_left: SecondsLeft = lambda: math.inf,
    threads: int = 1,
) -> Result:
    model = build(market)
    found = best_values(model, gap, seconds_left, threads)
    selection = settle_ties(model, found.values)
    proven = 1.0
    if found.bound is not None:
        cost = float(selection.cost / market.settings.mtu_hours)
        open_eur = cost - max(found.bound, 0)
        proven = open_eur / cost if open_eur > 0.9 * model.cost_step else 0.0
    return price(selection, proven, model)


def price(selection: Selection, gap: float | None = None, model: Model | None = None) -> Result:
    market, prices = selection.market, zone_prices(selection)
    shadows = shadow_prices(model or build(market), selection) if market.flow_based else {}
    capacity_prices = {
        each: capacity_price(selection, prices, shadows, each) for each in selection.exchanges_mw
    }
    return Result(selection, gap, prices, shadows, capacity_prices, money.settle(selection, prices))


def capacity_price(
    selection: Selection,
    prices: Mapping[Node, Decimal],
    shadows: Mapping[Element, Decimal],
    exchange: Exchange,
) -> Decimal:
    """The price difference (CZC Art. 10(2)), or under flow-based, from shadow prices (10(3))."""
    market, border = selection.market, exchange.border
    difference = prices[exchange.importer] - prices[exchange.exporter]
    if not market.flow_based:
        return difference
    of_elements = sum(
        (shadows[each] * each.loads[border] for each in market.elements_under[border]), ZERO
    )
    return round_eur(of_elements + (market.energy_values[border] if difference else 0))
