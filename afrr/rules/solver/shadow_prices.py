"""What one more MW of each critical network element would save (CZC Art. 10(3))."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from afrr.rules.market import Element
from afrr.rules.selection import Selection
from afrr.rules.solver.model import Kind, Model
from afrr.rules.solver.programme import SolverFailed, Status
from core.quantities import round_half_up


def shadow_prices(model: Model, selection: Selection) -> dict[Element, Decimal]:
    """The duals of the LP in which only divisible volumes and exchanges can move, by any fraction.

    Its limits are those that were applied, and its demand is what was met.
    """
    programme, values = model.programme, model.values(selection)
    rows = programme.rows
    moves = np.isin(model.kind, (Kind.VOLUME, Kind.EXCHANGE)) & ~model.is_block
    activity = rows.matrix @ values  # with nothing unmet and nothing above the defaults
    applied = replace(
        rows,
        least=np.minimum(rows.least, activity),
        most=np.maximum(rows.most, np.ceil(activity - 1e-9)),
    )
    # An exchange's own bound only repeats an element's limit, and would take its dual.
    upper = np.where(model.kind == Kind.EXCHANGE, np.inf, programme.upper)
    solver = replace(programme, upper=upper, rows=applied).fixing(values, ~moves).relaxed()
    solver.run()
    if solver.getModelStatus() != Status.kOptimal:
        raise SolverFailed("The shadow prices could not be found.")
    duals = solver.getSolution().row_dual
    return {each: round_half_up(max(-duals[row], 0), 4) for each, row in model.row_of.items()}
