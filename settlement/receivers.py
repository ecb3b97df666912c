"""Settlement's answers to the registry's signals."""

from typing import Any

from django.dispatch import receiver

from core.times import show_time, span_of
from registry.models import Obligation
from registry.queries.positions import mw_at, same_plant
from registry.rules.participation import Days
from registry.signals import trade_to_be_recorded
from settlement.models import AvailabilityCheck


@receiver(trade_to_be_recorded)
def lack_in_those_days(seller: Obligation, days: Days, **_signal: Any) -> str | None:
    """A late trade must not undo a lack, in this mechanism or another (Art. 20(4), 23(3))."""
    timezone = seller.period.mechanism.timezone
    starts_at, ends_at = span_of(days.first, days.last, timezone)
    checks = AvailabilityCheck.objects.filter(
        cmu__in=same_plant([seller.cmu_id]), is_current=True, hour__gte=starts_at, hour__lt=ends_at
    )
    owing = checks.alias(owed_mw=mw_at("hour", "cmu", "mechanism"))
    lacking = owing.filter(owed_mw__gt=0, available_mw__lt=mw_at("hour", "cmu"))
    if not (latest := lacking.order_by("-hour").first()):
        return None
    return (
        f"{seller.cmu.code} was found lacking on {show_time(latest.hour, timezone)}. A trade"
        " cannot cover that hour. Let it begin on a later day."
    )
