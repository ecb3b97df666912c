"""Among solutions of equal welfare, each lot clears as much as it can, in rank order."""

from fractions import Fraction

from auctions.rules.solver.flexible import settle
from auctions.rules.solver.model import Model, Welfare
from auctions.rules.solver.problem import KW_PER_MW, Problem, Solution
from auctions.rules.solver.programme import INFINITY, Budget, Terms

EQUAL_EUR = Fraction(1, 100)
# Within that cent the solver can overbuy a flexible lot by a few kW and propose a solution that,
# once settled, gains nothing. Real gains come first in its order, so a few misses end a question.
_MISSES = 3
_PAST_THE_END_WEIGHT = 1e-3


def best_ranked(problem: Problem, optimum: Solution, budget: Budget) -> Solution:
    if all(lot.flexible for lot in problem.lots):
        return optimum
    rivals = _Rivals(problem, optimum, budget)
    if rivals.next(rivals.welfare.terms, first_found=True) is None:
        return optimum

    at = 0
    while at < len(problem.lots):
        run = rivals.next_run(at)
        if rivals.best.kw[at] == problem.lots[at].size_kw or not rivals.improve(run):
            for n in run:
                rivals.hold(n, exactly=True)
            at = run.stop
    return rivals.best


class _Rivals:
    """The other choices of inflexible lots that are as good as the optimum, one at a time."""

    def __init__(self, problem: Problem, optimum: Solution, budget: Budget) -> None:
        self.problem, self.best = problem, optimum
        self.floor_eur = optimum.welfare_eur - EQUAL_EUR
        self.model = model = Model(problem, budget)
        model.limit_violation(optimum.violation)
        model.exclude({n for n in model.binaries if optimum.kw[n]})
        self.welfare = Welfare(model, optimum.total_kw)
        self.welfare.at_least(self.floor_eur)
        self.bundled = {n for lots in model.bundles for n in lots}
        self.past_end = model.programme.column()
        model.programme.at_most({model.total: 1, self.past_end: -1}, problem.end_kw / KW_PER_MW)

    def next_run(self, at: int) -> range:
        """A lot that could clear more, with the uncleared lots after it: one question for all."""
        problem, best = self.problem, self.best
        if best.kw[at] == problem.lots[at].size_kw or at in self.bundled:
            return range(at, at + 1)
        # Free lots could all be raised past the curve's end at no cost, so each is asked alone.
        free_kw = sum(each.size_kw for each in problem.lots[at:] if not each.cost_cents)
        if free_kw and best.total_kw + free_kw > problem.end_kw:
            return range(at, at + 1)
        stop = at + 1
        while stop < len(best.kw) and not best.kw[stop] and stop not in self.bundled:
            stop += 1
        return range(at, stop)

    def next(
        self, objective: Terms, *, first_found: bool = False, offset: float = 0
    ) -> Solution | None:
        gaps = {"gap": 1e12 if first_found else 1e-6, "relative_gap": 0.5, "offset": offset}
        known_will_do = True
        while answer := self.model.maximise(objective, known_will_do=known_will_do, **gaps):
            chosen = self.model.chosen(answer)
            self.model.exclude(chosen)
            rival = settle(self.problem, chosen)
            if (
                rival
                and rival.violation <= self.best.violation
                and rival.welfare_eur >= self.floor_eur
            ):
                self.best = max(self.best, rival, key=lambda solution: solution.kw)
                return rival
            known_will_do = self.welfare.refine(answer)
        return None

    def hold(self, n: int, *, exactly: bool) -> None:
        """Keep a lot at what it has, or at least at that."""
        value = self.best.kw[n] / KW_PER_MW / self.model.mw_per_unit[n]
        self.model.programme.lower[n] = value
        if exactly:
            self.model.programme.upper[n] = value

    def improve(self, run: range) -> bool:
        """Look for a rival in which these lots clear more, and take it."""
        before, rows = self.best, self.model.programme.rows
        had_mw = before.kw[run.start] / KW_PER_MW
        mw = {n: self.model.mw_per_unit[n] for n in run}
        self.hold(run.start, exactly=False)
        if run.start in self.bundled:
            self.model.programme.lower[run.start] = 1
        question = len(rows)
        rows.append((had_mw + 1 / KW_PER_MW, mw, INFINITY))
        objective = {n: unit * (run.stop - n) / len(run) for n, unit in mw.items()}
        objective[self.past_end] = -_PAST_THE_END_WEIGHT
        for _ in range(_MISSES):
            if self.next(objective, offset=-had_mw) is None or self.best is not before:
                break
        del rows[question]
        return self.best is not before
