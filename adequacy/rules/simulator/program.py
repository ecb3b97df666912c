"""A small solver for a sequence of LPs and least-squares problems over one set of limits.

A general solver takes a millisecond and Python's lock for each, and an hour can need a hundred.

The point is always feasible. Each row of `directions` keeps all equations true, and moves one
held variable by 1 and no other held one. The simplex method follows one of them until another
variable reaches a limit and is held in its place. For least squares, the directions that are set
free are kept orthonormal, so that their sum leads straight to the least value.
"""

import math
from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import Positions, compiled, inlined, positions
from adequacy.rules.simulator.network import DUST
from adequacy.rules.study import Floats, Integers, Mask

NOBODY = -1
_ZERO = 1e-9  # of a direction's parts, which are about 1
_SCATTER = 2654435761  # after many turns, choices become arbitrary, which breaks any cycle


class Program(NamedTuple):
    """The variables end with the net positions. After them come the network elements' loads."""

    value: Floats
    least: Floats
    most: Floats
    weight: Floats  # of each variable in the objective
    terms: Positions  # the objective's variables
    directions: Floats  # with no columns for the loads, which follow from `ptdf`
    held: Integers  # each direction's variable, or NOBODY
    frozen: Mask  # the directions that would spoil an earlier objective
    ptdf: Floats  # by net position and element
    step: Floats
    free: Integers
    is_free: Mask
    failed: Mask  # one flag: an objective's least value was not proven


def program_of(variables: int, directions: int, net_positions: int, elements: int) -> Program:
    value, least, most, weight, step = np.zeros((5, variables + elements))
    return Program(
        value,
        least,
        most,
        weight,
        positions(range(variables)),
        np.zeros((directions, variables)),
        np.zeros(directions, np.int64),
        np.zeros(directions, np.bool_),
        np.zeros((net_positions, elements)),
        step,
        np.zeros(directions, np.int64),
        np.zeros(directions, np.bool_),
        np.zeros(1, np.bool_),
    )


@compiled
def minimise_sum(program: Program, first: int, end: int) -> None:
    """Make the sum of the variables from `first` up to `end` least."""
    terms = program.terms[: _list_terms(program, first, end)]
    for turn in range(_most_turns(program)):
        chosen, steepest = NOBODY, 0.0
        for row in range(len(program.held)):
            slope = _sum(program.directions[row], terms)
            if abs(slope) > max(abs(steepest), _ZERO) and _may_go(program, row, -slope):
                chosen, steepest = row, slope
                if _is_stalling(program, turn, row):
                    break
        if chosen == NOBODY:
            return
        direction, sign = program.directions[chosen], -math.copysign(1, steepest)
        for at in range(len(direction)):
            program.step[at] = sign * direction[at]
        blocker = _advance(program, math.inf)
        if blocker == NOBODY:
            break
        if blocker != program.held[chosen]:
            _hold(program, chosen, blocker)
    program.failed[0] = True


@compiled
def keep_sum(program: Program, first: int, end: int) -> None:
    """Keep a sum that is least from changing, until `thaw`."""
    terms = program.terms[: _list_terms(program, first, end)]
    for row in range(len(program.held)):
        program.frozen[row] = abs(_sum(program.directions[row], terms)) > _ZERO


@inlined
def thaw(program: Program) -> None:
    for row in range(len(program.held)):
        program.frozen[row] = False


@inlined
def fix(program: Program, variable: int) -> None:
    program.least[variable] = program.most[variable] = program.value[variable]


@compiled
def minimise_squares(program: Program, first: int, end: int) -> None:
    """Make the sum of weight x value^2 over the variables from `first` up to `end` least."""
    terms, count, size = program.terms[: _list_terms(program, first, end)], 0, 1.0
    chosen = NOBODY
    for row in range(len(program.held)):
        program.is_free[row] = False
    for at in terms:
        size = max(size, abs(program.weight[at] * program.value[at]))
    for turn in range(_most_turns(program)):
        start = turn * _SCATTER >> 7 if turn > 4 * len(program.held) else chosen + 1
        chosen = _next_downhill(program, terms, start, size * _ZERO / 10)
        if chosen == NOBODY:
            return
        _set_free(program, chosen, count, terms)
        count += 1
        while count:
            blocker = _descend(program, count, terms)
            if blocker == NOBODY:
                break
            count -= 1
            _turn_onto_last(program, count, blocker)
            program.is_free[program.free[count]] = False
            _hold(program, program.free[count], blocker)
    program.failed[0] = True


@inlined
def _next_downhill(program: Program, terms: Positions, start: int, least_slope: float) -> int:
    """Find a held direction along which the squares fall, going round from `start`."""
    for step in range(len(program.held)):
        row = (start + step) % len(program.held)
        if not program.is_free[row] and _may_go(program, row, 0):
            slope = _product(program, program.directions[row], program.value, terms)
            if abs(slope) > least_slope and _may_go(program, row, -slope):
                return row
    return NOBODY


@inlined
def _list_terms(program: Program, first: int, end: int) -> int:
    """List the variables of that range which are not fixed, as few are, and count them."""
    count = 0
    for at in range(first, end):
        program.terms[count] = at
        count += program.least[at] < program.most[at]
    return count


