"""Sharing a border's revenue from entry capacity (cross-border rules, Art. 12 and 14)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from core.errors import Faults
from core.quantities import ZERO, has_more_places, round_eur, round_half_up, split_eur

# Art. 14(2)(a): all is shared when stress is apart this often, and nothing when that seldom.
ALL_SHARED_PERCENT = 80
NONE_SHARED_PERCENT = 20
EQUAL_KEY = Decimal("0.5")  # Art. 14(3)(a)


@dataclass(frozen=True)
class Owner:
    """One that is not a TSO (Art. 14(3)(b))."""

    name: str
    key: Decimal
    amount: Decimal = ZERO


@dataclass(frozen=True)
class Split:
    """`host` holds the host's share and what is not shared (Art. 14(4))."""

    stress_percent: int
    shared_percent: Decimal
    shared: Decimal
    host: Decimal
    neighbour: Decimal
    owners: list[Owner]


@dataclass(frozen=True)
class Condition:
    article: str
    text: str
    met: bool


NO_STUDY = Condition("Art. 14(2)(b)", "A central study gives the concurrent stress", False)


def stress_percent(concurrent_stress: Decimal) -> int:
    """To the nearest whole percent, half up (Art. 14(5))."""
    return int(round_half_up(concurrent_stress, 2) * 100)


def shared_percent(concurrent_stress: Decimal) -> Decimal:
    """Part of a border's revenue that its owners share (Art. 14(2) and 14(5))."""
    apart = 100 - stress_percent(concurrent_stress)
    part = Decimal(apart - NONE_SHARED_PERCENT) / (ALL_SHARED_PERCENT - NONE_SHARED_PERCENT)
    return round_half_up(100 * min(max(part, ZERO), Decimal(1)), 1)


def share_revenue(
    revenue: Decimal,
    concurrent_stress: Decimal,
    host_key: Decimal = EQUAL_KEY,
    owners: Sequence[Owner] = (),
) -> Split:
    """The neighbour's TSO has the part of the key that the host and other owners leave."""
    faults = Faults()
    if revenue < 0 or has_more_places(revenue, 2):
        faults.add(f"The revenue is euros and cents, 0 or more, not {revenue}.", field="revenue")
    for field, fraction in (("stress", concurrent_stress), ("host_key", host_key)):
        if not 0 <= fraction <= 1:
            name = field.replace("_", " ")
            faults.add(f"The {name} is a fraction from 0 to 1, not {fraction}.", field=field)
    keys = [owner.key for owner in owners]
    if any(key <= 0 for key in keys) or (keys and host_key + sum(keys) > 1):
        message = "Each owner's key is above 0, and with the host's they add up to 1 at most."
        faults.add(message, field="owners")
    if len({owner.name.casefold() for owner in owners}) < len(owners):
        faults.add("An owner is listed twice.", field="owners")
    faults.raise_if_any()
    percent = shared_percent(concurrent_stress)
    parts = [percent * key for key in (1 - host_key - sum(keys), *keys)]
    neighbour, *amounts, host = split_eur(revenue, [*parts, 100 - sum(parts, ZERO)])
    return Split(
        stress_percent(concurrent_stress),
        percent,
        round_eur(revenue * percent / 100),
        host,
        neighbour,
        [replace(owner, amount=amount) for owner, amount in zip(owners, amounts, strict=True)],
    )


def sharing_conditions(
    *, host_open: bool, neighbour_open: bool, interconnector_takes_part: bool, fully_allocated: bool
) -> list[Condition]:
    """Revenue is shared only if all of these are met."""
    return [
        Condition("Art. 12(1)", "The host's mechanism is open to foreign capacity", host_open),
        Condition(
            "Art. 12(1), (2)",
            "The neighbour has a mechanism open to foreign capacity over the delivery period",
            neighbour_open,
        ),
        Condition(
            "Art. 12(3)",
            "The interconnector does not take part in either mechanism itself",
            not interconnector_takes_part,
        ),
        Condition("Art. 12(6)", "The maximum entry capacity was fully allocated", fully_allocated),
    ]
