"""Terms of payment as plain values: in `contract.toml`, and in what a settlement run keeps."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from core.bidding_zones import market_zone
from core.quantities import has_more_places
from core.tables.columns import CellError
from core.tables.numbers import parse_typed_number
from settlement.rules.terms import RateKind, Terms

MULTIPLES = ("escalation_factor", "monthly_stop_loss", "annual_stop_loss")
_OF_AN_OPTION = ("strike_price", "annual_payback_limit")
_HIGHEST_RATE = 10**6


def parse_rate(text: str) -> Fraction:
    """A number, or one over another, as in 1/24."""
    top, slash, bottom = text.partition("/")
    if slash and "mw" in bottom.casefold():  # a unit, as in 2000 EUR/MWh
        top, slash = text, ""
    above, below = parse_typed_number(top, unit="EUR"), parse_typed_number(bottom if slash else "1")
    if above < 0 or below <= 0 or above > _HIGHEST_RATE * below:
        raise CellError(f"A rate is from 0 to {_HIGHEST_RATE:,}, such as 2000, 0.05 or 1/24.")
    if has_more_places(above, 9) or has_more_places(below, 9):
        raise CellError("It has more than 9 decimals. Write it as a fraction, such as 1/24.")
    return Fraction(above) / Fraction(below)


def rate_text(rate: Fraction) -> str:
    """As a decimal if nine places hold it, and otherwise as a fraction."""
    if 10**9 % rate.denominator:
        return str(rate)
    return f"{Decimal(rate.numerator) / rate.denominator:f}"


def terms_as_json(terms: Terms) -> dict[str, Any]:
    planned = terms.planned_outage_rate
    multiples = {name: getattr(terms, name) for name in MULTIPLES}
    return {
        "valid_from": terms.valid_from.isoformat(),
        "rate_kind": terms.rate_kind.value,
        "rate": rate_text(terms.rate),
        "planned_outage_rate": None if planned is None else rate_text(planned),
        "escalation_after_hours": terms.escalation_after_hours,
        **{name: None if value is None else float(value) for name, value in multiples.items()},
        **_option_as_json(terms),
    }


def _option_as_json(terms: Terms) -> dict[str, Any]:
    if terms.strike_price is None:
        return {}
    limit = terms.annual_payback_limit
    return {
        "strike_price": float(terms.strike_price),
        "reference_zone": terms.reference_zone,
        "foreign_at_own_price": terms.foreign_at_own_price,
        "annual_payback_limit": None if limit is None else float(limit),
    }


def terms_from(values: Mapping[str, Any]) -> Terms:
    """From values that have been checked."""
    planned, numbers = values["planned_outage_rate"], (*MULTIPLES, *_OF_AN_OPTION)
    return Terms(
        date.fromisoformat(str(values["valid_from"])),
        RateKind(values["rate_kind"]),
        Fraction(values["rate"]),
        None if planned in (None, "") else Fraction(planned),
        values["escalation_after_hours"],
        reference_zone=market_zone(values.get("reference_zone") or ""),
        foreign_at_own_price=bool(values.get("foreign_at_own_price")),
        **{name: Decimal(str(values[name])) for name in numbers if values.get(name) is not None},
    )
