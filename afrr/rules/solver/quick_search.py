"""The search from rule version 2 on, which does only the work that its gap needs."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from afrr.rules.solver.branch import Branch
from afrr.rules.solver.one_mtu import most_fractional, quick_solution
from afrr.rules.solver.programme import Floats, Programme
from afrr.rules.solver.relaxation import Effort, Relaxation
from afrr.rules.solver.search import ROUNDS_AT_LEAF, Search
from afrr.rules.solver.shortlist import ShortlistLp


class _Pace(NamedTuple):
    """How soon a dive goes on. Rises of the bound are parts of the gap to prove."""

    rounds: int  # cutting stops when so many rounds have given less than `worth_cutting`
    worth_cutting: float
    worth_comparing: float  # the rise in a child for which its sibling is solved at once
    cuts_before_completing: bool


# By MTU: a longer day's branches cost more, so its first selection must be a good one.
_PACES = {60: _Pace(1, 0.15, 0.1, False), 15: _Pace(3, 0.05, 0, True)}
_LEAST_RISE = 2e-6  # of the bound, for which cutting goes on however small the gap
_MOST_SUMMED_ROWS = 64  # more give a cut that is too dense to keep
_LEAST_PROGRESS = 0.1  # the part of a leaf's open gap that further cuts must close
_MOST_SPLIT_LEAVES = 10
_MOST_LOSS = 2e-4  # of a bid that is tried in an MTU, as a part of the day's cost
_WORTH_A_DIVE = 0.02  # the gain for which an MTU is searched on, as a part of the gap


class QuickSearch(Search):
    """It gets to a selection first, and proves afterwards what is still open."""

    _split_leaves = 0

    @property
    def _pace(self) -> _Pace:
        return _PACES[self._model.market.settings.mtu_minutes]

    @property
    def _cuts_before_completing(self) -> bool:
        return self._pace.cuts_before_completing

    def _relax(self) -> Relaxation:
        least_rise = max(self._pace.worth_cutting * self._gap, _LEAST_RISE)
        effort = Effort(self._pace.rounds, least_rise, _MOST_SUMMED_ROWS)
        lp = ShortlistLp(self._model, self._programme)
        return Relaxation(self._model, self._programme, lp, effort)

    def _better_child(self, branch: Branch, column: int, value: float) -> Branch:
        """Solve the nearer child. If that loses little, its sibling may never be needed."""
        near, far = self._halves(branch, column, value)
        if value - near[1][column] > 0.5:
            near, far = far, near
        child = self._solve_child(branch, *near)
        if child.bound - branch.bound < self._pace.worth_comparing * self._gap * branch.bound:
            self._keep(replace(branch, lower=far[0], upper=far[1]), self._solve_and_dive)
            return child
        return self._better_of(child, self._solve_child(branch, *far))

    def _solve_and_dive(self, branch: Branch) -> None:
        self._dive(self._solve_child(branch, *self._narrowed(branch)))

    def _close_leaf(self, branch: Branch) -> None:
        """Cut on while that helps, and split a few leaves, since HiGHS is far slower."""
        leaf = self._relaxation.solve(branch, *self._narrowed(branch), ROUNDS_AT_LEAF, self._below)
        if leaf.bound - branch.bound >= _LEAST_PROGRESS * (self._below - branch.bound):
            self._dive(leaf)
        elif self._split_leaves < _MOST_SPLIT_LEAVES and (split := self._split_of(leaf)):
            self._split_leaves += 1
            self._dive(self._better_child(leaf, *split))
        else:
            self._keep(leaf, self._hand_over)

    def _split_of(self, leaf: Branch) -> tuple[int, float] | None:
        """Return a fractional column with its value, from an MTU where the best selection loses."""
        if leaf.values is None or leaf.reduced_costs is None or self._best is None:
            return None
        column_mtu = self._model.column_mtu
        loss = np.bincount(column_mtu, np.abs(leaf.reduced_costs * (self._best - leaf.values)))
        weights = self._programme.rows.largest_weights() * (loss[column_mtu] + 1e-3)
        column = most_fractional(leaf.values, weights)
        return None if column is None else (column, leaf.values[column])

    def _mtu_solver(self, branch: Branch, others: Floats) -> Callable[[int], Floats | None]:
        """Use the branch's cuts, and leave out the bids that its prices show to lose much."""
        model, cuts = self._model, branch.cuts.matrix
        touched = model.column_mtu[cuts.indices]
        last = np.maximum.reduceat(touched, cuts.indptr[:-1])
        first = np.minimum.reduceat(np.where(touched, touched, math.inf), cuts.indptr[:-1])
        row_mtu = np.append(model.row_mtu, np.where(first == last, last, -1))
        lower, upper = branch.narrowed(branch.bound * (1 + _MOST_LOSS))
        narrow = Programme(self._programme.cost, lower, upper, self._programme.rows + branch.cuts)
        tolerance = max(_WORTH_A_DIVE * self._gap * branch.bound, model.cost_step / 2)

        def solve_mtu(mtu: int) -> Floats | None:
            columns, rows = model.in_mtu(mtu)[0], np.flatnonzero(row_mtu == mtu)
            found = quick_solution(narrow.part(columns, rows, others), tolerance)
            return self._solve_mtu(others, mtu) if found is None else found

        return solve_mtu
