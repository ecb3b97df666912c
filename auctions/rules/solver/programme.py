"""A mixed-integer linear programme, and the one place that calls HiGHS."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import highspy
import numpy as np

from core.errors import Refused

INFINITY = highspy.kHighsInf
Terms = Mapping[int, float]


class NotProven(Refused):
    """The solver could not prove the optimum, so there is no result."""


@dataclass
class Budget:
    """Solver time that a clearing may use, over all its runs."""

    limit_seconds: float
    used_seconds: float = 0


@dataclass(frozen=True)
class Answer:
    values: list[float]
    reduced_costs: list[float]
    bound: float


@dataclass
class Programme:
    """Each run starts afresh from these lists, so it depends on nothing but them."""

    budget: Budget
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    whole: list[bool] = field(default_factory=list)
    rows: list[tuple[float, Terms, float]] = field(default_factory=list)

    def column(self, lower: float = 0, upper: float = INFINITY, *, whole: bool = False) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        self.whole.append(whole)
        return len(self.lower) - 1

    def at_least(self, terms: Terms, bound: float) -> None:
        self.rows.append((bound, terms, INFINITY))

    def at_most(self, terms: Terms, bound: float) -> None:
        self.rows.append((-INFINITY, terms, bound))

    def maximise(
        self, objective: Terms, *, gap: float, relative_gap: float = 0, offset: float = 0
    ) -> Answer | None:
        """None if nothing is feasible."""
        lp = self._as_lp(objective, offset)
        mixed = any(self.whole)
        options = {
            "output_flag": False,
            "threads": 1,
            "mip_abs_gap": gap,
            "mip_rel_gap": relative_gap,
            "mip_feasibility_tolerance": 1e-8,
            "presolve": "on" if mixed else "off",
        }
        highs = highspy.Highs()
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.setOptionValue(
            "time_limit", max(self.budget.limit_seconds - self.budget.used_seconds, 0.0)
        )
        highs.passModel(lp)
        highs.run()
        self.budget.used_seconds += highs.getRunTime()

        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if status == highspy.HighsModelStatus.kTimeLimit:
            raise NotProven(
                f"The solver could not prove the optimum within {self.budget.limit_seconds:g} "
                "seconds, so there is no result. Allow it more time."
            )
        if status != highspy.HighsModelStatus.kOptimal:
            name = highs.modelStatusToString(status)
            raise NotProven(f"The solver stopped without a proof ({name}), so there is no result.")
        info, solution = highs.getInfo(), highs.getSolution()
        bound = info.mip_dual_bound if mixed else info.objective_function_value
        return Answer(list(solution.col_value), list(solution.col_dual), bound)

    def _as_lp(self, objective: Terms, offset: float) -> highspy.HighsLp:
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.lower), len(self.rows)
        lp.sense_, lp.offset_ = highspy.ObjSense.kMaximize, offset
        costs = np.zeros(len(self.lower))
        costs[list(objective)] = list(objective.values())
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs, self.lower, self.upper
        lp.row_lower_ = [lower for lower, _, _ in self.rows]
        lp.row_upper_ = [upper for _, _, upper in self.rows]
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = np.cumsum([0, *(len(terms) for _, terms, _ in self.rows)]).tolist()
        matrix.index_ = [column for _, terms, _ in self.rows for column in terms]
        matrix.value_ = [value for _, terms, _ in self.rows for value in terms.values()]
        if any(self.whole):
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            lp.integrality_ = [kinds[whole] for whole in self.whole]
        return lp
