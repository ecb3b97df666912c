"""An auction's result as the JSON object that `clear_auction` prints."""

from collections.abc import Iterator
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from auctions.rules.book import Book
from auctions.rules.costs import cost_by_year
from auctions.rules.result import Gap, Result
from core.quantities import show_eur, show_mw


def result_as_json(book: Book, result: Result) -> dict[str, Any]:
    document = asdict(result)
    for row, pair in zip(document["pairs"], book.pairs, strict=True):
        row.update(
            price=pair.price, quantity_mw=pair.quantity_mw, duration_years=pair.duration_years
        )
    document["entry_bids"] = [
        {**vars(bid), "accepted_mw": mw}
        for bid, mw in zip(book.entry_bids, document.pop("entry_bids_accepted_mw"), strict=True)
    ]
    document["proven"] = result.gap is None or result.gap.is_only_in_ties
    document["cost_by_year"] = cost_by_year(
        (row["cleared_mw"], row["paid_price"], row["duration_years"]) for row in document["pairs"]
    )
    document["warnings"] = [*gap_warnings(result.gap)] + [
        nearly_full_warning(zone, each.entry_capacity_mw - each.allocated_mw, each.revenue_at_stake)
        for zone, each in result.borders.items()
        if each.revenue_at_stake is not None
    ]
    return document


def gap_warnings(gap: Gap | None) -> Iterator[str]:
    if gap and gap.is_only_in_ties:
        yield (
            "This result is proven to be optimal, but time ran out among the ties. An equally good"
            " one may rank better (F.8.4.6)."
        )
    elif gap:
        violation = f"a violation cost that is lower by up to {show_eur(gap.violation_cost)}, or "
        yield (
            "This result is unproven: time ran out. It keeps every rule, but another may have"
            f" {violation * bool(gap.violation_cost)}Net Social Welfare that is higher by up to"
            f" {show_eur(gap.net_social_welfare)}."
        )


def nearly_full_warning(zone: str, left_mw: Decimal, revenue: Decimal) -> str:
    return (
        f"Offers from {zone} were turned away for lack of entry capacity, but {show_mw(left_mw)}"
        f" are left, so the border is not full (cross-border rules, Art. 13(1)(a)). As a full"
        f" border, it would have a revenue of {show_eur(revenue)}."
    )
