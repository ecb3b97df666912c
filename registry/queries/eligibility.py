"""Why a CMU cannot take part. Not scoped: callers have checked who is asking."""

from collections.abc import Iterator

from core.quantities import ZERO
from registry.models import Cmu, Mechanism, Unit
from registry.rules.co2 import Emissions, co2_bar
from registry.rules.participation import Days, unmet_criteria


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
