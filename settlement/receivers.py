"""Settlement's answers to the registry's signals."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import F, Q
from django.dispatch import receiver

from core.actor import Actor
from core.operation import at_the_end
from core.times import show_time, span_of
from registry.models import EntryCapacity, Obligation
from registry.queries.positions import same_plant
from registry.rules.participation import Days
from registry.signals import (
    border_changed,
    commitments_corrected,
    obligations_entered,
    trade_to_be_recorded,
)
from settlement.models import AvailabilityCheck
from settlement.operations import tallies
from settlement.queries.checks import with_commitments
from settlement.rules.hours import Span


@receiver(trade_to_be_recorded)
def lack_in_those_days(seller: Obligation, days: Days, **_signal: Any) -> str | None:
    """A late trade must not undo a lack, in this mechanism or another (Art. 20(4), 23(3))."""
    timezone = seller.period.mechanism.timezone
    starts_at, ends_at = span_of(days.first, days.last, timezone)
    checks = AvailabilityCheck.objects.filter(
        cmu__in=same_plant([seller.cmu_id]), is_current=True, hour__gte=starts_at, hour__lt=ends_at
    )
    lacking = with_commitments(checks).filter(
        Q(commitment_mw__gt=0, available_mw__lt=F("all_commitments_mw"))
    )
    if not (latest := lacking.order_by("-hour").first()):
        return None
    return (
        f"{seller.cmu.code} was found lacking on {show_time(latest.hour, timezone)}. A trade"
        " cannot cover that hour. Let it begin on a later day."
    )


@receiver(border_changed)
def split_its_revenue_anew(actor: Actor, border: EntryCapacity, **_signal: Any) -> None:
    from settlement.operations.revenue import follow_border

    at_the_end(("revenue", border.pk), partial(follow_border, actor, border))


@receiver(obligations_entered)
def count_results_anew(obligations: Sequence[Obligation], **_signal: Any) -> None:
    """An obligation for past hours changes what their results mean."""
    if obligations:
        sellers = (each.taken_from.cmu_id for each in obligations if each.taken_from)
        span = Span(min(e.starts_at for e in obligations), max(e.ends_at for e in obligations))
        tallies.recount(same_plant({*sellers, *(each.cmu_id for each in obligations)}), span)


@receiver(commitments_corrected)
def count_results_corrected(
    cmus: Sequence[int], starts_at: datetime, ends_at: datetime, **_signal: Any
) -> None:
    tallies.recount(same_plant(cmus), Span(starts_at, ends_at))
