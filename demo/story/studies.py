"""A study for each auction, the RCC's recommendations and the TSO's figures."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.core.files.base import ContentFile

from adequacy.models import Recommendation, Study
from adequacy.operations import recommendations, studies
from demo.story.stage import Stage
from demo.study import study_zip
from registry.models import DeliveryPeriod


def _recommend(
    stage: Stage, period: DeliveryPeriod, at: datetime, seed: int
) -> list[Recommendation]:
    rcc = stage.as_("rcc", at)
    job = studies.upload_study(
        rcc,
        name=f"Demo assessment for {period.name}",
        scenario=Study.Scenario.BOTH,
        approved_on=(at - timedelta(days=5)).date(),
        file=ContentFile(study_zip(seed), "demo-study.zip"),
    )
    study = Study.objects.get(pk=stage.finish(job))
    return recommendations.recommend(
        stage.as_("rcc", at + timedelta(hours=1)), study=study, period=period
    )


def set_entry_capacity(stage: Stage) -> None:
    for period, at, seed in (
        (stage.past, stage.from_past_start(-420), 1),
        (stage.next, stage.days_ago(60), 2),
    ):
        for each in _recommend(stage, period, at, seed):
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
        stage, stage.mechanisms["SEM"].periods.order_by("first_day")[2], stage.days_ago(3), 3
    )
