"""The rows of each report, read across the apps and scoped by their own queries."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet

from adequacy.models import Recommendation
from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core.actor import Actor
from registry.models import DeliveryPeriod, EntryCapacity, Obligation
from registry.queries import mechanisms, participation
from settlement.models import AvailabilityCheck, RevenueSplit
from settlement.queries.checks import checks as checks_seen
from settlement.queries.sharing import BorderYear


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
    return checks_seen(actor).filter(in_period(period), is_current=True)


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
    """A row for each border and published auction; one for a border that has had none.

    A border's revenue and its split are for the whole period, and stand in its last row.
    """
    rows = borders.filter(in_period(period)).select_related("period__mechanism__zone", "zone")
    in_force = Recommendation.objects.filter(
        in_period(period), state=Recommendation.State.SET
    ).select_related("result__study")
    results = {(each.period_id, each.zone_id): each.result for each in in_force}
    outcomes: dict[int, list[BorderOutcome | None]] = defaultdict(list)
    splits = defaultdict(list)
    for split in RevenueSplit.objects.filter(is_current=True, entry_capacity__in=rows):
        splits[split.entry_capacity_id].append(split)
    published = published_borders().filter(border__entry_capacity__in=rows)
    for each in published.order_by("border__auction__published_at", "pk"):
        outcomes[each.border.entry_capacity_id].append(each)
    return [
        {"border": border, "result": results.get((border.period_id, border.zone_id)), **row}
        for border in rows
        for row in _by_auction(border, outcomes.get(border.pk) or [None], splits[border.pk])
    ]


def _by_auction(
    border: EntryCapacity, outcomes: list[BorderOutcome | None], splits: list[RevenueSplit]
) -> Iterator[dict[str, Any]]:
    if len(splits) > 1:  # release 0.1 split each auction's revenue by itself
        for outcome in outcomes:
            split = next((each for each in splits if each.outcome == outcome), None)
            yield {"outcome": outcome, "revenue": outcome and outcome.revenue, "split": split}
        return
    yield from ({"outcome": each, "revenue": None, "split": None} for each in outcomes[:-1])
    revenue = splits[0].revenue if splits else None
    if revenue is None and (outcomes[-1] or border.allocated_mw):
        revenue = BorderYear(border).revenue
    yield {"outcome": outcomes[-1], "revenue": revenue, "split": next(iter(splits), None)}
