"""Many inflexible lots at one price in one place, as when units bid at a cap.

Only their total matters, and hitting a total to the kW is a subset sum: hopeless for branch and
bound, and instant with bit sets. So the solver first gets such a bundle as if it were flexible. If
some of its lots add up to the total that comes back, that is the answer. If not, the gap around
that total is cut out and the solver asked again.
"""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from auctions.rules.solver.problem import KW_PER_MW, Problem
from auctions.rules.solver.programme import Answer, Programme, Terms
from auctions.rules.solver.subsets import earliest_subset, nearest_totals

FEWEST_LOTS = 10
_MOST_GAPS = 12


class Undecided(Exception):
    """The short cut gave no answer, so every lot needs its own 0 or 1."""


def bundles_of(problem: Problem) -> list[list[int]]:
    linked = {n for at, gate in enumerate(problem.gates) if gate is not None for n in (at, gate)}
    alike = defaultdict(list)
    for n, lot in enumerate(problem.lots):
        if not lot.flexible and n not in linked:
            alike[lot.group, lot.cost_cents].append(n)
    return [lots for lots in alike.values() if len(lots) >= FEWEST_LOTS]


def maximise_bundled(
    problem: Problem, bundles: list[list[int]], whole: Programme, objective: Terms, **gaps: Any
) -> Answer | None:
    """The answer keeps every row that counts only a bundle's total, and may break others."""
    loose = replace(
        whole, lower=[*whole.lower], upper=[*whole.upper], whole=[*whole.whole], rows=[*whole.rows]
    )
    open_lots = [[n for n in lots if whole.lower[n] < whole.upper[n]] for lots in bundles]
    sizes_kw = [{n: problem.lots[n].size_kw for n in lots} for lots in open_lots if lots]
    for n in (n for lots in bundles for n in lots):
        loose.whole[n] = False
    for _ in range(_MOST_GAPS):
        answer = loose.maximise(objective, **gaps)
        if answer is None or all([_fill(loose, sizes, answer) for sizes in sizes_kw]):  # noqa: C419
            return answer
    raise Undecided


def _fill(loose: Programme, sizes_kw: dict[int, int], answer: Answer) -> bool:
    """Turn a bundle's total into whole lots, or else cut that total out."""
    lots, sizes = list(sizes_kw), list(sizes_kw.values())
    total_kw = round(sum(size * answer.values[n] for n, size in sizes_kw.items()))
    total_kw = min(max(total_kw, 0), sum(sizes))
    if (taken := earliest_subset(sizes, total_kw)) is not None:
        for at, n in enumerate(lots):
            answer.values[n] = at in taken
        return True
    below_kw, above_kw = nearest_totals(sizes, total_kw)
    if below_kw == above_kw:
        raise Undecided
    mw = {n: size / KW_PER_MW for n, size in sizes_kw.items()}
    is_above = loose.column(0, 1, whole=True)
    loose.at_least({**mw, is_above: -above_kw / KW_PER_MW}, 0)
    loose.at_most({**mw, is_above: (below_kw - sum(sizes)) / KW_PER_MW}, below_kw / KW_PER_MW)
    return False
