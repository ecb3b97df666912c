"""A box solved as if every lot were flexible.

Its prices split what any solution loses against it into parts that are never negative: one for
each lot, and one for each total. A limit on the loss therefore narrows every one of them.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from auctions.rules.exact.box import Box
from auctions.rules.exact.flow import Arc, cheapest
from auctions.rules.exact.network import WHOLE, Network, Window


class Weights(NamedTuple):
    """What is minimised: so much of the violation cost, plus so much of cost less value."""

    violation: int
    cost: int


VIOLATION, COST = Weights(1, 0), Weights(0, 1)


def violation_first(network: Network) -> Weights:
    return Weights(len(network.ends) * network.top_cents + 1, 1)


def relax(box: Box, weights: Weights, start: Sequence[int] = ()) -> "Relaxation | None":
    """None if the box holds no solution. `start` may give the flows of a similar one."""
    network, groups = box.network, defaultdict(list)
    for n in box.open:
        groups[network.arc_of[n]].append(n)
    steepest = weights.violation * max(each.price for each in network.penalties)
    wall = 4 * len(network.ends) * (steepest + network.top_cents + 1)
    windows, slopes = box.windows[:], _slopes_of_places(network, weights)
    for arc in range(len(windows), len(network.ends)):
        widths_kw = (box.most_kw[n] - box.least_kw[n] for n in groups[arc])
        ends_kw = list(accumulate(widths_kw, initial=box.base_kw[arc]))
        prices = [0, *(2 * weights.cost * network.lots[n].cost_cents for n in groups[arc])]
        windows.append((ends_kw[0], ends_kw[-1]))
        slopes.append(_stairs(ends_kw, prices))
    arcs = [
        Arc(*ends, _walled(slope, *window, wall))
        for ends, slope, window in zip(network.ends, slopes, windows, strict=True)
    ]
    flows = list(start) or [0] * len(arcs)
    potentials = [each // 2 for each in cheapest(arcs, flows, network.offered_kw)]
    if not all(low <= flow <= high for flow, (low, high) in zip(flows, windows, strict=True)):
        return None
    prices = [potentials[head] - potentials[tail] for tail, head in network.ends]
    return Relaxation(box, weights, flows, prices)


def _slopes_of_places(network: Network, weights: Weights) -> list[Callable[[int], int]]:
    """In half cents, like all slopes of the flow."""

    def weighted(slope: Callable[[int], int], weight: int) -> Callable[[int], int]:
        return (lambda kw: weight * slope(kw)) if weight else lambda _kw: 0

    return [
        weighted(network.demand.half_cents, -weights.cost),
        *(weighted(each.slope, 2 * weights.violation) for each in network.penalties[1:]),
    ]


def _stairs(ends_kw: list[int], prices: list[int]) -> Callable[[int], int]:
    return lambda kw: prices[bisect_right(ends_kw, kw)]


def _walled(slope: Callable[[int], int], low: int, high: int, wall: int) -> Callable[[int], int]:
    """Leaving the window costs more than anything can gain."""
    return lambda kw: -wall if kw < low else wall if kw >= high else slope(kw)


class Relaxation:
    """`value` and `floor` are in the demand's scale, and so is the loss of the whole total."""

    def __init__(self, box: Box, weights: Weights, flows: list[int], prices: list[int]) -> None:
        self.box, self.network, self.weights = box, box.network, weights
        self.flows, self.prices = flows, prices
        network, self.scale = box.network, box.network.demand.scale
        self.kw, cost = {}, box.base_cost
        left_kw = [flow - base for flow, base in zip(flows, box.base_kw, strict=True)]
        for n in box.open:
            more_kw = min(left_kw[network.arc_of[n]], box.most_kw[n] - box.least_kw[n])
            left_kw[network.arc_of[n]] -= more_kw
            self.kw[n] = box.least_kw[n] + more_kw
            cost += more_kw * network.lots[n].cost_cents
        self.violation = sum(
            each.of(kw) for each, kw in zip(network.penalties, flows, strict=False)
        )
        self.cost = cost * self.scale - network.demand.value(flows[WHOLE])
        self.value = weights.violation * self.violation * self.scale + weights.cost * self.cost

    @property
    def all_kw(self) -> list[int]:
        return [self.kw.get(n, kw) for n, kw in enumerate(self.box.least_kw)]

    @cached_property
    def rates(self) -> dict[int, int]:
        """By open lot: what each kW of it costs beyond its worth."""
        lots, arc_of, weight = self.network.lots, self.network.arc_of, self.weights.cost
        return {n: weight * lots[n].cost_cents - self.prices[arc_of[n]] for n in self.box.open}

    def lot_loss(self, n: int, kw: int) -> int:
        rate = self.rates[n]
        return rate * (kw - (self.box.least_kw[n] if rate > 0 else self.box.most_kw[n]))

    def _priced(self, arc: int, kw: int) -> int:
        if arc == WHOLE:
            value = self.weights.cost * self.network.demand.value(kw)
            return -value - self.prices[arc] * kw * self.scale
        return self.weights.violation * self.network.penalties[arc].of(kw) - self.prices[arc] * kw

    @cached_property
    def _best_kw(self) -> list[int]:
        """By arc. The curve's price was rounded to a cent, which can move the best total."""
        low, high = self.box.windows[WHOLE]

        def rises(kw: int) -> bool:
            return self._priced(WHOLE, kw + 1) >= self._priced(WHOLE, kw)

        return [low + bisect_left(range(low, high), True, key=rises), *self.flows[1:]]

    @cached_property
    def floor(self) -> int:
        """The value from which losses count."""
        return self.value - self.arc_loss(WHOLE, self.flows[WHOLE])

    def arc_loss(self, arc: int, kw: int) -> int:
        return self._priced(arc, kw) - self._priced(arc, self._best_kw[arc])

    def window(self, arc: int, most_loss: int) -> Window:
        """The totals that lose no more than this."""
        (low, high), best_kw = self.box.windows[arc], self._best_kw[arc]
        limit = self._priced(arc, best_kw) + most_loss

        def reach(steps: range) -> int:
            if self._priced(arc, steps[-1]) <= limit:
                return steps[-1]
            return steps[bisect_right(steps, limit, key=lambda kw: self._priced(arc, kw)) - 1]

        return reach(range(best_kw, low - 1, -1)), reach(range(best_kw, high + 1))

    def narrowed(self, box: Box, most_loss: Sequence[int | None]) -> Box | None:
        """The part of a box in which no place's lots lose more than this. None sets no limit."""
        network, bounds, flexible = self.network, {}, defaultdict(list)
        for n in box.open:
            if (most := most_loss[network.place_of[n]]) is None or not (rate := self.rates[n]):
                continue
            if network.lots[n].flexible:
                flexible[network.arc_of[n], rate > 0, most].append(n)
            elif abs(rate) * box.most_kw[n] > most:
                bounds[n] = (0, 0) if rate > 0 else (box.most_kw[n],) * 2
        if not (narrow := box.within(bounds)):
            return None
        bounds = {}
        for (_, is_dear, most), lots in flexible.items():
            bounds |= self._in_turn(narrow, lots if is_dear else lots[::-1], most)
        return narrow.within(bounds)

    def _in_turn(self, box: Box, lots: list[int], most_loss: int) -> dict[int, Window]:
        """A group's flexible lots fill in rank order, so those nearer the margin move first."""
        bounds, spent = {}, 0
        for n in lots:
            low, high, rate = box.least_kw[n], box.most_kw[n], self.rates[n]
            is_unlocked = box.is_unlocked(n)
            reach_kw = max(most_loss - spent * (rate > 0 or is_unlocked), 0) // abs(rate)
            if reach_kw < high - low:
                bounds[n] = (low, low + reach_kw) if rate > 0 else (high - reach_kw, high)
            spent += abs(rate) * (high - low) * (rate < 0 or is_unlocked)
        return bounds

    def rounded(self) -> set[int]:
        """The inflexible lots of a solution nearby. At the margin, they go before flexible ones."""
        box, network, taken = self.box, self.network, set[int]()
        left_kw = [0] * len(network.ends)
        for n, kw in self.kw.items():
            left_kw[network.arc_of[n]] += (kw - box.least_kw[n]) * (not self.rates[n])
        for n in box.open_lumps:
            rate, arc, gate = self.rates[n], network.arc_of[n], network.problem.gates[n]
            fits = rate < 0 or (rate == 0 and box.most_kw[n] <= left_kw[arc])
            if fits and (gate in taken or box.is_unlocked(n)):
                taken.add(n)
                left_kw[arc] -= box.most_kw[n] * (not rate)
        return taken
