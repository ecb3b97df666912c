"""Adding two tables: every sum of a column of each, within a limit on the work."""

from dataclasses import dataclass

import numpy as np

from auctions.rules.exact.dense import dense_sums
from auctions.rules.exact.network import Window
from auctions.rules.exact.tables import KW, LOSS, Integers, Table, Trace
from auctions.rules.exact.type_c import Premium, useful_sums

_CELLS_PER_PAIR = 100  # a pair must be sorted, and costs as much as so many cells
_FEW_PAIRS = 4000


class TooLarge(Exception):
    """A table would have too many columns, and must not be thinned."""


@dataclass
class Adder:
    """It keeps what its limit has cost in exactness."""

    most_pairs: int
    may_thin: bool
    wants_ranks: bool = False
    is_complete: bool = True  # no total has lost its best violation and loss
    is_ranked: bool = True  # nor its best rank
    work: int = 0  # in pairs

    def give_up(self) -> None:
        if not self.may_thin:
            raise TooLarge
        self.is_complete = self.is_ranked = False

    def add_type_c(
        self, others: Table, type_c: Table, window: Window, most_loss: int, premium: Premium
    ) -> Table:
        if _Pairs(type_c, others, window, most_loss).count > self._few_pairs:
            most_work = 2 * _CELLS_PER_PAIR * self.most_pairs
            if (sums := useful_sums(others, type_c, window, premium, most_work)) is not None:
                return sums.only(sums.values[LOSS] <= most_loss)
        return self.add(others, type_c, window, most_loss)

    @property
    def _few_pairs(self) -> int:
        """So many are added one by one, which keeps their ranks."""
        wants_ranks = self.wants_ranks and self.is_ranked
        return self.most_pairs if wants_ranks else min(_FEW_PAIRS, self.most_pairs // 4)

    def add(self, one: Table, other: Table, window: Window, most_loss: int) -> Table:
        small, large = sorted((one, other), key=len)
        pairs = _Pairs(small, large, window, most_loss)
        limit = self.most_pairs if self.is_complete else self.most_pairs // 4
        self.work += min(pairs.count, limit)
        if pairs.count <= self._few_pairs or len(small) == 1:
            return pairs.sums()
        most_work = _CELLS_PER_PAIR * min(pairs.count // 2, 2 * limit)
        is_narrow = min(window[1] - window[0], np.ptp(large.span)) < most_work // 20
        sums = dense_sums(small, large, window, most_loss, most_work) if is_narrow else None
        if sums is not None:
            self.is_ranked = False
            return sums
        if pairs.count > limit:
            self.give_up()
        while pairs.count > limit:
            pairs = pairs.fewer(limit)
        return pairs.sums()


class _Pairs:
    """For each column of the small table, a run of columns of the large one: by kW, or by loss."""

    def __init__(self, small: Table, large: Table, window: Window, most_loss: int) -> None:
        self.small, self.large, self.window, self.most_loss = small, large, window, most_loss
        kw, loss = large.values[KW], large.values[LOSS]
        self.order: Integers | None = None
        self.starts = kw.searchsorted(window[0] - small.values[KW])
        self.counts = np.maximum(
            kw.searchsorted(window[1] - small.values[KW], "right") - self.starts, 0
        )
        self.count = int(self.counts.sum())
        if self.count > 4 * len(large) and loss.max() + small.values[LOSS].max() > most_loss:
            order = np.argsort(loss, kind="stable")
            counts = loss[order].searchsorted(most_loss - small.values[LOSS], "right")
            if counts.sum() < self.count:
                self.order, self.counts, self.count = order, counts, int(counts.sum())
                self.starts = np.zeros_like(counts)

    def fewer(self, limit: int) -> "_Pairs":
        small, large = self.small.only(self.counts > 0), self.large
        share = 0.7 * limit / self.count
        if len(small) * share >= 8:
            small = small.thinned(int(len(small) * share))
        else:
            kept = max(min(len(small), int(limit**0.5) // 4), 1)
            large = large.thinned(max(int(len(large) * min(share * len(small) / kept, 0.7)), 1))
            small = small.thinned(kept)
        return _Pairs(small, large, self.window, self.most_loss)

    def sums(self) -> Table:
        left = np.repeat(np.arange(len(self.small)), self.counts)
        right = np.arange(self.count) + (self.starts - self.counts.cumsum() + self.counts)[left]
        if self.order is not None:
            right = self.order[right]
        values = self.small.values.take(left, axis=1) + self.large.values.take(right, axis=1)
        fits = values[LOSS] <= self.most_loss
        if self.order is not None:
            fits &= (values[KW] >= self.window[0]) & (values[KW] <= self.window[1])
        small, large = self.small, self.large

        def trace(at: int) -> Trace:
            return (), [(small, int(left[at])), (large, int(right[at]))]

        sums = Table(values, np.arange(self.count), trace).only(fits)
        return sums if len(self.small) == 1 and self.order is None else sums.distinct()
