"""The rows of what is published. None names a provider or a bid."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F, QuerySet

from afrr.models import (
    Allocation,
    Announcement,
    DayInput,
    ReserveBid,
    ReserveTerms,
    TradingDay,
    ZoneBenefit,
    ZonePrice,
)
from afrr.queries import market
from afrr.queries.handovers import reserved
from afrr.queries.prices import actual_values
from afrr.rules.market import Settings
from core.quantities import round_half_up

Days = QuerySet[TradingDay]
Rows = Iterator[dict[str, Any]]


def demand(days: Days) -> Rows:
    given = DayInput.objects.filter(day__in=days, kind=DayInput.Kind.DEMAND).select_related(
        "day__terms"
    )
    for each in given.order_by("day__day", "place", "-direction"):
        for mtu, (start, mw) in enumerate(zip(each.day.starts, each.mw, strict=True), start=1):
            yield {
                "day": each.day.day,
                "mtu": mtu,
                "start": start,
                "zone": each.place,
                "direction": each.direction,
                "demand_mw": mw,
                "published_at": each.entered_at,
            }


def prices(days: Days) -> QuerySet[ZonePrice]:
    return ZonePrice.objects.filter(day__in=days).select_related("day", "zone")


def accepted_bids(days: Days) -> QuerySet[ReserveBid]:
    """In merit order, since the order in which they came would show whose they are."""
    rows = ReserveBid.objects.filter(
        day__in=days, accepted_mw__gt=0, withholding=None
    ).select_related("day", "zone")
    return rows.order_by(
        "day_id",
        "first_mtu",
        "zone__code",
        "-direction",
        "price",
        "quantity_mw",
        "last_mtu",
        "accepted_mw",
    )


def allocations(days: Days) -> QuerySet[Allocation]:
    return Allocation.objects.filter(day__in=days).select_related(
        "day", "border__start", "border__end"
    )


def elements(days: Days) -> Rows:
    """List what limited exchanges. On a day that is not flow-based, that is each border."""
    for day in days.order_by("day"):
        if day.terms.flow_based:
            yield from ({**each, "day": day.day} for each in day.elements.values())
            continue
        for row in day.allocations.select_related("border__start", "border__end"):
            yield {
                "day": day.day,
                "mtu": row.mtu,
                "start": row.start,
                "element": str(row.border),
                "margin_mw": row.capacity_mw,
                "percent_applied": row.percent_applied,
                "load_mw": row.allocated_mw,
                "above_default_mw": row.above_default_mw,
            }


def use(days: Days) -> Rows:
    """Where any capacity was allocated."""
    given = {
        (each.day_id, each.place): each.mw
        for each in DayInput.objects.filter(day__in=days, kind=DayInput.Kind.USE)
    }
    for row, up, down in reserved(days):
        if not row.allocated_mw:
            continue
        used = given.get((row.day_id, str(row.border)))
        yield {
            "day": row.day.day,
            "mtu": row.mtu,
            "start": row.start,
            "from": row.border.start.code,
            "to": row.border.end.code,
            **up.plus(down)._asdict(),
            "used_mw": used and used[row.mtu - 1],
        }


def benefits(days: Days) -> QuerySet[ZoneBenefit]:
    return ZoneBenefit.objects.filter(day__in=days).select_related("day", "zone")


def forecasts(days: Days) -> Rows:
    borders = {each.pk: each for each in market.borders_on()}
    for day in days.filter(state=TradingDay.State.CLEARED).order_by("day"):
        actual = actual_values(day, borders.values())
        for row in day.allocations.all():
            (start, end), spread = borders[row.border_id].codes, actual[row.border_id][row.mtu - 1]
            yield {
                "day": day.day,
                "mtu": row.mtu,
                "start": row.start,
                "from": start,
                "to": end,
                "energy_value": row.energy_value,
                "actual_value": spread and round_half_up(spread, 4),
            }


def default_limits(_days: Days) -> Rows:
    go_live = ReserveTerms.objects.last()
    for border in market.borders_on():
        start, end = border.codes
        first_day = max(border.first_day, go_live.first_day) if go_live else border.first_day
        yield {
            "from": start,
            "to": end,
            "first_day": first_day,
            "default_percent": Settings.default_percent,
        }
        for each in border.defaults.all():
            yield {
                "from": start,
                "to": end,
                "first_day": each.first_day,
                "default_percent": each.percent,
                "published_at": each.announced_at,
                "reason": each.reason,
            }


def announcements(_days: Days) -> QuerySet[Announcement]:
    return Announcement.objects.all()


def all_days(_days: Days | None = None) -> Days:
    return TradingDay.objects.select_related("terms", "market", "result").annotate(
        mtu_minutes=F("terms__mtu_minutes")
    )


def withheld_zones(day: TradingDay) -> list[str]:
    return sorted(set(day.bids.exclude(withholding=None).values_list("zone__code", flat=True)))
