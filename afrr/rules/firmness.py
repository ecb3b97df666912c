"""Curtailment of firm cross-zonal capacity, and who bears its costs (CZC Art. 9)."""

from decimal import Decimal
from typing import NamedTuple

from core.quantities import split_eur, split_mw


class Uses(NamedTuple):
    """MW of a border in one MTU."""

    energy_mw: Decimal
    up_mw: Decimal
    down_mw: Decimal


def pro_rata(curtailed_mw: Decimal, allocated: Uses) -> Uses:
    """Art. 9(3). All that reserve did not take is allocated to energy."""
    return Uses(*split_mw(curtailed_mw, allocated))


def borne_by_requester(cost: Decimal, claimants_percent: Decimal) -> Decimal:
    """All of it (Art. 9(6)), but for the part that a regional methodology leaves (Art. 9(5))."""
    return split_eur(cost, [100 - claimants_percent, claimants_percent])[0]
