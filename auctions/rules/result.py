"""What an auction comes to."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


class OfferType(StrEnum):
    ONE_YEAR = "A"
    IN_MERIT = "B"
    EXEMPT = "C"
    NOT_EXEMPT = "D"


class Cause(StrEnum):
    """Why a pair cleared as it did, for filters and programs. The reason says it in words."""

    IN_MERIT = "in_merit"
    NEEDED_FOR_AREA = "needed_for_area"
    ADDS_WELFARE = "adds_welfare"
    OUT_OF_MERIT = "out_of_merit"
    DEMAND_MET = "demand_met"
    TYPE_D = "type_d"
    ONE_YEAR_PRIMACY = "one_year_primacy"
    BORDER_FULL = "border_full"
    AREA_MAXIMUM = "area_maximum"
    TOO_LARGE = "too_large"
    LOST_TIE = "lost_tie"
    CHEAPER_PAIR_FIRST = "cheaper_pair_first"
    LOST_PRE_AUCTION = "lost_pre_auction"

    @property
    def label(self) -> str:
        return "Type D" if self is Cause.TYPE_D else self.value.replace("_", " ").capitalize()


@dataclass(frozen=True)
class PairResult:
    cmu: str
    type: OfferType
    cleared_mw: Decimal
    paid_price: Decimal | None
    cause: Cause
    reason: str


@dataclass(frozen=True)
class AreaResult:
    cleared_mw: Decimal
    shortfall_mw: Decimal
    excess_mw: Decimal
    primacy_shortfall_mw: Decimal


@dataclass(frozen=True)
class BorderResult:
    entry_capacity_mw: Decimal
    allocated_mw: Decimal
    cleared_mw: Decimal
    full: bool
    price: Decimal
    revenue: Decimal
    # If it has turned offers away and does not count as full: its revenue if it did.
    revenue_at_stake: Decimal | None = None


@dataclass(frozen=True)
class Gap:
    """What is left open when time ran out. No other result is better by more than these."""

    violation_cost: Decimal
    net_social_welfare: Decimal

    @property
    def is_only_in_ties(self) -> bool:
        return not (self.violation_cost or self.net_social_welfare)


@dataclass(frozen=True)
class Result:
    clearing_price: Decimal
    cleared_mw: Decimal
    net_social_welfare: Decimal
    violation_cost: Decimal
    pairs: tuple[PairResult, ...]
    areas: Mapping[str, AreaResult]
    borders: Mapping[str, BorderResult]
    entry_bids_accepted_mw: tuple[Decimal, ...]
    rule_version: str
    gap: Gap | None = None  # None if it is the proven optimum, with its ties settled


@dataclass(frozen=True)
class Selection:
    """The MW that clear, by pair, in a result that another run might not find again."""

    cleared_mw: tuple[Decimal, ...]
    gap: Gap
