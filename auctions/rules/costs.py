"""What a result costs consumers over the lives of its contracts, with no discounting."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from itertools import accumulate

from core.quantities import ZERO, round_eur


def cost_by_year(awards: Iterable[tuple[Decimal, Decimal | None, int]]) -> list[Decimal]:
    """From the first year on. Each award is its MW, its paid price and its years."""
    ending: dict[int, Decimal] = defaultdict(Decimal)
    for mw, paid_price, years in awards:
        if mw:
            ending[years] += mw * (paid_price or ZERO)
    from_the_last = (ending[year] for year in range(max(ending, default=0), 0, -1))
    return [round_eur(eur) for eur in accumulate(from_the_last)][::-1]
