"""Everything that decides an auction's result. Prices are EUR per MW per year."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from auctions.rules.curve import DemandCurve

# Add one when the same book could clear differently. A book is cleared by its own version.
# 2: a pair that clears nothing sets no price, and solutions are compared with no tolerance.
RULE_VERSIONS = ("1", "2")
RULE_VERSION = RULE_VERSIONS[-1]


class Allocation(StrEnum):
    IMPLICIT = "implicit"
    PRE_AUCTION = "pre-auction"
    EXPLICIT = "explicit"


class RevenueReference(StrEnum):
    DEAREST_CLEARED = "dearest_cleared"
    CLEARING_PRICE = "clearing_price"


@dataclass(frozen=True)
class Pair:
    """A price-quantity pair. `zone` is empty for a domestic CMU."""

    cmu: str
    price: Decimal
    quantity_mw: Decimal
    duration_years: int = 1
    flexible: bool = True
    area: str = ""
    zone: str = ""
    exempt: bool = False
    clean: bool = False


@dataclass(frozen=True)
class Area:
    """A locational capacity constraint."""

    name: str
    required_mw: Decimal
    violation_price: Decimal
    parent: str = ""
    maximum_mw: Decimal | None = None


@dataclass(frozen=True)
class Limits:
    """What one CMU may offer. None sets no limit."""

    qualified_mw: Decimal | None = None
    existing_mw: Decimal = Decimal(0)
    max_duration_years: int | None = None
    unit_price_cap: Decimal | None = None
    holding_mw: Decimal | None = None


@dataclass(frozen=True)
class EntryBid:
    """A divisible bid for entry capacity in an explicit auction."""

    cmu: str
    zone: str
    price: Decimal
    quantity_mw: Decimal


@dataclass(frozen=True)
class Book:
    seed: str
    demand_curve: DemandCurve
    pairs: tuple[Pair, ...] = ()
    areas: tuple[Area, ...] = ()
    entry_capacity_mw: Mapping[str, Decimal] = field(default_factory=dict)
    price_cap: Decimal | None = None
    existing_price_cap: Decimal | None = None
    revenue_reference: RevenueReference = RevenueReference.DEAREST_CLEARED
    allocation: Allocation = Allocation.IMPLICIT
    limits: Mapping[str, Limits] = field(default_factory=dict)
    entry_bids: tuple[EntryBid, ...] = ()
    rule_version: str = RULE_VERSION
    nearly_full_is_full: bool = False  # a border that has turned away a pair for lack of room
    price_x_duration: bool = True  # False clears as before the modification that added F.8.4.3A

    @cached_property
    def lineage(self) -> dict[str, tuple[str, ...]]:
        """For each area, itself and then its ancestors: where a pair of that area counts."""
        parents = {area.name: area.parent for area in self.areas}
        lineage: dict[str, tuple[str, ...]] = {"": ()}
        for name in parents:
            line = [name]
            while parents[line[-1]]:
                line.append(parents[line[-1]])
            lineage[name] = tuple(line)
        return lineage
