"""Hourly series of any kind, as rows of one table that compiled code can read."""

import numpy as np

from adequacy.rules.simulator.compiling import inlined
from adequacy.rules.simulator.system import watts
from adequacy.rules.study import Floats


class SeriesTable:
    """Collects series. Each is then known by its first row and its number of rows."""

    def __init__(self, hours: int) -> None:
        self._width, self._rows = hours + 1, 0
        self._added: list[tuple[Floats, bool]] = []

    def add(self, mw: Floats | None, *, as_sums: bool = False) -> tuple[int, int]:
        """With `as_sums`, column n holds the sum of the hours before n. None takes no rows."""
        if mw is None:
            return 0, 0
        self._added.append((mw, as_sums))
        self._rows += len(mw)
        return self._rows - len(mw), len(mw)

    def in_watts(self) -> Floats:
        table, row = np.zeros((self._rows, self._width)), 0
        for mw, as_sums in self._added:
            rows = table[row : (row := row + len(mw))]
            if as_sums:
                np.cumsum(watts(mw), axis=1, out=rows[:, 1:])
            else:
                rows[:, :-1] = watts(mw)
        return table


@inlined
def row_in(year: int, first_row: int, rows: int) -> int:
    """Return the row of a simulated year, which takes the climate years in turn."""
    return first_row + year % rows
