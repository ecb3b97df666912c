"""Which payments settle which statements, and what of a penalty has been collected."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from core.quantities import ZERO


def allocate(open_amounts: Mapping[int, Decimal], amount: Decimal) -> dict[int, Decimal]:
    """One payment over several statements. Above 0 the operator pays, and below 0 the provider.

    What is open the other way is set off in full. The rest is paid in the order given.
    """
    sign = -1 if sum(open_amounts.values()) < 0 else 1
    parts = {key: each for key, each in open_amounts.items() if each * sign < 0}
    left = abs(amount - sum(parts.values(), ZERO))
    for key, each in open_amounts.items():
        if (part := min(each * sign, left)) > 0:
            parts[key], left = part * sign, left - part
    return parts


def collected(versions: Sequence[tuple[Decimal, Decimal]], paid: Decimal) -> Decimal:
    """Of one contract's month, given each version's charges and net, and what was paid on balance.

    Charges that are netted against a capacity payment count only once the rest has been paid.
    """
    netted = (charges - max(paid - net, ZERO) for charges, net in versions if _covers(paid, net))
    return min(max([ZERO, -paid, *netted]), versions[-1][0])


def _covers(paid: Decimal, net: Decimal) -> bool:
    return paid >= net if net > 0 else paid <= net
