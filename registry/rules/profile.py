"""MW by day, as a step function. Every position in the ledger of MW is one."""

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from core.quantities import ZERO
from registry.rules.participation import ALL_DAYS, Days


@dataclass(frozen=True, slots=True)
class Profile:
    """Each step is a day's ordinal and the MW from then on. It starts and ends at 0."""

    steps: tuple[tuple[int, Decimal], ...] = ()

    @classmethod
    def of(cls, quantities: Iterable[tuple[Days, Decimal]]) -> "Profile":
        """Add up MW that each count on their own days."""
        changes: dict[int, Decimal] = defaultdict(Decimal)
        for days, mw in quantities:
            if days:
                changes[days.first.toordinal()] += mw
                changes[days.last.toordinal() + 1] -= mw
        steps, level_mw = [], ZERO
        for day, change_mw in sorted(changes.items()):
            if change_mw:
                level_mw += change_mw
                steps.append((day, level_mw))
        return cls(tuple(steps))

    @classmethod
    def flat(cls, days: Days, mw: Decimal) -> "Profile":
        return cls.of([(days, mw)])

    @classmethod
    def total(cls, profiles: Iterable["Profile"]) -> "Profile":
        return cls.of(span for each in profiles for span in each.spans())

    def spans(self) -> Iterator[tuple[Days, Decimal]]:
        """Each run of days with the same MW, other than 0."""
        for (first, mw), (after, _) in pairwise(self.steps):
            if mw:
                yield Days(date.fromordinal(first), date.fromordinal(after - 1)), mw

    def _levels_mw(self, days: Days) -> list[Decimal]:
        first, last, levels = days.first.toordinal(), days.last.toordinal(), [ZERO]
        for day, mw in self.steps:
            if day <= first:
                levels[0] = mw
            elif day <= last:
                levels.append(mw)
        return levels

    def most_mw(self, days: Days = ALL_DAYS) -> Decimal:
        return max(self._levels_mw(days))

    def least_mw(self, days: Days) -> Decimal:
        return min(self._levels_mw(days))

    def on(self, day: date) -> Decimal:
        return self.least_mw(Days(day, day))

    def within(self, days: Days) -> "Profile":
        return Profile.of((own & days, mw) for own, mw in self.spans())

    def capped_by(self, other: "Profile") -> "Profile":
        """The lower of the two on each day."""
        return self._combined(other, min)

    def above(self, other: "Profile") -> "Profile":
        """By how much it exceeds the other on each day, or 0."""
        return self._combined(other, lambda own, others: max(own - others, ZERO))

    def _combined(self, other: "Profile", by: Callable[[Decimal, Decimal], Decimal]) -> "Profile":
        left, right, steps = dict(self.steps), dict(other.steps), []
        left_mw = right_mw = level_mw = ZERO
        for day in sorted(left.keys() | right.keys()):
            left_mw, right_mw = left.get(day, left_mw), right.get(day, right_mw)
            if (mw := by(left_mw, right_mw)) != level_mw:
                steps.append((day, level_mw := mw))
        return Profile(tuple(steps))

    def __add__(self, other: "Profile") -> "Profile":
        return self._combined(other, operator.add)

    def __sub__(self, other: "Profile") -> "Profile":
        return self._combined(other, operator.sub)

    def __neg__(self) -> "Profile":
        return NOTHING - self

    def __bool__(self) -> bool:
        return bool(self.steps)


NOTHING = Profile()
