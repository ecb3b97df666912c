"""A statement in words and rows, so that every euro leads to an hour and a check."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from core.quantities import show, show_eur
from core.tables.writer import Sheet
from core.times import end_of_month, show_time
from settlement.models import Statement
from settlement.rules.hours import Treatment
from settlement.rules.terms import RateKind

_WHY_FREE = {
    Treatment.EXEMPT: "Exempt (Art. 20(4))",
    Treatment.SUSPENDED: "The market was suspended (Art. 18(8))",
    Treatment.OUTSIDE_REFERENCE: "Outside the reference period",
}
_COLUMNS = {
    "commitment_mw": "Commitment (MW)",
    "all_commitments_mw": "All commitments (MW)",
    "available_mw": "Available (MW)",
    "non_available_mw": "Not available (MW)",
}


def _lines(statement: Statement) -> Iterator[dict[str, Any]]:
    terms, price = statement.month["terms"], statement.obligation.price
    for line in statement.month["lines"]:
        planned = line["treatment"] == Treatment.PLANNED_OUTAGE
        rate = (planned and terms["planned_outage_rate"]) or terms["rate"]
        of_price = terms["rate_kind"] == RateKind.OF_ANNUAL_PRICE
        how = f"{show(line['non_available_mw'])} MWh × "
        how += f"{show_eur(price)} × {rate}" if of_price else f"€{rate}"
        how += f" × {show(line['factor'])} (escalation)" * (line["factor"] != 1)
        how += ", in a planned outage" * planned
        hour = datetime.fromisoformat(line["hour"])
        yield {**line, "hour": hour, "how": _WHY_FREE.get(line["treatment"], how)}


def _items(statement: Statement) -> Iterator[tuple[str, str, Decimal]]:
    """Each item with its arithmetic. They add up to the statement's amount."""
    month, terms = statement.month, statement.month["terms"]
    days, price = end_of_month(statement.first_day).day, show_eur(statement.obligation.price)
    mw = Decimal(str(month["mw_days"])) / days
    quantity = (
        f"{show(mw)} MW"
        if mw == round(mw, 3)
        else f"{show(month['mw_days'])} MW-days ÷ {days} days"
    )
    yield "Capacity payment", f"{quantity} × {price} ÷ 12", statement.capacity_payment
    yield "Non-availability", f"{show(statement.charged_mwh)} MWh charged", -statement.before_limits
    capped = statement.before_limits
    if month["monthly_limit"] is not None and capped > (
        limit := Decimal(str(month["monthly_limit"]))
    ):
        how = f"At most {show(terms['monthly_stop_loss'])} × the month's payment: {show_eur(limit)}"
        yield "Monthly stop-loss", how, capped - limit
        capped = limit
    if capped > statement.penalty:
        how = (
            f"At most {show(terms['annual_stop_loss'])} × the period's payment:"
            f" {show_eur(month['annual_limit'])}, of which earlier months have used"
            f" {show_eur(month['penalties_before'])}"
        )
        yield "Annual stop-loss", how, capped - statement.penalty
    if fee := month["termination_fee"]:
        how = (
            f"The fee is {show_eur(fee['total'])}: the larger of {show_eur(fee['agreed'])} under"
            f" the terms and {show_eur(fee['penalties'])} of penalties, plus"
            f" {show_eur(fee['undue'])} of undue remuneration. Statements charge the last two"
            " already (Art. 24(5))"
        )
        yield "Rest of the termination fee", how, -statement.termination_charge
    if earlier := statement.corrects:
        yield "Stated before", f"The net of {earlier.reference}", -earlier.net


def page(statement: Statement) -> dict[str, Any]:
    lines = list(_lines(statement))
    before = list(_lines(statement.corrects)) if statement.corrects else lines
    hours = {line["hour"] for line in lines}
    known = {(line["hour"], line["amount"], line["how"]) for line in before}
    return {
        "items": list(_items(statement)),
        "lines": [
            {**line, "changed": (line["hour"], line["amount"], line["how"]) not in known}
            for line in lines
        ],
        "dropped": [line for line in before if line["hour"] not in hours],
        "last_day": date.fromisoformat(statement.month["last_day"]),
        "to_pay": abs(statement.amount),
    }


def sheet(statement: Statement) -> Sheet:
    """One table, whose amounts add up to what is to be paid."""
    contract, timezone = statement.obligation, statement.period.mechanism.timezone
    whose = [statement.reference, contract.reference, contract.cmu.code, statement.first_day]
    rows: list[list[Any]] = []
    for item, how, amount in _items(statement):
        if item != "Non-availability":
            rows.append([*whose, item, *[None] * (3 + len(_COLUMNS)), how, amount + 0])
            continue
        for line in _lines(statement):
            when = [line["hour"], show_time(line["hour"], timezone), line["check"]]
            figures = (Decimal(str(line[key])) for key in _COLUMNS)
            rows.append(
                [*whose, item, *when, *figures, line["how"], 0 - Decimal(str(line["amount"]))]
            )
    headings = ["Statement", "Contract", "CMU", "Month", "Item", "Hour (UTC)", "Hour", "Check"]
    return Sheet(
        statement.reference, [*headings, *_COLUMNS.values(), "Arithmetic", "Amount (EUR)"], rows
    )
