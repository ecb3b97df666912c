"""Limits above the default, for one day or for good (CZC Art. 5(1)(b) and (c))."""

from collections.abc import Iterator
from decimal import Decimal

from afrr.rules.bids import most_accepted_mw
from afrr.rules.market import Element, Exchange, Node
from afrr.rules.selection import Selection
from core.quantities import round_half_up

STRUCTURAL_STEP = Decimal(2)


def percent_applied(selection: Selection, element: Element) -> Decimal:
    if above_mw := selection.above_mw(element):
        return round_half_up(100 * (element.default_mw + above_mw) / element.capacity_mw, 2)
    return element.default_percent


def _served(selection: Selection, exchange: Exchange) -> list[Node]:
    """The importer, and the zones that it passes reserve on to."""
    nodes = [exchange.importer]
    for node in nodes:
        nodes += {each.importer for each in selection.exchanges_mw if each.exporter == node} - set(
            nodes
        )
    return nodes


def shortages(selection: Selection, element: Element) -> Iterator[str]:
    """Why an element had to be loaded above its default."""
    market, found = selection.market, False
    used = (
        each
        for border in element.loads
        for each in Exchange.over(border)
        if each in selection.exchanges_mw
    )
    for node in sorted({node for each in used for node in _served(selection, each)}):
        offered_mw = most_accepted_mw(market.bids_at.get(node, ()))[node]
        if offered_mw < (demand_mw := market.demand_mw.get(node, 0)):
            found = True
            yield (
                f"{node.zone} needed {demand_mw} MW {node.direction}, and its own bids offered"
                f" {offered_mw} MW."
            )
    if not found:
        yield (
            "Procurement limits or linked bids kept the importing zones' own bids from meeting"
            " their demand."
        )
