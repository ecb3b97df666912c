"""What jobs and operations compute from. Not scoped: callers have checked who is asking."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import Any

from django.db.models import Q, QuerySet

from core.times import span_of
from registry.models import Cmu, DeliveryPeriod, Mechanism, Obligation, StressEvent
from settlement.models import (
    Exemption,
    Suspension,
)
from settlement.rules import payments
from settlement.rules.commitments import Slice, Timeline
from settlement.rules.hours import Excuses, Span


def timelines(cmus: "Iterable[int] | QuerySet[Any]", mechanism_id: int) -> dict[int, Timeline]:
    """By CMU. One with no obligation at all gets an empty timeline."""
    slices: dict[int, list[Slice]] = defaultdict(list)
    held = Obligation.objects.filter(cmu__in=cmus).select_related("period")
    for each in held.prefetch_related("passed_on"):
        of_it = partial(Slice, each.pk, each.period.mechanism_id)
        slices[each.cmu_id].append(of_it(Span(each.starts_at, each.ends_at), each.quantity_mw))
        for sold in each.passed_on.all():
            ends_at = min(sold.agreed_ends_at or sold.ends_at, each.ends_at)
            slices[each.cmu_id].append(of_it(Span(sold.starts_at, ends_at), -sold.quantity_mw))
    found = {cmu: Timeline(own, mechanism_id) for cmu, own in slices.items()}
    return defaultdict(lambda: Timeline((), mechanism_id), found)


def contract_of(obligation: Obligation) -> payments.Contract:
    passed_on = sorted(obligation.passed_on.all(), key=lambda each: each.pk)
    end = getattr(obligation, "termination", None)
    return payments.Contract(
        obligation.price,
        [
            (obligation.agreed_days, obligation.quantity_mw),
            *((each.agreed_days, -each.quantity_mw) for each in passed_on),
        ],
        end and payments.Termination(end.last_day, end.agreed_fee, end.undue),
    )


def stress_in(mechanism: Mechanism, span: Span) -> list[Span]:
    announced = mechanism.stress_events.filter(state=StressEvent.State.ANNOUNCED)
    return _spans(announced, span, "mechanism")[mechanism.pk]


def suspensions_in(span: Span) -> dict[int, list[Span]]:
    """By control area."""
    return _spans(Suspension.objects.filter(is_current=True), span, "control_area")


class ExcusesIn:
    """Those of all CMUs in one mechanism, read once."""

    def __init__(self, mechanism: Mechanism, span: Span) -> None:
        granted = mechanism.exemptions.filter(state=Exemption.State.GRANTED)
        planned = Exemption.Kind.PLANNED_OUTAGE
        self._suspensions = suspensions_in(span)
        self._exemptions = _spans(granted.exclude(kind=planned), span, "cmu")
        self._planned = _spans(granted.filter(kind=planned), span, "cmu")

    def of(self, cmu: Cmu) -> Excuses:
        return Excuses(
            self._suspensions[cmu.control_area_id], self._exemptions[cmu.pk], self._planned[cmu.pk]
        )


def _spans(rows: QuerySet[Any], within: Span, key: str) -> dict[int, list[Span]]:
    found = defaultdict(list)
    rows = rows.filter(starts_at__lt=within.ends_at, ends_at__gt=within.starts_at).order_by("pk")
    for owner, *ends in rows.values_list(key, "starts_at", "ends_at"):
        found[owner].append(Span(*ends))
    return found


def span_of_period(period: DeliveryPeriod) -> Span:
    return Span(*span_of(period.first_day, period.last_day, period.mechanism.timezone))


def contracts_in(period: DeliveryPeriod) -> QuerySet[Obligation]:
    """Those that were agreed to run in it, whenever they began."""
    return Obligation.objects.filter(
        Q(last_day__gte=period.first_day) | Q(agreed_last_day__gte=period.first_day),
        period__mechanism=period.mechanism_id,
        first_day__lte=period.last_day,
    )
