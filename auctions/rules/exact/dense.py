"""Adding two tables on an array with a cell for each kW. It keeps no ranks, and is far quicker."""

from contextlib import suppress
from itertools import pairwise, product

import numpy as np

from auctions.rules.exact.network import Window
from auctions.rules.exact.tables import APART_KW, KW, LOSS, VIOLATION, Integers, Table, Trace, union

_NONE = 1 << 61
_MOST_KEY = 1 << 58
_MOST_CELLS = 1 << 22
_MOST_KINDS = 64
# Work is counted in cells. A row, a total, and a total of a line each cost as much as so many.
_PER_ROW, _PER_TOTAL, _PER_LINE = 1500, 40, 16


class _TooMuch(Exception):
    pass


def dense_sums(
    small: Table, large: Table, window: Window, most_loss: int, most_work: int
) -> Table | None:
    """None if that would take more work."""
    work = _Work(most_work)
    with suppress(_TooMuch):
        kinds = product(_by_kind(small), _by_kind(large))
        found = [_Sum(rows, columns, window, most_loss, work).table() for rows, columns in kinds]
        return found[0] if len(found) == 1 else union(found)
    return None


def _by_kind(table: Table) -> list[Table]:
    if not table.has_kinds:
        return [table]
    if len(kinds := np.unique(table.values[APART_KW])) > _MOST_KINDS:
        raise _TooMuch
    return [table.only(table.values[APART_KW] == apart_kw) for apart_kw in kinds]


def _starts_of_lines(kw: Integers, keys: Integers) -> Integers:
    """Where the runs begin in which kW and keys rise evenly, one kW at a time."""
    is_start = np.ones(len(kw), bool)
    is_start[1:] = np.diff(kw) != 1
    is_start[2:] |= (np.diff(keys, 2) != 0) & ~is_start[1:-1]
    return np.flatnonzero(is_start)


class _Work:
    def __init__(self, cells: int) -> None:
        self.cells = cells

    def spend(self, cells: int) -> None:
        self.cells -= cells
        if self.cells < 0:
            raise _TooMuch


