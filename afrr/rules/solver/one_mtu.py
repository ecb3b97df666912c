"""A short branch and bound for one MTU, whose LP the cuts have made nearly exact."""

import heapq
import math
from itertools import count

import numpy as np

from afrr.rules.solver.programme import Floats, Programme, Status

_MOST_NODES = 100
_INTEGER = 1e-5


def most_fractional(values: Floats, weights: Floats) -> int | None:
    """Return the column whose distance from an integer weighs most, if any has one."""
    distance = np.abs(values - values.round())
    is_fractional = distance > _INTEGER
    if not is_fractional.any():
        return None
    return int(np.argmax(np.where(is_fractional, distance * weights, -1)))


def quick_solution(programme: Programme, tolerance: float) -> Floats | None:
    """Return the best solution of a few dives, without looking for gains below `tolerance`.

    That takes a handful of LPs, where HiGHS's own search would first spend long on more cuts.
    """
    solver, columns = programme.relaxed(), np.arange(len(programme.cost))
    mw = programme.rows.largest_weights()
    best, below, order = None, math.inf, count()
    waiting: list[tuple[float, int, Floats, Floats]] = []
    bounds: tuple[Floats, Floats] | None = programme.lower, programme.upper
    for _ in range(_MOST_NODES):
        if bounds is None:
            if not waiting or waiting[0][0] >= below:
                break
            bounds = heapq.heappop(waiting)[2:]
        (lower, upper), bounds = bounds, None
        solver.changeColsBounds(len(columns), columns, lower, upper)
        solver.run()
        cost = solver.getObjectiveValue()
        if solver.getModelStatus() != Status.kOptimal or cost >= below:
            continue
        values = np.array(solver.getSolution().col_value)
        if (column := most_fractional(values, mw)) is None:
            best, below = values.round(), cost - tolerance
            continue
        down, up = (lower, upper.copy()), (lower.copy(), upper)
        down[1][column], up[0][column] = math.floor(values[column]), math.ceil(values[column])
        bounds, other = (down, up) if values[column] % 1 < 0.5 else (up, down)
        heapq.heappush(waiting, (cost, next(order), *other))
    return best
