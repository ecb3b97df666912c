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
        years=_YEARS,
        seed=seed,
        file=ContentFile(system, "demo-system.zip"),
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


def set_entry_capacity(stage: Stage) -> None:
    system = system_zip()
    for period, at, seed in (
        (stage.past, stage.from_past_start(-420), 1),
        (stage.next, stage.days_ago(60), 2),
    ):
        for each in _recommend(stage, system, period, at, seed):
            figure, reason = each.contribution.mec_mw, ""
            if each.zone.code == "GB":
                figure, reason = (
                    Decimal(figure // 50 * 50),
                    "Rounded down to 50 MW, for the cable's planned outages.",
                )
            recommendations.set_entry_capacity(
                stage.as_("tso", at + timedelta(days=7)), each, set_mw=figure, reason=reason
            )
    _recommend(
        stage,
        system,
        stage.mechanisms["SEM"].periods.order_by("first_day")[2],
        stage.days_ago(3),
        3,
    )
    _calibrate(stage, stage.days_ago(2))
