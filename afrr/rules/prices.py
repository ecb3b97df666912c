"""The price of each zone, MTU and direction (NMR Art. 8(3))."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal

import numpy as np
from scipy.sparse import coo_array

from afrr.rules.market import Bid, Exchange, Node
from afrr.rules.selection import Selection
from afrr.rules.solver.programme import Programme, Rows, SolverFailed, Status
from core.quantities import ZERO

Prices = dict[Node, Decimal]


def zone_prices(selection: Selection) -> Prices:
    market = selection.market
    traded = (node for each in selection.exchanges_mw for node in (each.exporter, each.importer))
    prices = dict.fromkeys(sorted({*market.demand_mw, *market.bids_at, *traded}), ZERO)
    for bid, _ in selection.accepted:
        if not bid.is_linked:
            prices[bid.nodes[0]] = max(prices[bid.nodes[0]], bid.price)
    own, by_product = dict(prices), defaultdict(list)
    for exchange in sorted(selection.exchanges_mw):
        by_product[exchange.mtu, exchange.direction].append(exchange)
    for exchanges in by_product.values():
        for node in [each.exporter for each in exchanges]:
            prices |= _passed_on(prices, exchanges, node, prices[node])
        _join_uncongested(selection, prices, own, exchanges)
    return _lifted(selection, prices)


def _passed_on(prices: Prices, exchanges: list[Exchange], start: Node, price: Decimal) -> Prices:
    """The zones that must rise if `start` has this price: an importer pays at least as much."""
    raised, frontier = {start: price}, [start]
    while frontier:
        here = frontier.pop()
        for node in (each.importer for each in exchanges if each.start == here.zone):
            if prices[node] < price and node not in raised:
                raised[node] = price
                frontier.append(node)
    return raised


def _join_uncongested(
    selection: Selection, prices: Prices, own: Prices, exchanges: list[Exchange]
) -> None:
    """Give an exporter its importer's price, unless the energy value restricts the exchange.

    It does if one price would pass over free MW, and the cheapest of those, with the energy values
    on its way, would cost the price or more. In version 1, any free MW passed over was enough.
    """
    market = selection.market
    with_room = [each for each in exchanges if not selection.full[each.border]]

    def is_restricted(raised: Prices, price: Decimal) -> bool:
        passed_over = [
            (node, bid.price)
            for node in raised
            for bid in market.bids_at.get(node, ())
            if bid.price < price and bid.is_free and selection.left_mw(bid)
        ]
        if not passed_over or market.rule_version == "1":
            return bool(passed_over)
        area = [
            each
            for each in exchanges
            if all(raised.get(end, prices[end]) == price for end in (each.exporter, each.importer))
        ]
        ways = _energy_values_to_the_margin(selection, area, own, price)
        return min(eur + ways[node] for node, eur in passed_over) >= price

    has_changed = True
    while has_changed:
        has_changed = False
        for each in sorted(with_room, key=lambda each: -prices[each.importer]):
            if prices[each.exporter] < (price := prices[each.importer]):
                raised = _passed_on(prices, exchanges, each.exporter, price)
                if not is_restricted(raised, price):
                    prices |= raised
                    has_changed = True
                    break


def _energy_values_to_the_margin(
    selection: Selection, area: list[Exchange], own: Prices, price: Decimal
) -> Prices:
    """Find the least energy value of a MW sent from each zone to one whose own bid sets `price`.

    It adds to exchanges that have room. To take the place of an import needs no capacity.
    """
    steps = [(each.importer, each.exporter, ZERO) for each in area] + [
        (each.exporter, each.importer, selection.market.energy_values[each.border])
        for each in area
        if not selection.full[each.border]
    ]
    found: Prices = {}
    queue = sorted((ZERO, node) for step in steps for node in step[:2] if own[node] == price)
    while queue:
        eur, node = heapq.heappop(queue)
        if node not in found:
            found[node] = eur
            for start, end, value in steps:
                if end == node:
                    heapq.heappush(queue, (eur + value, start))
    return found


def linked_groups(selection: Selection) -> list[list[tuple[Bid, int]]]:
    """Each accepted block by itself, and each joint pair together."""
    groups = defaultdict(list)
    for bid, mw in selection.accepted:
        if bid.is_linked:
            groups[bid.joint, "" if bid.joint else bid.name].append((bid, mw))
    return list(groups.values())


def margin(bids: Iterable[tuple[Bid, int]], prices: Mapping[Node, Decimal]) -> Decimal:
    """What they earn above their own prices, per hour of an MTU."""
    return sum(((prices[node] - bid.price) * mw for bid, mw in bids for node in bid.nodes), ZERO)


def _lifted(selection: Selection, prices: Prices) -> Prices:
    """Raised until every linked bid recovers its cost, at the least payment (Art. 8(3)(b)).

    The LP's variables are the rises in cents. Among equal payments, it takes the least rises.
    """
    losing = [group for group in linked_groups(selection) if margin(group, prices) < 0]
    if not losing:
        return prices
    column = {node: at for at, node in enumerate(prices)}
    rows: list[tuple[list[tuple[Node, int]], Decimal, float]] = [
        ([(node, mw) for bid, mw in group for node in bid.nodes], -margin(group, prices), math.inf)
        for group in losing
    ]
    for each in sorted(selection.exchanges_mw):
        difference = prices[each.importer] - prices[each.exporter]
        is_one_area = not difference and not selection.full[each.border]
        rows.append(
            ([(each.importer, 1), (each.exporter, -1)], -difference, 0 if is_one_area else math.inf)
        )
    row, at, weight = np.array(
        [(n, column[node], w) for n, each in enumerate(rows) for node, w in each[0]]
    ).T
    matrix = coo_array((weight.astype(float), (row, at)), (len(rows), len(column))).tocsr()
    least, most = np.array([(float(each[1] * 100), each[2]) for each in rows]).T.copy()
    paid_mw = np.array([selection.procured_mw[node] for node in prices], float)
    size = len(paid_mw)
    solver = Programme(
        paid_mw, np.zeros(size), np.full(size, np.inf), Rows(matrix, least, most)
    ).relaxed()
    solver.run()
    Rows.at_most(paid_mw, solver.getObjectiveValue() + 1e-7).add_to(solver)
    solver.changeColsCost(size, np.arange(size), np.ones(size))
    solver.run()
    if solver.getModelStatus() != Status.kOptimal:
        raise SolverFailed("No prices were found at which every linked bid recovers its cost.")
    cents = (math.ceil(rise - 1e-5) for rise in solver.getSolution().col_value)
    return {
        node: price + Decimal(rise) / 100
        for (node, price), rise in zip(prices.items(), cents, strict=True)
    }
