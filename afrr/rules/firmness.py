"""Curtailment of firm cross-zonal capacity, and who bears its costs (CZC Art. 9)."""

from decimal import Decimal
from typing import NamedTuple

from core.quantities import split_eur, split_mw


class Uses(NamedTuple):
    """MW of a border in one MTU."""

    energy_mw: Decimal
    up_mw: Decimal
    down_mw: Decimal


class Reserved(NamedTuple):
    """MW of a border that were allocated to reserve in one MTU, and those that it has lost."""

    allocated_mw: int
    curtailed_mw: Decimal
    released_mw: Decimal

    @property
    def available_mw(self) -> Decimal:
        """What activation alone may use (Art. 3(7))."""
        return self.allocated_mw - self.curtailed_mw - self.released_mw

    def plus(self, other: "Reserved") -> "Reserved":
        return Reserved(
            self.allocated_mw + other.allocated_mw,
            self.curtailed_mw + other.curtailed_mw,
            self.released_mw + other.released_mw,
        )


def pro_rata(curtailed_mw: Decimal, allocated: Uses) -> Uses:
    """Art. 9(3). All that reserve did not take is allocated to energy."""
    return Uses(*split_mw(curtailed_mw, allocated))


def borne_by_requester(cost: Decimal, claimants_percent: Decimal) -> Decimal:
    """All of it (Art. 9(6)), but for the part that a regional methodology leaves (Art. 9(5))."""
    return split_eur(cost, [100 - claimants_percent, claimants_percent])[0]
