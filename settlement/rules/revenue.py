"""Sharing a border's revenue from entry capacity (cross-border rules, Art. 12 and 14)."""

from dataclasses import dataclass
from decimal import Decimal

from core.errors import Faults
from core.quantities import ZERO, has_more_places, round_eur, round_half_up

# Art. 14(2)(a): all is shared when stress is apart this often, and nothing when that seldom.
ALL_SHARED_PERCENT = 80
NONE_SHARED_PERCENT = 20
EQUAL_KEY = Decimal("0.5")  # Art. 14(3)(a)


@dataclass(frozen=True)
class Split:
    """`host` holds the host's share and what is not shared (Art. 14(4))."""

    stress_percent: int
    shared_percent: Decimal
    shared: Decimal
    host: Decimal
    neighbour: Decimal


@dataclass(frozen=True)
class Condition:
    article: str
    text: str
    met: bool


def stress_percent(concurrent_stress: Decimal) -> int:
    """To the nearest whole percent, half up (Art. 14(5))."""
    return int(round_half_up(concurrent_stress, 2) * 100)


def shared_percent(concurrent_stress: Decimal) -> Decimal:
    """Part of a border's revenue that its owners share (Art. 14(2) and 14(5))."""
    apart = 100 - stress_percent(concurrent_stress)
    part = Decimal(apart - NONE_SHARED_PERCENT) / (ALL_SHARED_PERCENT - NONE_SHARED_PERCENT)
    return round_half_up(100 * min(max(part, ZERO), Decimal(1)), 1)


def share_revenue(
    revenue: Decimal, concurrent_stress: Decimal, host_key: Decimal = EQUAL_KEY
) -> Split:
    faults = Faults()
    if revenue < 0 or has_more_places(revenue, 2):
        faults.add(f"The revenue is euros and cents, 0 or more, not {revenue}.", field="revenue")
    for field, fraction in (("stress", concurrent_stress), ("host_key", host_key)):
        if not 0 <= fraction <= 1:
            name = field.replace("_", " ")
            faults.add(f"The {name} is a fraction from 0 to 1, not {fraction}.", field=field)
    faults.raise_if_any()
    percent = shared_percent(concurrent_stress)
    shared = revenue * percent / 100
    neighbour = round_eur(shared * (1 - host_key))
    return Split(
        stress_percent(concurrent_stress),
        percent,
        round_eur(shared),
        revenue - neighbour,
        neighbour,
    )


def sharing_conditions(*, neighbour_open: bool, fully_allocated: bool) -> list[Condition]:
    """Revenue is shared only if all of these are met.

    Art. 12(3) needs no test here: where an interconnector takes part itself, no entry capacity is
    offered, so there is no revenue.
    """
    return [
        Condition(
            "Art. 12(1), (2)",
            "The neighbour has a mechanism open to foreign capacity over the delivery period",
            neighbour_open,
        ),
        Condition("Art. 12(6)", "The maximum entry capacity was fully allocated", fully_allocated),
    ]
