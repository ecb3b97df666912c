"""One pass of dynamic programming up the tree of places, over all that is within a given loss."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from math import gcd
from typing import NamedTuple

import numpy as np

from auctions.rules.exact.adding import Adder
from auctions.rules.exact.box import Box
from auctions.rules.exact.chains import Chain, chains_of
from auctions.rules.exact.network import WHOLE, Window
from auctions.rules.exact.pricing import MOST_LOSS, Pricing
from auctions.rules.exact.summing import Nothing, Summing, total_span
from auctions.rules.exact.tables import (
    KW,
    LOSS,
    VIOLATION,
    Integers,
    Table,
    single,
)
from auctions.rules.exact.type_c import Premium


class Found(NamedTuple):
    loss: int  # beyond the floors of the places within, in the demand's scale
    kw: int
    lumps: set[int]  # the inflexible lots that clear, of those open in the relaxation


class Sweep:
    """`adder` tells afterwards whether anything was passed over."""

    def __init__(
        self, pricing: Pricing, top: int, loss: int, adder: Adder, ranks: Mapping[int, int]
    ) -> None:
        self.pricing, self.top, self.loss, self.adder, self.ranks = pricing, top, loss, adder, ranks
        self.relaxation, self.network = pricing.relaxation, pricing.relaxation.network
        self.most_losses = pricing.most_losses(top, loss)
        self.chains: dict[int, list[Chain]] = {}
        # By place, of its own decided lots.
        self.base_kw, self.base_apart_kw, self.base_loss = (Counter[int]() for _ in range(3))
        self.spans: dict[int, tuple[int, int, int]] = {}  # the least and most kW, and the spacing
        self.apart: dict[int, Window] = {}  # the least and most kW of type C
        self.arc_windows: dict[int, Window] = {}
        self.crowded: int | None = None  # the first place whose table was not complete

    def may_hold_any(self, box: Box) -> bool:
        """A quick test, by the ranges and spacings of the totals alone."""
        with suppress(Nothing):
            self._prepare(box)
            return True
        return False

    def best(self, box: Box) -> Found | None:
        try:
            self._prepare(box)
            return self._best_of(self._table(self.top, self.spans[self.top][:2]))
        except Nothing:
            return None

    def _prepare(self, wide: Box) -> None:
        network, relaxation = self.network, self.relaxation
        self.box = box = self._narrowed(wide)
        lots = defaultdict(list)
        for n in box.open:
            lots[network.place_of[n]].append(n)
        for (at, is_apart), arc in network.groups.items():
            self.base_kw[at] += box.base_kw[arc]
            self.base_apart_kw[at] += box.base_kw[arc] * is_apart
        for n, rate in relaxation.rates.items():
            kw = box.least_kw[n] if rate > 0 else box.most_kw[n]
            self.base_loss[network.place_of[n]] += relaxation.lot_loss(n, kw)
        for at in reversed(range(len(network.places))):
            if self.most_losses[at] is not None:
                self.chains[at] = chains_of(box, relaxation, lots[at], self.ranks)
                self.spans[at] = self._span(at)

    def _narrowed(self, wide: Box) -> Box:
        """Also find each total's window."""
        network, relaxation = self.network, self.relaxation
        if not (box := relaxation.narrowed(wide, self.most_losses)):
            raise Nothing
        for place, most_loss in zip(network.places, self.most_losses, strict=True):
            for arc in (place.total, place.primary):
                if arc is not None and most_loss is not None:
                    low_kw, high_kw = relaxation.window(arc, most_loss if arc else self.loss)
                    least_kw, most_kw = box.windows[arc]
                    self.arc_windows[arc] = max(low_kw, least_kw), min(high_kw, most_kw)
        windows = dict(enumerate(box.windows)) | self.arc_windows
        rooms = {n: (0, _most_of_type_c(box, windows, n)) for n in box.open if network.is_apart[n]}
        if not (box := box.within(rooms)):
            raise Nothing
        return box

    def _span(self, at: int) -> tuple[int, int, int]:
        place, chains = self.network.places[at], self.chains[at]
        inner = [self.spans[child] for child in place.children]
        low_kw = self.base_kw[at] + sum(each[0] for each in inner)
        high_kw = self.base_kw[at] + sum(each[1] for each in inner) + sum(c.kw for c in chains)
        spacing_kw = gcd(*(each[2] for each in inner), *(chain.spacing_kw for chain in chains)) or 1
        least_kw, most_kw = self.arc_windows[place.total]
        open_kw = sum(step.kw for chain in chains for step in chain.steps if step.is_apart)
        own = self.base_apart_kw[at], self.base_apart_kw[at] + open_kw
        self.apart[at] = apart = total_span([own, *(self.apart[child] for child in place.children)])
        if place.primary is not None:
            reach = total_span([self.arc_windows[place.primary], apart])
            least_kw, most_kw = max(least_kw, reach[0]), min(most_kw, reach[1])
        low_kw -= min(low_kw - least_kw, 0) // spacing_kw * spacing_kw
        high_kw += min(most_kw - high_kw, 0) // spacing_kw * spacing_kw
        if low_kw > high_kw or self.base_loss[at] > (self.most_losses[at] or 0):
            raise Nothing
        return low_kw, high_kw, spacing_kw * (low_kw < high_kw)

    def _table(self, at: int, window: Window) -> Table:
        """A place's table, with its floor taken off unless it is the top."""
        place, chains = self.network.places[at], self.chains[at]
        most_loss = min(self.most_losses[at] or 0, MOST_LOSS)
        base = single(self.base_kw[at], self.base_apart_kw[at], self.base_loss[at])
        inner, floor = self._inner_tables(at, window), self.pricing.floors.get(at, 0)
        summing = Summing(
            self.adder, self.pricing.check_time, self._tied_kw(at), floor, self._premium(at)
        )
        # In an outermost area, tables of type C alone can come after primacy has been priced.
        is_outermost = place.lineage[1:] == (WHOLE,)
        last = [each for each in inner if is_outermost and each.is_type_c_alone]
        first = [base, *(each for each in inner if not any(each is other for other in last))]
        low_kw, high_kw = total_span(each.span for each in last)
        table = summing.best_sums(
            first, chains, (window[0] - high_kw, window[1] - low_kw), most_loss
        )
        if place.primary is not None:
            more_kw = sum(int(each.primary_kw[0]) for each in last)
            table = self._priced(place.primary, table, table.primary_kw + more_kw, most_loss)
        if is_outermost:
            table = summing.in_turn(
                [each.as_one_kind() for each in (table, *last)], window, most_loss
            )
        if self.crowded is None and not self.adder.is_complete:
            self.crowded = at
        table = self._priced(place.total, table, table.values[KW], most_loss)
        return table.with_added(LOSS, -floor) if at != self.top else table

    def _inner_tables(self, at: int, window: Window) -> list[Table]:
        """The narrowest comes first, since its table narrows the others."""
        children, base_kw, tables = self.network.places[at].children, self.base_kw[at], []
        spans = {child: self.spans[child][:2] for child in children}
        spans[at] = base_kw, base_kw + sum(chain.kw for chain in self.chains[at])
        for child in sorted(children, key=lambda each: spans[each][1] - spans[each][0]):
            tables.append(self._table(child, _share(window, spans, child)))
            spans[child] = tables[-1].span
        return tables

    def _tied_kw(self, at: int) -> int:
        """What the relaxation takes of the place's tied chains."""
        lots = (step.lot for chain in self.chains[at] if chain.is_tied for step in chain.steps)
        return sum(self.relaxation.kw[n] - self.box.least_kw[n] for n in lots)

    def _premium(self, at: int) -> Premium | None:
        """By violation alone, less of type C is as good only while no window bounds the others."""
        relaxation, network = self.relaxation, self.network
        if not relaxation.weights.cost and relaxation.box.windows != network.windows:
            return None
        others, type_c = (network.groups.get((at, apart), WHOLE) for apart in (False, True))
        per_kw = relaxation.prices[type_c] - relaxation.prices[others]
        return Premium(per_kw, keeps_equals=bool(relaxation.weights.cost))

    def _priced(self, arc: int, table: Table, kw: Integers, most_loss: int) -> Table:
        """Add what one of a place's totals violates and loses. The curve comes at the end."""
        penalty, flow_kw = self.network.penalties[arc], self.relaxation.flows[arc]
        most_violation = self.pricing.most_violation
        if arc != WHOLE and (price := self.relaxation.prices[arc]):
            table = table.with_added(LOSS, price * (flow_kw - kw))
        if penalty.price and most_violation is None:
            table = table.with_added(LOSS, penalty.of_each(kw) - penalty.of(flow_kw))
        elif penalty.price:
            table = table.with_added(VIOLATION, penalty.of_each(kw))
        fits = (kw >= self.arc_windows[arc][0]) & (kw <= self.arc_windows[arc][1])
        fits &= table.values[VIOLATION] <= min(most_violation or 0, MOST_LOSS)
        if not (table := table.only(fits & (table.values[LOSS] <= most_loss))):
            raise Nothing
        return table

    def _best_of(self, table: Table) -> Found:
        """The column that loses least, with the curve's loss if this is the whole auction."""
        relaxation, (kw, _, _, loss, rank) = self.relaxation, table.values
        has_curve = self.top == WHOLE and relaxation.weights.cost
        best: tuple[int, int, int] | None = None
        for column in np.lexsort((rank, loss)).tolist():
            own = int(loss[column]) * relaxation.scale, int(rank[column])
            if best and own >= best[:2]:
                break
            curve_loss = relaxation.arc_loss(WHOLE, int(kw[column])) if has_curve else 0
            found = own[0] + curve_loss, own[1], column
            best = min(best, found) if best else found
        assert best
        sure = {n for n in relaxation.box.open_lumps if self.box.least_kw[n]}
        return Found(best[0], int(kw[best[2]]), table.taken(best[2]) | sure)


