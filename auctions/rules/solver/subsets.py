"""Subset sums, with a whole number as the set of totals: bit n is set if n can be reached."""

from collections.abc import Sequence
from math import gcd

_MOST_BITS = 4 * 10**8  # kept at once, which is 50 MB


def nearest_totals(sizes: Sequence[int], total: int) -> tuple[int, int]:
    """The greatest subset sum up to `total`, and the least from it on. All of them reach it."""
    unit = gcd(*sizes)
    mask = (2 << (total + max(sizes)) // unit) - 1
    reached = 1
    for size in sizes:
        reached |= (reached << size // unit) & mask
    below = (reached & (2 << total // unit) - 1).bit_length() - 1
    start = -(-total // unit)
    higher = reached >> start
    return below * unit, (start + (higher & -higher).bit_length() - 1) * unit


def earliest_subset(sizes: Sequence[int], total: int) -> list[int] | None:
    """Positions that add up to `total`, each as early as it can be.

    A long list is taken from the front and cut short, so None does not prove that there are none.
    """
    unit = gcd(*sizes)
    if total % unit:
        return None
    sizes, total = [size // unit for size in sizes], total // unit
    taken: list[int] = []
    largest = max(sizes)
    while (len(sizes) - len(taken)) * total > _MOST_BITS and total > 8 * largest:
        total -= sizes[len(taken)]
        taken.append(len(taken))
    rest = range(len(taken), len(sizes))[: _MOST_BITS // (total + 1)]
    mask, reached = (2 << total) - 1, [1]
    for at in reversed(rest):
        reached.append(reached[-1] | (reached[-1] << sizes[at]) & mask)
    if not reached.pop() >> total & 1:
        return None
    for at in rest:
        later = reached.pop()
        if sizes[at] <= total and later >> total - sizes[at] & 1:
            total -= sizes[at]
            taken.append(at)
    return taken
