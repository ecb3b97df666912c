"""The CO2 limits of Regulation (EU) 2019/943, Art. 22(4), which Art. 31(1)(h) refers to."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from core.quantities import show
from core.times import show_day


@dataclass(frozen=True)
class Limit:
    article: str
    production_from: date
    delivery_from: date
    g_per_kwh: Decimal
    kg_per_kw_year: Decimal | None  # a unit within this may exceed the other


# Newest units first: a unit falls under the first limit whose production date it has reached.
LIMITS = (
    Limit("Art. 22(4)(a)", date(2019, 7, 4), date(2019, 7, 4), Decimal(550), None),
    Limit("Art. 22(4)(b)", date.min, date(2025, 7, 1), Decimal(550), Decimal(350)),
)
LAST_DAY_OF_DEROGATIONS = date(2028, 12, 31)


@dataclass(frozen=True)
class Emissions:
    """Fossil CO2 of a unit."""

    production_from: date
    g_per_kwh: Decimal
    kg_per_kw_year: Decimal | None


def co2_bar(
    unit: Emissions, last_delivery_day: date, *, annual_route: bool, derogation_until: date | None
) -> str | None:
    """Why a unit may not be paid for a delivery that lasts until that day, if it may not."""
    limit = next(limit for limit in LIMITS if unit.production_from >= limit.production_from)
    if last_delivery_day < limit.delivery_from or unit.g_per_kwh <= limit.g_per_kwh:
        return None
    over = (
        f"emits {show(unit.g_per_kwh)} g of fossil CO2 per kWh, over the limit of {limit.g_per_kwh}"
    )
    source = f"(Regulation (EU) 2019/943, {limit.article})"
    if limit.kg_per_kw_year is None:
        return f"{over} for units in production from {show_day(limit.production_from)} {source}"
    if derogation_until and last_delivery_day <= min(derogation_until, LAST_DAY_OF_DEROGATIONS):
        return None
    if not annual_route:
        return f"{over}, and this mechanism admits no unit by its yearly emissions {source}"
    if unit.kg_per_kw_year is None:
        return f"{over}, and its yearly emissions are not stated {source}"
    if unit.kg_per_kw_year > limit.kg_per_kw_year:
        yearly = (
            f"{show(unit.kg_per_kw_year)} kg per kW a year, over the limit of"
            f" {limit.kg_per_kw_year}"
        )
        return f"{over}, and {yearly} {source}"
    return None
