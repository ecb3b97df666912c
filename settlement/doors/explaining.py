"""A statement in words and rows, so that every euro leads to an hour, a price or a contract."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from core.quantities import counted, show, show_eur
from core.tables.writer import Sheet
from core.times import end_of_month, show_time
from settlement.files.contract import price_in
from settlement.models import Statement
from settlement.rules.hours import Treatment
from settlement.rules.terms import RateKind

_WHY_FREE = {
    Treatment.EXEMPT: "Exempt (Art. 20(4))",
    Treatment.SUSPENDED: "The market was suspended (Art. 18(8))",
    Treatment.OUTSIDE_REFERENCE: "Outside the reference period",
}
Item = tuple[str, str, Decimal]
_COLUMNS = {
    "commitment_mw": "Commitment (MW)",
    "all_commitments_mw": "All commitments (MW)",
    "available_mw": "Available (MW)",
    "non_available_mw": "Not available (MW)",
}


def _lines(statement: Statement) -> Iterator[dict[str, Any]]:
    if not statement.obligation:
        return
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


def _twelfth(statement: Statement, mw_days: float, price: Decimal | float) -> str:
    days = end_of_month(statement.first_day).day
    mw = Decimal(str(mw_days)) / days
    quantity = f"{show(mw)} MW" if mw == round(mw, 3) else f"{show(mw_days)} MW-days ÷ {days} days"
    return f"{quantity} × {show_eur(price)} ÷ 12"


def _paybacks(statement: Statement) -> Iterator[dict[str, Any]]:
    option = statement.month.get("option")
    for line in option["lines"] if option else ():
        how = (
            f"{show(line['commitment_mw'])} MW × {show(line['minutes'] / 60)} h ×"
            f" (€{show(line['price'])} − {show_eur(option['strike_price'])})"
        )
        yield {**line, "start": datetime.fromisoformat(line["start"]), "how": how}


def _items(statement: Statement) -> Iterator[Item]:
    """Each item with its arithmetic. They add up to the statement's amount."""
    if statement.obligation:
        yield from _of_a_contract(statement, price_in(statement.contract))
    for each in statement.month.get("purchases", ()):
        how = _twelfth(statement, each["mw_days"], each["price"])
        how += f", from {each['zone']}, sold in {each['name']}"
        yield "Entry capacity", how, -Decimal(str(each["amount"]))
    if option := statement.month.get("option"):
        yield from _of_an_option(statement, option)
    if earlier := statement.corrects:
        yield "Stated before", f"The net of {earlier.reference}", -earlier.net


def _of_an_option(statement: Statement, option: dict[str, Any]) -> Iterator[Item]:
    before_limit = Decimal(str(option["before_limit"]))
    above = counted(len(option["lines"]), "price")
    how = f"{above} of {option['zone']} above the strike of {show_eur(option['strike_price'])}"
    yield "Payback", how, -before_limit
    if before_limit > statement.payback:
        how = (
            f"At most {show_eur(option['limit'])} in the period, of which earlier months have used"
            f" {show_eur(option['paid_before'])}"
        )
        yield "Annual limit of paybacks", how, before_limit - statement.payback


def _of_a_contract(statement: Statement, price: Decimal) -> Iterator[Item]:
    month, terms = statement.month, statement.month["terms"]
    yield (
        "Capacity payment",
        _twelfth(statement, month["mw_days"], price),
        statement.capacity_payment,
    )
    yield "Non-availability", f"{show(statement.charged_mwh)} MWh charged", -statement.before_limits
    capped = statement.before_limits
    if month["monthly_limit"] is not None and capped > (
        limit := Decimal(str(month["monthly_limit"]))
    ):
        how = f"At most {show(terms['monthly_stop_loss'])} × a month's payment: {show_eur(limit)}"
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


def _with_prices(statement: Statement) -> list[dict[str, Any]]:
    """Its paybacks, each with the id of the price that it went by."""
    if not (lines := list(_paybacks(statement))):
        return []
    rows = statement.period.mechanism.reference_prices.filter(
        zone=statement.month["option"]["zone"],
        starts_at__range=(lines[0]["start"], lines[-1]["start"]),
        file__lte=statement.run.last_price_file,
    )
    ids = dict(rows.order_by("pk").values_list("starts_at", "pk"))
    return [{**line, "price_id": ids[line["start"]]} for line in lines]


def _gaps(statement: Statement) -> Iterator[dict[str, Any]]:
    for option in filter(None, map(statement.month.get, ("option", "option_at_reference"))):
        for gap in option["missing"]:
            yield {"zone": option["zone"], **{k: datetime.fromisoformat(v) for k, v in gap.items()}}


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
        "paybacks": _with_prices(statement),
        "gaps": list(_gaps(statement)),
        "last_day": date.fromisoformat(statement.month["last_day"]),
        "to_pay": abs(statement.amount),
    }


def sheet(statement: Statement) -> Sheet:
    """One table, whose amounts add up to what is to be paid."""
    contract, timezone = statement.obligation, statement.period.mechanism.timezone
    whose = [statement.reference, contract and contract.reference, statement.cmu.code]
    by_time = {
        "Non-availability": [(line["hour"], line) for line in _lines(statement)],
        "Payback": [(line["start"], line) for line in _paybacks(statement)],
    }
    rows: list[list[Any]] = []
    for item, how, amount in _items(statement):
        what = [*whose, statement.first_day, item]
        if item not in by_time:
            rows.append([*what, *[None] * (3 + len(_COLUMNS)), how, amount + 0])
        for moment, line in by_time.get(item, ()):
            when = [moment, show_time(moment, timezone), line.get("check")]
            figures = (Decimal(str(line[key])) if key in line else None for key in _COLUMNS)
            rows.append([*what, *when, *figures, line["how"], 0 - Decimal(str(line["amount"]))])
    headings = ["Statement", "Contract", "CMU", "Month", "Item", "Hour (UTC)", "Hour", "Check"]
    return Sheet(
        statement.reference, [*headings, *_COLUMNS.values(), "Arithmetic", "Amount (EUR)"], rows
    )
