"""The past capacity year: checks, a cold evening, statements, revenue and costs."""

import random
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.core.files.base import ContentFile
from django.db.models import Q

from core.models import Job
from core.tables.writer import Sheet, csv_bytes
from core.times import HOUR
from demo.fleet import Plant
from demo.story.registry import prequalify
from demo.story.stage import TSO_OF, Stage
from registry.models import DeliveryPeriod
from registry.operations import obligations, stress
from settlement.models import Exemption, PlannedCheck, SettlementRun
from settlement.operations import (
    bank,
    checks,
    costs,
    excuses,
    plans,
    prices,
    revenue,
    statements,
    terms,
)
from settlement.queries.money import payment_list
from settlement.queries.records import span_of_period
from settlement.queries.revenue import borders_to_split
from settlement.rules.hours import hours_of

_STRESS_DAY = 104  # 13 January
_OPERATOR_OF = {"SEM": "operator", "FR": "tso-fr"}
_PAYMENT_TERMS: dict[str, dict[str, Any]] = {
    "SEM": {
        "rate_kind": "of_annual_price",
        "rate": "1/24",
        "planned_outage_rate": "1/96",
        "escalation_after_hours": 2,
        "escalation_factor": Decimal("1.5"),
        "monthly_stop_loss": Decimal(2),
        "annual_stop_loss": Decimal("1.5"),
        "termination_fee_per_mw": Decimal(30_000),
        "strike_price": Decimal(500),
        "foreign_at_own_price": True,
        "annual_payback_limit": Decimal("1.5"),
    },
    "FR": {"rate_kind": "eur_per_mwh", "rate": "3000", "annual_stop_loss": Decimal("1.2")},
}


def settle(stage: Stage) -> None:
    operator = stage.as_("operator", stage.from_past_start(-360))
    for border in borders_to_split(operator).filter(period=stage.past):
        revenue.split_revenue(operator, entry_capacity=border)
    periods = {code: stage.mechanisms[code].periods.earliest("first_day") for code in _OPERATOR_OF}
    twice_bound = _bind_twice(stage, periods["FR"])
    for code, period in periods.items():
        _set_terms(stage, code, period)
    evening = _cold_evening(stage)
    _report_results(stage, twice_bound, evening)
    _upload_prices(stage, evening)
    for code, period in periods.items():
        _issue(stage, code, period, stage.from_past_start(135))
    _exempt_one(stage, twice_bound, evening)
    for code, period in periods.items():
        # The SEM's last month is left for the visitor to issue and pay.
        month = period.last_day - timedelta(days=31) if code == "SEM" else None
        _issue(stage, code, period, stage.from_past_start(375), month)
    _agree_costs(stage)
    _draft_a_correction(stage)


def _bind_twice(stage: Stage, french_period: DeliveryPeriod) -> Plant:
    """A French peaker that owes the SEM sells what it has left at home."""
    plant = next(
        plant
        for plant, cmu in stage.cmus.items()
        if plant.provider == "provider"
        and plant.kind.technology == "ocgt"
        and cmu.obligations.exists()
    )
    at = stage.from_past_start(-200)
    application = prequalify(stage, plant, french_period, at, "tso-fr", Decimal("0.9"))
    obligations.record_obligation(
        stage.as_("tso-fr", at),
        application,
        quantity_mw=round(plant.capacity_mw / 10, 1),
        price=Decimal(22_000),
        first_day=french_period.first_day,
        last_day=french_period.last_day,
        origin="The French auction",
    )
    return plant


def _set_terms(stage: Stage, code: str, period: DeliveryPeriod) -> None:
    operator = stage.as_(_OPERATOR_OF[code], stage.from_past_start(-60))
    plans.publish_check_terms(
        operator,
        period=period,
        months=range(1, 13),
        weekdays=range(1, 6),
        from_hour=7,
        to_hour=21,
        minimum_checks=18,
    )
    terms.publish_payment_terms(
        operator, mechanism=period.mechanism, valid_from=period.first_day, **_PAYMENT_TERMS[code]
    )
    _finish_plans(stage)


def _finish_plans(stage: Stage) -> None:
    for job in Job.objects.filter(state=Job.State.QUEUED):
        stage.finish(job)


def _cold_evening(stage: Stage) -> list[datetime]:
    """Ireland and France are short at once."""
    hours = [stage.from_past_start(_STRESS_DAY, hour) for hour in (16, 17, 18)]
    for code, key in _OPERATOR_OF.items():
        stress.announce(
            stage.as_(key, hours[0] - 4 * HOUR),
            stage.mechanisms[code],
            starts_at=hours[0],
            ends_at=hours[-1] + HOUR,
            note="A cold, still evening.",
        )
    starts_at = stage.from_past_start(200, hour=11)
    excuses.record_suspension(
        stage.as_("tso-gb", starts_at),
        control_area=stage.control_areas["Great Britain"],
        starts_at=starts_at,
        ends_at=starts_at + 9 * HOUR,
        reason="The market's systems failed.",
    )
    plans.update_plans(hours[0] - 4 * HOUR)
    _finish_plans(stage)
    return hours


