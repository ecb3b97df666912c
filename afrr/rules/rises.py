"""Limits above the default, for one day or for good (CZC Art. 5(1)(b) and (c))."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from afrr.rules.bids import most_accepted_mw
from afrr.rules.market import Border, Element, Exchange, Node
from afrr.rules.selection import Selection
from core.quantities import round_half_up

STRUCTURAL_STEP = Decimal(2)


def percent_applied(selection: Selection, element: Element) -> Decimal:
    if above_mw := selection.above_mw(element):
        return round_half_up(100 * (element.default_mw + above_mw) / element.capacity_mw, 2)
    return element.default_percent


class BorderLimit(NamedTuple):
    """The limit on a border in one MTU. Under flow-based, it is that of its tightest element."""

    default_percent: Decimal
    percent_applied: Decimal
    above_default_mw: int
    raised: list[Element]


def border_limit(selection: Selection, border: Border) -> BorderLimit:
    """Find the limit that was applied, and the border's MW that only a raised limit allowed."""
    used_mw, elements = selection.used_mw[border], selection.market.elements_under[border]
    if raised := [each for each in elements if used_mw and selection.above_mw(each)]:
        highest = max(raised, key=lambda each: percent_applied(selection, each))
        needed_mw = max(
            math.ceil((selection.load_mw(each) - each.default_mw) / each.loads[border])
            for each in raised
        )
        applied = percent_applied(selection, highest)
        return BorderLimit(highest.default_percent, applied, min(needed_mw, used_mw), raised)
    tightest = min(elements, key=lambda each: each.default_mw / each.loads[border], default=None)
    percent = (tightest or selection.market.settings).default_percent
    return BorderLimit(percent, percent, 0, [])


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
