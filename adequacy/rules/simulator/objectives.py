"""Least sums and least squares, one after another, over one program.

A general solver takes a millisecond and Python's lock for each, and an hour can need a hundred.
Sums are by the simplex method. For squares, the directions that are set free are kept orthonormal,
so that their sum leads straight to the least value.
"""

import math

import numpy as np

from adequacy.rules.simulator.compiling import Positions, compiled, inlined
from adequacy.rules.simulator.network import DUST
from adequacy.rules.simulator.program import (
    NOBODY,
    NOISE,
    Program,
    add,
    advance,
    hold,
    longest,
    may_go,
    part_of,
    refresh,
    restart,
    scale,
)
from adequacy.rules.simulator.spells import uniform
from adequacy.rules.study import Floats

_FLAT, _FLAT_AT_MOST = 1e-9, 1e-3  # a slope of the objective that counts as none


@compiled
def minimise_sum(program: Program, first: int, end: int) -> None:
    """Make the sum of the variables from `first` up to `end` least."""
    terms = program.terms[: _list_terms(program, first, end)]
    for turn in range(_most_turns(program)):
        chosen, slope = _steepest(program, terms, turn)
        if chosen == NOBODY:
            return
        direction, sign = program.directions[chosen], -math.copysign(1, slope)
        for at in range(len(direction)):
            program.step[at] = sign * direction[at]
        blocker = advance(program, math.inf)
        if blocker == NOBODY:  # every sum has a least value, so the directions are spoiled
            restart(program)
        elif blocker != program.held[chosen] and hold(program, chosen, blocker):
            refresh(program)
    program.failed[0] = True


@inlined
def _steepest(program: Program, terms: Positions, turn: int) -> tuple[int, float]:
    """Find the direction along which the sum falls fastest, and its slope."""
    chosen, steepest, rows = NOBODY, 0.0, len(program.held)
    is_stalling, flat = turn > 2 * rows, _flat(program, turn)
    for step in range(rows):
        row = (_arbitrary(turn) + step) % rows if is_stalling else step
        slope = _slope(program, row, terms, flat)
        if abs(slope) > abs(steepest) and may_go(program, row, -slope):
            chosen, steepest = row, slope
            if is_stalling:
                break
    return chosen, steepest


@inlined
def _arbitrary(turn: int) -> int:
    """After many turns, choices become arbitrary, which breaks any cycle."""
    return int(uniform(np.uint64(turn)) * 2**30)


@compiled
def keep_sum(program: Program, first: int, end: int) -> None:
    """Keep a sum that is least from changing, until `thaw`."""
    terms = program.terms[: _list_terms(program, first, end)]
    for row in range(len(program.held)):
        if _slope(program, row, terms, _flat(program, 0)) and program.held[row] != NOBODY:
            program.frozen[program.held[row]] = True


@inlined
def thaw(program: Program) -> None:
    for variable in range(len(program.frozen)):
        program.frozen[variable] = False


@inlined
def _flat(program: Program, turn: int) -> float:
    """Return the slope that rounding could account for. It grows if a search goes in circles."""
    flat = max(_FLAT, NOISE * program.strain[0])
    for _ in range(turn // (4 * len(program.held))):
        flat *= 10 if flat < _FLAT_AT_MOST / 10 else 1
    return float(flat)


@inlined
def _slope(program: Program, row: int, terms: Positions, flat: float) -> float:
    """Return how fast a direction changes the sum, or 0 if that is flat."""
    direction, total = program.directions[row], 0.0
    for at in terms:
        total += direction[at]
    return total if abs(total) > flat else 0.0


@compiled
def minimise_squares(program: Program, first: int, end: int) -> None:
    """Make the sum of weight x value^2 over the variables from `first` up to `end` least."""
    terms, count, size = program.terms[: _list_terms(program, first, end)], 0, 1.0
    for at in terms:
        size = max(size, abs(program.weight[at] * program.value[at]))
    chosen = NOBODY
    for turn in range(_most_turns(program)):
        for row in range(0 if count else len(program.held)):
            program.is_taken[row] = False
        start = _arbitrary(turn) if turn > 4 * len(program.held) else chosen + 1
        chosen = _next_downhill(program, terms, start, size * _flat(program, turn) / 10)
        if chosen == NOBODY:
            return
        _set_free(program, chosen, count, terms)
        count = _settle(program, count + 1, terms)
    program.failed[0] = True


@inlined
def _settle(program: Program, count: int, terms: Positions) -> int:
    """Go to the least value that the free directions allow. Return how many are still free."""
    is_stale = False
    while count:
        blocker = _descend(program, count, terms)
        if blocker == NOBODY:
            break
        count -= 1
        _turn_onto_last(program, count, blocker)
        program.is_taken[program.listed[count]] = False
        is_stale |= hold(program, program.listed[count], blocker)
    if is_stale:
        refresh(program)
    return 0 if is_stale else count


@inlined
def _next_downhill(program: Program, terms: Positions, start: int, flat: float) -> int:
    """Find a held direction along which the squares fall, going round from `start`."""
    for step in range(len(program.held)):
        row = (start + step) % len(program.held)
        if not program.is_taken[row] and may_go(program, row, 0):
            slope = _product(program, program.directions[row], program.value, terms)
            if abs(slope) > flat and may_go(program, row, -slope):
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
    return 200 * len(program.held)


@inlined
def _product(program: Program, one: Floats, other: Floats, terms: Positions) -> float:
    total = 0.0
    for at in terms:
        total += program.weight[at] * one[at] * other[at]
    return total


@inlined
def _set_free(program: Program, row: int, count: int, terms: Positions) -> None:
    direction = program.directions[row]
    for at in range(count):
        other = program.directions[program.listed[at]]
        overlap = _product(program, direction, other, terms)
        if overlap:
            add(direction, -overlap, other)
    scale(direction, 1 / math.sqrt(_product(program, direction, direction, terms)))
    program.listed[count], program.is_taken[row], program.held[row] = row, True, NOBODY


@inlined
def _descend(program: Program, count: int, terms: Positions) -> int:
    """Go towards the least value that the free directions allow. Return what stops it."""
    step = program.step[: program.directions.shape[1]]
    scale(step, 0.0)
    for at in range(count):
        direction = program.directions[program.listed[at]]
        add(step, -_product(program, direction, program.value, terms), direction)
    return advance(program, 1.0) if longest(step) > DUST / 1000 else NOBODY


@inlined
def _turn_onto_last(program: Program, last: int, variable: int) -> None:
    """Rotate the free directions, so that only the last one moves the variable."""
    kept = program.directions[program.listed[last]]
    kept_part = part_of(program, program.listed[last], variable)
    for row in program.listed[:last]:
        other, part = program.directions[row], part_of(program, row, variable)
        if part:
            both = math.sqrt(kept_part * kept_part + part * part)
            cosine, sine, kept_part = kept_part / both, part / both, both
            for column in range(len(kept)):
                one, two = kept[column], other[column]
                kept[column], other[column] = cosine * one + sine * two, cosine * two - sine * one
