"""The demand curve in whole numbers."""

from bisect import bisect_right
from itertools import pairwise
from math import lcm

from auctions.rules.solver.problem import CENTS_PER_EUR, KW_PER_MW, Problem


class Demand:
    """Values are in cents x kW per MW, times `scale`. They count from the decided lots on."""

    def __init__(self, problem: Problem) -> None:
        points = [
            (int(mw * KW_PER_MW) - problem.base_kw, int(price * CENTS_PER_EUR))
            for mw, price in problem.curve.points
        ]
        lines = [(*left, *right) for left, right in pairwise(points) if right[0] > left[0]]
        self.scale = 2 * lcm(*(end - start for start, high, end, low in lines if high > low))
        self.top_cents, value = points[0][1], 0
        self._lines = []  # start, the value there, the price there, and half its fall per kW
        for start, high, end, low in lines:
            half_fall = (high - low) * self.scale // (2 * (end - start))
            self._lines.append((start, value, high * self.scale, half_fall))
            value += (end - start) * (high + low) * self.scale // 2
        self._lines.append((points[-1][0], value, 0, 0))
        self._starts = [line[0] for line in self._lines[1:]]

    def value(self, kw: int) -> int:
        start, value, price, half_fall = self._lines[bisect_right(self._starts, kw)]
        return value + (kw - start) * (price - half_fall * (kw - start))

    def half_cents(self, kw: int) -> int:
        """The next kW's worth. It is odd between two cents, so it compares exactly with a price."""
        start, _, price, half_fall = self._lines[bisect_right(self._starts, kw)]
        cents, rest = divmod(price - half_fall * (2 * (kw - start) + 1), self.scale)
        return 2 * cents + (rest > 0)
