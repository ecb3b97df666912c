"""What a CMU owes, hour by hour, to all its mechanisms (cross-border rules, Art. 23(3), (4))."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from core.quantities import ZERO
from settlement.rules.hours import Span


@dataclass(frozen=True)
class Slice:
    """An obligation, or as negative MW, a part of one that was passed on."""

    obligation: int
    mechanism: int
    span: Span
    mw: Decimal
    termination: int = 0  # the ledger's entry of the termination that it is, or reverses


@dataclass(frozen=True)
class Owed:
    to_mechanism: Mapping[int, Decimal]  # by obligation, if above 0
    to_all_mw: Decimal


class Timeline:
    """One CMU's commitments, as one mechanism needs to know them."""

    def __init__(self, slices: Iterable[Slice], mechanism: int) -> None:
        slices = list(slices)
        self._slices, self._mechanism = slices, mechanism
        spans = [each.span for each in slices]
        self.changes = sorted({end for span in spans for end in (span.starts_at, span.ends_at)})
        self._owed = [Owed({}, ZERO)]
        for moment in self.changes:
            running = [each for each in slices if each.span.starts_at <= moment < each.span.ends_at]
            own: dict[int, Decimal] = defaultdict(Decimal)
            for each in running:
                if each.mechanism == mechanism:
                    own[each.obligation] += each.mw
            above_zero = {obligation: mw for obligation, mw in own.items() if mw > 0}
            self._owed.append(Owed(above_zero, sum((each.mw for each in running), ZERO)))

    def before_terminations(self) -> Iterator[tuple[int, "Timeline"]]:
        """For each entry of a termination: its id, and the timeline without it and later ones."""
        for entry in sorted({each.termination for each in self._slices} - {0}):
            kept = (each for each in self._slices if each.termination < entry)
            yield entry, Timeline(kept, self._mechanism)

    def at(self, hour: datetime) -> Owed:
        return self._owed[bisect_right(self.changes, hour)]

    def committed(self) -> Iterator[tuple[Span, Owed]]:
        """The spans in which it owes this mechanism something. Within each, nothing changes."""
        for ends, owed in zip(pairwise(self.changes), self._owed[1:], strict=False):
            if owed.to_mechanism:
                yield Span(*ends), owed
