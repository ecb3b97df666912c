"""A contract's month as JSON: what `settle` prints, and what a statement keeps."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from core.quantities import ZERO
from registry.rules.participation import Days
from settlement.files.terms import terms_as_json
from settlement.rules.paybacks import Payback
from settlement.rules.payments import Line, Month
from settlement.rules.terms import Terms
from settlement.rules.twelfths import EntryCharge

_FIGURES = (
    "mw_days",
    "capacity_payment",
    "before_limits",
    "monthly_limit",
    "annual_limit",
    "penalties_before",
    "penalty",
    "termination_charge",
    "payback",
    "cost_gap",
    "missing_price_hours",
    "net",
)


def _number(value: Decimal | None) -> float | None:
    return None if value is None else float(value)  # exact to 15 digits


def line_as_json(line: Line) -> dict[str, Any]:
    checked = line.checked
    return {
        "hour": checked.hour.isoformat(),
        "check": checked.check,
        "commitment_mw": float(checked.commitment_mw),
        "all_commitments_mw": float(checked.all_commitments_mw),
        "available_mw": float(checked.available_mw),
        "treatment": checked.treatment.value,
        "non_available_mw": float(line.non_available_mw),
        "eur_per_mwh": float(line.eur_per_mwh),
        "factor": float(line.factor),
        "amount": float(line.amount),
    }


def _option_as_json(option: Payback) -> dict[str, Any]:
    figures = ("strike_price", "before_limit", "limit", "paid_before", "amount")
    return {
        "zone": option.zone,
        **{name: _number(getattr(option, name)) for name in figures},
        "lines": [
            {
                "start": line.start.isoformat(),
                "minutes": line.minutes,
                "price": float(line.price),
                "commitment_mw": float(line.commitment_mw),
                "amount": float(line.amount),
            }
            for line in option.lines
        ],
        "missing": [
            {"start": each.starts_at.isoformat(), "end": each.ends_at.isoformat()}
            for each in option.missing
        ],
    }


def month_as_json(month: Month) -> dict[str, Any]:
    fee = month.fee and {
        name: float(getattr(month.fee, name)) for name in ("agreed", "penalties", "undue", "total")
    }
    return {
        "first_day": month.days.first.isoformat(),
        "last_day": month.days.last.isoformat(),
        **{name: _number(getattr(month, name)) for name in _FIGURES},
        "charged_hours_before": month.charged_hours_before,
        "termination_fee": fee,
        "terms": terms_as_json(month.terms),
        "lines": list(map(line_as_json, month.lines)),
        "option": month.option and _option_as_json(month.option),
        "option_at_reference": month.option_at_reference
        and _option_as_json(month.option_at_reference),
    }


def entry_month_as_json(days: Days, terms: Terms, charges: Sequence[EntryCharge]) -> dict[str, Any]:
    """A month of entry capacity, with the keys of a contract's month and `purchases`."""
    nothing = Month(days, terms, ZERO, ZERO, (), 0, ZERO, None, None, ZERO, None)
    charge = float(sum(each.amount for each in charges))
    return month_as_json(nothing) | {
        "entry_charge": charge,
        "net": 0 - charge,
        "purchases": [
            {
                **{name: getattr(each.purchase, name) for name in ("auction", "name", "zone")},
                "price": float(each.purchase.price),
                "mw_days": float(each.mw_days),
                "amount": float(each.amount),
            }
            for each in charges
        ],
    }