def _most_of_type_c(box: Box, windows: Mapping[int, Window], n: int) -> int:
    """What fits between its areas' totals and their types A and B, and is of use in an optimum."""
    network, lot, least_kw = box.network, box.network.lots[n], box.least_kw[n]
    room_kw, short_kw = lot.size_kw, 0
    for place in (network.places[each] for each in network.places[network.place_of[n]].lineage):
        if place.primary is not None:
            need, primary_kw = network.penalties[place.total], windows[place.primary][0]
            room_kw = min(room_kw, windows[place.total][1] - primary_kw)
            short_kw = max(short_kw, (need.least_kw - primary_kw) * bool(need.price))
    offered_kw = sum(network.lots[each].size_kw for each in network.offer_of[n])
    is_wanted = (
        network.demand.half_cents(max(windows[WHOLE][0] - offered_kw, 0)) >= 2 * lot.cost_cents
    )
    if not is_wanted and (lot.flexible or not short_kw):
        room_kw = min(room_kw, short_kw)
    return max(least_kw, room_kw)


def _share(window: Window, spans: Mapping[int, Window], key: int) -> Window:
    """What one part may add up to, so that all of them together can be within the window."""
    low_kw, high_kw = (
        sum(span[end] for span in spans.values()) - spans[key][end] for end in (0, 1)
    )
    found = max(window[0] - high_kw, spans[key][0]), min(window[1] - low_kw, spans[key][1])
    if found[0] > found[1]:
        raise Nothing
    return found
