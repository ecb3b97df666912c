"""The least cost, by branching on blocks alone. Once they are fixed, each MTU stands by itself."""

import heapq
import math
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from afrr.rules.solver.model import BLOCK, Model
from afrr.rules.solver.programme import Answer, Floats, Programme, SecondsLeft, solve
from afrr.rules.solver.relaxation import Branch, Relaxation
from core.threads import in_order

_ROUNDS_AT_ROOT = {60: 12, 15: 16}  # by MTU: a longer day's branches cost more, so cut more first
_ROUNDS_IN_BRANCH = 1
_ROUNDS_AT_LEAF = 6
_WHOLE = 1e-5


class Search:
    """It dives to a selection from the branch with the lowest bound, until the gap is proven."""

    def __init__(
        self,
        model: Model,
        programme: Programme,
        gap: float,
        seconds_left: SecondsLeft,
        threads: int,
    ) -> None:
        self._model, self._programme, self._gap = model, programme, gap
        self._seconds_left, self._threads = seconds_left, threads
        self._relaxation = Relaxation(model, programme)
        self._blocks = np.flatnonzero(model.is_block)
        self._block_mw = np.abs(programme.rows.matrix[:, self._blocks]).sum(axis=0)
        self._open: list[tuple[float, int, Branch, bool]] = []  # the flag: it has been completed
        self._order = count()
        self._closed_bound = math.inf
        self._solved_mtus: dict[tuple[int, bytes], Floats | None] = {}
        self._best: Floats | None = None
        self._best_cost = math.inf
        self.guess = programme.lower  # the latest LP solution, for when time runs out

    @property
    def _below(self) -> float:
        """What a selection must cost less than, to matter."""
        if self._best is None:
            return math.inf
        # A hair less than the gap, so that the rounding of a bound cannot take it over.
        return self._best_cost - max(
            0.9999 * self._gap * self._best_cost, self._model.cost_step / 2
        )

    def run(self) -> Answer:
        root = self._relaxation.root
        rounds = _ROUNDS_AT_ROOT[self._model.market.settings.mtu_minutes]
        self._keep(self._relaxation.solve(root, root.lower, root.upper, rounds, math.inf))
        while self._open and self._open[0][0] < self._below and self._seconds_left() > 0:
            _, _, branch, is_completed = heapq.heappop(self._open)
            if is_completed or branch.values is None:
                self._hand_over(branch)
            else:
                self._dive(branch)
        bounds = (self._closed_bound, self._best_cost, *(entry[0] for entry in self._open))
        return Answer(self._best, min(bounds))

    def _keep(self, branch: Branch, *, is_completed: bool = False) -> None:
        if branch.bound < self._below:
            heapq.heappush(self._open, (branch.bound, next(self._order), branch, is_completed))
        else:
            self._closed_bound = min(self._closed_bound, branch.bound)

    def _narrowed(self, branch: Branch) -> tuple[Floats, Floats]:
        self._closed_bound = min(self._closed_bound, self._below)
        return branch.narrowed(self._below)

    def _dive(self, branch: Branch) -> None:
        is_tightened = branch.lower is self._programme.lower
        while branch.values is not None and branch.bound < self._below and self._seconds_left() > 0:
            self.guess = values = branch.values
            if (block := self._block_to_branch_on(branch, values)) is not None:
                branch, other = self._children(branch, block, values[block])
                self._keep(other)
                is_tightened = False
            elif not is_tightened:
                bounds = self._narrowed(branch)
                branch = self._relaxation.solve(branch, *bounds, _ROUNDS_AT_LEAF, self._below)
                is_tightened = True
            else:
                self._complete(values)
                self._keep(branch, is_completed=True)
                return
        self._keep(branch)

    def _block_to_branch_on(self, branch: Branch, values: Floats) -> int | None:
        """Also one at a whole volume between its bounds, since cuts take hold only at bounds."""
        room = np.minimum(values - branch.lower, branch.upper - values)[self._blocks]
        if not (room > _WHOLE).any():
            return None
        return int(self._blocks[np.argmax(np.where(room > _WHOLE, room * self._block_mw, -1))])

    def _children(self, branch: Branch, block: int, value: float) -> list[Branch]:
        """The one with the lower bound first."""
        last_below = min(math.floor(value + _WHOLE), branch.upper[block] - 1)
        children = []
        for least, most in (
            (branch.lower[block], last_below),
            (last_below + 1, branch.upper[block]),
        ):
            lower, upper = self._narrowed(branch)
            lower[block], upper[block] = least, most
            children.append(
                self._relaxation.solve(branch, lower, upper, _ROUNDS_IN_BRANCH, self._below)
            )
        return sorted(children, key=lambda child: child.bound)

    def _complete(self, relaxed: Floats) -> None:
        """Keep the blocks, and solve each MTU in which the LP's solution is not whole."""
        model, values = self._model, relaxed.round()
        mtus = set(model.column_mtu[np.abs(relaxed - values) > _WHOLE].tolist()) - {BLOCK}
        solved = in_order(partial(self._solve_mtu, values.copy()), sorted(mtus), self._threads)
        for mtu, own in zip(sorted(mtus), list(solved), strict=True):
            if own is None:
                return
            values[model.column_mtu == mtu] = own
        self._offer(values)

    def _solve_mtu(self, others: Floats, mtu: int) -> Floats | None:
        part = self._programme.part(*self._model.in_mtu(mtu), others)
        key = mtu, part.rows.least.tobytes() + part.rows.most.tobytes()
        if key not in self._solved_mtus:
            self._solved_mtus[key] = solve(part, self._seconds_left()).values
        return self._solved_mtus[key]

    def _hand_over(self, branch: Branch) -> None:
        """Its blocks are whole and its gap is still open, so HiGHS closes what is left of it."""
        lower, upper = self._narrowed(branch)
        rest = replace(
            self._programme, lower=lower, upper=upper, rows=self._programme.rows + branch.cuts
        )
        answer = solve(
            rest, self._seconds_left(), below=self._below, presolve="on", mip_rel_gap=self._gap / 2
        )
        if answer.values is not None:
            self._offer(answer.values)
        self._closed_bound = min(self._closed_bound, max(answer.bound, branch.bound))

    def _offer(self, values: Floats) -> None:
        cost = float(self._programme.cost @ values)
        if cost < self._best_cost and self._programme.rows.hold(values):
            self._best, self._best_cost = values, cost
