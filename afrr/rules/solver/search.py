"""The least cost, by branching on blocks alone. Once they are fixed, each MTU stands by itself."""

import heapq
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from afrr.rules.solver.branch import Branch
from afrr.rules.solver.model import BLOCK, Model
from afrr.rules.solver.programme import Answer, Floats, Programme, SecondsLeft, solve
from afrr.rules.solver.relaxation import Relaxation
from core.threads import in_order

_ROUNDS_AT_ROOT = {60: 12, 15: 16}  # by MTU: a longer day's branches cost more, so cut more first
_ROUNDS_IN_BRANCH = 1
ROUNDS_AT_LEAF = 6
_WHOLE = 1e-5
Bounds = tuple[Floats, Floats]
Step = Callable[[Branch], None]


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
        self._relaxation = self._relax()
        self._blocks = np.flatnonzero(model.is_block)
        self._block_mw = np.abs(programme.rows.matrix[:, self._blocks]).sum(axis=0)
        self._open: list[tuple[float, int, Branch, Step]] = []  # each with what to do next
        self._order, self._has_started = count(), False
        self._closed_bound = math.inf
        self._solved_mtus: dict[tuple[int, bytes], Floats | None] = {}
        self._best: Floats | None = None
        self._best_cost = math.inf
        self.guess = programme.lower  # the latest LP solution, for when time runs out

    def _relax(self) -> Relaxation:
        return Relaxation(self._model, self._programme)

    @property
    def _cuts_before_completing(self) -> bool:
        return True

    @property
    def _below(self) -> float:
        """What a selection must cost less than, to matter."""
        if self._best is None:
            return math.inf
        # A hair less than the gap, so that the rounding of a bound cannot take it over.
        return self._best_cost - max(
            0.9999 * self._gap * self._best_cost, self._model.cost_step / 2
        )

    def start(self) -> bool:
        """Solve the root and dive once. Return whether that found a selection."""
        self._has_started, root = True, self._relaxation.root
        rounds = _ROUNDS_AT_ROOT[self._model.market.settings.mtu_minutes]
        self._keep(self._relaxation.solve(root, root.lower, root.upper, rounds, math.inf))
        self._step()
        return self._best is not None

    def run(self) -> Answer:
        if not self._has_started:
            self.start()
        while self._step():
            pass
        bounds = (self._closed_bound, self._best_cost, *(entry[0] for entry in self._open))
        return Answer(self._best, min(bounds))

    def _step(self) -> bool:
        """Work on the branch with the lowest bound. Return whether there was one, and time."""
        if not (self._open and self._open[0][0] < self._below and self._seconds_left() > 0):
            return False
        _, _, branch, step = heapq.heappop(self._open)
        (self._hand_over if branch.values is None else step)(branch)
        return True

    def _keep(self, branch: Branch, step: Step | None = None) -> None:
        """Leave a branch open for its next step, a dive unless given, or close it by its bound."""
        if branch.bound < self._below:
            heapq.heappush(
                self._open, (branch.bound, next(self._order), branch, step or self._dive)
            )
        else:
            self._closed_bound = min(self._closed_bound, branch.bound)

    def _narrowed(self, branch: Branch) -> Bounds:
        self._closed_bound = min(self._closed_bound, self._below)
        return branch.narrowed(self._below)

    def _dive(self, branch: Branch) -> None:
        is_tightened = branch.lower is self._programme.lower
        while branch.values is not None and branch.bound < self._below and self._seconds_left() > 0:
            self.guess = values = branch.values
            if (block := self._block_to_branch_on(branch, values)) is not None:
                branch = self._better_child(branch, block, values[block])
                is_tightened = False
            elif self._cuts_before_completing and not is_tightened:
                bounds = self._narrowed(branch)
                branch = self._relaxation.solve(branch, *bounds, ROUNDS_AT_LEAF, self._below)
                is_tightened = True
            else:
                self._complete(branch, values)
                self._keep(branch, self._close_leaf)
                return
        self._keep(branch)

    def _block_to_branch_on(self, branch: Branch, values: Floats) -> int | None:
        """Also one at a whole volume between its bounds, since cuts take hold only at bounds."""
        room = np.minimum(values - branch.lower, branch.upper - values)[self._blocks]
        if not (room > _WHOLE).any():
            return None
        return int(self._blocks[np.argmax(np.where(room > _WHOLE, room * self._block_mw, -1))])

    def _better_child(self, branch: Branch, column: int, value: float) -> Branch:
        """Solve both children, and keep the other for later."""
        halves = self._halves(branch, column, value)
        return self._better_of(*(self._solve_child(branch, *half) for half in halves))

    def _halves(self, branch: Branch, column: int, value: float) -> tuple[Bounds, Bounds]:
        """Return the bounds with less of a column, and those with more."""
        last_below = min(math.floor(value + _WHOLE), branch.upper[column] - 1)
        less, more = self._narrowed(branch), self._narrowed(branch)
        less[0][column], less[1][column] = branch.lower[column], last_below
        more[0][column], more[1][column] = last_below + 1, branch.upper[column]
        return less, more

    def _solve_child(self, parent: Branch, lower: Floats, upper: Floats) -> Branch:
        return self._relaxation.solve(parent, lower, upper, _ROUNDS_IN_BRANCH, self._below)

    def _better_of(self, *children: Branch) -> Branch:
        better, other = sorted(children, key=lambda child: child.bound)
        self._keep(other)
        return better

    def _complete(self, branch: Branch, relaxed: Floats) -> None:
        """Keep the blocks, and solve each MTU in which the LP's solution is not whole."""
        model, values = self._model, relaxed.round()
        mtus = set(model.column_mtu[np.abs(relaxed - values) > _WHOLE].tolist()) - {BLOCK}
        solved = in_order(self._mtu_solver(branch, values.copy()), sorted(mtus), self._threads)
        for mtu, own in zip(sorted(mtus), list(solved), strict=True):
            if own is None:
                return
            values[model.column_mtu == mtu] = own
        self._offer(values)

    def _mtu_solver(self, branch: Branch, others: Floats) -> Callable[[int], Floats | None]:
        return partial(self._solve_mtu, others)

    def _solve_mtu(self, others: Floats, mtu: int) -> Floats | None:
        part = self._programme.part(*self._model.in_mtu(mtu), others)
        key = mtu, part.rows.least.tobytes() + part.rows.most.tobytes()
        if key not in self._solved_mtus:
            self._solved_mtus[key] = solve(part, self._seconds_left()).values
        return self._solved_mtus[key]

    def _close_leaf(self, branch: Branch) -> None:
        self._hand_over(branch)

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
