"""The clearing as a linear programme, in MW and thousands of euros.

The area under the curve is bounded from above by lines that touch it, and lines are added until
the bound is exact where it matters. The solver only proposes which inflexible lots clear and
proves a bound: every proposal is settled and valued exactly elsewhere.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Set
from contextlib import suppress
from fractions import Fraction

from auctions.rules.solver.bundles import Undecided, bundles_of, maximise_bundled
from auctions.rules.solver.problem import CENT_KW_PER_EUR, CENTS_PER_EUR, KW_PER_MW, Lot, Problem
from auctions.rules.solver.programme import INFINITY, Answer, Budget, Programme, Terms

EUR_PER_UNIT = 1000
_EXACT_EUR = 0.002


class Model:
    """Column n is lot n: MW if it is flexible or the model is relaxed, else 0 or 1."""

    def __init__(self, problem: Problem, budget: Budget, *, relaxed: bool = False) -> None:
        self.problem = problem
        self.programme = Programme(budget)
        self.binaries = (
            [] if relaxed else [n for n, lot in enumerate(problem.lots) if not lot.flexible]
        )
        self.mw_per_unit: list[float] = []
        for lot in problem.lots:
            size_mw, whole = lot.size_kw / KW_PER_MW, not (relaxed or lot.flexible)
            self.programme.column(0, 1 if whole else size_mw, whole=whole)
            self.mw_per_unit.append(size_mw if whole else 1)
        self.total = self.programme.column()
        self.programme.rows.append((0, {**self.mw(lambda _: True), self.total: -1}, 0))
        # Violation is counted in MW at the lowest violation price.
        self._violation_unit = min(
            (n.price_cents for n in problem.needs if n.price_cents), default=1
        )
        self.violation: dict[int, float] = {}
        self.bundles = [] if relaxed else bundles_of(problem)
        self.known: set[frozenset[int]] = set()
        self._locational_constraints()
        self._entry_capacity()
        if not relaxed:
            self._cheaper_pairs_first()
            self._twins_in_rank_order()

    def mw(self, counts: Callable[[Lot], bool]) -> dict[int, float]:
        return {n: self.mw_per_unit[n] for n, lot in enumerate(self.problem.lots) if counts(lot)}

    def _locational_constraints(self) -> None:
        """Capacity Market Code, F.8.4.4(e) and (f)(i), each with a slack that F.8.2.3 prices."""
        for need in self.problem.needs:
            inside = self.mw(lambda lot, name=need.name: name in lot.areas)  # type: ignore[misc]
            primary = {n: mw for n, mw in inside.items() if not self.problem.lots[n].exempt}
            for terms, least_kw in ((inside, need.required_kw), (primary, need.primary_kw)):
                if least_kw is not None and least_kw > 0:
                    slack = self._slack(need.price_cents)
                    self.programme.at_least({**terms, slack: 1}, least_kw / KW_PER_MW)
            if need.maximum_kw is not None:
                slack = self._slack(need.price_cents)
                self.programme.at_most({**inside, slack: -1}, need.maximum_kw / KW_PER_MW)

    def _slack(self, price_cents: int) -> int:
        slack = self.programme.column()
        if price_cents:
            self.violation[slack] = price_cents / self._violation_unit
        return slack

    def _entry_capacity(self) -> None:
        for zone, room_kw in self.problem.room_kw.items():
            over = self.mw(lambda lot, zone=zone: lot.border == zone)  # type: ignore[misc]
            self.programme.at_most(over, room_kw / KW_PER_MW)

    def _cheaper_pairs_first(self) -> None:
        for n, gate in enumerate(self.problem.gates):
            if gate is not None:
                self.programme.at_most({n: 1, gate: -self.programme.upper[n]}, 0)

    def _twins_in_rank_order(self) -> None:
        """Lots that differ only in rank clear in that order. It spares the search all swaps."""
        lots_of = Counter(lot.cmu for lot in self.problem.lots)
        last: dict[object, int] = {}
        for n in self.binaries:
            lot = self.problem.lots[n]
            if lots_of[lot.cmu] == 1:
                if (lot.group, lot.size_kw) in last:
                    self.programme.at_most({n: 1, last[lot.group, lot.size_kw]: -1}, 0)
                last[lot.group, lot.size_kw] = n

    def limit_violation(self, violation: int) -> None:
        self.programme.at_most(self.violation, violation / self._violation_unit / KW_PER_MW)

    def exclude(self, chosen: Set[int]) -> None:
        """Rule out one choice of inflexible lots, whose exact worth is already known."""
        self.known.add(frozenset(chosen))
        self.programme.at_least(
            {n: -1 if n in chosen else 1 for n in self.binaries}, 1 - len(chosen)
        )

    def maximise(
        self, objective: Terms, *, known_will_do: bool = False, **gaps: float
    ) -> Answer | None:
        """With bundles, a choice that was ruled out can come back, if the caller allows it."""
        if self.bundles:
            with suppress(Undecided):
                answer = maximise_bundled(
                    self.problem, self.bundles, self.programme, objective, **gaps
                )
                if answer is None or known_will_do or self.chosen(answer) not in self.known:
                    return answer
        return self.programme.maximise(objective, **gaps)

    def chosen(self, answer: Answer) -> frozenset[int]:
        return frozenset(n for n in self.binaries if answer.values[n] > 0.5)

    def total_kw(self, answer: Answer) -> int:
        return max(round(answer.values[self.total] * KW_PER_MW), 0)


class Welfare:
    """Net Social Welfare (F.8.4.2) in a model, as `base_eur` + `terms`.

    It is measured from a total near the optimum, so that the solver works with thousands of
    euros and not with billions.
    """

    def __init__(self, model: Model, near_kw: int) -> None:
        self.model, problem = model, model.problem
        self._near_kw = near_kw = max(near_kw, 0)
        self._price = self._slope(near_kw)
        self._touching: set[int] = set()
        self._most_kw = sum(lot.size_kw for lot in problem.lots)
        self._bend = model.programme.column(-INFINITY, 0)
        self.base_eur = (
            problem.value_eur(near_kw)
            - self._price * Fraction(near_kw, KW_PER_MW)
            - Fraction(problem.base_cost, CENT_KW_PER_EUR)
        )
        price = float(self._price)
        self.terms: Terms = {
            self._bend: 1,
            **{
                n: (price - lot.cost_cents / CENTS_PER_EUR) * model.mw_per_unit[n] / EUR_PER_UNIT
                for n, lot in enumerate(problem.lots)
            },
        }
        corners = [int(mw * KW_PER_MW) - problem.base_kw for mw, _ in problem.curve.points]
        self._touch(kw + side for kw in corners for side in (-1, 0))
        self._touch(near_kw + side * (8 << power) for power in range(27) for side in (-1, 1))

    def _slope(self, kw: int) -> Fraction:
        """The worth of the next kW, per MW."""
        middle_mw = Fraction(2 * (self.model.problem.base_kw + kw) + 1, 2 * KW_PER_MW)
        return self.model.problem.curve.price_after(middle_mw)

    def _bend_eur(self, kw: int) -> Fraction:
        """How far the curve's area falls below its straight continuation from `near_kw`."""
        value = self.model.problem.value_eur
        return (
            value(kw) - value(self._near_kw) - self._price * Fraction(kw - self._near_kw, KW_PER_MW)
        )

    def _touch(self, totals_kw: Iterable[int]) -> None:
        for kw in sorted({min(max(kw, 0), self._most_kw) for kw in totals_kw} - self._touching):
            self._touching.add(kw)
            slope = self._slope(kw) - self._price
            height = self._bend_eur(kw) - slope * Fraction(kw, KW_PER_MW)
            self.model.programme.at_most(
                {self._bend: 1, self.model.total: -float(slope) / EUR_PER_UNIT},
                float(height) / EUR_PER_UNIT,
            )

    def refine(self, answer: Answer) -> bool:
        """Add lines around an answer that overrates the curve. False if it does not."""
        kw = self.model.total_kw(answer)
        overrated_eur = answer.values[self._bend] * EUR_PER_UNIT - float(self._bend_eur(kw))
        if overrated_eur <= _EXACT_EUR or kw in self._touching:
            return False
        self._touch(kw + side * step for step in (0, 16, 128, 1024, 8192) for side in (-1, 1))
        return True

    def at_least(self, welfare_eur: Fraction) -> None:
        self.model.programme.at_least(self.terms, float(welfare_eur - self.base_eur) / EUR_PER_UNIT)

    def bound_eur(self, answer: Answer) -> Fraction:
        return self.base_eur + Fraction(answer.bound * EUR_PER_UNIT)
