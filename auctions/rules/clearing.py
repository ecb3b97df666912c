"""Clearing an auction (Capacity Market Code, section F.8.4)."""

from dataclasses import replace
from fractions import Fraction

from auctions.rules import entry, price
from auctions.rules.book import Allocation, Book
from auctions.rules.constraints import constraints_of, to_mw
from auctions.rules.reasons import Explainer, why_paid_less
from auctions.rules.result import AreaResult, PairResult, Result
from auctions.rules.solver.problem import CENT_KW_PER_EUR
from auctions.rules.solver.programme import Budget
from auctions.rules.solver.search import solve
from core.quantities import round_eur

TIME_LIMIT_SECONDS = 600


def clear(book: Book, *, time_limit_seconds: float = TIME_LIMIT_SECONDS) -> Result:
    """The result of a book whose offers meet the offer rules. Raises `NotProven` out of time."""
    sale = entry.sell_entry_capacity(book.entry_bids, book.entry_capacity_mw, book.seed)
    admitted_mw = entry.admitted_mw(book)
    clearing_price = price.clearing_price(
        book,
        (replace(pair, quantity_mw=mw) for pair, mw in zip(book.pairs, admitted_mw, strict=True)),
    )
    types = [price.offer_type(pair, clearing_price) for pair in book.pairs]
    constraints = constraints_of(book, types, admitted_mw)

    kw = solve(constraints.open_problem(), Budget(time_limit_seconds))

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
