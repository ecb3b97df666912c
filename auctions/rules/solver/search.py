"""First the least violation cost (F.8.2.3), then the most welfare (F.8.4.2), then the ties."""

from fractions import Fraction

from auctions.rules.solver.flexible import settle
from auctions.rules.solver.margin import find_margin
from auctions.rules.solver.model import EUR_PER_UNIT, Model, Welfare
from auctions.rules.solver.problem import KW_PER_MW, Problem, Solution
from auctions.rules.solver.programme import Budget, NotProven
from auctions.rules.solver.ties import EQUAL_EUR, best_ranked

AIMED_GAP_EUR = 0.01
PROVEN_GAP_EUR = Fraction(1) - EQUAL_EUR
_FIRST_OPEN_LOTS = 24


def solve(problem: Problem, budget: Budget) -> dict[int, int]:
    """The kW that clear, by pair."""
    # What flexible lots could achieve is nearly always achievable, and is far quicker to find.
    for least_violation in (_relaxed_violation, _exact_violation):
        cleared = _best_with(problem, least_violation(problem, budget), budget)
        if cleared is not None:
            return cleared
    raise NotProven("The solver lost a solution that exists, so there is no result.")


def _relaxed_violation(problem: Problem, budget: Budget) -> int:
    model = Model(problem, budget, relaxed=True)
    answer = model.maximise({n: -price for n, price in model.violation.items()}, gap=0)
    assert answer is not None  # clearing nothing is always feasible
    # The constraints form a network, so the answer lies on whole kW.
    kw = [round(mw * KW_PER_MW) for mw in answer.values[: len(problem.lots)]]
    return problem.solution(kw).violation


def _exact_violation(problem: Problem, budget: Budget) -> int:
    in_areas = problem.deciding({n: 0 for n, lot in enumerate(problem.lots) if not lot.areas})
    model = Model(in_areas, budget)
    answer = model.maximise({n: -price for n, price in model.violation.items()}, gap=1e-7)
    solution = settle(in_areas, model.chosen(answer)) if answer else None
    assert solution is not None
    return solution.violation


def _best_with(problem: Problem, violation: int, budget: Budget) -> dict[int, int] | None:
    """None if no solution has so little violation."""
    margin = find_margin(problem, violation, budget)
    count = _FIRST_OPEN_LOTS
    loss_eur = margin.loss_that_opens(count)
    while True:
        open_part = margin.within(loss_eur)
        best = _most_welfare(open_part, violation, margin.total_kw, budget)
        if best is None and loss_eur == float("inf"):
            return None
        lost_eur = float(margin.bound_eur - best.welfare_eur + EQUAL_EUR) if best else float("inf")
        if best and lost_eur <= loss_eur:
            break
        count *= 4
        loss_eur = min(lost_eur, margin.loss_that_opens(count))

    cleared = open_part.by_key(best)
    tied_part = margin.within(lost_eur)
    best = tied_part.solution([cleared[lot.key] for lot in tied_part.lots])
    return tied_part.by_key(best_ranked(tied_part, best, budget))


def _most_welfare(
    problem: Problem, violation: int, near_kw: int, budget: Budget
) -> Solution | None:
    def settled(chosen: frozenset[int]) -> Solution | None:
        solution = settle(problem, chosen)
        return solution if solution and solution.violation <= violation else None

    model = Model(problem, budget)
    if not model.binaries:
        return settled(frozenset())
    model.limit_violation(violation)
    welfare = Welfare(model, near_kw - problem.base_kw)
    best = None
    while answer := model.maximise(welfare.terms, gap=AIMED_GAP_EUR / EUR_PER_UNIT):
        solution = settled(model.chosen(answer))
        if solution and (best is None or solution.welfare_eur > best.welfare_eur):
            best = solution
        gap_eur = welfare.bound_eur(answer) - best.welfare_eur if best else float("inf")
        if gap_eur <= 2 * AIMED_GAP_EUR:
            break
        if not welfare.refine(answer):
            if gap_eur <= PROVEN_GAP_EUR:
                break
            model.exclude(model.chosen(answer))  # it leaned on the solver's tolerances
    return best
