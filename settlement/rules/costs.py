"""Who bears a TSO's costs of serving a foreign mechanism (cross-border rules, Art. 3)."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Borne:
    by_mechanism: Decimal  # Art. 3(3), (4)
    recoverable_at_home: Decimal  # Art. 3(5)


def agreed_amount(by_home_nra: Decimal | None, by_host_nra: Decimal | None) -> Decimal | None:
    return by_home_nra if by_home_nra == by_host_nra else None


def who_bears(costs: Decimal, agreed: Decimal) -> Borne:
    """The mechanism bears what was agreed, but never more than it cost."""
    by_mechanism = min(costs, agreed)
    return Borne(by_mechanism, costs - by_mechanism)
