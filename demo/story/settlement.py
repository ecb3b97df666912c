"""Checks over the past capacity year, and the split of its borders' revenue."""

import random
from decimal import Decimal

from django.core.files.base import ContentFile

from core.tables.writer import Sheet, csv_chunks
from demo.story.stage import TSO_OF, Stage
from settlement import queries
from settlement.operations import checks, revenue

_CHECK_DAYS = (68, 104, 131, 250)


def settle(stage: Stage) -> None:
    operator = stage.as_("operator", stage.from_past_start(-360))
    for outcome in queries.unsplit_borders(operator):
        revenue.split_revenue(operator, outcome=outcome)

    rng = random.Random(943)  # noqa: S311
    contracted = {plant: cmu for plant, cmu in stage.cmus.items() if cmu.obligations.exists()}
    for days in _CHECK_DAYS:
        hour = stage.from_past_start(days, hour=17)
        for control_area, tso in TSO_OF.items():
            rows = [
                (
                    cmu.code,
                    "SEM-CM",
                    hour,
                    round(
                        plant.capacity_mw * Decimal(rng.choices([100, 50, 0], [90, 7, 3])[0]) / 100,
                        3,
                    ),
                )
                for plant, cmu in contracted.items()
                if plant.control_area == control_area
            ]
            content = b"".join(
                csv_chunks(Sheet("", ["cmu", "mechanism", "hour", "available_mw"], rows))
            )
            checks.upload_checks(
                stage.as_(tso, stage.from_past_start(days + 2)),
                file=ContentFile(content, f"checks-{hour:%Y-%m-%d}.csv"),
            )
