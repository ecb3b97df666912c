"""Keep the stored results as they were judged before any termination, and tally them."""

from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal
from functools import cache
from typing import Any

from django.db import migrations

from settlement.rules.volumes import non_available_mw

_HOUR = timedelta(hours=1)


def _plant(apps: Any, cmu: int) -> Any:
    members = apps.get_model("registry", "Cmu").units.through.objects
    return members.filter(unit__eic__in=members.filter(cmu=cmu).values("unit__eic")).values("cmu")


def _keep_as_judged(apps: Any) -> None:
    checks = apps.get_model("settlement", "AvailabilityCheck").objects
    for end in apps.get_model("settlement", "Termination").objects.order_by("pk"):
        contract = end.obligation
        if first := contract.entries.filter(cause="termination").order_by("pk").first():
            checks.filter(
                cmu__in=_plant(apps, contract.cmu_id),
                hour__gte=contract.ends_at,
                hour__lt=contract.agreed_ends_at,
                reported_at__lte=end.decided_at,
                judged_before_entry=None,
            ).update(judged_before_entry=first.pk)


def _tally(apps: Any, cmu: Any) -> None:
    entries = apps.get_model("registry", "CommitmentEntry").objects
    entries = list(entries.filter(cmu__in=_plant(apps, cmu.pk)))
    suspensions = list(cmu.control_area.suspensions.filter(is_current=True))
    volume_mw = cache(non_available_mw)
    sums: dict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    hours = defaultdict(list)
    names = ("mechanism_id", "period_id", "method", "is_current")
    for hour, available_mw, before, *alike in cmu.checks.order_by().values_list(
        "hour", "available_mw", "judged_before_entry", *names
    ):
        own = sums[key := tuple(alike)]
        own["rows"] += 1
        hours[key].append(hour)
        if not key[3] or any(e.starts_at - _HOUR < hour < e.ends_at for e in suspensions):
            continue
        owed_mw = all_mw = Decimal(0)
        for each in entries:
            is_later = before and each.cause == "termination" and each.pk >= before
            if each.starts_at <= hour < each.ends_at and not is_later:
                all_mw += each.change_mw
                owed_mw += each.change_mw * ((each.cmu_id, each.mechanism_id) == (cmu.pk, key[0]))
        own["checks"] += 1
        own["committed_kwh"] += int(owed_mw * 1000)
        own["non_available_kwh"] += int(volume_mw(owed_mw, available_mw, all_mw) * 1000)
    for key, own in sums.items():
        apps.get_model("settlement", "CheckTally").objects.create(
            cmu=cmu,
            first_hour=min(hours[key]),
            last_hour=max(hours[key]),
            **dict(zip(names, key, strict=True)),
            **own,
        )


def _inherit(apps: Any, _schema_editor: Any) -> None:
    _keep_as_judged(apps)
    checked = apps.get_model("settlement", "AvailabilityCheck").objects.values("cmu")
    for cmu in apps.get_model("registry", "Cmu").objects.filter(pk__in=checked).order_by("pk"):
        _tally(apps, cmu)


class Migration(migrations.Migration):
    dependencies = [("books", "0003_inherit_money")]
    operations = [migrations.RunPython(_inherit, migrations.RunPython.noop)]
