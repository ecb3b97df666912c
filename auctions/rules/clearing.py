"""Clearing an auction (Capacity Market Code, section F.8.4)."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import ceil

from auctions.rules import entry, price
from auctions.rules.book import Allocation, Book
from auctions.rules.constraints import Constraints, constraints_of, to_kw, to_mw
from auctions.rules.exact import optimum
from auctions.rules.reasons import Explainer, why_paid_less
from auctions.rules.result import AreaResult, Gap, OfferType, PairResult, Result, Selection
from auctions.rules.solver import search
from auctions.rules.solver.problem import CENT_KW_PER_EUR, CENTS_PER_EUR
from auctions.rules.solver.programme import Budget, NotProven
from core.quantities import round_eur

TIME_LIMIT_SECONDS = 600


def clear(
    book: Book, *, time_limit_seconds: float = TIME_LIMIT_SECONDS, accept_unproven: bool = False
) -> Result:
    """The result of a book whose offers meet the offer rules.

    Out of time, it raises `NotProven`. With `accept_unproven` it gives the best result found.
    """
    clearing_price, types, constraints = _prepared(book)
    if book.rule_version == "1":
        kw = search.solve(constraints.open_problem(), Budget(time_limit_seconds))
        return _result(book, clearing_price, types, constraints, kw)
    outcome = optimum.solve(constraints.open_problem(), time_limit_seconds)
    gap = Gap(_rounded_up(outcome.violation_gap_eur), _rounded_up(outcome.welfare_gap_eur))
    if not (gap.is_only_in_ties or accept_unproven):
        raise NotProven(
            f"The solver could not prove the optimum within {time_limit_seconds:g} seconds, so"
            " there is no result. Allow it more time, or accept the best result that it finds."
        )
    result = _result(book, clearing_price, types, constraints, outcome.kw)
    return result if outcome.has_settled_ties else _with_gap(result, gap)


def replay(book: Book, selection: Selection) -> Result:
    """The result that a selection comes to. The caller checks that it keeps the rules."""
    clearing_price, types, constraints = _prepared(book)
    kw = dict(enumerate(map(to_kw, selection.cleared_mw)))
    return _with_gap(_result(book, clearing_price, types, constraints, kw), selection.gap)


def _with_gap(result: Result, gap: Gap) -> Result:
    """A reason holds for this result, and perhaps not for the optimum."""
    doubt = " The result is unproven, and a better one may differ." * (not gap.is_only_in_ties)
    pairs = (replace(pair, reason=pair.reason + doubt) for pair in result.pairs)
    return replace(result, pairs=tuple(pairs), gap=gap)


def _rounded_up(eur: Fraction) -> Decimal:
    return Decimal(ceil(eur * CENTS_PER_EUR)).scaleb(-2)


def _prepared(book: Book) -> tuple[Decimal, list[OfferType], Constraints]:
    admitted_mw = entry.admitted_mw(book)
    admitted = (
        pair if mw == pair.quantity_mw else replace(pair, quantity_mw=mw)
        for pair, mw in zip(book.pairs, admitted_mw, strict=True)
    )
    clearing_price = price.clearing_price(book, admitted)
    types = [price.offer_type(pair, clearing_price) for pair in book.pairs]
    return clearing_price, types, constraints_of(book, types, admitted_mw)


def _result(
    book: Book,
    clearing_price: Decimal,
    types: list[OfferType],
    constraints: Constraints,
    kw: dict[int, int],
) -> Result:
    sale = entry.sell_entry_capacity(book.entry_bids, book.entry_capacity_mw, book.seed)
    cleared_mw = [to_mw(kw.get(key, 0)) for key in range(len(book.pairs))]
    borders = entry.border_results(book, cleared_mw, clearing_price, sale)
    explainer = Explainer(book, constraints, kw, clearing_price)
    pairs = []
    for key, pair in enumerate(book.pairs):
        # Holders of explicit entry capacity have paid for it, and are paid as domestic units.
        at_border = pair.zone and book.allocation is not Allocation.EXPLICIT
        market_price = borders[pair.zone].price if at_border else clearing_price
        paid = price.paid_price(pair, market_price) if cleared_mw[key] else None
        cause, reason = explainer.explain(key, types[key])
        if paid is not None and paid < clearing_price:
            reason += f" {why_paid_less(pair.zone, paid)}"
        pairs.append(PairResult(pair.cmu, types[key], cleared_mw[key], paid, cause, reason))

    problem = constraints.problem
    quantities = [kw[lot.key] for lot in problem.lots]
    solution, tally = problem.solution(quantities), problem.tally(quantities)
    return Result(
        clearing_price=clearing_price,
        cleared_mw=to_mw(solution.total_kw),
        net_social_welfare=round_eur(solution.welfare_eur),
        violation_cost=round_eur(Fraction(solution.violation, CENT_KW_PER_EUR)),
        pairs=tuple(pairs),
        areas={
            need.name: AreaResult(
                to_mw(tally.area_kw[need.name]), *map(to_mw, tally.breaches_kw(need))
            )
            for need in problem.needs
        },
        borders=borders,
        entry_bids_accepted_mw=sale.accepted_mw,
        rule_version=book.rule_version,
    )
