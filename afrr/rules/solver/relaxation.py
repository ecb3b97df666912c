"""The day's LP, which is tightened by cuts and moved from one branch of the search to another."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from afrr.rules.solver.branch import Branch
from afrr.rules.solver.cuts import LEAST_FRACTION, gomory_cuts
from afrr.rules.solver.lp import CompleteLp
from afrr.rules.solver.model import BLOCK, Model
from afrr.rules.solver.programme import Floats, Integers, Programme, Rows
from afrr.rules.solver.shortlist import ShortlistLp


@dataclass(frozen=True)
class Effort:
    """Cutting stops when the last `rounds` raised the bound by less than the part `least_rise`."""

    rounds: int = 3
    least_rise: float = 5e-6
    most_summed_rows: float = math.inf  # for one cut

    def has_stalled(self, bounds: list[float]) -> bool:
        if len(bounds) <= self.rounds + 1:
            return False
        return bounds[-1] - bounds[-1 - self.rounds] < self.least_rise * abs(bounds[-1])


class Relaxation:
    def __init__(
        self,
        model: Model,
        programme: Programme,
        lp: CompleteLp | ShortlistLp | None = None,
        effort: Effort | None = None,
    ) -> None:
        self._model, self._rows = model, programme.rows
        self._lp, self._effort = lp or CompleteLp(programme), effort or Effort()
        fractional = self._rows.matrix.copy()
        fractional.data %= 1
        self._is_whole_row = fractional.sum(axis=1) == 0
        self._is_worth_a_cut = (programme.upper <= 1) | model.is_block
        self.root = Branch(-math.inf, programme.lower, programme.upper, self._rows[:0])

    def solve(
        self, parent: Branch, lower: Floats, upper: Floats, rounds: int, below: float
    ) -> Branch:
        """Up to so many rounds of cuts, as long as they help and the bound is below `below`."""
        self._lp.move_to(parent, lower, upper)
        bounds: list[float] = []
        while (branch := self._lp.solve()).values is not None:
            bounds.append(branch.bound)
            if len(bounds) > rounds or self._effort.has_stalled(bounds) or branch.bound >= below:
                break
            cuts = branch.cuts
            if not (new := self._separate(cuts, lower, upper, branch.values)):
                break
            self._lp.swap_cuts(cuts.matrix @ branch.values - cuts.least > 1e-5, new)
        return branch

    def _separate(self, cuts: Rows, lower: Floats, upper: Floats, values: Floats) -> Rows:
        """From each row of the tableau, and also from its part within a single MTU.

        Blocks chain MTUs together, and a cut along a whole chain is too dense to keep.
        """
        column_mtu = self._model.column_mtu
        is_fractional = np.abs(values - values.round()) > LEAST_FRACTION
        wanted = is_fractional & self._is_worth_a_cut
        # An MTU in which only MW are fractional has a border that both directions want.
        is_served = np.bincount(column_mtu, wanted) > 0
        wanted |= is_fractional & ~is_served[column_mtu]
        row_mtu = np.append(self._model.row_mtu, self._mtus_of(cuts))
        rows, multipliers = [], []
        for column, used, inverse in self._lp.tableau(wanted):
            mtu, mtus = column_mtu[column], row_mtu[used]
            parts = [
                mtus == each for each in (sorted(set(mtus.tolist())) if mtu == BLOCK else [mtu])
            ]
            if not parts[0].all() and len(used) <= self._effort.most_summed_rows:
                parts.append(np.ones(len(used), np.bool_))
            rows += [used[part] for part in parts]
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
