"""A programme in whole numbers, and HiGHS as the solver of its LP or of small parts of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from core.errors import Refused

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
SecondsLeft = Callable[[], float]
Status = highspy.HighsModelStatus

_NO_HEURISTICS: dict[str, Any] = {  # they take most of the time, and find nothing here
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
    "mip_heuristic_effort": 0.0,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


class SolverFailed(Refused):
    pass


@dataclass(frozen=True)
class Rows:
    matrix: csr_array
    least: Floats
    most: Floats

    def __len__(self) -> int:
        return len(self.least)

    def __getitem__(self, which: Integers | slice) -> "Rows":
        return Rows(self.matrix[which], self.least[which], self.most[which])

    def __add__(self, other: "Rows") -> "Rows":
        matrix = vstack([self.matrix, other.matrix], format="csr")
        return Rows(matrix, np.append(self.least, other.least), np.append(self.most, other.most))

    @classmethod
    def at_most(cls, weights: Floats, most: float) -> "Rows":
        return cls(csr_array(weights[None]), np.array([-np.inf]), np.array([most]))

    def within(self, columns: Integers, others: Floats) -> "Rows":
        """Return the rows over these columns, with every other at its value in `others`."""
        outside = others.copy()
        outside[columns] = 0
        taken = self.matrix @ outside
        return Rows(self.matrix[:, columns], self.least - taken, self.most - taken)

    def largest_weights(self) -> Floats:
        """Return each column's greatest weight, and at least 1. For a switch, that is its MW."""
        found = np.ones(self.matrix.shape[1])
        np.maximum.at(found, self.matrix.indices, np.abs(self.matrix.data))
        return found

    def hold(self, values: Floats) -> bool:
        activity = self.matrix @ values
        return bool(np.all((self.least - 1e-6 <= activity) & (activity <= self.most + 1e-6)))

    def add_to(self, solver: highspy.Highs) -> None:
        matrix = self.matrix
        solver.addRows(
            len(self),
            self.least,
            self.most,
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )


@dataclass(frozen=True)
class Programme:
    cost: Floats
    lower: Floats
    upper: Floats
    rows: Rows

    def part(self, columns: Integers, rows: Integers, others: Floats) -> "Programme":
        """These columns and rows, with every other column at its value in `others`."""
        own = self.rows[rows].within(columns, others)
        return Programme(self.cost[columns], self.lower[columns], self.upper[columns], own)

    def fixing(self, values: Floats, which: Mask) -> "Programme":
        lower, upper = (np.where(which, values, bound) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper)

    def relaxed(self) -> highspy.Highs:
        solver = highspy.Highs()
        set_options(solver, output_flag=False, threads=1, presolve="off")
        solver.addVars(len(self.cost), self.lower, self.upper)
        solver.changeColsCost(len(self.cost), np.arange(len(self.cost)), self.cost)
        self.rows.add_to(solver)
        return solver


@dataclass(frozen=True)
class Answer:
    """No solution costs less than `bound`. It is infinite if there is none."""

    values: Floats | None
    bound: float


def set_options(solver: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        solver.setOptionValue(name, value)


def solve(
    programme: Programme, seconds: float, *, below: float = math.inf, **options: Any
) -> Answer:
    """Looks only for solutions that cost less than `below`."""
    if seconds <= 0:
        return Answer(None, -math.inf)
    solver, size = programme.relaxed(), len(programme.cost)
    solver.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))
    exact = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-6, "time_limit": float(seconds)}
    set_options(solver, **_NO_HEURISTICS | exact | {"objective_bound": below} | options)
    solver.run()
    status, info = solver.getModelStatus(), solver.getInfo()
    if status in (Status.kInfeasible, Status.kObjectiveBound):
        return Answer(None, below)
    if status not in (Status.kOptimal, Status.kTimeLimit):
        raise SolverFailed(f"The solver stopped: {solver.modelStatusToString(status)}.")
    has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.round(solver.getSolution().col_value) if has_solution else None
    return Answer(values, min(info.mip_dual_bound, below))


def solve_in_turn(
    programme: Programme, costs: list[Floats], seconds_left: SecondsLeft, **options: Any
) -> Floats | None:
    """Each cost is made least without raising an earlier one. None if nothing was found."""
    best = None
    for cost in costs:
        found = solve(replace(programme, cost=cost), seconds_left(), **options).values
        if found is not None and (best is None or cost @ found < cost @ best):
            best = found
        if best is None:
            return None
        most = float(cost @ best) + 1e-6
        programme = replace(programme, rows=programme.rows + Rows.at_most(cost, most))
    return best
