"""Adding an innermost area's lots of type C to its others.

At the same total, more of type C never helps one-year primacy. So it is kept only where it is
cheaper than every way with less, which spares the tables most of their second dimension.
"""

from typing import NamedTuple

import numpy as np

from auctions.rules.exact.network import Window
from auctions.rules.exact.tables import KW, LOSS, Table, Trace

_NONE = 1 << 61
_MOST_CELLS = 1 << 22


class Premium(NamedTuple):
    """What a kW of type C is worth beyond another, in the relaxation."""

    per_kw: int
    keeps_equals: bool  # they may win a tie


def useful_sums(
    others: Table, type_c: Table, window: Window, premium: Premium, most_work: int
) -> Table | None:
    """None if that would take more work."""
    (first_kw, last_kw), kw = others.span, type_c.values[KW]
    low_kw, high_kw = max(window[0], first_kw + int(kw[0])), min(window[1], last_kw + int(kw[-1]))
    if max(high_kw - low_kw, last_kw - first_kw) > min(_MOST_CELLS, most_work // 16):
        return None
    cells = np.full(last_kw - first_kw + 3, _NONE)  # with an empty one at each end
    cells[others.values[KW] - first_kw + 1] = others.values[LOSS]
    costs = type_c.values[LOSS] + premium.per_kw * (kw - kw[0])
    later = np.minimum.accumulate(costs[::-1])[::-1] + others.values[LOSS].min()
    totals_kw = np.arange(low_kw, high_kw + 1)
    best, found, done = np.full(len(totals_kw), _NONE // 2), [np.zeros((2, 0), np.int64)], 0
    while done < len(kw):
        is_open = (best + premium.keeps_equals > later[done]) & (totals_kw >= first_kw + kw[done])
        totals_kw, best = totals_kw[is_open], best[is_open]
        if not len(best):
            break
        done = max(done, int(kw.searchsorted(totals_kw[0] - last_kw)))
        some = slice(done, done + min(done + 1, max((1 << 20) // len(best), 1)))
        near = slice(int(totals_kw.searchsorted(last_kw + kw[some][-1], "right")))
        sums = cells.take(totals_kw[near] - first_kw + 1 - kw[some, None], mode="clip")
        if (most_work := most_work - 8 * sums.size - len(best)) < 0:
            return None
        sums += costs[some, None]
        least = np.minimum.accumulate(np.vstack([best[near], sums]))
        rows, at = np.nonzero(sums < least[:-1] + premium.keeps_equals)
        found.append(np.array([rows + done, totals_kw[at]]))
        best[near], done = least[-1], some.stop
    right, sums_kw = np.concatenate(found, axis=1)
    left = others.values[KW].searchsorted(sums_kw - kw[right])

    def trace(at: int) -> Trace:
        return (), [(others, int(left[at])), (type_c, int(right[at]))]

    values = others.values.take(left, axis=1) + type_c.values.take(right, axis=1)
    return Table(values, np.arange(len(left)), trace).distinct()
