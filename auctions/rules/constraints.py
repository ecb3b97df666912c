"""From the book to the optimisation problem (Capacity Market Code, F.8.4.3 to F.8.4.4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from auctions.rules.book import Book
from auctions.rules.price import price_in_clearing
from auctions.rules.ranking import rank
from auctions.rules.result import OfferType
from auctions.rules.solver.problem import CENTS_PER_EUR, KW_PER_MW, Lot, Need, Problem


@dataclass(frozen=True)
class Duty:
    """A pair must clear: its area is short with all pairs, or with all of types A and B."""

    area: str
    all_pairs: bool


@dataclass(frozen=True)
class Constraints:
    problem: Problem
    duties: Mapping[int, Duty]

    def open_problem(self) -> Problem:
        if not self.duties:
            return self.problem
        lots = enumerate(self.problem.lots)
        return self.problem.deciding({n: lot.size_kw for n, lot in lots if lot.key in self.duties})


def to_kw(quantity_mw: Decimal) -> int:
    return int(quantity_mw * KW_PER_MW)


def to_mw(quantity_kw: int) -> Decimal:
    return Decimal(quantity_kw) / KW_PER_MW


def constraints_of(
    book: Book, types: Sequence[OfferType], admitted_mw: Sequence[Decimal]
) -> Constraints:
    lots = _lots(book, types, admitted_mw)
    needs = []
    duties: dict[int, Duty] = {}
    for area in sorted(book.areas, key=lambda area: area.name):
        required_kw = to_kw(area.required_mw)
        inside = [lot for lot in lots if area.name in lot.areas]
        primary_suffices = sum(lot.size_kw for lot in inside if not lot.exempt) >= required_kw
        if sum(lot.size_kw for lot in inside) < required_kw:  # F.8.4.4(e)(i)(B)
            duties |= {lot.key: Duty(area.name, all_pairs=True) for lot in inside}
        elif not primary_suffices:  # F.8.4.4(f)(ii)
            one_year = [lot for lot in inside if types[lot.key] is OfferType.ONE_YEAR]
            duties |= {lot.key: Duty(area.name, all_pairs=False) for lot in one_year}
        needs.append(
            Need(
                name=area.name,
                parent=area.parent,
                price_cents=int(area.violation_price * CENTS_PER_EUR),
                required_kw=required_kw,
                maximum_kw=None if area.maximum_mw is None else to_kw(area.maximum_mw),
                primary_kw=required_kw if primary_suffices else None,  # F.8.4.4(f)(i)
            )
        )
    room_kw = {zone: to_kw(mw) for zone, mw in sorted(book.entry_capacity_mw.items())}
    return Constraints(Problem(lots, tuple(needs), room_kw, book.demand_curve), duties)


def _lots(
    book: Book, types: Sequence[OfferType], admitted_mw: Sequence[Decimal]
) -> tuple[Lot, ...]:
    """In rank order, so that the order of the rows never reaches the solver. Type D is left out."""
    ranked = []
    for key, pair in enumerate(book.pairs):
        if types[key] is not OfferType.NOT_EXEMPT and admitted_mw[key]:
            price = price_in_clearing(pair, types[key]) if book.price_x_duration else pair.price
            ranked.append((int(price * CENTS_PER_EUR), rank(pair, price, book.seed), key, pair))
    ranked.sort()
    return tuple(
        Lot(
            key=key,
            cmu=pair.cmu,
            cost_cents=cost_cents,
            size_kw=to_kw(admitted_mw[key]),
            flexible=pair.flexible,
            exempt=types[key] is OfferType.EXEMPT,
            areas=book.lineage[pair.area],
            border=pair.zone,
        )
        for cost_cents, _, key, pair in ranked
    )
