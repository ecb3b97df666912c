"""Which payments settle which statements, and what of a penalty has been collected."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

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


class Version(NamedTuple):
    """What one statement of a contract's month adds to those before it."""

    charges: Decimal
    net: Decimal
    paid: Decimal  # in money, with the sign of `net`
    set_off: Decimal


def collected(versions: Sequence[Version]) -> Decimal:
    """Of one month's charges. Those netted against a capacity payment count once the rest is paid.

    Whatever the provider still owes for the month is not collected.
    """
    charges = sum((each.charges for each in versions), ZERO)
    if not (owed := sum(each.paid + each.set_off - each.net for each in versions)):
        return charges
    so_far = (
        sum((each.charges for each in versions[:count]), ZERO)
        + sum(max(-each.paid, ZERO) for each in versions[count:])
        for count in range(len(versions) + 1)
        if not sum(each.net - each.paid for each in versions[:count])
    )
    return max(min(max(so_far), charges - max(owed, ZERO)), ZERO)
