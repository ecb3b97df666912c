"""Tables of partial solutions: the best way to each total, and how two tables add up."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from auctions.rules.exact.network import Window

Integers = NDArray[np.int64]
KW, APART_KW, VIOLATION, LOSS, RANK = range(5)  # a table's rows. The lower rank is the better.
KW_BITS = 31
_LAST = np.iinfo(np.int64).max


Trace = tuple[Iterable[int], Iterable[tuple["Table", int]]]


@dataclass(frozen=True)
class Table:
    """A column for each partial solution, in order of kW."""

    values: Integers
    origins: Integers  # what `trace` knows each column by
    trace: Callable[[int], Trace]  # its own inflexible lots, and the columns that it is a sum of

    def __len__(self) -> int:
        return int(self.values.shape[1])

    @property
    def span(self) -> Window:
        return int(self.values[KW, 0]), int(self.values[KW, -1])

    @property
    def has_kinds(self) -> bool:
        """Whether its columns differ in their kW of type C."""
        return bool(np.ptp(self.values[APART_KW]))

    @property
    def primary_kw(self) -> Integers:
        kw: Integers = self.values[KW] - self.values[APART_KW]
        return kw

    @property
    def is_type_c_alone(self) -> bool:
        return self.has_kinds and not np.ptp(self.primary_kw)

    def only(self, columns: NDArray[np.bool_] | Integers) -> "Table":
        if columns.dtype == bool:
            if columns.all():
                return self
            columns = np.flatnonzero(columns)
        return Table(self.values.take(columns, axis=1), self.origins[columns], self.trace)

    def with_added(self, row: int, figures: Integers | int) -> "Table":
        if not np.any(figures):
            return self
        values = self.values.copy()
        values[row] += figures
        return replace(self, values=values)

    def as_one_kind(self) -> "Table":
        """For when no area is left to tell type C apart."""
        table = self.with_added(APART_KW, -self.values[APART_KW])
        return table.distinct() if self.has_kinds else table

    def taken(self, column: int) -> set[int]:
        found, waiting = set[int](), [(self, column)]
        while waiting:
            table, at = waiting.pop()
            lumps, parts = table.trace(int(table.origins[at]))
            found.update(lumps)
            waiting += parts
        return found

    def best_by(self, keys: Integers) -> "Table":
        """For each key, the column with the least violation, then loss, then rank."""
        order = np.argsort(keys, kind="stable")
        is_first = np.ones(len(order), bool)
        is_first[1:] = np.diff(keys[order]) != 0
        if is_first.all():
            return self.only(order)
        starts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        is_best = np.ones(len(order), bool)
        for row in (VIOLATION, LOSS, RANK):
            if self.values[row].any():
                figures = np.where(is_best, self.values[row, order], _LAST)
                is_best = figures == np.minimum.reduceat(figures, starts)[group]
        best = np.flatnonzero(is_best)
        return self.only(order[best[np.diff(group[best], prepend=-1) != 0]])

    def distinct(self) -> "Table":
        return self.best_by((self.values[KW] << KW_BITS) + self.values[APART_KW])

    def thinned(self, count: int) -> "Table":
        """About so many columns, spread over its kW."""
        if len(self) <= count:
            return self
        if len(self) > 8 * count and not self.values[VIOLATION:].any():
            return self.only(np.linspace(0, len(self) - 1, count).astype(np.int64))
        low_kw, high_kw = self.span
        return self.best_by((self.values[KW] - low_kw) // ((high_kw - low_kw) // count + 1))


def leaf(values: Integers, lumps: Callable[[int], Iterable[int]]) -> Table:
    """A table whose inflexible lots follow from the kW."""
    return Table(values, values[KW].copy(), lambda kw: (lumps(kw), ()))


def single(kw: int, apart_kw: int = 0, loss: int = 0, lumps: Iterable[int] = ()) -> Table:
    return leaf(np.array([[kw], [apart_kw], [0], [loss], [0]], np.int64), lambda _kw: lumps)


def union(tables: list[Table]) -> Table:
    starts = np.cumsum([0, *map(len, tables)])

    def trace(column: int) -> Trace:
        at = int(starts.searchsorted(column, "right")) - 1
        return (), [(tables[at], column - int(starts[at]))]

    values = np.concatenate([each.values for each in tables], axis=1)
    return Table(values, np.arange(starts[-1]), trace).distinct()
