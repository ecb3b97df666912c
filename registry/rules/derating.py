"""De-rating factors by technology, size and storage duration."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from core.quantities import ZERO

_ANY_MW = Decimal("Infinity")


@dataclass(frozen=True)
class Band:
    """A row of the table. Both ends of its sizes are included."""

    technology: str
    factor: Decimal
    from_mw: Decimal = ZERO
    up_to_mw: Decimal | None = None
    storage_hours: Decimal = ZERO  # the least duration at full output

    @classmethod
    def from_text(cls, row: Mapping[str, str]) -> "Band":
        figures = {key: Decimal(text) for key, text in row.items() if key != "technology"}
        return cls(row["technology"], **figures)

    def as_text(self) -> dict[str, str]:
        return {
            key: f"{value.normalize():f}" if isinstance(value, Decimal) else value
            for key, value in vars(self).items()
            if value is not None
        }


def factor_for(
    bands: Iterable[Band], technology: str, capacity_mw: Decimal, storage_mwh: Decimal | None
) -> Decimal | None:
    """The factor of the row with the longest duration, then the largest size, that a unit reaches.

    Nothing is interpolated. None means that no row fits.
    """
    fitting = (
        each
        for each in bands
        if each.technology == technology
        and each.from_mw <= capacity_mw <= (each.up_to_mw or _ANY_MW)
        and each.storage_hours * capacity_mw <= (storage_mwh or ZERO)
    )
    best = max(
        fitting,
        key=lambda each: (each.storage_hours, each.from_mw, -(each.up_to_mw or _ANY_MW)),
        default=None,
    )
    return best.factor if best else None
