"""Facts that operations decide on. Not scoped: callers have checked who is asking."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal

from django.db.models import QuerySet, Sum

from core.models import Zone
from core.quantities import ZERO, round_mw, show_mw
from registry.models import Cmu, DeliveryPeriod, EntryCapacity, Holding, Mechanism, Obligation, Unit
from registry.rules.co2 import Emissions, co2_bar
from registry.rules.participation import (
    Commitment,
    Days,
    aggregation_conflict,
    peak_mw,
    unmet_criteria,
)


class Commitments:
    """All that the units of some CMUs owe, in any CMU and mechanism, read once."""

    def __init__(self, cmus: Iterable[Cmu]) -> None:
        eics = {eic for cmu in cmus for eic in cmu.eics}
        sharing = Cmu.objects.filter(units__eic__in=eics).values("pk")
        obligations = Obligation.objects.filter(cmu__in=sharing).select_related("cmu", "period")
        self._by_eic: dict[str, list[Commitment]] = defaultdict(list)
        for obligation in obligations.prefetch_related("cmu__units", "passed_on"):
            cmu, mechanism = obligation.cmu, obligation.period.mechanism_id
            self.add(cmu, mechanism, obligation.days, obligation.quantity_mw)
            for sold in obligation.passed_on.all():
                self.add(cmu, mechanism, sold.agreed_days & obligation.days, -sold.quantity_mw)

    def add(self, cmu: Cmu, mechanism_id: int, days: Days, quantity_mw: Decimal) -> None:
        commitment = Commitment(str(cmu.code), cmu.eics, mechanism_id, days, quantity_mw)
        for eic in commitment.units if days else ():
            self._by_eic[eic].append(commitment)

    def touching(self, cmu: Cmu) -> list[Commitment]:
        found = {id(each): each for eic in sorted(cmu.eics) for each in self._by_eic[eic]}
        return list(found.values())

    def owed_mw(self, cmu: Cmu, days: Days, mechanism: Mechanism | None = None) -> Decimal:
        """The most on any of these days, to one mechanism or to all."""
        owed = (
            (each.days, each.quantity_mw)
            for each in self.touching(cmu)
            if not mechanism or each.mechanism == mechanism.pk
        )
        return peak_mw(owed, days)

    def bars(self, cmu: Cmu, mechanism: Mechanism, days: Days) -> list[str]:
        """Why a CMU may not take on a new obligation for these days."""
        conflict = aggregation_conflict(
            str(cmu.code), cmu.eics, mechanism.pk, days, self.touching(cmu)
        )
        return [*unit_bars(cmu, mechanism, days), *([conflict] if conflict else [])]

    def uncovered(self, holding: Holding) -> str | None:
        """A warning, if its CMU owes more than it holds."""
        period = holding.entry_capacity.period
        owed_mw = self.begun_in_mw(holding.cmu, period)
        if owed_mw <= holding.quantity_mw:
            return None
        return (
            f"{holding.cmu.code} owes {show_mw(owed_mw)} in {period}, and holds only"
            f" {show_mw(holding.quantity_mw)} of entry capacity. A transfer moves no obligation:"
            " the operator records that as a secondary trade."
        )

    def unused_mw(self, holding: Holding) -> Decimal:
        owed_mw = self.begun_in_mw(holding.cmu, holding.entry_capacity.period)
        return max(holding.quantity_mw - owed_mw, ZERO)

    def begun_in_mw(self, cmu: Cmu, period: DeliveryPeriod) -> Decimal:
        """The most that it owes in a period, but for contracts of earlier periods."""
        owed = (
            (each.days, each.quantity_mw)
            for each in self.touching(cmu)
            if each.mechanism == period.mechanism_id and each.days.first >= period.first_day
        )
        # What was passed on from an earlier contract is negative here, and frees nothing.
        return max(peak_mw(owed, period.days), ZERO)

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


def unit_bars(cmu: Cmu, mechanism: Mechanism, days: Days) -> Iterator[str]:
    for unit in cmu.units.all():
        if unit.state != Unit.State.ELIGIBLE:
            yield (
                f"{unit} is not eligible: its state is “{unit.get_state_display()}” (Art. 29(1),"
                " 31(6))."
            )
        elif bar := co2_bar(
            _emissions(unit),
            days.last,
            annual_route=mechanism.annual_co2_route,
            derogation_until=mechanism.co2_derogation_until,
        ):
            yield f"{unit} {bar}."


def _emissions(unit: Unit) -> Emissions:
    assert unit.production_from and unit.co2_g_per_kwh is not None  # an eligible unit has no gaps
    return Emissions(unit.production_from, unit.co2_g_per_kwh, unit.co2_kg_per_kw_year)


def admission_bars(cmu: Cmu, mechanism: Mechanism, days: Days) -> Iterator[str]:
    """Why a mechanism cannot accept a CMU."""
    zone = cmu.control_area.zone
    if mechanism.is_abroad(zone) and not mechanism.entry_zones().filter(pk=zone.pk).exists():
        if not mechanism.open_to_foreign:
            yield f"{mechanism} is not open to foreign capacity."
        elif mechanism.direct_interconnectors.filter(pk=zone.pk).exists():
            yield f"The interconnector from {zone} takes part in {mechanism} itself (Art. 5)."
        else:
            yield f"{zone} has no border with {mechanism.zone}."
    yield from unit_bars(cmu, mechanism, days)
    yield from unmet_criteria(
        mechanism.criteria, [unit.capacity_mw or ZERO for unit in cmu.units.all()]
    )


def free_entry_capacity_mw(border: EntryCapacity) -> Decimal:
    """Foreign contracts of earlier periods that still run use entry capacity too."""
    period = border.period
    carried = Obligation.objects.filter(
        period__mechanism=period.mechanism_id,
        cmu__control_area__zone=border.zone_id,
        taken_from=None,
        first_day__lt=period.first_day,
        last_day__gte=period.first_day,
    ).aggregate(mw=Sum("quantity_mw", default=ZERO))["mw"]
    return max(
        border.maximum_mw - border.allocated_mw - border.reserved_mw - round_mw(carried), ZERO
    )


def later_borders(period: DeliveryPeriod, zone: Zone, days: Days) -> QuerySet[EntryCapacity]:
    """The figures already set for later periods that a contract over these days runs into."""
    return EntryCapacity.objects.filter(
        period__mechanism=period.mechanism_id,
        zone=zone,
        period__first_day__gt=period.last_day,
        period__first_day__lte=days.last,
    ).order_by("pk")
