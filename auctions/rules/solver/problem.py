"""The optimisation problem, in whole numbers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from auctions.rules.curve import DemandCurve

KW_PER_MW = 1000
CENTS_PER_EUR = 100
CENT_KW_PER_EUR = KW_PER_MW * CENTS_PER_EUR  # a price per MW in cents, times kW


@dataclass(frozen=True)
class Lot:
    """A pair as the search sees it. `key` is the pair's position in the book."""

    key: int
    cmu: str
    cost_cents: int
    size_kw: int
    flexible: bool
    exempt: bool
    areas: tuple[str, ...]
    border: str

    @property
    def group(self) -> tuple[tuple[str, ...], bool, str]:
        """Lots of one group count in the very same constraints."""
        return self.areas, self.exempt and bool(self.areas), self.border


@dataclass(frozen=True)
class Need:
    """An area's constraints. `primary_kw` is what types A and B must give (F.8.4.4(f)(i))."""

    name: str
    parent: str
    price_cents: int
    required_kw: int
    maximum_kw: int | None
    primary_kw: int | None


class Breaches(NamedTuple):
    """An area's kW short of its requirement, over its maximum, and short in types A and B."""

    short: int
    over: int
    primary_short: int


@dataclass
class Tally:
    """What a set of quantities adds up to."""

    total_kw: int = 0
    cost: int = 0
    area_kw: Counter[str] = field(default_factory=Counter)
    primary_kw: Counter[str] = field(default_factory=Counter)
    border_kw: Counter[str] = field(default_factory=Counter)

    def add(self, lot: Lot, kw: int) -> None:
        self.total_kw += kw
        self.cost += lot.cost_cents * kw
        if lot.border:
            self.border_kw[lot.border] += kw
        for area in lot.areas:
            self.area_kw[area] += kw
            if not lot.exempt:
                self.primary_kw[area] += kw

    def breaches_kw(self, need: Need) -> Breaches:
        cleared = self.area_kw[need.name]
        return Breaches(
            max(need.required_kw - cleared, 0),
            0 if need.maximum_kw is None else max(cleared - need.maximum_kw, 0),
            0 if need.primary_kw is None else max(need.primary_kw - self.primary_kw[need.name], 0),
        )

    def violation(self, needs: Sequence[Need]) -> int:
        """The notional cost of Capacity Market Code F.8.2.3, in cents x kW per MW."""
        return sum(need.price_cents * sum(self.breaches_kw(need)) for need in needs)


@dataclass(frozen=True)
class Solution:
    """kW for each open lot. Lots are in rank order, so the greater tuple wins a tie."""

    kw: tuple[int, ...]
    total_kw: int
    violation: int
    welfare_eur: Fraction


@dataclass(frozen=True)
class Problem:
    """Open lots in rank order. Needs and room are what is left after the lots in `decided`."""

    lots: tuple[Lot, ...]
    needs: tuple[Need, ...]
    room_kw: Mapping[str, int]
    curve: DemandCurve
    decided: Mapping[int, int] = field(default_factory=dict)
    base_kw: int = 0
    base_cost: int = 0

    @cached_property
    def gates(self) -> list[int | None]:
        """For each lot, its CMU's last cheaper inflexible lot, which must clear before it can.

        Flexible lots need no gate between them: the cheaper one is always the better buy.
        """
        last: dict[str, int] = {}
        gates = []
        for at, lot in enumerate(self.lots):
            gates.append(last.get(lot.cmu))
            if not lot.flexible:
                last[lot.cmu] = at
        return gates

    def tally(self, kw: Sequence[int]) -> Tally:
        tally = Tally()
        for lot, quantity in zip(self.lots, kw, strict=True):
            if quantity:
                tally.add(lot, quantity)
        return tally

    def value_eur(self, open_kw: int) -> Fraction:
        return self.curve.value_eur(Fraction(self.base_kw + open_kw, KW_PER_MW))

    @property
    def end_kw(self) -> int:
        """How many more kW fit under the curve."""
        return int(self.curve.end_mw * KW_PER_MW) - self.base_kw

    def solution(self, kw: Sequence[int]) -> Solution:
        tally = self.tally(kw)
        cost_eur = Fraction(self.base_cost + tally.cost, CENT_KW_PER_EUR)
        welfare_eur = self.value_eur(tally.total_kw) - cost_eur
        return Solution(tuple(kw), tally.total_kw, tally.violation(self.needs), welfare_eur)

    def by_key(self, solution: Solution) -> dict[int, int]:
        return {
            **self.decided,
            **{lot.key: kw for lot, kw in zip(self.lots, solution.kw, strict=True)},
        }

    def deciding(self, kw_by_position: Mapping[int, int]) -> "Problem":
        """The smaller problem that is left once some lots are decided."""
        tally = self.tally([kw_by_position.get(at, 0) for at in range(len(self.lots))])

        def less(limit_kw: int | None, used_kw: int) -> int | None:
            return None if limit_kw is None else limit_kw - used_kw

        return Problem(
            lots=tuple(lot for at, lot in enumerate(self.lots) if at not in kw_by_position),
            needs=tuple(
                replace(
                    need,
                    required_kw=need.required_kw - tally.area_kw[need.name],
                    maximum_kw=less(need.maximum_kw, tally.area_kw[need.name]),
                    primary_kw=less(need.primary_kw, tally.primary_kw[need.name]),
                )
                for need in self.needs
            ),
            room_kw={zone: kw - tally.border_kw[zone] for zone, kw in self.room_kw.items()},
            curve=self.curve,
            decided={
                **self.decided,
                **{self.lots[at].key: kw for at, kw in kw_by_position.items()},
            },
            base_kw=self.base_kw + tally.total_kw,
            base_cost=self.base_cost + tally.cost,
        )
