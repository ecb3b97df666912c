"""Positions by delivery period, as the pages of a CMU, an area and a border show them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from core.times import DAY, years_after
from registry.models import (
    Cmu,
    CommitmentEntry,
    DeliveryPeriod,
    EntryCapacity,
    LocationalArea,
    Mechanism,
)
from registry.queries.positions.entries import profiles
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile
from registry.signals import requirements_wanted


@dataclass
class Year:
    """What is owed in one period. Past the mechanism's last period, `period` is None."""

    mechanism: Mechanism
    period: DeliveryPeriod | None
    first_day: date
    last_day: date
    least_mw: Decimal
    most_mw: Decimal
    new_mw: Decimal
    held_mw: Decimal | None = None
    required_mw: Decimal | None = None
    entry_capacity: EntryCapacity | None = None


def _calendar(mechanism: Mechanism, owed: Profile) -> Iterator[tuple[DeliveryPeriod | None, Days]]:
    """Its periods, with years in place of those that are not defined while anything is owed."""
    end = max((days.last for days, _ in owed.spans()), default=date.min)
    periods = list(mechanism.periods.order_by("first_day"))
    for period, following in zip(periods, [*periods[1:], None], strict=False):
        yield period, period.days
        gap = Days(period.last_day + DAY, following.first_day - DAY if following else date.max)
        while gap and gap.first <= end:
            year = gap & Days(gap.first, years_after(gap.first, 1) - DAY)
            yield None, year
            gap = Days(year.last + DAY, gap.last)


def _years(mechanism: Mechanism, entries: QuerySet[CommitmentEntry]) -> list[Year]:
    kinds = profiles(entries.filter(mechanism=mechanism), "is_new")
    owed, new = Profile.total(kinds.values()), kinds.get(True, NOTHING)
    return [
        Year(
            mechanism,
            period,
            days.first,
            days.last,
            owed.least_mw(days),
            owed.most_mw(days),
            new.most_mw(days),
        )
        for period, days in _calendar(mechanism, owed)
    ]


def cmu_years(cmu: Cmu) -> list[Year]:
    """The years in which it owes or holds anything, in each mechanism."""
    held_mw = dict(cmu.holdings.values_list("entry_capacity__period", "quantity_mw"))
    ids = {
        *cmu.commitments.values_list("mechanism", flat=True),
        *cmu.holdings.values_list("entry_capacity__period__mechanism", flat=True),
    }
    mechanisms = Mechanism.objects.filter(pk__in=ids)
    years = [year for each in mechanisms for year in _years(each, cmu.commitments.all())]
    for year in years:
        year.held_mw = held_mw.get(year.period.pk) if year.period else None
    return [year for year in years if year.most_mw or year.held_mw]


def required_mw(period: DeliveryPeriod) -> dict[int, Decimal]:
    """The gross MW that each area requires in a period, where an auction has stated it."""
    answers: list[Any] = requirements_wanted.send(DeliveryPeriod, period=period)
    return {area: mw for _, answer in answers for area, mw in answer.items()}


def area_years(area: LocationalArea) -> list[Year]:
    """With the MW of the areas within it."""
    years = _years(area.mechanism, CommitmentEntry.objects.filter(area__in=area.with_inner_ids()))
    for year in years:
        year.required_mw = required_mw(year.period).get(area.pk) if year.period else None
    return years


def border_years(border: EntryCapacity) -> list[Year]:
    """Every year of this border, whether it has a figure or not."""
    mechanism = border.period.mechanism
    figures = EntryCapacity.objects.filter(period__mechanism=mechanism, zone=border.zone_id)
    by_period = {each.period_id: each for each in figures}
    years = _years(mechanism, CommitmentEntry.objects.filter(zone=border.zone_id))
    for year in years:
        year.entry_capacity = by_period.get(year.period.pk) if year.period else None
    return [year for year in years if year.most_mw or year.entry_capacity]
