"""The forecast value of a border for energy, and its mark-up (CZC Art. 6, 2020 and 2023)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from afrr.rules.day_ahead import History, matching_mtus
from core.errors import Refused
from core.quantities import ZERO
from core.times import DAY, show_day

WITHOUT_SPREAD = Decimal("0.1")  # Art. 6(2)(a)
DAYS_OF_ERRORS = 30  # Art. 6(3)
HIGHEST_LEFT_OUT_PERCENT = 5  # Art. 6(3)
STEP = 1  # Art. 6(3)


@dataclass(frozen=True)
class MarkupRules:
    start: int
    least: int | None = None
    most: int | None = None

    def next(self, markup: int, mean_error: Decimal | None) -> int:
        if mean_error is not None and mean_error >= markup + STEP and markup != self.most:
            return markup + STEP
        if mean_error is not None and mean_error <= markup - STEP and markup != self.least:
            return markup - STEP
        return markup


RULES = {"2020": MarkupRules(start=1, least=1, most=5), "2023": MarkupRules(start=5)}


def _latest_complete(history: History, day: date) -> date | None:
    reference = day - DAY
    while reference >= history.first_day:
        if history.is_complete(reference):
            return reference
        reference -= DAY
    return None


def reference_day(history: History, day: date) -> date:
    """The latest earlier day with every price (Art. 6(6))."""
    if reference := _latest_complete(history, day):
        return reference
    raise Refused(f"No day before {show_day(day)} has all its prices.")


def energy_value(spread: Decimal, markup: int) -> Decimal:
    """Art. 6(2) and 6(5)."""
    return spread + markup if spread else WITHOUT_SPREAD


class Forecast:
    """For one border, in one direction."""

    def __init__(self, history: History, start: str, end: str, minutes: int) -> None:
        self._history, self._zones, self._minutes = history, (start, end), minutes
        self.spreads, self._errors = cache(self._spreads), cache(self._errors_of)

    def has_reference_day(self, day: date) -> bool:
        return _latest_complete(self._history, day) is not None

    def _spreads(self, day: date) -> list[Decimal | None]:
        """Art. 6(1)."""
        prices = zip(
            *(self._history.of_day(zone, day, self._minutes) for zone in self._zones), strict=True
        )
        return [
            None if low is None or high is None else max(high - low, ZERO) for low, high in prices
        ]

    def _matched(self, day: date, reference: date) -> list[Decimal | None]:
        spreads = self.spreads(reference)
        return [spreads[at] for at in matching_mtus(day, reference, self._minutes)]

    def _errors_of(self, day: date) -> list[Decimal]:
        """By how much the day before would have underestimated each MTU (Art. 2(1)(c))."""
        pairs = zip(self.spreads(day), self._matched(day, day - DAY), strict=True)
        return [
            max(now - before, ZERO)
            for now, before in pairs
            if now is not None and before is not None
        ]

    def mean_error(self, day: date) -> Decimal | None:
        """Over the days before it, without the highest. None if they have no prices."""
        errors = sorted(
            each for back in range(1, DAYS_OF_ERRORS + 1) for each in self._errors(day - back * DAY)
        )
        kept = errors[: len(errors) - len(errors) * HIGHEST_LEFT_OUT_PERCENT // 100]
        return sum(kept, ZERO) / len(kept) if kept else None

    def markups(self, rules: MarkupRules, start: date, last: date) -> Iterator[tuple[date, int]]:
        markup = rules.start
        for later in range((last - start).days + 1):
            day = start + later * DAY
            if later:
                markup = rules.next(markup, self.mean_error(day))
            yield day, markup

    def values(self, day: date, markup: int) -> list[Decimal]:
        spreads = self._matched(day, reference_day(self._history, day))
        return [energy_value(spread or ZERO, markup) for spread in spreads]


@dataclass(frozen=True)
class Backtest:
    """Means over the MTUs that have prices, in EUR per MWh. The actual value is the spread."""

    mtus: int
    mean_markup: Decimal
    highest_markup: int
    mean_forecast: Decimal
    mean_actual: Decimal
    mean_underestimate: Decimal
    mean_overestimate: Decimal
    underestimated_part: Decimal
    markups: list[int]  # by day


class Accuracy(NamedTuple):
    mean_forecast: Decimal
    mean_actual: Decimal
    mean_underestimate: Decimal
    mean_overestimate: Decimal
    underestimated_part: Decimal


def accuracy(pairs: Sequence[tuple[Decimal, Decimal]]) -> Accuracy:
    """Of forecast values against actual ones (Art. 12(5)(a))."""
    rows = (
        (
            value,
            actual,
            max(actual - value, ZERO),
            max(value - actual, ZERO),
            Decimal(actual > value),
        )
        for value, actual in pairs
    )
    return Accuracy(*(sum(column, ZERO) / len(pairs) for column in zip(*rows, strict=True)))


def backtest(forecast: Forecast, rules: MarkupRules, start: date, last: date) -> Backtest:
    """Each day is forecast from what was known the day before."""
    markups = dict(forecast.markups(rules, start, last))
    pairs = [
        (value, actual)
        for day, markup in markups.items()
        if forecast.has_reference_day(day)
        for value, actual in zip(forecast.values(day, markup), forecast.spreads(day), strict=True)
        if actual is not None
    ]
    if not pairs:
        raise Refused(
            f"There is no price from {show_day(start)} to {show_day(last)} to test against."
        )
    daily = list(markups.values())
    return Backtest(
        len(pairs), Decimal(sum(daily)) / len(daily), max(daily), *accuracy(pairs), daily
    )
