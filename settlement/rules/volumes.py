"""Non-availability volumes under several commitments (cross-border rules, Art. 23)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from core.quantities import ZERO, round_mw


@dataclass(frozen=True)
class CommittedHour:
    """What a CMU owed one mechanism in an hour, and what that mechanism's check found."""

    cmu: str
    hour: datetime
    mechanism: str
    commitment_mw: Decimal
    available_mw: Decimal


def non_available_mw(
    commitment_mw: Decimal, available_mw: Decimal, all_commitments_mw: Decimal
) -> Decimal:
    """A mechanism's commitment, less its pro rata part of what its check found (Art. 23(3))."""
    if not commitment_mw:
        return ZERO
    return round_mw(max(commitment_mw - available_mw * commitment_mw / all_commitments_mw, ZERO))


def all_commitments_mw(hours: Sequence[CommittedHour]) -> list[Decimal]:
    """For each row, the sum of its CMU's commitments in that hour, in all mechanisms."""
    totals: dict[tuple[str, datetime], Decimal] = defaultdict(Decimal)
    for row in hours:
        totals[row.cmu, row.hour] += row.commitment_mw
    return [totals[row.cmu, row.hour] for row in hours]
