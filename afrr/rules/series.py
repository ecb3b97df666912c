"""Values by MTU, told briefly."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Run(NamedTuple):
    kind: str
    place: str
    direction: str
    first_mtu: int
    last_mtu: int
    mw: Decimal | int


def runs(values: Sequence[T]) -> Iterator[tuple[int, int, T]]:
    """The first and last MTU of each stretch of equal values."""
    last = 0
    for value, alike in groupby(values):
        first, last = last + 1, last + len(list(alike))
        yield first, last, value


def stretch_problem(first_mtu: int, last_mtu: int, mtus: int) -> str:
    if 1 <= first_mtu <= last_mtu <= mtus:
        return ""
    return f"The day's MTUs are 1 to {mtus}, and the last must not come before the first."


def name_mtus(mtus: Iterable[int]) -> str:
    """Such as "MTUs 1 to 4, 9"."""
    chosen = set(mtus)
    stretches = runs([mtu in chosen for mtu in range(1, max(chosen) + 1)])
    named = (
        f"{first} to {last}" if last > first else str(first)
        for first, last, is_in in stretches
        if is_in
    )
    return f"MTU{'s' * (len(chosen) > 1)} {', '.join(named)}"
