"""The day's LP as HiGHS holds it, with every column."""

import math

import highspy
import numpy as np

from afrr.rules.solver.branch import Branch
from afrr.rules.solver.programme import Floats, Integers, Mask, Programme, Rows, Status, set_options

TableauRow = tuple[int, Integers, Floats]  # a basic column, and rows with their multipliers


def simplex(programme: Programme) -> highspy.Highs:
    """Return a solver that is set for many short runs."""
    solver = programme.relaxed()
    set_options(solver, simplex_dual_edge_weight_strategy=1, simplex_scale_strategy=0)
    return solver


class CompleteLp:
    """An LP that moves from branch to branch. Its cuts count on from the programme's last row."""

    def __init__(self, programme: Programme) -> None:
        self._programme, self._solver = programme, simplex(programme)

    def move_to(self, parent: Branch, lower: Floats, upper: Floats) -> None:
        """Take up a branch's cuts and basis, within new bounds."""
        solver = self._solver
        self._parent, self._lower, self._upper, self._cuts = parent, lower, upper, parent.cuts
        stale = np.arange(len(self._programme.rows), solver.getNumRow())
        solver.deleteRows(len(stale), stale)
        parent.cuts.add_to(solver)
        solver.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)
        if parent.basis:
            solver.setBasis(parent.basis)

    def solve(self) -> Branch:
        solver = self._solver
        solver.run()
        if solver.getModelStatus() != Status.kOptimal:
            return unsolved(solver, self._parent, self._lower, self._upper)
        solution = solver.getSolution()
        return Branch(
            solver.getObjectiveValue(),
            self._lower,
            self._upper,
            self._cuts,
            np.array(solution.col_value),
            np.array(solution.col_dual),
            solver.getBasis(),
        )

    def swap_cuts(self, dropped: Mask, new: Rows) -> None:
        positions = len(self._programme.rows) + np.flatnonzero(dropped)
        self._solver.deleteRows(len(positions), positions)
        new.add_to(self._solver)
        self._cuts = self._cuts[np.flatnonzero(~dropped)] + new

    def tableau(self, wanted: Mask) -> list[TableauRow]:
        return tableau(self._solver, wanted)


def unsolved(solver: highspy.Highs, parent: Branch, lower: Floats, upper: Floats) -> Branch:
    """Return the branch of an LP that is infeasible, or on which the solver failed."""
    is_infeasible = solver.getModelStatus() == Status.kInfeasible
    return Branch(math.inf if is_infeasible else parent.bound, lower, upper, parent.cuts)


def tableau(solver: highspy.Highs, wanted: Mask) -> list[TableauRow]:
    """Return the tableau's row of each wanted column that is basic, as a sum of the LP's rows."""
    basic, found = solver.getBasicVariables()[1], []  # type: ignore[attr-defined]
    for position in np.flatnonzero((basic >= 0) & wanted[np.maximum(basic, 0)]).tolist():
        inverse = solver.getBasisInverseRow(position)[1]  # type: ignore[attr-defined]
        used = np.flatnonzero(np.abs(inverse) > 1e-9)
        found.append((basic[position], used, inverse[used]))
    return found
