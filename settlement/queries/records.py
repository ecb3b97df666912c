"""What jobs and operations compute from. Not scoped: callers have checked who is asking."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Q, QuerySet

from core.bidding_zones import market_zone
from core.day_ahead import Price
from core.times import span_of
from registry.models import Cmu, CommitmentEntry, DeliveryPeriod, Mechanism, Obligation, StressEvent
from registry.queries.positions import entries_by_plant, passed_on
from settlement.models import (
    Exemption,
    Suspension,
)
from settlement.rules import payments
from settlement.rules.commitments import Slice, Timeline
from settlement.rules.hours import Excuses, Span


def timelines(cmus: "Iterable[int] | QuerySet[Any]", mechanism_id: int) -> dict[int, Timeline]:
    """By CMU. One with no obligation at all gets an empty timeline."""
    found = {
        cmu: Timeline((_slice(row, cmu) for row in rows), mechanism_id)
        for cmu, rows in entries_by_plant(cmus).items()
    }
    return defaultdict(lambda: Timeline((), mechanism_id), found)


def _slice(entry: Any, cmu: int) -> Slice:
    """What the plant owes through another CMU counts only in the sum of all commitments."""
    mechanism = entry.mechanism if entry.cmu == cmu else 0
    span = Span(entry.starts_at, entry.ends_at)
    termination = (
        entry.id if entry.cause == CommitmentEntry.Cause.TERMINATION else entry.reverses or 0
    )
    return Slice(entry.obligation, mechanism, span, entry.change_mw, termination)


def contract_of(obligation: Obligation) -> payments.Contract:
    end, zone = getattr(obligation, "termination", None), obligation.cmu.control_area.zone
    return payments.Contract(
        obligation.price,
        [(obligation.agreed_days, obligation.quantity_mw), *passed_on(obligation)],
        end and payments.Termination(end.last_day, end.agreed_fee, end.undue),
        is_traded=bool(obligation.taken_from_id),
        zone=market_zone(zone.code) if obligation.period.mechanism.is_abroad(zone) else "",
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


def prices_in(
    mechanism: Mechanism, span: Span, last_file: int, zones: Iterable[str] | None = None
) -> list[Price]:
    """The reference prices as they stood when that file was the latest."""
    rows = mechanism.reference_prices.filter(
        Q(replaced_by=None) | Q(replaced_by__gt=last_file),
        Q() if zones is None else Q(zone__in=zones),
        file__lte=last_file,
        starts_at__gte=span.starts_at,
        starts_at__lt=span.ends_at,
    )
    values = rows.order_by("zone", "starts_at").values_list("starts_at", "zone", "minutes", "price")
    return list(map(Price._make, values))