class _Sum:
    """The best rows come first, and a total is left alone once no later row can improve it.

    A key holds violation and loss as one figure, less a slope that makes most columns equal.
    """

    def __init__(
        self, rows: Table, columns: Table, window: Window, most_loss: int, work: _Work
    ) -> None:
        self.rows, self.columns, self.most_loss, self.work = rows, columns, most_loss, work
        self.low_kw = max(window[0], rows.span[0] + columns.span[0])
        self.width = max(min(window[1], rows.span[1] + columns.span[1]) - self.low_kw + 1, 0)
        self.length = columns.span[1] - columns.span[0] + 1
        self.unit = sum(int(each.values[LOSS].max()) for each in (rows, columns)) + 1
        self.spread = sum(int(np.ptp(each.values[VIOLATION])) for each in (rows, columns))
        if max(self.width, self.length) > _MOST_CELLS or (self.spread + 1) * self.unit > _MOST_KEY:
            raise _TooMuch
        work.spend(_PER_TOTAL * (self.width + _PER_ROW) + 4 * self.length)
        self.slope = 0
        self.slope = self._commonest_slope()
        self.row_keys, self.column_keys = self._keys(rows), self._keys(columns)

    def _keys(self, table: Table) -> Integers:
        kw, _, violation, loss, _ = table.values
        keys: Integers = (
            (violation - violation.min()) * self.unit + loss - self.slope * (kw - kw[0])
        )
        return keys

    def _commonest_slope(self) -> int:
        if len(self.columns) < 2:
            return 0
        some = slice(None, None, len(self.columns) // 64 + 1)
        slopes = np.diff(self._keys(self.columns)[some]) // np.diff(self.columns.values[KW, some])
        slope = int(np.sort(slopes)[len(slopes) // 2])
        reach_kw = self.length + self.rows.span[1] - self.rows.span[0]
        return slope if abs(slope) * reach_kw < _MOST_KEY else 0

    def _least_keys(self) -> Integers:
        """For each total of the window, as they are with no slope taken off."""
        sides = (self.rows, self.row_keys), (self.columns, self.column_keys)
        for (table, keys), (other, other_keys) in (sides, sides[::-1]):
            kw = table.values[KW]
            starts = _starts_of_lines(kw, keys)
            cost = _PER_LINE * (len(starts) * (self.width + _PER_ROW) + len(kw))
            if cost < min(self.work.cells, len(self.rows) * min(self.width, self.length)):
                self.work.spend(cost)
                return self._by_lines(kw, keys, starts, other.values[KW], other_keys) + self._tilt
        return self._by_rows()

    @property
    def _tilt(self) -> Integers:
        start = self.low_kw - self.rows.span[0] - self.columns.span[0]
        return self.slope * np.arange(start, start + self.width)

    def _by_lines(
        self,
        kw: Integers,
        keys: Integers,
        starts: Integers,
        other_kw: Integers,
        other_keys: Integers,
    ) -> Integers:
        """Adding a straight line is the least of a sliding window, once its slope is taken off."""
        best = np.full(self.width, _NONE)
        for start, stop in pairwise([*starts.tolist(), len(kw)]):
            count, first_kw = stop - start, self.low_kw - int(kw[start])
            slope = int(keys[start + 1] - keys[start]) if count > 1 else 0
            low, high = other_kw.searchsorted([first_kw - count + 1, first_kw + self.width])
            if abs(slope) * (self.width + count) > _MOST_KEY:
                raise _TooMuch
            cells, at = np.full(self.width + count - 1, _NONE), other_kw[low:high] - first_kw
            cells[at + count - 1] = other_keys[low:high] - slope * at
            covered = 1
            while covered < count:
                shift = min(covered, count - covered)
                cells, covered = np.minimum(cells[shift:], cells[:-shift]), covered + shift
            np.minimum(best, cells + slope * np.arange(self.width) + keys[start], out=best)
        return best

    def _by_rows(self) -> Integers:
        first_kw = self.columns.span[0]
        cells = np.full(self.length + 2, _NONE)  # with an empty one at each end
        cells[self.columns.values[KW] - first_kw + 1] = self.column_keys
        shifts = self.rows.values[KW] + first_kw - self.low_kw
        order = np.flatnonzero((shifts < self.width) & (shifts + self.length > 0))
        # Equal rows are scattered, so that few of them cover many totals.
        order = order[np.lexsort((np.arange(len(order)) * 40_503 % 65_521, self.row_keys[order]))]
        shifts, keys = shifts[order], self.row_keys[order]
        tilt = self._tilt
        best = self.spread * self.unit + min(self.most_loss + 1, self.unit) - tilt
        pending, least, done = np.arange(self.width), int(self.column_keys.min()), 0
        while done < len(keys) and len(pending := pending[best[pending] > keys[done] + least]):
            some = slice(done, done + min(done + 4, 512))
            if 4 * len(pending) > min(self.width, self.length) + _PER_ROW:
                self._by_slices(best, cells[1:-1], shifts[some], keys[some])
            else:
                self.work.spend(4 * len(pending) * len(keys[some]))
                found = cells.take(pending + 1 - shifts[some, None], mode="clip") + keys[some, None]
                best[pending] = np.minimum(best[pending], found.min(axis=0))
            done = some.stop
        least_keys: Integers = best + tilt
        return least_keys

    def _by_slices(self, best: Integers, cells: Integers, shifts: Integers, keys: Integers) -> None:
        self.work.spend(len(keys) * (min(self.width, self.length) + _PER_ROW) + self.width)
        for shift, key in zip(shifts.tolist(), keys.tolist(), strict=True):
            start, stop = max(shift, 0), min(shift + self.length, self.width)
            part = best[start:stop]
            np.minimum(part, cells[start - shift : stop - shift] + key, out=part)

    def table(self) -> Table:
        rows, columns, keys = self.rows.values, self.columns.values, self._least_keys()
        limit = self.spread * self.unit + min(self.most_loss + 1, self.unit)
        at = np.flatnonzero((keys < limit) & (keys % self.unit <= self.most_loss))
        values = np.zeros((5, len(at)), np.int64)
        values[KW], values[APART_KW] = at + self.low_kw, rows[APART_KW, 0] + columns[APART_KW, 0]
        values[VIOLATION], values[LOSS] = np.divmod(keys[at], self.unit)
        values[VIOLATION] += rows[VIOLATION].min() + columns[VIOLATION].min()
        return Table(values, values[KW].copy(), self._trace)

    def _trace(self, kw: int) -> Trace:
        wanted_kw, known_kw = kw - self.rows.values[KW], self.columns.values[KW]
        other = np.minimum(known_kw.searchsorted(wanted_kw), len(known_kw) - 1)
        keys = self.row_keys + self.column_keys[other]
        row = int(np.where(known_kw[other] == wanted_kw, keys, _NONE).argmin())
        return (), [(self.rows, row), (self.columns, int(other[row]))]
