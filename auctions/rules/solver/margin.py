"""Narrowing the search to the lots near the margin.

Were every lot flexible, each would have a gain per MW: its worth to the curve, the areas and its
border, less its price. A solution that goes against a lot's gain falls short of that relaxed
optimum by at least gain x MW. So a lot whose reversal costs more than we can afford to lose is
decided, which in a large auction leaves a few dozen lots open out of thousands.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from auctions.rules.solver.model import EUR_PER_UNIT, Model, Welfare
from auctions.rules.solver.problem import CENTS_PER_EUR, KW_PER_MW, Problem
from auctions.rules.solver.programme import Budget, NotProven

_ROUNDING_EUR = 1.0
_REFINEMENTS = 6


@dataclass(frozen=True)
class Margin:
    problem: Problem
    bound_eur: Fraction
    total_kw: int
    gain_eur: list[float]  # of each lot, cleared in full
    reversal_eur: list[float]  # the least that is lost if the lot goes against its gain

    def loss_that_opens(self, count: int) -> float:
        """The loss at which `count` inflexible lots are open; infinite if there are no more."""
        lots = zip(self.problem.lots, self.reversal_eur, strict=True)
        losses = sorted(loss for lot, loss in lots if not lot.flexible)
        return losses[count] if count < len(losses) else float("inf")

    def within(self, loss_eur: float) -> Problem:
        """The problem that holds every solution within `loss_eur` of the bound."""
        loss_eur += _ROUNDING_EUR
        lots, gates = self.problem.lots, self.problem.gates
        decided = {
            n: lot.size_kw if self.gain_eur[n] > 0 else 0
            for n, lot in enumerate(lots)
            if not lot.flexible and self.reversal_eur[n] > loss_eur
        }
        groups = defaultdict(list)
        for n, lot in enumerate(lots):
            if lot.flexible:
                gate = gates[n]
                groups[lot.group].append((n, gate is None or decided.get(gate, 0) > 0))
                if gate is not None and decided.get(gate) == 0:
                    decided[n] = 0
        # A group's flexible lots fill in rank order, so one moves only after those nearer the
        # margin.
        for group in groups.values():
            lost_eur = 0.0
            for n, unlocked in reversed([each for each in group if self.gain_eur[each[0]] > 0]):
                if unlocked and lost_eur > loss_eur:
                    decided[n] = lots[n].size_kw
                lost_eur += self.gain_eur[n]
            lost_eur = 0.0
            for n, unlocked in (each for each in group if self.gain_eur[each[0]] <= 0):
                if lost_eur > loss_eur:
                    decided[n] = 0
                lost_eur -= self.gain_eur[n] * unlocked
        return self.problem.deciding(decided)


def find_margin(problem: Problem, violation: int, budget: Budget) -> Margin:
    model = Model(problem, budget, relaxed=True)
    model.limit_violation(violation)
    welfare = Welfare(model, _crossing_kw(problem))
    for _ in range(_REFINEMENTS):  # any set of lines gives a true bound
        answer = model.programme.maximise(welfare.terms, gap=0)
        if answer is None:
            raise NotProven("The solver lost a solution that exists, so there is no result.")
        if not welfare.refine(answer):
            break
    assert answer is not None
    gains = [
        answer.reduced_costs[n] * EUR_PER_UNIT * lot.size_kw / KW_PER_MW
        for n, lot in enumerate(problem.lots)
    ]
    total_kw = problem.base_kw + model.total_kw(answer)
    return Margin(problem, welfare.bound_eur(answer), total_kw, gains, _reversals(problem, gains))


def _reversals(problem: Problem, gains: list[float]) -> list[float]:
    """Dropping a lot drops its CMU's dearer ones, and taking it takes the cheaper ones."""
    lots_of = defaultdict(list)
    for n, lot in enumerate(problem.lots):
        lots_of[lot.cmu].append(n)
    return [
        (
            sum(max(gains[other], 0) for other in lots_of[lot.cmu] if other >= n)
            if gains[n] > 0
            else sum(max(-gains[other], 0) for other in lots_of[lot.cmu] if other <= n)
        )
        for n, lot in enumerate(problem.lots)
    ]


def _crossing_kw(problem: Problem) -> int:
    """Roughly where the offers meet the curve: a place to start from."""
    total_kw = 0
    for lot in problem.lots:
        reach_mw = problem.curve.reach_mw(Fraction(lot.cost_cents, CENTS_PER_EUR))
        reach_kw = int(reach_mw * KW_PER_MW) - problem.base_kw
        if total_kw + lot.size_kw >= reach_kw:
            return max(total_kw, reach_kw)
        total_kw += lot.size_kw
    return total_kw