@inlined
def _most_turns(program: Program) -> int:
    return 200 * len(program.value)


@inlined
def _is_stalling(program: Program, turn: int, row: int) -> bool:
    return turn > 4 * len(program.held) and (turn * _SCATTER >> 7 ^ row) % 3 == 0


@inlined
def _sum(direction: Floats, terms: Positions) -> float:
    total = 0.0
    for at in terms:
        total += direction[at]
    return total


@inlined
def _product(program: Program, one: Floats, other: Floats, terms: Positions) -> float:
    total = 0.0
    for at in terms:
        total += program.weight[at] * one[at] * other[at]
    return total


@inlined
def _add(target: Floats, factor: float, source: Floats) -> None:
    for at in range(len(source)):
        target[at] += factor * source[at]


@inlined
def _scale(target: Floats, factor: float) -> None:
    for at in range(len(target)):
        target[at] *= factor


@inlined
def _may_go(program: Program, row: int, sign: float) -> bool:
    """Return whether a direction can be followed that way, or with a sign of 0 either way."""
    held = program.held[row]
    if program.frozen[row] or held == NOBODY:
        return not program.frozen[row]
    up = sign >= 0 and program.value[held] < program.most[held] - DUST
    return bool(up or (sign <= 0 and program.value[held] > program.least[held] + DUST))


@inlined
def _part(program: Program, row: int, variable: int) -> float:
    """Return how far a direction moves a variable or a load."""
    direction, count = program.directions[row], len(program.ptdf)
    if variable < len(direction):
        return float(direction[variable])
    load, first = 0.0, len(direction) - count
    for at in range(count):
        load += program.ptdf[at, variable - len(direction)] * direction[first + at]
    return load


@compiled
def _advance(program: Program, furthest: float) -> int:
    """Move along `step`, and return the variable that stops it before `furthest`, if any.

    Of those that stop it about equally soon, the fastest is taken, for small rounding errors.
    """
    step, variables = program.step, program.directions.shape[1]
    loads, first = step[variables:], variables - len(program.ptdf)
    _scale(loads, 0.0)
    for at in range(len(program.ptdf)):
        if step[first + at]:
            _add(loads, step[first + at], program.ptdf[at])
    reach = furthest
    for at in range(len(step)):
        if abs(step[at]) > _ZERO:
            reach = min(reach, (_room(program, at) + DUST / 10) / abs(step[at]))
    blocker, fastest = NOBODY, _ZERO
    for at in range(len(step) if reach < furthest else 0):
        if abs(step[at]) > fastest and _room(program, at) <= reach * abs(step[at]):
            blocker, fastest = at, abs(step[at])
    _add(program.value, furthest if blocker == NOBODY else _room(program, blocker) / fastest, step)
    return blocker


@inlined
def _room(program: Program, at: int) -> float:
    up, down = program.most[at] - program.value[at], program.value[at] - program.least[at]
    return float(max(up if program.step[at] > 0 else down, 0))


@compiled
def _hold(program: Program, row: int, variable: int) -> None:
    """Make this direction the only one that moves the variable."""
    _scale(program.directions[row], 1 / _part(program, row, variable))
    program.held[row] = variable
    for other in range(len(program.held)):
        part = _part(program, other, variable)
        if other != row and abs(part) > _ZERO / 1000:
            _add(program.directions[other], -part, program.directions[row])


@inlined
def _set_free(program: Program, row: int, count: int, terms: Positions) -> None:
    direction = program.directions[row]
    for at in range(count):
        other = program.directions[program.free[at]]
        overlap = _product(program, direction, other, terms)
        if overlap:
            _add(direction, -overlap, other)
    _scale(direction, 1 / math.sqrt(_product(program, direction, direction, terms)))
    program.free[count], program.is_free[row], program.held[row] = row, True, NOBODY


@inlined
def _descend(program: Program, count: int, terms: Positions) -> int:
    """Go towards the least value that the free directions allow. Return what stops it."""
    step, length = program.step[: program.directions.shape[1]], 0.0
    _scale(step, 0.0)
    for at in range(count):
        direction = program.directions[program.free[at]]
        _add(step, -_product(program, direction, program.value, terms), direction)
    for part in step:
        length = max(length, abs(part))
    if length < DUST / 1000:
        return NOBODY
    _scale(step, 1 / length)
    return _advance(program, length)


@inlined
def _turn_onto_last(program: Program, last: int, variable: int) -> None:
    """Rotate the free directions, so that only the last one moves the variable."""
    kept = program.directions[program.free[last]]
    kept_part = _part(program, program.free[last], variable)
    for at in range(last):
        other, part = (
            program.directions[program.free[at]],
            _part(program, program.free[at], variable),
        )
        if part:
            both = math.sqrt(kept_part * kept_part + part * part)
            cosine, sine, kept_part = kept_part / both, part / both, both
            for column in range(len(kept)):
                one, two = kept[column], other[column]
                kept[column], other[column] = cosine * one + sine * two, cosine * two - sine * one
