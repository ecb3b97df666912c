"""Grouping figures so that no provider can be picked out (Art. 28(4)(a))."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

FEWEST_PROVIDERS = 3


@dataclass(frozen=True)
class Cell:
    """Sums over some countries, and the providers that they come from."""

    countries: frozenset[str]
    providers: frozenset[int]
    sums: tuple[Decimal, ...]

    @property
    def is_safe(self) -> bool:
        return len(self.providers) >= FEWEST_PROVIDERS


def _merged(cells: Sequence[Cell]) -> Cell:
    return Cell(
        frozenset().union(*(cell.countries for cell in cells)),
        frozenset().union(*(cell.providers for cell in cells)),
        tuple(
            sum(column, Decimal(0)) for column in zip(*(cell.sums for cell in cells), strict=True)
        ),
    )


def anonymous(cells: Iterable[Cell]) -> list[Cell]:
    """Small cells are merged with each other, and then with the smallest safe one if need be.

    Nothing is dropped beside cells that are shown, so no total, here or elsewhere, leaves a
    remainder to recover. If all the cells together are too few, none is returned.
    """
    ordered = sorted(cells, key=lambda cell: (len(cell.providers), sorted(cell.countries)))
    safe = [cell for cell in ordered if cell.is_safe]
    small = [cell for cell in ordered if not cell.is_safe]
    if small and safe and not _merged(small).is_safe:
        small.append(safe.pop(0))
    if small and (rest := _merged(small)).is_safe:
        safe.append(rest)
    return sorted(safe, key=lambda cell: sorted(cell.countries))
