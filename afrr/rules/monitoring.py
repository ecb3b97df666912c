"""The figures of the report on the forecast and the limits (CZC Art. 12(5))."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from afrr.rules.energy_value import accuracy
from afrr.rules.market import Settings
from core.quantities import ZERO, round_half_up


class Observation(NamedTuple):
    """A border in one MTU. The actual value is the day-ahead spread, if its prices are known."""

    day: date
    border: str
    hours: Decimal
    capacity_mw: Decimal | None  # none under flow-based
    default_percent: Decimal
    percent_applied: Decimal
    allocated_mw: int
    above_default_mw: int
    markup: int
    forecast: Decimal
    actual: Decimal | None
    congestion_income: Decimal


@dataclass
class _Taken:
    """Capacity taken from the energy market, and the surplus that this cost there."""

    days: set[date] = field(default_factory=set)
    mtus: int = 0
    mwh: Decimal = ZERO
    forecast_cost: Decimal = ZERO
    actual_cost: Decimal = ZERO
    unpriced_mwh: Decimal = ZERO

    def add(self, seen: Observation, mw: int) -> None:
        self.days.add(seen.day)
        self.mtus += 1
        self.mwh += (mwh := mw * seen.hours)
        self.forecast_cost += mwh * seen.forecast
        self.actual_cost += mwh * (seen.actual or 0)
        self.unpriced_mwh += mwh * (seen.actual is None)

    @property
    def costs(self) -> list[Decimal]:
        return [self.mwh, self.forecast_cost, self.actual_cost, self.unpriced_mwh]


_COSTS = [
    "Forecast cost to energy (EUR)",
    "Cost at actual spreads (EUR)",
    "Of the MWh, with no actual prices",
]


def section(
    title: str, note: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]
) -> dict[str, Any]:
    cells = [
        [float(round_half_up(each, 2)) if isinstance(each, Decimal) else each for each in row]
        for row in rows
    ]
    return {"title": title, "note": note, "headings": list(headings), "rows": cells}


class Monitor:
    def __init__(self) -> None:
        self._pairs = defaultdict[str, list[tuple[Decimal, Decimal]]](list)
        self._markups = defaultdict[str, dict[date, int]](dict)
        self._above = defaultdict[str, _Taken](_Taken)
        self._highest = defaultdict[str, Decimal](Decimal)
        self._all, self._structural = (
            defaultdict[tuple[str, Decimal], _Taken](_Taken) for _ in range(2)
        )
        self._income = defaultdict[tuple[str, Decimal], Decimal](Decimal)

    def add(self, seen: Observation) -> None:
        border, key = seen.border, (seen.border, seen.default_percent)
        self._markups[border][seen.day] = seen.markup
        if seen.actual is not None:
            self._pairs[border].append((seen.forecast, seen.actual))
        if seen.above_default_mw:
            self._above[border].add(seen, seen.above_default_mw)
            self._highest[border] = max(self._highest[border], seen.percent_applied)
        self._all[key].add(seen, seen.allocated_mw)
        self._income[key] += seen.congestion_income
        if seen.capacity_mw is not None:
            usual_mw = int(seen.capacity_mw * Settings.default_percent // 100)
            self._structural[key].add(
                seen, max(seen.allocated_mw - seen.above_default_mw - usual_mw, 0)
            )

    def forecasts(self) -> dict[str, Any]:
        def row(border: str) -> list[Any]:
            markups, pairs = self._markups[border].values(), self._pairs[border]
            means: list[Any] = (
                [*(found := accuracy(pairs))[:4], 100 * found.underestimated_part]
                if pairs
                else [None] * 5
            )
            return [border, Decimal(sum(markups)) / len(markups), len(pairs), *means]

        return section(
            "Forecast against actual",
            "Methodology, Art. 12(5)(a). Means in EUR per MWh, over the MTUs whose day-ahead prices"
            " are known.",
            [
                "Border",
                "Mark-up",
                "MTUs with prices",
                "Forecast",
                "Actual",
                "Underestimate",
                "Overestimate",
                "MTUs underestimated (%)",
            ],
            map(row, sorted(self._markups)),
        )

    def rises(self) -> dict[str, Any]:
        return section(
            "Rises above the default",
            "Methodology, Art. 12(5)(b). The cost to energy is each MWh times the border's value,"
            " which takes prices as given.",
            ["Border", "Days", "MTUs", "Highest limit (%)", "Above the default (MWh)", *_COSTS],
            (
                [border, len(each.days), each.mtus, self._highest[border], *each.costs]
                for border, each in sorted(self._above.items())
            ),
        )

    def energy_market(self) -> dict[str, Any]:
        return section(
            "Impact on energy",
            "Methodology, Art. 12(5)(c). A border has a row for each default limit that it had. The"
            " last columns are what only a raised default allowed, without flow-based days.",
            [
                "Border",
                "Default (%)",
                "Days",
                "Allocated (MWh)",
                *_COSTS,
                "Congestion income (EUR)",
                "By the raised default (MWh)",
                "Their cost at actual spreads (EUR)",
            ],
            (
                [
                    *key,
                    len(each.days),
                    *each.costs,
                    self._income[key],
                    self._structural[key].mwh,
                    self._structural[key].actual_cost,
                ]
                for key, each in sorted(self._all.items())
            ),
        )