def _report_results(stage: Stage, twice_bound: Plant, evening: list[datetime]) -> None:
    """The French TSO still owes the last two."""
    rng, plants = random.Random(943), {cmu.pk: plant for plant, cmu in stage.cmus.items()}  # noqa: S311
    planned = PlannedCheck.objects.filter(lapsed_because="").select_related(
        "cmu", "terms__period__mechanism"
    )
    winter = Q(hour__lt=stage.from_past_start(123, hour=0))
    for control_area, tso in TSO_OF.items():
        for name, which, day in (("winter", winter, 125), ("summer", ~winter, 367)):
            rows = []
            for each in planned.filter(which, cmu__control_area__name=control_area):
                plant, part = plants[each.cmu_id], rng.choices([100, 50, 0], [97, 2, 1])[0]
                if plant == twice_bound:
                    part = 60 if each.hour in evening else 100
                mw = round(plant.capacity_mw * part / 100, 3)
                rows.append((each.cmu.code, each.mechanism.code, each.hour, mw))
            rows = rows[:-2] if (tso, name) == ("tso-fr", "summer") else rows
            content = csv_bytes(Sheet("", ["cmu", "mechanism", "hour", "available_mw"], rows))
            actor = stage.as_(tso, stage.from_past_start(day))
            stage.finish(checks.upload_checks(actor, file=ContentFile(content, f"{name}.csv")))


def _upload_prices(stage: Stage, evening: list[datetime]) -> None:
    """Only the cold evening is above the strike."""
    peaks = {"SEM": (640, 910, 720), "FR": (580, 1020, 460), "GB": (520, 700, 530)}
    rows = (
        [
            hour,
            *(
                own[evening.index(hour)] if hour in evening else 70 + hour.hour * 3
                for own in peaks.values()
            ),
        ]
        for hour in hours_of(span_of_period(stage.past))
    )
    file = ContentFile(csv_bytes(Sheet("", ["time", *peaks], rows)), "prices.csv")
    operator = stage.as_("operator", stage.from_past_start(130))
    stage.finish(
        prices.upload_reference_prices(operator, mechanism=stage.past.mechanism, file=file)
    )


def _issue(
    stage: Stage, code: str, period: DeliveryPeriod, at: datetime, month: date | None = None
) -> None:
    """The bank pays all of it, but for the debts of the provider that can sign in."""
    operator = stage.as_(_OPERATOR_OF[code], at)
    run = SettlementRun.objects.get(
        pk=stage.finish(statements.settle(operator, period=period, month=month))
    )
    rows = [
        (at.date(), f"{each.item.account.holder} {each.item.reference}", -each.amount)
        for each in payment_list(run)
        if each.amount > 0 or each.item.account.organisation != stage.organisation("provider")
    ]
    content = csv_bytes(Sheet("", ["Booking date", "Description", "Amount"], rows))
    bank.import_payments(operator, file=ContentFile(content, f"bank {at:%Y-%m-%d}.csv"))


def _exempt_one(stage: Stage, twice_bound: Plant, evening: list[datetime]) -> None:
    """One hour is granted after January was settled. Another awaits a decision."""
    cmu, mechanism, at = (
        stage.cmus[twice_bound],
        stage.mechanisms["SEM"],
        stage.from_past_start(140),
    )
    for hour, kind, grounds in (
        (evening[0], Exemption.Kind.FORCE_MAJEURE, "Ice closed the gas terminal."),
        (evening[1], Exemption.Kind.AUTHORITY, "The TSO limited our output."),
    ):
        request = excuses.request_exemption(
            stage.as_("provider", at),
            cmu=cmu,
            mechanism=mechanism,
            kind=kind,
            starts_at=hour,
            ends_at=hour + HOUR,
            grounds=grounds,
        )
        if kind == Exemption.Kind.FORCE_MAJEURE:
            excuses.decide_exemption(stage.as_("operator", at), request, decision="granted")


def _draft_a_correction(stage: Stage) -> None:
    """A TSO corrects a result, and the operator drafts the last month with the difference."""
    at, results = stage.days_ago(1), stage.past.checks.filter(cmu__control_area__name="Ireland")
    if check := results.filter(available_mw=0, is_current=True).order_by("pk").first():
        actor, mw = stage.as_("tso", at), check.cmu.capacity_mw
        checks.correct_check(actor, check, available_mw=mw, reason="The meter had failed.")
    stage.finish(statements.settle(stage.as_("operator", at), period=stage.past, as_draft=True))


def _agree_costs(stage: Stage) -> None:
    """Agreed for the past year; for the next, the NRAs have yet to answer."""
    at, figures = (
        stage.from_past_start(-90),
        {"operational": Decimal(84_000), "investment": Decimal(25_000)},
    )
    about = "Verifying 18 units, and their checks."
    budget = costs.notify_budget(
        stage.as_("tso-fr", at), period=stage.past, description=about, **figures
    )
    for nra in ("nra-fr", "nra"):
        opinion = "The investment serves the French mechanism too."
        costs.state_amount(stage.as_(nra, at), budget, amount=Decimal(90_000), opinion=opinion)
    costs.specify_coverage(
        stage.as_("nra", at), budget, coverage="Through the suppliers' capacity charge."
    )
    costs.reimburse(
        stage.as_("operator", stage.from_past_start(370)), budget, amount=Decimal(90_000)
    )
    costs.notify_budget(
        stage.as_("tso-fr", stage.days_ago(5)), period=stage.next, description=about, **figures
    )
