"""ACER's rows. They read past the scoped queries, so only what is anonymous leaves here.

A period chooses whole groups and never cuts one, so two requests cannot be set against each other.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, Sum
from django.db.models.functions import Round

from auctions.models import Auction
from auctions.queries import published_borders
from core.actor import Actor
from core.countries import COUNTRIES
from core.quantities import ZERO, round_mw
from registry.models import DeliveryPeriod, EntryCapacity, Obligation
from registry.queries.positions import bought
from reports import queries, treatment
from reports.anonymity import FEWEST_PROVIDERS, Cell, anonymous
from settlement.queries.allocations import allocations_in

WITHHELD = f"Withheld: fewer than {FEWEST_PROVIDERS} providers"
Groups = dict[tuple[str, str], list[Cell]]


def _rows(groups: Groups) -> Iterator[tuple[dict[str, Any], Cell | None]]:
    for (mechanism, period), cells in sorted(groups.items()):
        row = {"mechanism": mechanism, "period": period}
        shown = anonymous(cells)
        for cell in shown:
            countries = ", ".join(sorted(cell.countries))
            yield {**row, "country": countries, "providers": len(cell.providers)}, cell
        if not shown:
            yield {**row, "country": WITHHELD}, None


def _obligation_cells(period: DeliveryPeriod | None) -> Groups:
    """By the period in which they begin. Neither a trade nor a contract that never ran counts."""
    sums = (
        bought()
        .filter(Q(contract__period=period) if period else Q())
        .values_list(
            "mechanism__code",
            "contract__period__name",
            "contract__cmu__control_area__country",
            "contract__cmu__provider",
        )
        .annotate(mw=Round(Sum("change_mw"), 3))
        .filter(mw__gt=0)
        .order_by()
    )
    by_country: dict[tuple[str, str, str], dict[int, Decimal]] = defaultdict(dict)
    for mechanism, name, country, provider, mw in sums:
        by_country[mechanism, name, country][provider] = round_mw(mw)
    groups: Groups = defaultdict(list)
    for (mechanism, name, country), owed in by_country.items():
        total_mw = sum(owed.values(), ZERO)
        cell = Cell(frozenset([COUNTRIES[country]]), frozenset(owed), (total_mw,))
        groups[mechanism, name].append(cell)
    return groups


def obligations(_actor: Actor, period: DeliveryPeriod | None) -> list[dict[str, Any]]:
    groups = _obligation_cells(period)
    homes = dict(DeliveryPeriod.objects.values_list("mechanism__code", "mechanism__zone__country"))
    return [
        {
            **row,
            "mechanism_country": COUNTRIES[homes[row["mechanism"]]],
            "quantity_mw": cell and cell.sums[0],
        }
        for row, cell in _rows(groups)
    ]


def availability(_actor: Actor, period: DeliveryPeriod | None) -> list[dict[str, Any]]:
    """Only a percentage: MWh could be set against the obligations' MW."""
    groups: Groups = defaultdict(list)
    for each in treatment.availability_of(queries.in_period(period)):
        cell = Cell(
            frozenset([each.country]),
            frozenset(each.provider_ids),
            (each.committed_mwh, each.non_available_mwh),
        )
        groups[each.mechanism, each.period].append(cell)
    return [
        {**row, "available_percent": cell and treatment.available_percent(*cell.sums)}
        for row, cell in _rows(groups)
    ]


def borders(_actor: Actor, period: DeliveryPeriod | None) -> list[dict[str, Any]]:
    """A border is withheld if few won there, and so is each of a period with a merged cell.

    Otherwise one border's MW could be taken from a merged cell, leaving the small group's.
    """
    merged = {
        key
        for key, cells in _obligation_cells(period).items()
        if not all(cell.is_safe for cell in cells)
    }
    winners = Obligation.objects.filter(taken_from=None, voided_at=None).values_list(
        "period", "cmu__control_area__zone", "origin"
    )
    providers = {
        tuple(key): count
        for *key, count in winners.annotate(count=Count("cmu__provider", distinct=True)).order_by()
    }
    rows = queries.border_rows(EntryCapacity.objects.all(), period)

    def are_few(auction: Auction, zone: int) -> bool:
        return int(providers.get((auction.period_id, zone, auction.name), 0)) < FEWEST_PROVIDERS

    for row in rows:
        border, outcome = row["border"], row["outcome"]
        is_merged = (border.period.mechanism.code, border.period.name) in merged
        if (
            outcome
            and outcome.allocated_mw
            and (is_merged or are_few(outcome.border.auction, border.zone_id))
        ):
            row.update(
                outcome={"border": {"auction": {"name": WITHHELD}}}, revenue=None, split=None
            )
        elif row["revenue"] and not _is_anonymous(border, is_merged, are_few):
            row.update(revenue=None, split=None)
    return rows


def _is_anonymous(
    border: EntryCapacity, is_merged: bool, are_few: Callable[[Auction, int], bool]
) -> bool:
    """Whether a border's revenue shows neither a small group's MW nor a winner's offer."""
    used = [each.border for each in allocations_in(border.period, border.zone_id)]
    outcomes = published_borders().filter(border__in=used)
    return not (
        is_merged
        or any(are_few(each.auction, border.zone_id) for each in used)
        or any(each.revenue_shows_an_offer for each in outcomes)
    )
