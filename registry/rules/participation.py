"""A mechanism's own criteria, and taking part in several (cross-border rules, Art. 20 and 29)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_DOWN, Decimal

from core.quantities import ZERO, show_mw
from core.times import DAY


@dataclass(frozen=True)
class Criteria:
    """Art. 29(5). The same for foreign CMUs: nothing here says where one stands."""

    minimum_mw: Decimal
    allows_aggregates: bool
    largest_aggregated_mw: Decimal | None


@dataclass(frozen=True)
class Days:
    """From the first to the last, both included. If there are none, it is false."""

    first: date
    last: date

    def overlaps(self, other: "Days") -> bool:
        return self.first <= other.last and other.first <= self.last

    def __len__(self) -> int:
        return max((self.last - self.first).days + 1, 0)

    def __and__(self, other: "Days") -> "Days":
        return Days(max(self.first, other.first), min(self.last, other.last))

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def is_covered_by(self, others: Iterable["Days"]) -> bool:
        uncovered = self.first.toordinal()
        for other in sorted(others, key=lambda other: other.first):
            if other.first.toordinal() <= uncovered:
                uncovered = max(uncovered, other.last.toordinal() + 1)
        return uncovered > self.last.toordinal()


ALL_DAYS = Days(date.min, date.max)


@dataclass(frozen=True)
class Commitment:
    """MW that a CMU, made of these units, owes on some days."""

    cmu: str
    units: frozenset[str]
    mechanism: int
    days: Days
    quantity_mw: Decimal


@dataclass(frozen=True)
class Room:
    """The qualified MW that a CMU can still sell to a mechanism."""

    existing_mw: Decimal
    new_mw: Decimal

    @property
    def total_mw(self) -> Decimal:
        return self.existing_mw + self.new_mw


def room(
    *, qualified_mw: Decimal, existing_mw: Decimal, owed_mw: Decimal, new_used_mw: Decimal
) -> Room:
    """A contract for new capacity uses up new MW. Whatever else is left counts as existing."""
    free_mw = max(qualified_mw - owed_mw, ZERO)
    new_mw = min(max(qualified_mw - existing_mw - new_used_mw, ZERO), free_mw)
    return Room(free_mw - new_mw, new_mw)


def unmet_criteria(criteria: Criteria, capacities_mw: Sequence[Decimal]) -> Iterator[str]:
    total_mw = sum(capacities_mw, ZERO)
    if total_mw < criteria.minimum_mw:
        yield (
            f"It has {show_mw(total_mw)}, and the mechanism asks for {show_mw(criteria.minimum_mw)}"
            " (Art. 29(5))."
        )
    if len(capacities_mw) > 1:
        largest_mw = criteria.largest_aggregated_mw
        if not criteria.allows_aggregates:
            yield "The mechanism admits no aggregated CMU (Art. 29(5))."
        elif largest_mw is not None and max(capacities_mw) > largest_mw:
            yield (
                f"It has a unit of {show_mw(max(capacities_mw))}, and the mechanism admits "
                f"units of up to {show_mw(largest_mw)} in an aggregate (Art. 29(5))."
            )


def derated_mw(capacity_mw: Decimal, factor: Decimal) -> Decimal:
    return (capacity_mw * factor).quantize(Decimal("0.001"), ROUND_DOWN)


def mean_factor(units: Sequence[tuple[Decimal, Decimal]]) -> Decimal:
    """Of units given as capacity and factor: weighted by capacity, and rounded down."""
    mean = sum((mw * factor for mw, factor in units), ZERO) / sum(mw for mw, _ in units)
    return mean.quantize(Decimal("0.0001"), ROUND_DOWN)


def aggregation_conflict(
    cmu: str, units: frozenset[str], mechanism: int, days: Days, others: Iterable[Commitment]
) -> str | None:
    """Over the same days, a unit serves only in CMUs made of exactly the same units."""
    for other in others:
        shared = units & other.units
        if other.cmu == cmu or not shared or not days.overlaps(other.days):
            continue
        unit = f"Unit {min(shared)}"
        if other.mechanism == mechanism:
            return f"{unit} already serves this mechanism on those days, in another CMU."
        if other.units != units:
            paragraph = "29(6)" if len(other.units) > 1 else "29(7)"
            return (
                f"{unit} already serves another mechanism on those days, "
                f"in a CMU that is not made of the same units (Art. {paragraph})."
            )
    return None


def peak_mw(quantities: Iterable[tuple[Days, Decimal]], days: Days) -> Decimal:
    """The most that MW, each owed on its own days, add up to on any one of these."""
    during = [(own, mw) for own, mw in quantities if own.overlaps(days)]
    changes = {days.first, *(own.first for own, _ in during)}
    changes.update(own.last + DAY for own, _ in during if own.last < days.last)
    return max(
        sum((mw for own, mw in during if own.holds(day)), ZERO)
        for day in changes
        if days.holds(day)
    )
