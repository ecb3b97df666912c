"""The hydro heuristic's linear programs: generation near its target, within the reservoir."""

from dataclasses import dataclass

import numpy as np

from adequacy.rules.study import Floats, Integers

# Antares's penalties, for each MWh, relative to a MWh of deviation from the target.
_MONTH_BEYOND_CURVE, _MONTH_FURTHEST_BELOW = 100, 100_000
_DAY_BELOW_CURVE, _DAY_LARGEST_DEVIATION, _DAY_LEVEL = 68, 2, -1 / 32
_OVERFLOW = 32 * _DAY_BELOW_CURVE + 1
_UNUSED, _UNUSED_IF_MAXIMISING = _DAY_BELOW_CURVE / 2, 33 * _DAY_BELOW_CURVE


class NoAllocation(Exception):
    """The reservoir cannot supply the minimum generation."""


@dataclass(frozen=True)
class Reservoir:
    volume_mwh: float
    low_mwh: Floats  # its rule curves, at the start of each day
    high_mwh: Floats
    maximises_generation: bool  # rather than keeping to the lower curve


class _Program:
    """A linear program, built from named blocks of variables."""

    def __init__(self) -> None:
        self._blocks: dict[str, tuple[Floats, ...]] = {}
        self._rows: list[tuple[dict[str, Floats], Floats, Floats]] = []

    def add(
        self,
        name: str,
        size: int,
        cost: float,
        least: Floats | float = 0,
        most: Floats | float = np.inf,
    ) -> None:
        self._blocks[name] = tuple(np.broadcast_to(each, size) for each in (cost, least, most))

    def hold(self, least: Floats | float, most: Floats | float, **terms: Floats) -> None:
        size = len(next(iter(terms.values())))
        self._rows.append((terms, np.broadcast_to(least, size), np.broadcast_to(most, size)))

    def penalise(self, name: str, size: int, cost: float, cost_of_largest: float) -> None:
        """Add variables that each have a cost, while the largest of them has another."""
        self.add(name, size, cost)
        self.add(f"largest {name}", 1, cost_of_largest)
        self.hold(0, np.inf, **{name: -np.eye(size), f"largest {name}": np.ones((size, 1))})

    def solve(self) -> dict[str, Floats]:
        from scipy.optimize import milp

        sizes = {name: len(block[0]) for name, block in self._blocks.items()}
        matrix = np.block(
            [
                [terms.get(name, np.zeros((len(least), size))) for name, size in sizes.items()]
                for terms, least, _ in self._rows
            ]
        )
        cost, *bounds = map(np.concatenate, zip(*self._blocks.values(), strict=True))
        lower, upper = (np.concatenate([row[at] for row in self._rows]) for at in (1, 2))
        found = milp(cost, bounds=bounds, constraints=(matrix, lower, upper))
        if not found.success:
            raise NoAllocation
        values = np.clip(found.x, *bounds)  # the solver may miss a bound by its tolerance
        return dict(zip(sizes, np.split(values, np.cumsum([*sizes.values()])[:-1]), strict=True))


def plan_months(
    reservoir: Reservoir,
    next_days: Integers,
    level: float,
    inflow: Floats,
    target: Floats,
    least: Floats,
) -> Floats:
    """Give each month's generation, so that the year ends at its first level.

    `next_days` are the days that follow the months' ends.
    """
    low, high = reservoir.low_mwh[next_days], reservoir.high_mwh[next_days]
    low[-1], high[-1] = 0, reservoir.volume_mwh  # the last level is given
    ends = level + np.cumsum(inflow - target)
    if np.all((low <= ends) & (ends <= high) & (least <= target)):
        return target
    size, same = len(inflow), np.eye(len(inflow))
    program = _following(level, inflow, target, (least, inflow.sum()), 1)
    program.add("level", size, 0, 0, reservoir.volume_mwh)
    program.add("overflow", size, 0, 0, 0)
    program.add("above", size, _MONTH_BEYOND_CURVE)
    program.penalise("below", size, _MONTH_BEYOND_CURVE, _MONTH_FURTHEST_BELOW)
    program.hold(low, np.inf, level=same, below=same)
    program.hold(-np.inf, high, level=same, above=-same)
    program.hold(level, level, level=same[-1:])
    return program.solve()["generation"]


def plan_days(
    reservoir: Reservoir,
    days: slice,
    level: float,
    inflow: Floats,
    target: Floats,
    month_mwh: float,
    bounds: tuple[Floats, Floats],
) -> tuple[Floats, Floats]:
    """Give the generation of each day of a month, and the level at its end."""
    low, ends = np.roll(reservoir.low_mwh, -1)[days], level + np.cumsum(inflow - target)
    fits = (low <= ends) & (ends <= reservoir.volume_mwh)
    if np.all(fits & (bounds[0] <= target) & (target <= bounds[1])) and np.isclose(
        target.sum(), month_mwh, rtol=1e-9
    ):
        return target, ends
    size, same = len(inflow), np.eye(len(inflow))
    program = _following(level, inflow, target, bounds, _DAY_LARGEST_DEVIATION)
    program.add("level", size, _DAY_LEVEL, 0, reservoir.volume_mwh)
    program.add("overflow", size, _OVERFLOW)
    program.add("unused", 1, _UNUSED_IF_MAXIMISING if reservoir.maximises_generation else _UNUSED)
    program.penalise("below", size, _DAY_BELOW_CURVE, _DAY_BELOW_CURVE)
    program.hold(low, np.inf, level=same, below=same)
    program.hold(month_mwh, month_mwh, generation=np.ones((1, size)), unused=np.ones((1, 1)))
    found = program.solve()
    return found["generation"], found["level"]


def _following(
    level: float,
    inflow: Floats,
    target: Floats,
    bounds: tuple[Floats, Floats | float],
    cost_of_largest: float,
) -> _Program:
    """Start a program with the balance of water, and the deviations from the target."""
    program, size, same = _Program(), len(inflow), np.eye(len(inflow))
    program.add("generation", size, 0, *bounds)
    program.penalise("deviation", size, 1, cost_of_largest)
    program.hold(target, np.inf, generation=same, deviation=same)
    program.hold(-np.inf, target, generation=same, deviation=-same)
    water = inflow + level * same[0]
    program.hold(water, water, generation=same, overflow=same, level=same - np.eye(size, k=-1))
    return program
