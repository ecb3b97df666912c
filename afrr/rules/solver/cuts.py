"""Gomory's mixed-integer cuts, many at a time.

Where the LP takes part of an indivisible bid, that bid's row of the tableau is the balance of its
price area. Rounding it says that the area must either take the whole bid or cover the rest
otherwise. A few rounds of these close nearly all of the gap between the LP and the optimum.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack

from afrr.rules.solver.programme import Floats, Integers, Mask, Rows

LEAST_FRACTION = 0.005
_MOST_TERMS = 600
_LEAST_DEPTH = 1e-4
_MOST_PARALLEL = 0.98
_NOISE = 1e-9
_WIDEST_RANGE = 1e6  # from a cut's largest coefficient to its smallest


def gomory_cuts(
    rows: Rows, is_whole_row: Mask, lower: Floats, upper: Floats, values: Floats, sums: csr_array
) -> Rows:
    """`sums` has the multipliers of `rows` for each cut. Any multipliers give a valid one.

    The cuts hold for all whole solutions between `lower` and `upper`.
    """
    size = len(values)
    # With each row's activity as one more variable, every sum of rows is an equation with 0.
    equations = hstack([sums @ rows.matrix, -sums], format="csr")
    now = np.append(values, rows.matrix @ values)
    least, most = np.append(lower, rows.least), np.append(upper, rows.most)
    from_above = most - now < now - least
    origin, sign = np.where(from_above, most, least), np.where(from_above, -1.0, 1.0)
    is_whole = np.append(np.ones(size, np.bool_), is_whole_row)[equations.indices]

    fraction = -(equations @ origin) % 1
    usable = (fraction > LEAST_FRACTION) & (fraction < 1 - LEAST_FRACTION)
    rest = np.repeat(np.where(usable, fraction, 0.5), np.diff(equations.indptr))
    weight = equations.data * sign[equations.indices]
    rounded = np.where(
        is_whole,
        np.minimum(weight % 1 / rest, (1 - weight % 1) / (1 - rest)),
        np.maximum(weight / rest, -weight / (1 - rest)),
    )
    rounded[(rounded < _NOISE) | (least == most)[equations.indices]] = 0
    cuts = csr_array(
        (rounded * sign[equations.indices], equations.indices, equations.indptr), equations.shape
    )[np.flatnonzero(usable)]
    cuts.eliminate_zeros()
    in_columns = (cuts[:, :size] + cuts[:, size:] @ rows.matrix).tocsr()
    return _deepest(*_tidied(in_columns, 1 + cuts @ origin, lower, upper), values)


def _tidied(
    cuts: csr_array, least: Floats, lower: Floats, upper: Floats
) -> tuple[csr_array, Floats]:
    """Scaled to length 1. A tiny or fixed term is replaced by the most that it can be."""
    length = np.maximum(np.sqrt(cuts.power(2).sum(axis=1)), _NOISE)
    cuts = (diags_array(1 / length) @ cuts).tocsr()
    goes = (np.abs(cuts.data) < 1 / _WIDEST_RANGE) | (lower == upper)[cuts.indices]
    most = np.maximum(cuts.data * lower[cuts.indices], cuts.data * upper[cuts.indices])
    cut = np.repeat(np.arange(len(least)), np.diff(cuts.indptr))
    least = least / length - np.bincount(cut, most * goes, len(least)) - _NOISE
    cuts.data[goes] = 0
    cuts.eliminate_zeros()
    return cuts, least


def _deepest(cuts: csr_array, least: Floats, values: Floats) -> Rows:
    """Of cuts that are nearly parallel, only the one that cuts deepest."""
    depth, terms = least - cuts @ values, np.diff(cuts.indptr)
    order: Integers = np.argsort(-depth, kind="stable")
    order = order[((depth > _LEAST_DEPTH) & (terms > 0) & (terms <= _MOST_TERMS))[order]]
    cuts, least = cuts[order], least[order]
    apart = (cuts @ cuts.T).toarray() < _MOST_PARALLEL
    wanted, kept = np.ones(len(order), np.bool_), []
    for at in range(len(order)):
        if wanted[at]:
            kept.append(at)
            wanted &= apart[at]
    return Rows(cuts, least, np.full(len(least), np.inf))[np.array(kept, np.int64)]
