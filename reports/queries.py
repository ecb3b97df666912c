"""The rows of each report, read across the apps and scoped by their own queries."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet

from adequacy.models import Recommendation
from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core.actor import Actor
from core.countries import COUNTRIES
from core.quantities import ZERO, round_half_up
from registry.models import DeliveryPeriod, EntryCapacity, Obligation
from registry.queries import mechanisms, participation
from settlement import queries as settlement
from settlement.models import AvailabilityCheck, RevenueSplit
from settlement.rules.volumes import non_available_mw


def in_period(period: DeliveryPeriod | None) -> Q:
    return Q(period=period) if period else Q()


def obligations(actor: Actor, period: DeliveryPeriod | None) -> QuerySet[Obligation]:
    """For a period, all that run in it, whenever they began."""
    rows = participation.obligations(actor).filter(
        participation.concerning(actor, "period__mechanism")
    )
    if period:
        rows = rows.filter(
            period__mechanism=period.mechanism,
            first_day__lte=period.last_day,
            last_day__gte=period.first_day,
        )
    return rows.order_by("cmu__provider__name", "period__mechanism__code", "first_day", "cmu_id")


def checks(actor: Actor, period: DeliveryPeriod | None) -> QuerySet[AvailabilityCheck]:
    return settlement.checks(actor).filter(in_period(period), is_current=True)


@dataclass
class Availability:
    """Of the capacity from one country, in one mechanism and period (Art. 19)."""

    mechanism: str
    period: str
    country: str
    foreign: bool
    cmu_ids: set[int] = field(default_factory=set)
    provider_ids: set[int] = field(default_factory=set)
    checks: int = 0
    committed_mwh: Decimal = ZERO
    non_available_mwh: Decimal = ZERO

    @property
    def cmus(self) -> int:
        return len(self.cmu_ids)

    @property
    def available_percent(self) -> Decimal | None:
        return available_percent(self.committed_mwh, self.non_available_mwh)


def available_percent(committed_mwh: Decimal, non_available_mwh: Decimal) -> Decimal | None:
    return (
        round_half_up(100 - 100 * non_available_mwh / committed_mwh, 2) if committed_mwh else None
    )


def availability_of(rows: QuerySet[Any]) -> list[Availability]:
    groups: dict[tuple[str, str, str], Availability] = {}
    for row in (
        rows.order_by()
        .values(
            "cmu",
            "available_mw",
            "commitment_mw",
            "all_commitments_mw",
            code=F("mechanism__code"),
            period_name=F("period__name"),
            provider=F("cmu__provider"),
            country=F("cmu__control_area__country"),
            zone_country=F("cmu__control_area__zone__country"),
            home=F("mechanism__zone__country"),
        )
        .iterator()
    ):
        key = row["code"], row["period_name"] or "", COUNTRIES[row["country"]]
        group = groups.setdefault(
            key, Availability(*key, foreign=row["zone_country"] != row["home"])
        )
        group.cmu_ids.add(row["cmu"])
        group.provider_ids.add(row["provider"])
        group.checks += 1
        group.committed_mwh += row["commitment_mw"]
        group.non_available_mwh += non_available_mw(
            row["commitment_mw"], row["available_mw"], row["all_commitments_mw"]
        )
    return [groups[key] for key in sorted(groups)]


def availability(actor: Actor, period: DeliveryPeriod | None) -> list[Availability]:
    return availability_of(checks(actor, period))


def borders(actor: Actor, period: DeliveryPeriod | None) -> list[dict[str, Any]]:
    seen = actor.view(
        nra=mechanisms.regulated(actor, "period__mechanism") | Q(zone__country=actor.country),
        operator=mechanisms.operated(actor, "period__mechanism"),
        tso=Q(period__mechanism__tso=actor.organisation)
        | Q(zone__in=actor.party.control_areas.values("zone")),
    )
    return border_rows(EntryCapacity.objects.filter(seen), period)


def border_rows(
    borders: QuerySet[EntryCapacity], period: DeliveryPeriod | None
) -> list[dict[str, Any]]:
    """A row for each border and published auction; one for a border that has had none."""
    rows = borders.filter(in_period(period)).select_related("period__mechanism", "zone")
    in_force = Recommendation.objects.filter(
        in_period(period), state=Recommendation.State.SET
    ).select_related("contribution__result__study")
    results = {(each.period_id, each.zone_id): each.contribution.result for each in in_force}
    outcomes: dict[int, list[BorderOutcome | None]] = defaultdict(list)
    current = RevenueSplit.objects.filter(is_current=True, outcome__border__entry_capacity__in=rows)
    splits = {split.outcome_id: split for split in current}
    for published in published_borders().filter(border__entry_capacity__in=rows):
        outcomes[published.border.entry_capacity_id].append(published)
    return [
        {
            "border": border,
            "result": results.get((border.period_id, border.zone_id)),
            "outcome": outcome,
            "split": outcome and splits.get(outcome.pk),
        }
        for border in rows
        for outcome in outcomes.get(border.pk) or [None]
    ]
