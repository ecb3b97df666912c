"""The day's LP, of which HiGHS holds only the columns near the margin.

A run of HiGHS takes time by the size of the LP, however few its iterations, and most bids are far
too dear or too cheap to move. Their columns rest at a bound. After each run they are priced, and
any that would gain is taken in, so each solution and bound is that of the complete LP.
"""

import highspy
import numpy as np

from afrr.rules.solver.branch import Branch, Shortlist
from afrr.rules.solver.lp import TableauRow, simplex, tableau, unsolved
from afrr.rules.solver.model import Model
from afrr.rules.solver.programme import Floats, Integers, Mask, Programme, Rows, Status

_FIRST_PART = 0.12  # of the columns, those nearest to the margin
_NEAR = 0.3  # a part of the greatest loss among those
_NOISE = 1e-7


class ShortlistLp:
    """It has the methods of `CompleteLp`. Cuts are over all columns, so they hold for any list."""

    _solver: highspy.Highs
    _columns: Integers  # those that HiGHS holds, in its order
    _held_rows: Integers
    _rows: Rows  # all of the programme's, and then the cuts
    _values: Floats  # of all columns

    def __init__(self, model: Model, programme: Programme) -> None:
        self._model, self._programme = model, programme
        self._latest: Branch | None = None
        self._near = 0.0  # the loss up to which a column is taken in beside one that gains
        matrix = programme.rows.matrix
        self._has_price = np.zeros(len(programme.cost), np.bool_)  # unlike a volume's switch
        self._has_price[matrix.indices[matrix.indptr[model.bid_rows] :]] = True

    def move_to(self, parent: Branch, lower: Floats, upper: Floats) -> None:
        """Take up a branch's cuts, shortlist and basis, within new bounds."""
        self._parent, self._lower, self._upper = parent, lower, upper
        if parent is self._latest:
            held = self._columns
            self._solver.changeColsBounds(len(held), np.arange(len(held)), lower[held], upper[held])
            return
        self._cuts, self._rows = parent.cuts, self._programme.rows + parent.cuts
        if parent.shortlist and parent.values is not None and parent.basis:
            self._hold(parent.shortlist.columns, parent.shortlist.rows, parent.values)
            self._solver.setBasis(parent.basis)
        else:
            self._draw_up_the_shortlist()

    def _hold(self, columns: Integers, rows: Integers, values: Floats) -> None:
        self._columns, self._held_rows, self._values = columns, rows, values
        bounded = Programme(self._programme.cost, self._lower, self._upper, self._rows)
        self._solver = simplex(bounded.part(columns, rows, values))

    def _draw_up_the_shortlist(self) -> None:
        """Solve the complete LP once, and keep the columns that lose least at its prices."""
        lower, upper = self._lower, self._upper
        self._hold(np.arange(len(lower)), np.arange(len(self._rows)), lower)
        if (duals := self._run()) is None:
            return
        duals[: self._model.bid_rows] = 0  # as they are for a bid that rests
        loss = self._loss(self._reduced_costs(duals))
        is_priced = self._has_price & (lower < upper)
        ranked = np.sort(np.append(loss[is_priced], np.inf))
        most_loss = max(ranked[int(len(ranked) * _FIRST_PART)], 0)
        self._near = _NEAR * most_loss
        is_inside = np.minimum(self._values - lower, upper - self._values) > _NOISE
        chosen = self._with_groups(is_inside | (is_priced & (loss <= most_loss)))
        rows = np.flatnonzero(self._rows_with(chosen))
        self._hold(np.flatnonzero(chosen), rows, self._values.round())

    def solve(self) -> Branch:
        while True:
            rests = self._lower < self._upper
            rests[self._columns] = False
            if (duals := self._run()) is None:
                if rests.any():
                    self._take_in(rests)
                    continue
                self._latest = None
                return unsolved(self._solver, self._parent, self._lower, self._upper)
            reduced_costs = self._reduced_costs(duals)
            loss = np.where(rests, self._loss(reduced_costs), np.inf)
            if loss.min() >= -_NOISE:
                break
            self._take_in(loss < np.where(self._has_price, self._near, -_NOISE))
        self._latest = Branch(
            float(np.sum(self._programme.cost * self._values)),
            self._lower,
            self._upper,
            self._cuts,
            self._values,
            reduced_costs,
            self._solver.getBasis(),
            Shortlist(self._columns, self._held_rows),
        )
        return self._latest

    def _run(self) -> Floats | None:
        """Update the values, and return every row's dual. None if there is no solution."""
        self._solver.run()
        if self._solver.getModelStatus() != Status.kOptimal:
            return None
        solution, duals = self._solver.getSolution(), np.zeros(len(self._rows))
        self._values = self._values.copy()
        self._values[self._columns], duals[self._held_rows] = solution.col_value, solution.row_dual
        return duals

    def _reduced_costs(self, duals: Floats) -> Floats:
        found: Floats = self._programme.cost - duals @ self._rows.matrix
        return found

    def _loss(self, reduced_costs: Floats) -> Floats:
        """Return what it costs to move each column one step from its bound."""
        return np.where(self._values > self._lower + _NOISE, -reduced_costs, reduced_costs)

    def _with_groups(self, columns: Mask) -> Mask:
        """Add the columns that are tied to these, since one cannot move without the others."""
        group, chosen = self._model.column_group, np.zeros(len(columns), np.bool_)
        chosen[group[columns]] = True
        return chosen[group]

    def _rows_with(self, columns: Mask) -> Mask:
        found: Mask = abs(self._rows.matrix) @ columns > 0
        return found

    def _take_in(self, wanted: Mask) -> None:
        solver, held = self._solver, self._rows[self._held_rows]
        wanted = self._with_groups(wanted)
        new = np.flatnonzero(wanted)
        entries = held.matrix[:, new].tocsc()
        solver.addCols(
            len(new),
            self._programme.cost[new],
            self._lower[new],
            self._upper[new],
            entries.nnz,
            entries.indptr[:-1],
            entries.indices,
            entries.data,
        )
        self._columns = np.append(self._columns, new)
        held = held.within(self._columns, self._values)
        solver.changeRowsBounds(len(held), np.arange(len(held)), held.least, held.most)  # type: ignore[attr-defined]
        missing = self._rows_with(wanted)
        missing[self._held_rows] = False
        self._add_rows(np.flatnonzero(missing))

    def _add_rows(self, rows: Integers) -> None:
        self._rows[rows].within(self._columns, self._values).add_to(self._solver)
        self._held_rows = np.append(self._held_rows, rows)

    def swap_cuts(self, dropped: Mask, new: Rows) -> None:
        goes = np.append(np.zeros(len(self._programme.rows), np.bool_), dropped)
        positions = np.flatnonzero(goes[self._held_rows])
        self._solver.deleteRows(len(positions), positions)
        self._held_rows = (np.cumsum(~goes) - 1)[np.delete(self._held_rows, positions)]
        self._cuts = self._cuts[np.flatnonzero(~dropped)] + new
        self._rows = self._programme.rows + self._cuts
        self._add_rows(np.arange(len(self._rows) - len(new), len(self._rows)))

    def tableau(self, wanted: Mask) -> list[TableauRow]:
        return [
            (self._columns[column], self._held_rows[rows], multipliers)
            for column, rows, multipliers in tableau(self._solver, wanted[self._columns])
        ]
