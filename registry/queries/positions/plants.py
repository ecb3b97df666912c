"""A plant is known by its EIC, through every CMU and owner (law MW 5)."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import BigIntegerField, F, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce, Round

from core.models.sums import sum_of
from core.quantities import ZERO
from core.times import HOUR
from registry.models import Cmu, CommitmentEntry, UnitVersion

_MEMBERS = Cmu.units.through.objects
_NO_ENTRY = 2**62


def same_plant(cmus: "Iterable[Any] | QuerySet[Any]") -> QuerySet[Any]:
    """The ids of these CMUs, and of all that share a unit's EIC with one of them."""
    return _sharing(_MEMBERS.filter(cmu__in=cmus))


def _sharing(members: QuerySet[Any]) -> QuerySet[Any]:
    return _MEMBERS.filter(unit__eic__in=members.values("unit__eic")).values("cmu")


def mw_at(hour: str, cmu: str, mechanism: str = "", before: str = "") -> Round:
    """A subquery on those fields of a row: what its CMU owes that mechanism in that hour.

    With no mechanism, it is what the whole plant owes to all of them (Art. 23(3)).
    The field `before` may name an entry. Terminations from that entry on are left out, with their
    reversals.
    """
    running = CommitmentEntry.objects.filter(
        starts_at__lte=OuterRef(hour), ends_at__gt=OuterRef(hour)
    )
    if before:
        limit = Coalesce(OuterRef(before), _NO_ENTRY, output_field=BigIntegerField())
        running = running.filter(
            ~Q(cause=CommitmentEntry.Cause.TERMINATION) | Q(pk__lt=limit),
            Q(reverses=None) | Q(reverses__lt=limit),
        )
    if mechanism:
        # With + 0, SQLite takes the CMU's index, and does not read all the mechanism's entries.
        own = running.filter(cmu=OuterRef(cmu)).alias(owed_to=F("mechanism") + 0)
        return sum_of(own.filter(owed_to=OuterRef(mechanism)), "change_mw")
    sharing = _sharing(_MEMBERS.filter(cmu=OuterRef(OuterRef(OuterRef(cmu)))))
    return sum_of(running.filter(cmu__in=sharing), "change_mw")


def entries_by_plant(cmus: "Iterable[int] | QuerySet[Any]") -> dict[int, list[Any]]:
    """For each CMU, its own entries and those of the CMUs that share a unit with it."""
    sharing = same_plant(cmus)
    entries, eics_of, cmus_of = defaultdict(list), defaultdict(set), defaultdict(set)
    fields = ("cmu", "mechanism", "obligation", "starts_at", "ends_at", "change_mw", "cause", "id")
    rows = CommitmentEntry.objects.filter(cmu__in=sharing).order_by("pk")
    for row in rows.values_list(*fields, "reverses", named=True).iterator():
        entries[row.cmu].append(row)
    for cmu, eic in _MEMBERS.filter(cmu__in=sharing).values_list("cmu", "unit__eic"):
        eics_of[cmu].add(eic)
        cmus_of[eic].add(cmu)
    return {
        cmu: [
            row for other in {*(c for eic in eics for c in cmus_of[eic])} for row in entries[other]
        ]
        for cmu, eics in eics_of.items()
    }


def _approved(cmu: Cmu) -> dict[str, tuple[list[Any], list[Decimal]]]:
    """By EIC: the times at which a capacity was approved, and those capacities."""
    states = (UnitVersion.State.APPROVED, UnitVersion.State.SUPERSEDED)
    versions = UnitVersion.objects.filter(eic__in=cmu.eics, state__in=states)
    found: dict[str, tuple[list[Any], list[Decimal]]] = defaultdict(lambda: ([], []))
    for eic, at, mw in versions.order_by("decided_at", "pk").values_list(
        "eic", "decided_at", "capacity_mw"
    ):
        found[eic][0].append(at)
        found[eic][1].append(mw or ZERO)
    return found


def _size_mw(times: list[Any], sizes_mw: list[Decimal], hour: datetime) -> Decimal:
    first = max(bisect_right(times, hour) - 1, 0)
    return max(sizes_mw[first : max(bisect_left(times, hour + HOUR), first + 1)])


def capacity_at(cmu: Cmu) -> Callable[[datetime], Decimal]:
    """A function that gives the CMU's approved capacity in an hour (law MW 7).

    Before a unit's first approval, that one holds. In the hour of a change, the higher does.
    """
    units = _approved(cmu).values()
    if all(len(set(sizes_mw)) == 1 for _, sizes_mw in units):
        capacity_mw = cmu.capacity_mw
        return lambda _hour: capacity_mw
    return lambda hour: sum((_size_mw(*each, hour) for each in units), ZERO)


def unit_capacities_at(cmu: Cmu) -> Callable[[datetime], dict[str, Decimal]]:
    """Like `capacity_at`, for each of its units by EIC."""
    units = _approved(cmu)
    return lambda hour: {eic: _size_mw(*each, hour) for eic, each in units.items()}
