"""A result as the JSON object that `clear_afrr` prints."""

from collections.abc import Mapping
from typing import Any

from afrr.rules.benefit import Benefit
from afrr.rules.clearing import Result
from afrr.rules.market import Exchange
from afrr.rules.money import Account
from afrr.rules.reasons import Reasons
from afrr.rules.rises import percent_applied
from afrr.rules.selection import Selection
from core.quantities import ZERO, round_eur


def _exchange(each: Exchange) -> dict[str, Any]:
    return {"mtu": each.mtu, "from": each.start, "to": each.end, "direction": each.direction.value}


def selection_as_json(selection: Selection) -> dict[str, Any]:
    return {
        "accepted": dict(sorted(selection.accepted_mw.items())),
        "exchanges": [_exchange(each) | {"mw": mw} for each, mw in selection.exchanges_mw.items()],
    }


def _accounts(accounts: Mapping[str, Account]) -> dict[str, Any]:
    return {name: vars(each) | {"net_cost": each.net_cost} for name, each in accounts.items()}


def result_as_json(result: Result) -> dict[str, Any]:
    add_reasons(document := figures_as_json(result), result)
    return document


def add_reasons(document: dict[str, Any], result: Result) -> None:
    """Add to a result's figures why each bid and each possible exchange came out as it did."""
    selection, reasons = result.selection, Reasons(result)
    market = selection.market
    rows = {row["bid"]: row for row in document["bids"]}
    for bid in market.bids:
        row, reason = rows[bid.name], reasons.of_bid(bid)
        row["cause"], row["reason"] = reason.cause, reason.text
    document["borders"] = [
        _exchange(each)
        | {
            "mw": selection.exchanges_mw.get(each, 0),
            "energy_value": market.energy_values[each.border],
            "cause": (reason := reasons.of_exchange(each)).cause,
            "reason": reason.text,
        }
        for each in sorted(
            each for border in market.energy_values for each in Exchange.over(border)
        )
    ]


def figures_as_json(result: Result) -> dict[str, Any]:
    """Give all of a result that the checker reads. `add_reasons` completes it."""
    selection, money = result.selection, result.money
    market, chosen = selection.market, selection_as_json(selection)
    for row, each in zip(chosen["exchanges"], selection.exchanges_mw, strict=True):
        row |= vars(money.transfers[each]) | {"capacity_price": result.capacity_prices[each]}
    return {
        "objective": selection.cost,
        "gap": result.gap,
        "unmet_mw": selection.unmet_mw,
        "demand_cut_mw": sum(selection.cut_mw.values()),
        "minimum_missed_mw": sum(selection.missed_mw.values()),
        "above_default_mw": selection.above_default_mw,
        **chosen,
        "prices": [node._asdict() | {"price": price} for node, price in result.prices.items()],
        "demand_cut": [node._asdict() | {"mw": mw} for node, mw in selection.cut_mw.items()],
        "minimums_missed": [
            {"mtu": each.mtu, "zones": "+".join(each.zones), "direction": each.direction, "mw": mw}
            for each, mw in sorted(
                selection.missed_mw.items(), key=lambda item: (item[0].mtu, repr(item))
            )
        ],
        "bids": [
            {
                "bid": name,
                "accepted_mw": selection.accepted_mw.get(name, 0),
                "payment": money.payments.get(name, ZERO),
            }
            for name in sorted(bid.name for bid in market.bids)
        ],
        "borders": [],
        "elements": [
            {
                "mtu": each.mtu,
                "element": each.name,
                "load_mw": selection.load_mw(each),
                "default_mw": each.default_mw,
                "above_default_mw": selection.above_mw(each),
                "percent_applied": percent_applied(selection, each),
                "shadow_price": result.shadow_prices.get(each),
            }
            for each in sorted(market.elements, key=lambda each: (each.mtu, each.name))
        ],
        "money": {
            "to_providers": sum(money.payments.values(), ZERO),
            "congestion_income": sum(
                (each.congestion_income for each in money.transfers.values()), ZERO
            ),
            "providers": money.providers,
            "zones": _accounts(money.zones),
            "tsos": _accounts(money.tsos),
        },
        "mtu_minutes": market.settings.mtu_minutes,
        "rule_version": market.rule_version,
    }


def benefit_as_json(benefit: Benefit, alone: Result) -> dict[str, Any]:
    gains, values = benefit.gains, benefit.market_values
    return {
        "surplus_gain": round_eur(sum((each.total for each in gains.values()), ZERO)),
        "procurement_saving": round_eur(sum((each.tso for each in gains.values()), ZERO)),
        "energy_cost": round_eur(sum((each.energy_cost for each in values.values()), ZERO)),
        "alone": {
            "objective": alone.selection.cost,
            "gap": alone.gap,
            "unmet_mw": alone.selection.unmet_mw,
        },
        "zones": [
            node._asdict()
            | {name: round_eur(eur) for name, eur in (*vars(each).items(), ("total", each.total))}
            for node, each in gains.items()
        ],
        "market_values": [
            {
                "mtu": mtu,
                "direction": direction,
                "allocated_mw": each.allocated_mw,
                "value": round_eur(each.per_mw_hour),
            }
            for (mtu, direction), each in values.items()
        ],
    }
