"""Day-ahead prices, and the energy values that follow from them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import Max

from afrr.models import Allocation, PriceDay, ReserveBorder, TradingDay
from afrr.rules.day_ahead import History, Price
from afrr.rules.energy_value import DAYS_OF_ERRORS, RULES, Forecast
from core.quantities import round_half_up
from core.times import DAY


@dataclass(frozen=True)
class EnergyValues:
    reference_day: date
    markup: int
    values: list[Decimal]


class Forecasts:
    """From the prices of some days, which are read once."""

    def __init__(self, first: date, last: date, minutes: int, also: Iterable[date] = ()) -> None:
        stored = PriceDay.objects.select_related("zone").order_by()
        self._prices, self._minutes = defaultdict[str, list[Price]](list), minutes
        self._histories: dict[frozenset[str], History] = {}
        for each in stored.filter(day__range=(first, last)) | stored.filter(day__in=also):
            self._prices[each.zone.code] += each.each()

    def of(self, border: ReserveBorder) -> Forecast:
        if (zones := frozenset(border.codes)) not in self._histories:
            self._histories[zones] = History(
                (each for zone in zones for each in self._prices[zone]), zones
            )
        return Forecast(self._histories[zones], *border.codes, self._minutes)


def reference_days(day: date, borders: Sequence[ReserveBorder]) -> dict[ReserveBorder, date | None]:
    """The latest earlier day with all prices of a border's two zones (CZC Art. 6(6))."""
    complete = PriceDay.objects.filter(is_complete=True, day__lt=day).order_by()
    recent = defaultdict[int, set[date]](set)
    for zone, each in complete.filter(day__gte=day - 14 * DAY).values_list("zone", "day"):
        recent[zone].add(each)
    found = {
        each: max(recent[each.start_id] & recent[each.end_id], default=None) for each in borders
    }
    if None in found.values() and complete.exists():
        for border in [each for each, reference in found.items() if not reference]:
            both = complete.filter(
                zone=border.start_id, day__in=complete.filter(zone=border.end_id).values("day")
            )
            found[border] = both.aggregate(last=Max("day"))["last"]
    return found


def _markup_starts(
    day: TradingDay, borders: Sequence[ReserveBorder]
) -> dict[ReserveBorder, tuple[date, int]]:
    """Find the day and value from which each border's mark-up steps on."""
    terms = day.terms
    before = day.market.days.filter(
        state=TradingDay.State.CLEARED, day__range=(terms.markup_start, day.day - DAY)
    ).first()
    applied = dict(Allocation.objects.filter(day=before, mtu=1).values_list("border", "markup"))
    go_live = day.market.terms.earliest("first_day").first_day
    return {
        each: (before.day, applied[each.pk])
        if before and each.pk in applied
        else (
            max(terms.markup_start, each.first_day if each.first_day > go_live else date.min),
            RULES[terms.markup_rules].start,
        )
        for each in borders
    }


def _first_of_errors(day: TradingDay, starts: Iterable[tuple[date, int]]) -> date:
    return min((start for start, _ in starts), default=day.day) - (DAYS_OF_ERRORS + 1) * DAY


def first_day_used(day: TradingDay, borders: Sequence[ReserveBorder]) -> date:
    """Find the earliest day whose prices can count. With no reference day yet, any day's can."""
    references = (each or date.min for each in reference_days(day.day, borders).values())
    return min([_first_of_errors(day, _markup_starts(day, borders).values()), *references])


def energy_values(
    day: TradingDay, borders: Sequence[ReserveBorder]
) -> dict[ReserveBorder, EnergyValues]:
    """A mark-up steps on from the last that was applied, whatever prices were corrected since."""
    terms, references = day.terms, reference_days(day.day, borders)
    rules, starts = RULES[terms.markup_rules], _markup_starts(day, borders)
    first = _first_of_errors(day, starts.values())
    forecasts = Forecasts(
        first, day.day - DAY, terms.mtu_minutes, set(filter(None, references.values()))
    )
    found = {}
    for border, (start, first_markup) in starts.items():
        forecast, reference = forecasts.of(border), references[border]
        assert reference
        *_, (_, markup) = forecast.markups(replace(rules, start=first_markup), start, day.day)
        values = [round_half_up(each, 4) for each in forecast.values(day.day, markup)]
        found[border] = EnergyValues(reference, markup, values)
    return found


def actual_values(
    day: TradingDay, borders: Iterable[ReserveBorder]
) -> dict[int, list[Decimal | None]]:
    """By border's id and MTU, the spread that the day-ahead market then gave."""
    forecasts = Forecasts(day.day, day.day, day.terms.mtu_minutes)
    return {each.pk: forecasts.of(each).spreads(day.day) for each in borders}
