"""Give each border of the days that are already cleared its handover."""

from typing import Any

from django.db import migrations
from django.db.models import F, Max


def _hand_over(apps: Any, _schema_editor: Any) -> None:
    handover = apps.get_model("afrr", "Handover")
    borders = (
        apps.get_model("afrr", "Allocation")
        .objects.values_list("day", "border", "day__cleared_at")
        .annotate(mw=Max(F("up_mw") + F("down_mw")))
        .order_by("day_id", "border_id")
    )
    curtailments = apps.get_model("afrr", "Curtailment").objects.order_by("recorded_at")
    curtailed_at = {(each.day_id, each.border_id): each.recorded_at for each in curtailments}
    handover.objects.bulk_create(
        (
            handover(
                day_id=day,
                border_id=border,
                highest_mw=mw,
                revised_at=curtailed_at.get((day, border), cleared_at),
            )
            for day, border, cleared_at, mw in borders
        ),
        batch_size=500,
    )


class Migration(migrations.Migration):
    dependencies = [("afrr", "0003_flow_based_and_handovers")]

    operations = [migrations.RunPython(_hand_over, migrations.RunPython.noop)]
