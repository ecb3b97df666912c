"""A feasible point of a linear program, and the directions in which it can move.

Each direction keeps all equations true, and moves one held variable by 1 and no other held one.
`objectives` follows directions until another variable reaches a limit and is held instead.

Network elements with nearly the same PTDFs make directions very long, and updates of those leave
large rounding errors. So while any is long, all are worked out again after each change.
"""

from typing import NamedTuple

import numpy as np

from adequacy.rules.simulator.compiling import Positions, compiled, inlined, positions
from adequacy.rules.simulator.network import DUST
from adequacy.rules.study import Floats, Integers, Mask

NOBODY = -1
NOISE = 1e-14  # of a direction's longest part
_STILL = 1000 * NOISE  # a part that counts as no move
_LONG = 2e4


class Program(NamedTuple):
    """The variables end with the net positions. After them come the network elements' loads."""

    value: Floats
    least: Floats
    most: Floats
    weight: Floats  # of each variable in the objective
    terms: Positions  # the objective's variables
    frozen: Mask  # the held variables that would spoil an earlier objective
    first_directions: Floats
    first_held: Integers
    directions: Floats  # with no columns for the loads, which follow from `ptdf`
    held: Integers  # each direction's variable, or NOBODY
    ptdf: Floats  # by net position and element
    step: Floats
    listed: Integers  # a list of directions or variables, for the step at hand
    is_taken: Mask  # by direction, likewise
    strain: Floats  # one figure: the longest that a direction has been since the first ones
    failed: Mask  # one flag: an objective's least value was not proven


def program_of(directions: Floats, held: Integers, net_positions: int, elements: int) -> Program:
    count, variables = directions.shape
    value, least, most, weight, step = np.zeros((5, variables + elements))
    return Program(
        value,
        least,
        most,
        weight,
        positions(range(variables)),
        np.zeros(variables + elements, np.bool_),
        directions,
        held,
        directions.copy(),
        held.copy(),
        np.zeros((net_positions, elements)),
        step,
        np.zeros(count, np.int64),
        np.zeros(count, np.bool_),
        np.ones(1),
        np.zeros(1, np.bool_),
    )


@inlined
def copy(source: Floats, target: Floats, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


@inlined
def add(target: Floats, factor: float, source: Floats) -> None:
    for at in range(len(source)):
        target[at] += factor * source[at]


@inlined
def scale(target: Floats, factor: float) -> None:
    for at in range(len(target)):
        target[at] *= factor


@inlined
def longest(parts: Floats) -> float:
    found = 0.0
    for part in parts:
        found = max(found, abs(part))
    return found


@inlined
def fix(program: Program, variable: int) -> None:
    program.least[variable] = program.most[variable] = program.value[variable]


@compiled
def restart(program: Program) -> None:
    """Go back to the first directions, wherever the point is."""
    program.strain[0] = 1
    for row in range(len(program.held)):
        program.held[row] = program.first_held[row]
        copy(program.first_directions[row], program.directions[row], program.directions.shape[1])


@inlined
def may_go(program: Program, row: int, sign: float) -> bool:
    """Return whether a direction can be followed that way, or with a sign of 0 either way."""
    held = program.held[row]
    if held == NOBODY or program.frozen[held]:
        return bool(held == NOBODY)
    up = sign >= 0 and program.value[held] < program.most[held] - DUST
    return bool(up or (sign <= 0 and program.value[held] > program.least[held] + DUST))


@inlined
def part_of(program: Program, row: int, variable: int) -> float:
    """Return how far a direction moves a variable or a load."""
    direction, count = program.directions[row], len(program.ptdf)
    if variable < len(direction):
        return float(direction[variable])
    load, first = 0.0, len(direction) - count
    for at in range(count):
        load += program.ptdf[at, variable - len(direction)] * direction[first + at]
    return load


@compiled
def advance(program: Program, furthest: float) -> int:
    """Move along `step`, and return the variable that stops it before `furthest`, if any.

    Of those that stop it about equally soon, the fastest is taken, for small rounding errors.
    """
    step, variables = program.step, program.directions.shape[1]
    loads, first = step[variables:], variables - len(program.ptdf)
    scale(loads, 0.0)
    for at in range(len(program.ptdf)):
        if step[first + at]:
            add(loads, step[first + at], program.ptdf[at])
    reach, slowest = furthest, _STILL * longest(step[:variables])
    for at in range(len(step)):
        if abs(step[at]) > slowest:
            reach = min(reach, (_room(program, at) + DUST / 10) / abs(step[at]))
    blocker, fastest = NOBODY, slowest
    for at in range(len(step) if reach < furthest else 0):
        if abs(step[at]) > fastest and _room(program, at) / abs(step[at]) <= reach:
            blocker, fastest = at, abs(step[at])
    length = furthest if blocker == NOBODY else _room(program, blocker) / fastest
    if length < np.inf:
        add(program.value, length, step)
    return blocker


@inlined
def _room(program: Program, at: int) -> float:
    up, down = program.most[at] - program.value[at], program.value[at] - program.least[at]
    return 0.0 if program.frozen[at] else float(max(up if program.step[at] > 0 else down, 0))


@compiled
def hold(program: Program, row: int, variable: int) -> bool:
    """Make this direction the only one that moves the variable. Return whether to `refresh`."""
    scale(program.directions[row], 1 / part_of(program, row, variable))
    program.held[row] = variable
    program.strain[0] = max(program.strain[0], longest(program.directions[row]))
    for other in range(len(program.held)):
        part = part_of(program, other, variable)
        if other != row and abs(part) > NOISE / 10:
            add(program.directions[other], -part, program.directions[row])
    return bool(program.strain[0] > _LONG)


@compiled
def refresh(program: Program) -> None:
    """Work the directions out again from the first ones, for the variables that are held."""
    wanted, count = program.listed, 0
    for held in program.held:
        wanted[count] = held
        count += held != NOBODY
    restart(program)
    for row in range(len(program.held)):
        program.is_taken[row] = False
        for at in range(count):
            if wanted[at] == program.held[row]:
                program.is_taken[row], count = True, count - 1
                wanted[at] = wanted[count]
                break
    for is_load in (False, True):  # the others lose no digits, so they go first
        for variable in wanted[:count]:
            if (variable >= program.directions.shape[1]) == is_load:
                _hold_by_fastest(program, variable)
    for row in range(len(program.held)):
        program.strain[0] = max(program.strain[0], longest(program.directions[row]))


@inlined
def _hold_by_fastest(program: Program, variable: int) -> None:
    found, fastest = NOBODY, NOISE
    for row in range(len(program.held)):
        part = 0.0 if program.is_taken[row] else abs(part_of(program, row, variable))
        if part > fastest:
            found, fastest = row, part
    # One that no direction moves is held by the others already.
    if found != NOBODY and fastest > _STILL * longest(program.directions[found]):
        hold(program, found, variable)
        program.is_taken[found] = True
