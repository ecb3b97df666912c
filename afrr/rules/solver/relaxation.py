"""The day's LP, which is tightened by cuts and moved from one branch of the search to another."""

import math
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array

from afrr.rules.solver.cuts import LEAST_FRACTION, gomory_cuts
from afrr.rules.solver.model import BLOCK, Model
from afrr.rules.solver.programme import Floats, Integers, Programme, Rows, Status, set_options


@dataclass(frozen=True)
class Branch:
    """Bounds on the columns, the cuts that hold within them, and the LP's solution there."""

    bound: float
    lower: Floats
    upper: Floats
    cuts: Rows
    values: Floats | None = None  # None if the LP failed, which leaves the branch to HiGHS
    reduced_costs: Floats | None = None
    basis: highspy.HighsBasis | None = None

    def narrowed(self, below: float) -> tuple[Floats, Floats]:
        """The bounds that every solution which costs less than `below` keeps."""
        if self.reduced_costs is None or below == math.inf:
            return self.lower.copy(), self.upper.copy()
        gain = self.reduced_costs
        steps = np.floor((below - self.bound + 1e-6) / np.maximum(np.abs(gain), 1e-9))
        return (
            np.where(gain < -1e-6, np.maximum(self.lower, self.upper - steps), self.lower),
            np.where(gain > 1e-6, np.minimum(self.upper, self.lower + steps), self.upper),
        )


class Relaxation:
    def __init__(self, model: Model, programme: Programme) -> None:
        self._model, self._rows, self._solver = model, programme.rows, programme.relaxed()
        set_options(self._solver, simplex_dual_edge_weight_strategy=1, simplex_scale_strategy=0)
        fractional = self._rows.matrix.copy()
        fractional.data %= 1
        self._is_whole_row = fractional.sum(axis=1) == 0
        self._is_worth_a_cut = (programme.upper <= 1) | model.is_block
        self.root = Branch(-math.inf, programme.lower, programme.upper, self._rows[:0])

    def solve(
        self, parent: Branch, lower: Floats, upper: Floats, rounds: int, below: float
    ) -> Branch:
        """Up to so many rounds of cuts, as long as they help and the bound is below `below`."""
        solver, base, cuts = self._solver, len(self._rows), parent.cuts
        stale = np.arange(base, solver.getNumRow())
        solver.deleteRows(len(stale), stale)
        cuts.add_to(solver)
        solver.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)
        if parent.basis:
            solver.setBasis(parent.basis)
        bounds: list[float] = []
        while True:
            solver.run()
            status = solver.getModelStatus()
            if status != Status.kOptimal:
                bound = math.inf if status == Status.kInfeasible else parent.bound
                return Branch(bound, lower, upper, parent.cuts)
            solution = solver.getSolution()
            values = np.array(solution.col_value)
            bounds.append(solver.getObjectiveValue())
            has_stalled = len(bounds) > 4 and bounds[-1] - bounds[-4] < 5e-6 * abs(bounds[-1])
            if len(bounds) > rounds or has_stalled or bounds[-1] >= below:
                break
            if not (new := self._separate(cuts, lower, upper, values)):
                break
            slack = cuts.matrix @ values - cuts.least > 1e-5
            solver.deleteRows(int(slack.sum()), base + np.flatnonzero(slack))
            new.add_to(solver)
            cuts = cuts[np.flatnonzero(~slack)] + new
        return Branch(
            bounds[-1], lower, upper, cuts, values, np.array(solution.col_dual), solver.getBasis()
        )

    def _separate(self, cuts: Rows, lower: Floats, upper: Floats, values: Floats) -> Rows:
        """From each row of the tableau, and also from its part within a single MTU.

        Blocks chain MTUs together, and a cut along a whole chain is too dense to keep.
        """
        model, solver = self._model, self._solver
        basic = np.array(solver.getBasicVariables()[1])  # type: ignore[attr-defined]
        is_fractional = np.abs(values - values.round()) > LEAST_FRACTION
        wanted = is_fractional & self._is_worth_a_cut
        # An MTU in which only MW are fractional has a border that both directions want.
        wanted |= is_fractional & ~np.isin(model.column_mtu, model.column_mtu[wanted])
        row_mtu = np.append(model.row_mtu, self._mtus_of(cuts))
        rows, multipliers = [], []
        for position in np.flatnonzero((basic >= 0) & wanted[np.maximum(basic, 0)]).tolist():
            inverse = solver.getBasisInverseRow(position)[1]  # type: ignore[attr-defined]
            used = np.flatnonzero(np.abs(inverse) > 1e-9)
            mtu, mtus = model.column_mtu[basic[position]], row_mtu[used]
            parts = [used[mtus == each] for each in (np.unique(mtus) if mtu == BLOCK else [mtu])]
            if len(parts[0]) < len(used):
                parts.append(used)
            rows += parts
            multipliers += [inverse[part] for part in parts]
        if not rows:
            return cuts[:0]
        starts = np.cumsum([0, *map(len, rows)])
        sums = csr_array(
            (np.concatenate(multipliers), np.concatenate(rows), starts), (len(rows), len(row_mtu))
        )
        is_whole_row = np.append(self._is_whole_row, np.zeros(len(cuts), np.bool_))
        return gomory_cuts(self._rows + cuts, is_whole_row, lower, upper, values, sums)

    def _mtus_of(self, cuts: Rows) -> Integers:
        """The last that each touches."""
        found: Integers = np.maximum.reduceat(
            self._model.column_mtu[cuts.matrix.indices], cuts.matrix.indptr[:-1]
        )
        return found
