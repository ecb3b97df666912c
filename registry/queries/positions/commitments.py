"""What a plant owes, and what it may still take on."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from core.quantities import ZERO, show_mw
from registry.models import (
    Application,
    Cmu,
    CommitmentEntry,
    DeliveryPeriod,
    Mechanism,
    Obligation,
)
from registry.queries.eligibility import unit_bars
from registry.queries.positions import borders
from registry.queries.positions.entries import profiles
from registry.queries.positions.plants import same_plant
from registry.rules.participation import Commitment, Days, Room, aggregation_conflict, room
from registry.rules.profile import NOTHING, Profile


class Commitments:
    """All that the units of some CMUs owe, in any CMU and mechanism, read once.

    With `since`, it knows nothing of earlier days. With `but`, it knows nothing of that one.
    """

    def __init__(
        self, cmus: Iterable[Cmu], since: date = date.min, but: Obligation | None = None
    ) -> None:
        sharing = same_plant({cmu.pk for cmu in cmus})
        self._units: dict[int, set[str]] = defaultdict(set)
        self._cmus: dict[str, set[int]] = defaultdict(set)
        members = Cmu.units.through.objects.filter(cmu__in=sharing)
        for cmu, eic in members.values_list("cmu", "unit__eic"):
            self._units[cmu].add(eic)
            self._cmus[eic].add(cmu)
        entries = CommitmentEntry.objects.filter(last_day__gte=since)
        owing = entries.exclude(obligation=but) if but else entries
        self._owed: dict[int, dict[int, Profile]] = defaultdict(dict)
        for (cmu, mechanism), owed in profiles(
            owing.filter(cmu__in=sharing), "cmu", "mechanism"
        ).items():
            self._owed[cmu][mechanism] = owed
        # Whoever owes them now, new MW are used up by the plant that was first contracted.
        new = entries.filter(contract__cmu__in=sharing, is_new=True)
        self._new = profiles(
            new.exclude(contract=but) if but else new, "contract__cmu", "mechanism"
        )

    def _plant(self, cmu: Cmu) -> list[int]:
        return sorted({other for eic in self._units[cmu.pk] for other in self._cmus[eic]})

    def add(self, cmu: Cmu, mechanism_id: int, days: Days, quantity_mw: Decimal) -> None:
        """Count MW that are not in the ledger yet. Negative ones are passed on."""
        owed = self._owed[cmu.pk]
        owed[mechanism_id] = owed.get(mechanism_id, NOTHING) + Profile.flat(days, quantity_mw)

    def touching(self, cmu: Cmu) -> list[Commitment]:
        """What its plant owes, after trades and terminations. CMUs are named by their ids."""
        return [
            Commitment(str(other), frozenset(self._units[other]), mechanism, days, mw)
            for other in self._plant(cmu)
            for mechanism, owed in self._owed[other].items()
            for days, mw in owed.spans()
        ]

    def owed_mw(self, cmu: Cmu, days: Days, mechanism: Mechanism | None = None) -> Decimal:
        """The most that its plant owes on any of these days, to one mechanism or to all."""
        return self._owed_to(cmu, mechanism.pk if mechanism else None).most_mw(days)

    def _owed_to(self, cmu: Cmu, mechanism_id: int | None, but: Cmu | None = None) -> Profile:
        return Profile.total(
            owed
            for other in self._plant(cmu)
            for to, owed in self._owed[other].items()
            if mechanism_id in (None, to) and not (but and but.pk == other)
        )

    def room(self, application: Application, days: Days, seller: Cmu | None = None) -> Room:
        """The qualified MW that the CMU can still sell to the mechanism on all these days."""
        cmu, mechanism = application.cmu, application.period.mechanism_id
        new = Profile.total(self._new.get((each, mechanism), NOTHING) for each in self._plant(cmu))
        return room(
            qualified_mw=application.usable_mw,
            existing_mw=application.existing_mw,
            owed_mw=self._owed_to(cmu, mechanism, seller).most_mw(days),
            new_used_mw=new.most_mw(days),
        )

    def bars(
        self, cmu: Cmu, mechanism: Mechanism, days: Days, seller: Cmu | None = None
    ) -> list[str]:
        """Why a CMU may not take on a new obligation for these days."""
        return [*unit_bars(cmu, mechanism, days), *self.conflicts(cmu, mechanism, days, seller)]

    def conflicts(
        self, cmu: Cmu, mechanism: Mechanism, days: Days, seller: Cmu | None = None
    ) -> list[str]:
        """Why its units would count twice.

        In one mechanism it may share those units with other CMUs that its seller has too.
        """
        sellers = seller.eics if seller else frozenset()
        others = (
            each
            for each in self.touching(cmu)
            if each.mechanism != mechanism.pk or not (each.units & cmu.eics) <= sellers
        )
        conflict = aggregation_conflict(str(cmu.pk), cmu.eics, mechanism.pk, days, others)
        return [conflict] if conflict else []

    uncovered = staticmethod(borders.uncovered)
    unused_mw = staticmethod(borders.unused_mw)

    def begun_in_mw(self, cmu: Cmu, period: DeliveryPeriod) -> Decimal:
        """The most that it owes in a period, but for contracts of earlier periods."""
        own = cmu.commitments.filter(obligation__period=period)
        return profiles(own, "cmu").get(cmu.pk, NOTHING).most_mw(period.days)

    def overcommitment(self, cmu: Cmu, days: Days, extra_mw: Decimal = ZERO) -> str | None:
        """A warning, if it owes more than its capacity. That is allowed, at its own risk."""
        owed_mw = self.owed_mw(cmu, days) + extra_mw
        if owed_mw <= cmu.capacity_mw:
            return None
        return (
            f"The obligations of {cmu.code} {'would ' if extra_mw else ''}add up to"
            f" {show_mw(owed_mw)}, more than its capacity of {show_mw(cmu.capacity_mw)}. When they"
            " overlap, all must be met at once (Art. 20(3))."
        )
