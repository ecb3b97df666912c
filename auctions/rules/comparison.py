"""Two results of the same offers, side by side."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from auctions.rules.costs import cost_by_year
from core.quantities import ZERO

Document = Mapping[str, Any]  # a result as `clear_auction` prints it


def _figures(result: Document) -> dict[str, Decimal]:
    costs = cost_by_year(
        (pair["cleared_mw"], pair["paid_price"], pair["duration_years"]) for pair in result["pairs"]
    )
    figures = {
        "Clearing price (EUR/MW/year)": result["clearing_price"],
        "Cleared (MW)": result["cleared_mw"],
        "Paid in the first year (EUR)": sum(costs[:1], ZERO),
        "Paid over the lives of the contracts (EUR)": sum(costs, ZERO),
        "Net Social Welfare (EUR)": result["net_social_welfare"],
        "Violation cost (EUR)": result["violation_cost"],
    }
    for name, area in result["areas"].items():
        figures |= {
            f"Cleared in {name} (MW)": area["cleared_mw"],
            f"Short in {name} (MW)": area["shortfall_mw"],
        }
    for zone, border in result["borders"].items():
        figures |= {
            f"Allocated from {zone} (MW)": border["allocated_mw"],
            f"Revenue from {zone} (EUR)": border["revenue"],
        }
    return figures


def compare(official: Document, other: Document) -> dict[str, list[dict[str, Any]]]:
    """Every figure, and the pairs that clear differently. A figure that one side lacks is None."""
    before, after = _figures(official), _figures(other)
    return {
        "figures": [
            {
                "name": name,
                "official": before.get(name),
                "what_if": after.get(name),
                "difference": after[name] - before[name]
                if name in before and name in after
                else None,
            }
            for name in {**before, **after}
        ],
        "pairs": [
            {
                "cmu": new["cmu"],
                "price": new["price"],
                "official_mw": old["cleared_mw"],
                "what_if_mw": new["cleared_mw"],
                "reason": new["reason"],
            }
            for old, new in zip(official["pairs"], other["pairs"], strict=True)
            if old["cleared_mw"] != new["cleared_mw"]
        ],
    }
