"""What is owed under single obligations, and what a mechanism has bought in all."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import F, Max, QuerySet

from core.quantities import ZERO
from registry.models import Application, CommitmentEntry, LocationalArea, Mechanism, Obligation
from registry.queries.positions.entries import profiles, touching
from registry.queries.positions.plants import same_plant
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile


def owed_under(obligation: Obligation) -> dict[bool, Profile]:
    """What its CMU still owes under it: existing MW under False, and new MW under True."""
    return {False: NOTHING, True: NOTHING} | profiles(obligation.entries.all(), "is_new")


def area_of(obligation: Obligation) -> LocationalArea | None:
    """Where its MW count. A correction may have moved them since they were entered."""
    return obligation.entries.latest("pk").area


def is_brought_in(obligation: Obligation) -> bool:
    """Whether its MW come from a contract made before the registry, which needs no result."""
    return obligation.entries.filter(contract__entries__cause=CommitmentEntry.Cause.MOVE).exists()


def remaining(obligation: Obligation) -> Profile:
    return Profile.total(owed_under(obligation).values())


def passed_on(obligation: Obligation) -> list[tuple[Days, Decimal]]:
    """Each trade that relieved it, as negative MW. Prefetch `entries` for many obligations."""
    sold: dict[Any, list[tuple[Days, Decimal]]] = defaultdict(list)
    for entry in obligation.entries.all():
        if entry.trade_id not in (None, obligation.pk):  # a voided trade adds up to nothing
            sold[entry.trade_id].append((entry.days, entry.change_mw))
    return [span for trade in sorted(sold) for span in Profile.of(sold[trade]).spans()]


def new_contracts(application: Application) -> list[Obligation]:
    """The contracts for new capacity that the mechanism gave its plant for earlier periods."""
    period = application.period
    new = period.mechanism.commitments.filter(is_new=True, cmu__in=same_plant([application.cmu_id]))
    earlier = Obligation.objects.filter(
        pk__in=new.values("obligation"), taken_from=None, first_day__lt=period.first_day
    )
    return [each for each in earlier.order_by("pk") if each.days]


def bought() -> QuerySet[CommitmentEntry]:
    """The entries whose sum is what mechanisms bought, as of each contract's first day."""
    first_day = F("contract__first_day")
    return CommitmentEntry.objects.filter(
        first_day__lte=first_day, last_day__gte=first_day, trade=None
    )


@dataclass(frozen=True)
class Contracted:
    """An area's MW include those of the areas within it."""

    total: Profile
    by_area: Mapping[int, Profile]
    last_entry: int  # what is entered later has a higher id

    def least_mw(self, days: Days, area_id: int | None = None) -> Decimal:
        """What is contracted on every one of these days."""
        own = self.by_area.get(area_id, NOTHING) if area_id else self.total
        return max(own.least_mw(days), ZERO)


def contracted(mechanism: Mechanism, days: Days) -> Contracted:
    last_entry = mechanism.commitments.aggregate(last=Max("pk", default=0))["last"]
    entries = mechanism.commitments.filter(touching(days), pk__lte=last_entry)
    own, parents = profiles(entries, "area"), dict(mechanism.areas.values_list("pk", "parent"))
    by_area = dict.fromkeys(parents, NOTHING)
    for area, profile in own.items():
        while area:
            by_area[area] += profile
            area = parents[area]
    return Contracted(Profile.total(own.values()), by_area, last_entry)
