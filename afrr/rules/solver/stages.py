"""The three aims in their order, and what to do when time runs out."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from afrr.rules.solver.model import BLOCK, Kind, Model
from afrr.rules.solver.programme import (
    Floats,
    Programme,
    Rows,
    SecondsLeft,
    SolverFailed,
    solve,
    solve_in_turn,
)
from afrr.rules.solver.quick_search import QuickSearch
from afrr.rules.solver.search import Search
from core.threads import in_order

_SECONDS_PER_MTU_AFTER_THE_LIMIT = 2.0


@dataclass(frozen=True)
class Found:
    """`bound` is on the cost per hour. It is None if less could be unmet, or above the defaults."""

    values: Floats
    bound: float | None


def best_values(model: Model, gap: float, seconds_left: SecondsLeft, threads: int) -> Found:
    """Find the least shortage, and then the least cost.

    Most days have no shortage, which any selection without one proves. On the others, no MTU can do
    with less than when its block bids are relaxed. Nearly always all can have that at once, and
    then no row joins the MTUs.
    """

    def search_with(most_mw: Floats) -> Search:
        kind = Search if model.market.rule_version == "1" else QuickSearch
        return kind(model, with_shortage_of(model, most_mw), gap, seconds_left, threads)

    least = np.zeros((len(model.mtus), 2))
    search = search_with(least)
    if not search.start():
        least[:] = list(
            in_order(partial(_least_shortage, model, seconds_left), model.mtus, threads)
        )
        search = search_with(least) if least.any() else search
    answer = search.run()
    if answer.values is not None:
        return Found(answer.values, answer.bound)
    if answer.bound == math.inf and (found := _as_one(model, gap, seconds_left)):
        return found
    values = _last_resort(model, search.guess, threads)
    is_least = np.array_equal(shortage_in(model, values), least)
    return Found(values, answer.bound if is_least else None)


def shortage_in(model: Model, values: Floats) -> Floats:
    """Per MTU: the unmet MW, and the MW above the defaults."""
    found: Floats = (model.programme.rows.matrix @ values)[model.shortage_rows]
    return found


def with_shortage_of(model: Model, most_mw: Floats) -> Programme:
    programme, most = model.programme, model.programme.rows.most.copy()
    most[model.shortage_rows] = most_mw
    upper = programme.upper.copy()
    for kind, limit in zip((Kind.UNMET, Kind.ABOVE), most_mw.T, strict=True):
        columns = np.flatnonzero(model.kind == kind)
        own_limit = limit[np.searchsorted(model.mtus, model.column_mtu[columns])]
        upper[columns] = np.minimum(upper[columns], own_limit)
    return replace(programme, upper=upper, rows=replace(programme.rows, most=most))


def _least_shortage(model: Model, seconds_left: SecondsLeft, mtu: int) -> tuple[float, float]:
    """Lower bounds, if time runs out."""
    columns = np.flatnonzero((model.column_mtu == mtu) | model.is_block)
    rows = np.flatnonzero((model.row_mtu == mtu) | (model.row_mtu == BLOCK))
    part = model.programme.part(columns, rows, model.programme.lower)
    unmet, above = (model.weights(kind)[columns] for kind in (Kind.UNMET, Kind.ABOVE))
    if _is_plainly_enough(part, unmet + above):
        return 0, 0
    least = []
    for weights in (unmet, above):
        bound = solve(replace(part, cost=weights), seconds_left(), mip_abs_gap=0.5).bound
        least.append(math.ceil(max(bound, 0) - 1e-6) if bound < math.inf else 0)
        part = replace(part, rows=part.rows + Rows.at_most(weights, least[-1]))
    return least[0], least[1]


def _is_plainly_enough(part: Programme, shortage: Floats) -> bool:
    """If the cheapest LP solution with no shortage is still valid when it is rounded up."""
    solver = replace(part, upper=np.where(shortage, 0, part.upper)).relaxed()
    solver.run()
    values = np.ceil(np.array(solver.getSolution().col_value) - 1e-7)
    return (
        not (shortage @ values)
        and values.min() >= 0
        and bool((values <= part.upper).all())
        and part.rows.hold(values)
    )


def _as_one(model: Model, gap: float, seconds_left: SecondsLeft) -> Found | None:
    """Where a maximum makes a block help one MTU and harm another."""
    programme, is_proven, values = model.programme, True, None
    for kind in (Kind.UNMET, Kind.ABOVE):
        weights = model.weights(kind)
        answer = solve(
            replace(programme, cost=weights), seconds_left(), presolve="on", mip_abs_gap=0.5
        )
        if answer.values is None:
            return None if values is None else Found(values, None)
        values = answer.values
        least = float(weights @ values)
        is_proven &= least - answer.bound < 1
        programme = replace(programme, rows=programme.rows + Rows.at_most(weights, least))
    answer = solve(programme, seconds_left(), presolve="on", mip_rel_gap=gap)
    assert values is not None
    return Found(
        values if answer.values is None else answer.values, answer.bound if is_proven else None
    )


def _last_resort(model: Model, guess: Floats, threads: int) -> Floats:
    """Time is up, and the market needs a result: fix the blocks, and solve each MTU briefly."""

    def solve_mtu(blocks: Floats, mtu: int) -> Floats | None:
        columns, rows = model.in_mtu(mtu)
        aims = [model.weights(Kind.UNMET), model.weights(Kind.ABOVE), model.programme.cost]
        return solve_in_turn(
            model.programme.part(columns, rows, blocks),
            [aim[columns] for aim in aims],
            lambda: _SECONDS_PER_MTU_AFTER_THE_LIMIT,
            mip_heuristic_run_feasibility_jump=True,
        )

    for blocks in (np.ceil(guess - 1e-5), np.floor(guess + 1e-5), np.zeros_like(guess)):
        values = blocks.copy()
        parts = list(in_order(partial(solve_mtu, blocks), model.mtus, threads))
        for mtu, own in zip(model.mtus, parts, strict=True):
            values[model.column_mtu == mtu] = np.nan if own is None else own
        if model.programme.rows.hold(values):
            return values
    raise SolverFailed("The solver found no selection at all.")
