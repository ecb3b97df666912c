"""Drawing up the report to the regulators."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, Sum

from afrr.models import (
    Allocation,
    LimitRise,
    ReserveBorder,
    TradingDay,
    Withholding,
    YearlyReport,
    ZoneBenefit,
)
from afrr.queries import market
from afrr.queries.prices import actual_values
from afrr.rules.market import Direction
from afrr.rules.monitoring import Monitor, Observation, section
from afrr.rules.series import name_mtus
from core import audit
from core.actor import Actor
from core.jobs import JobKind, Progress
from core.models import Job

Sections = list[dict[str, Any]]


def _income(
    row: Allocation, border: ReserveBorder, prices: dict[tuple[int, int, str], Decimal]
) -> Decimal:
    """Work out the congestion income per hour. It follows zones' prices, also under flow-based."""
    up, down = (
        prices[border.end_id, row.mtu, each] - prices[border.start_id, row.mtu, each]
        for each in Direction
    )
    return row.up_mw * up - row.down_mw * down


def _observed(days: list[TradingDay], progress: Progress) -> Monitor:
    monitor, borders = Monitor(), {each.pk: each for each in market.borders_on()}
    names = {pk: str(each) for pk, each in borders.items()}
    for at, day in enumerate(days):
        progress(at / len(days), f"Reading {day}")
        actual, hours = actual_values(day, borders.values()), day.mtu_hours
        prices = {(each.zone_id, each.mtu, each.direction): each.price for each in day.prices.all()}
        for each in day.allocations.all():
            income = _income(each, borders[each.border_id], prices)
            monitor.add(
                Observation(
                    day.day,
                    names[each.border_id],
                    hours,
                    each.capacity_mw,
                    each.default_percent,
                    each.percent_applied,
                    each.allocated_mw,
                    each.above_default_mw,
                    each.markup,
                    each.energy_value,
                    actual[each.border_id][each.mtu - 1],
                    income * hours,
                )
            )
    return monitor


def _incidents(span: tuple[date, date]) -> dict[str, Any]:
    rises = (
        LimitRise.objects.filter(day__day__range=span)
        .select_related("day", "border__start", "border__end")
        .order_by("day__day", "pk")
    )
    return section(
        "Reasons for rises",
        "Methodology, Art. 12(5)(b).",
        [
            "Day",
            "Border",
            "When",
            "Highest limit (%)",
            "Most allocated (MW)",
            "Shortage in its first MTU",
            "The TSO's explanation",
        ],
        (
            [
                str(each.day.day),
                str(each.border),
                name_mtus(row["mtu"] for row in each.by_mtu),
                each.highest_percent,
                each.highest_mw,
                each.by_mtu[0]["reason"],
                each.explanation,
            ]
            for each in rises
        ),
    )


def _surplus(days: list[TradingDay], span: tuple[date, date]) -> dict[str, Any]:
    names = ("procurement_saving", "providers_gain", "congestion_income", "surplus_gain")
    sums = (
        ZoneBenefit.objects.filter(day__day__range=span)
        .values_list("zone__code")
        .annotate(*(Sum(name) for name in names))
        .order_by("zone__code")
    )
    estimated = sum(bool(day.benefit_at) for day in days)
    return section(
        "Surplus from reserve",
        f"Methodology, Art. 12(5)(c). Against no exchange, over the {estimated} of {len(days)}"
        " cleared days that have an estimate.",
        [
            "Zone",
            "Saving in procurement (EUR)",
            "Providers' gain (EUR)",
            "Congestion income (EUR)",
            "Gain in surplus (EUR)",
        ],
        sums,
    )


def _withheld(span: tuple[date, date]) -> dict[str, Any]:
    within = Q(bids__day__day__range=span)
    rows = Withholding.objects.annotate(
        days=Count("bids__day", filter=within, distinct=True), count=Count("bids", filter=within)
    ).filter(count__gt=0)
    return section(
        "Withheld bids",
        "Rules, Art. 10. Accepted bids that were not published.",
        ["TSO", "Zone", "From", "To", "Days", "Bids", "Grounds"],
        (
            [
                each.tso.name,
                each.zone.code,
                str(each.first_day),
                str(each.last_day),
                each.days,
                each.count,
                each.grounds,
            ]
            for each in rows.order_by("pk")
        ),
    )


def _draw_up(job: Job, progress: Progress) -> Sections:
    first, last = (date.fromisoformat(job.parameters[key]) for key in ("first_day", "last_day"))
    days = list(
        TradingDay.objects.filter(
            state=TradingDay.State.CLEARED, day__range=(first, last)
        ).select_related("terms")
    )
    monitor = _observed(days, progress)
    return [
        monitor.forecasts(),
        monitor.rises(),
        _incidents((first, last)),
        monitor.energy_market(),
        _surplus(days, (first, last)),
        _withheld((first, last)),
    ]


def _keep(actor: Actor, job: Job, sections: Sections) -> YearlyReport:
    report = YearlyReport.objects.create(**job.parameters, sections=sections, drawn_up_at=actor.now)
    audit.record(actor, report, "created", "Drawn up. The regulators see it once it is sent.")
    return report


DRAW_UP_REPORT = JobKind("afrr_report", _draw_up, _keep, queue=Job.Queue.LONG)
