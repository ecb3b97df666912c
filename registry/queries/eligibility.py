"""Why a CMU cannot take part. Not scoped: callers have checked who is asking."""

from collections.abc import Iterator
from decimal import Decimal

from core.quantities import ZERO
from registry.models import Application, Cmu, DeliveryPeriod, LocationalArea, Mechanism, Unit
from registry.rules.co2 import Emissions, co2_bar
from registry.rules.derating import factor_for
from registry.rules.participation import Days, mean_factor, unmet_criteria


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


def unit_factors(cmu: Cmu, period: DeliveryPeriod) -> list[tuple[Unit, Decimal | None]]:
    """Each unit with the period's de-rating factor for it, if there is one."""
    bands = period.derating_bands
    return [
        (unit, factor_for(bands, unit.technology, unit.capacity_mw or ZERO, unit.storage_mwh))
        for unit in cmu.units.all()
    ]


def default_factor(cmu: Cmu, period: DeliveryPeriod) -> Decimal | None:
    """The CMU's factor by the period's table, if that has one for each of its units."""
    units = unit_factors(cmu, period)
    known = [(unit.capacity_mw, factor) for unit, factor in units if unit.capacity_mw and factor]
    return mean_factor(known) if len(known) == len(units) else None


def earlier_area(application: Application) -> LocationalArea | None:
    """Its own area, or the one that its CMU's latest result in this mechanism gave it."""
    accepted = application.cmu.applications.filter(
        period__mechanism=application.period.mechanism_id, state=Application.State.ACCEPTED
    )
    latest = accepted.select_related("area").order_by("decided_at", "pk").last()
    return application.area or (latest.area if latest else None)


def lacks_an_area(application: Application, area: LocationalArea | None) -> bool:
    """It is domestic, and would count towards no locational requirement."""
    return not (area or application.is_foreign) and application.period.mechanism.areas.exists()
