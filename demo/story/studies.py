"""A study for each auction, the RCC's recommendations and the TSO's figures."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.core.files.base import ContentFile

from adequacy.models import Recommendation, Simulation, Study
from adequacy.operations import recommendations, simulations, studies
from demo.story.stage import Stage
from demo.system import system_zip
from registry.models import DeliveryPeriod

_YEARS = 300


def _recommend(
    stage: Stage, system: bytes, period: DeliveryPeriod, at: datetime, seed: int
) -> list[Recommendation]:
    job = simulations.simulate(
        stage.as_("rcc", at - timedelta(days=10)),
        name=f"Demo assessment for {period.name}",
        scenario=Study.Scenario.BOTH,
        target_years=[period.last_day.year],
        years=_YEARS,
        seed=seed,
        file=ContentFile(system, "demo-system.zip"),
        outage_costs=True,
    )
    study = Study.objects.get(simulation=stage.finish(job))
    rcc = stage.as_("rcc", at)
    studies.record_approval(rcc, study, approved_on=(at - timedelta(days=5)).date())
    return recommendations.recommend(rcc, study=study, period=period)


def _calibrate(stage: Stage, at: datetime) -> None:
    """The TSO's own assessment, on the same outages as the RCC's latest."""
    latest = Simulation.objects.latest("pk")
    job = simulations.simulate_again(
        stage.as_("tso", at),
        latest,
        name="Demo national assessment, calibrated",
        years=latest.years,
        seed=latest.seed,
        calibrate="SEM",
        standard_hours=stage.mechanisms["SEM"].reliability_standard_hours,
    )
    stage.finish(job)


def _set_figures(stage: Stage, period: DeliveryPeriod, at: datetime, seed: int) -> None:
    for each in _recommend(stage, system_zip(), period, at, seed):
        figure, reason = each.recommended_mw or Decimal(0), ""
        if each.zone.code == "GB":
            figure = Decimal(figure // 50 * 50)
            reason = "Rounded down to 50 MW, for the cable's planned outages."
        recommendations.set_entry_capacity(
            stage.as_("tso", at + timedelta(days=7)), each, set_mw=figure, reason=reason
        )


def set_entry_capacity(stage: Stage) -> None:
    _set_figures(stage, stage.past, stage.from_past_start(-1520), 1)


def set_later_entry_capacity(stage: Stage) -> None:
    _set_figures(stage, stage.next, stage.days_ago(60), 2)
    _recommend(
        stage,
        system_zip(),
        stage.mechanisms["SEM"].periods.order_by("first_day")[2],
        stage.days_ago(3),
        3,
    )
    _calibrate(stage, stage.days_ago(2))
