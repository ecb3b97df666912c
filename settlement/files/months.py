"""A contract's month as JSON: what `settle` prints, and what a statement keeps."""

from decimal import Decimal
from typing import Any

from settlement.files.terms import terms_as_json
from settlement.rules.payments import Line, Month

_FIGURES = (
    "mw_days",
    "capacity_payment",
    "before_limits",
    "monthly_limit",
    "annual_limit",
    "penalties_before",
    "penalty",
    "termination_charge",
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
    }
