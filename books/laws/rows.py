"""One mechanism's stored rows, as plain values."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from books.laws.days import Span, kw
from registry.models import Cmu, CommitmentEntry, Mechanism, Obligation, UnitVersion

# Rows carry the time at which their request arrived, so closer ones have no certain order.
CERTAINLY_BEFORE = timedelta(minutes=10)


@dataclass(frozen=True)
class Breach:
    """It is inherited if the release before the ledger left it so."""

    law: str
    text: str
    is_inherited: bool = False

    def __str__(self) -> str:
        return f"{self.law}{' (inherited)' if self.is_inherited else ''}: {self.text}"


class Entry(NamedTuple):
    first: int
    last: int
    kw: int
    id: int
    cmu: int
    obligation: int
    trade: int | None
    zone: int | None
    cause: str
    is_new: bool
    is_inherited: bool
    event: int | None

    @property
    def span(self) -> Span:
        return self.first, self.last, self.kw


class Contract(NamedTuple):
    """An obligation's row. `last` is its last day after any termination."""

    id: int
    cmu: int
    zone: int | None  # only if it is foreign
    period: int
    first: int
    last: int
    agreed_last: int
    kw: int
    price: Decimal
    taken_from: int | None
    origin: str
    corrected_at: datetime | None = None
    voided_at: datetime | None = None

    def __str__(self) -> str:
        return f"OBL-{self.id:06}"


def read_entries(rows: QuerySet[CommitmentEntry]) -> list[Entry]:
    values = rows.order_by("pk").values_list(
        "first_day", "last_day", "change_mw", *Entry._fields[3:]
    )
    return [
        Entry(first.toordinal(), last.toordinal(), kw(mw), *rest)
        for first, last, mw, *rest in values.iterator()
    ]


class Rows:
    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism
        self.entries = read_entries(mechanism.commitments.all())

    @cached_property
    def contracts(self) -> dict[int, Contract]:
        rows = Obligation.objects.filter(period__mechanism=self.mechanism).order_by("pk")
        values = rows.values_list(
            *("pk", "cmu", "cmu__control_area__zone", "cmu__control_area__zone__country"),
            *("period", "first_day", "last_day", "agreed_last_day", "quantity_mw"),
            *("price", "taken_from", "origin", "corrected_at", "voided_at"),
        )
        found, home = {}, self.mechanism.zone.country
        for pk, cmu, zone, country, period, first, last, agreed, mw, *rest in values.iterator():
            days = map(date.toordinal, (first, last, agreed or last))
            abroad = None if country == home else zone
            found[pk] = Contract._make((pk, cmu, abroad, period, *days, kw(mw), *rest))
        return found

    @cached_property
    def owed(self) -> dict[int, list[Span]]:
        """By obligation, from the obligations alone: its MW, less what trades took from it."""
        found = {pk: [(each.first, each.last, each.kw)] for pk, each in self.contracts.items()}
        for each in self.contracts.values():
            if not each.voided_at and (source := self.contracts.get(each.taken_from or 0)):
                found[source.id].append((each.first, min(each.agreed_last, source.last), -each.kw))
        return found

    @cached_property
    def owed_abroad(self) -> dict[int, dict[int, list[Span]]]:
        """By zone and CMU."""
        found: dict[int, dict[int, list[Span]]] = defaultdict(lambda: defaultdict(list))
        for each in self.contracts.values():
            if each.zone:
                found[each.zone][each.cmu] += self.owed[each.id]
        return found

    @cached_property
    def codes(self) -> dict[int, str | None]:
        return dict(Cmu.objects.values_list("pk", "code"))

    @cached_property
    def eics(self) -> dict[int, set[str]]:
        """By CMU."""
        found = defaultdict(set)
        for cmu, eic in Cmu.units.through.objects.values_list("cmu", "unit__eic"):
            found[cmu].add(eic)
        return found

    @cached_property
    def cmus_with(self) -> dict[str, set[int]]:
        """By EIC."""
        found = defaultdict(set)
        for cmu, eics in self.eics.items():
            for eic in eics:
                found[eic].add(cmu)
        return found

    def plant(self, cmu: int) -> set[int]:
        return {other for eic in self.eics[cmu] for other in self.cmus_with[eic]}

    @cached_property
    def approvals(self) -> dict[str, list[tuple[float, int]]]:
        """By EIC: each time at which a capacity was approved, with its kW."""
        approved = UnitVersion.objects.filter(state__in=["approved", "superseded"])
        found = defaultdict(list)
        for eic, at, mw in approved.order_by("decided_at", "pk").values_list(
            "eic", "decided_at", "capacity_mw"
        ):
            found[eic].append((at.timestamp() if at else 0, kw(mw or Decimal(0))))
        return found
