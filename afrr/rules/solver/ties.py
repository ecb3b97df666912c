"""Among selections of one cost: capacity stays with energy (CZC Art. 8(6)), then the lottery."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from afrr.rules.selection import Selection
from afrr.rules.solver.model import Kind, Model
from afrr.rules.solver.programme import Floats, Programme, Status, solve_in_turn
from afrr.rules.solver.stages import shortage_in, with_shortage_of

_SECONDS_PER_MTU = 10.0


def settle_ties(model: Model, values: Floats) -> Selection:
    """Blocks stay as they are, and so does whether a bid with a minimum or a link is accepted."""
    values = _without_idle_bids(model, values)
    programme = with_shortage_of(model, shortage_in(model, values))
    programme = programme.fixing(values, model.is_block | (model.kind == Kind.SWITCH))
    rank = np.zeros(len(values))
    drawn: dict[int, int] = defaultdict(int)
    for bid in model.market.by_lottery:
        drawn[bid.first_mtu] += 1
        rank[model.volume_of[bid.name][0]] = drawn[bid.first_mtu]
    aims = [programme.cost, model.weights(Kind.EXCHANGE), rank]

    if model.market.rule_version == "1":
        relaxed = _relaxed_in_turn(programme, aims)
    else:  # the same LP without its fixed columns, which takes about half the time
        relaxed, free = programme.lower.copy(), np.flatnonzero(programme.lower < programme.upper)
        movable = programme.part(free, np.arange(len(programme.rows)), relaxed)
        relaxed[free] = _relaxed_in_turn(movable, [aim[free] for aim in aims])
    settled = relaxed.round()
    # Both directions of reserve share a border, so the LP's solution need not be whole.
    for mtu in set(model.column_mtu[~(np.abs(relaxed - settled) < 1e-6)].tolist()) & set(
        model.mtus
    ):
        columns, rows = model.in_mtu(mtu)
        part = programme.part(columns, rows, values)
        own = solve_in_turn(
            part, [aim[columns] for aim in aims], lambda: _SECONDS_PER_MTU, presolve="on"
        )
        settled[columns] = values[columns] if own is None else own
    settled[model.is_block] = values[model.is_block]
    return _alike_by_lottery(model.selection(settled))


def _without_idle_bids(model: Model, values: Floats) -> Floats:
    """A bid at a price of 0 costs nothing to accept, but would be paid the zone's price."""
    for bid in reversed(model.market.by_lottery):
        if not bid.price and not bid.is_free and values[model.volume_of[bid.name][0]]:
            without = values.copy()
            without[model.columns_of[bid.name]] = 0
            if model.programme.rows.hold(without):
                values = without
    return values


def _relaxed_in_turn(programme: Programme, aims: list[Floats]) -> Floats:
    """Each aim is followed on the face on which the earlier ones are least. NaN if HiGHS fails."""
    solver, size = programme.relaxed(), len(programme.cost)
    for aim in aims:
        solver.changeColsCost(size, np.arange(size), aim)
        solver.run()
        if solver.getModelStatus() != Status.kOptimal:
            return np.full(size, math.nan)
        solution = solver.getSolution()
        values, activity = np.array(solution.col_value), np.array(solution.row_value)
        columns = np.flatnonzero(np.abs(solution.col_dual) > 1e-7)
        rows = np.flatnonzero(np.abs(solution.row_dual) > 1e-7)
        solver.changeColsBounds(len(columns), columns, values[columns], values[columns])
        solver.changeRowsBounds(len(rows), rows, activity[rows], activity[rows])  # type: ignore[attr-defined]
    return values


def _alike_by_lottery(selection: Selection) -> Selection:
    """Bids that differ only in name swap their volumes, so that the first drawn has the most."""
    alike = defaultdict(list)
    for bid in selection.market.by_lottery:
        if not (bid.joint or bid.exclusive):
            where = bid.zone, bid.direction, bid.first_mtu, bid.last_mtu
            alike[where, bid.quantity_mw, bid.min_quantity_mw, bid.price].append(bid.name)
    accepted = dict(selection.accepted_mw)
    for names in (names for names in alike.values() if len(names) > 1):
        volumes = sorted((accepted.pop(name) for name in names if name in accepted), reverse=True)
        accepted.update(zip(names, volumes, strict=False))
    return replace(selection, accepted_mw=accepted)
