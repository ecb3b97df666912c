"""The folder that `settle` reads: `contract.toml`, `checks.csv` and any reference prices."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date
from decimal import Decimal
from typing import Any
from zoneinfo import available_timezones

from core.bidding_zones import market_zone
from core.day_ahead import Price
from core.errors import Faults, Refused
from core.quantities import ZERO, show_mw
from core.tables import Bundle, Column, Kind, Options, Source, read_table
from core.tables.columns import CellError
from core.tables.toml import Section
from core.tables.versions import rule_version_of
from core.tables.writer import Sheet, csv_bytes
from core.times import day_of
from registry.rules.participation import Days
from settlement.files.prices import price_table, read_reference_prices
from settlement.files.terms import parse_rate, terms_as_json, terms_from
from settlement.rules.hours import Treatment, starts_an_hour
from settlement.rules.payments import (
    RULE_VERSION,
    RULE_VERSIONS,
    CheckedHour,
    Contract,
    Termination,
)
from settlement.rules.terms import RateKind, Terms

_MW: dict[str, Any] = {"kind": Kind.NUMBER, "unit": "MW", "minimum": 0, "places": 3}
_EUR: dict[str, Any] = {"kind": Kind.NUMBER, "minimum": 0, "places": 2}
_OPTIONAL: dict[str, Any] = {"may_be_absent": True, "may_be_empty": True}
_CHECKS = (
    Column("hour", Kind.TIME),
    Column("available_mw", **_MW),
    Column("all_commitments_mw", **_MW, **_OPTIONAL),
    Column("treatment", choices=tuple(Treatment), default=Treatment.CHARGED, **_OPTIONAL),
    Column("check", Kind.WHOLE, **_OPTIONAL),
)
_DAYS = (Column("first_day", Kind.DATE), Column("last_day", Kind.DATE))
_QUANTITY = (*_DAYS, Column("quantity_mw", **_MW))
_CONTRACT = (
    *_QUANTITY,
    Column("price", **_EUR),
    Column("timezone"),
    Column("through", Kind.DATE, **_OPTIONAL),
    Column("name", **_OPTIONAL),
    Column("traded", Kind.YES_NO, default=False, **_OPTIONAL),
    Column("foreign_zone", default="", **_OPTIONAL),
)
# The keys that the first release wrote, in its order.
_FIRST_RELEASE = ("through", "first_day", "last_day", "quantity_mw", "price", "timezone", "period")
_TERMINATION = (
    Column("last_day", Kind.DATE),
    Column("agreed_fee", default=ZERO, **_EUR, **_OPTIONAL),
    Column("undue", default=ZERO, **_EUR, **_OPTIONAL),
)
_TERMS = (
    Column("valid_from", Kind.DATE),
    Column("rate_kind", choices=tuple(RateKind)),
    Column("escalation_after_hours", Kind.WHOLE, minimum=0, default=0, **_OPTIONAL),
    Column("escalation_factor", Kind.NUMBER, minimum=1, **_OPTIONAL),
    Column("monthly_stop_loss", Kind.NUMBER, minimum=0, **_OPTIONAL),
    Column("annual_stop_loss", Kind.NUMBER, minimum=0, **_OPTIONAL),
    Column("strike_price", **_EUR, **_OPTIONAL),
    Column("reference_zone", **_OPTIONAL),
    Column("foreign_at_own_price", Kind.YES_NO, **_OPTIONAL),
    Column("annual_payback_limit", Kind.NUMBER, minimum=0, **_OPTIONAL),
)
_PRICE_FILE = re.compile(r"(^|/)prices", re.IGNORECASE)


@dataclass(frozen=True)
class Folder:
    contract: Contract
    period: Days
    timezone: str
    terms: Sequence[Terms]
    hours: Sequence[CheckedHour]
    through: date
    rule_version: str = RULE_VERSION
    prices: Sequence[Price] = ()


def read_folder(bundle: Bundle, options: Options, price_files: Sequence[Source] = ()) -> Folder:
    """`price_files` count beside the folder's own, whose names or folders begin with “prices”."""
    faults = Faults()
    path, checks = bundle.locate("contract.toml"), bundle.table("checks")
    if not (path and checks):
        raise Refused("It needs contract.toml and checks.csv.", file=bundle.name)
    root = Section.read(bundle.read(path), faults, options)
    given = _values(root, _CONTRACT, "period", "passed_on", "termination", "terms", "rule_version")
    by_first_release = tuple(root.values)[: len(_FIRST_RELEASE)] == _FIRST_RELEASE
    version = rule_version_of(root, RULE_VERSIONS, by_first_release=by_first_release)
    period = _values(root.table("period"), _DAYS) if "period" in root.values else given
    passed_on = [_values(each, _QUANTITY) for each in root.tables("passed_on")]
    end = _values(root.table("termination"), _TERMINATION) if "termination" in root.values else None
    terms = [_terms(each) for each in root.tables("terms")]
    if given["timezone"] and given["timezone"] not in available_timezones():
        root.fault("timezone", "It is not a time zone such as Europe/Paris.")
    if not terms:
        root.fault("terms", "Give at least one table headed [[terms]].")
    faults.raise_if_any()

    quantities = [(_days(each), -each["quantity_mw"]) for each in passed_on]
    contract = Contract(
        given["price"],
        [(_days(given), given["quantity_mw"]), *quantities],
        Termination(**end) if end else None,
        given["traded"],
        market_zone(given["foreign_zone"]),
    )
    if len({each["valid_from"] for each in terms}) < len(terms):
        root.fault("terms", "Two of them are valid from the same day.")
    if any(
        contract.mw_days(Days(day, day)) < 0
        for days, _ in quantities
        for day in (days.first, days.last)
    ):
        root.fault("passed_on", "More is passed on than the contract has on those days.")
    if not contract.days & _days(period):
        root.fault("period", "The contract does not run in it.")
    if version == "1" and (given["traded"] or any(e["strike_price"] is not None for e in terms)):
        root.fault("rule_version", "Version 1 knows neither `traded` nor a strike price.")
    # From version 2 on, a lack that was found before a backdated termination stays charged.
    running = contract.running(_days(period)) if version == "1" else _days(period)
    in_its_zone = replace(options, timezone=given["timezone"])
    hours = list(_hours(checks, contract, running, faults, in_its_zone))
    faults.raise_if_any()
    dated = list(map(terms_from, terms))
    return Folder(
        contract,
        _days(period),
        given["timezone"],
        dated,
        hours,
        given["through"] or period["last_day"],
        version,
        _prices(bundle, price_files, contract, dated, options),
    )


def _prices(
    bundle: Bundle,
    more: Sequence[Source],
    contract: Contract,
    dated: Sequence[Terms],
    options: Options,
) -> list[Price]:
    own = [path for path in bundle.paths if _PRICE_FILE.search(path)]
    struck = [each for each in dated if each.strike_price is not None]
    if not struck:
        if own or more:
            options.note("The prices were not used, since no terms give a strike_price.")
        return []
    prices = read_reference_prices([*map(bundle.read, own), *more], options)
    needed = {each.reference_zone for each in struck}
    needed |= {contract.zone for each in struck if each.foreign_at_own_price and contract.zone}
    found = sorted({each.zone for each in prices})
    for zone in sorted(needed - {*found}):
        others = f" There are prices of {', '.join(found)}." if found else ""
        options.note(f"No price of {zone} was given, so all are missing.{others}")
    return prices


def _values(section: Section, columns: Sequence[Column], *more_keys: str) -> dict[str, Any]:
    section.allow_only([*(column.name for column in columns), *more_keys])
    values = {column.name: section.get(column) for column in columns}
    if values.get("first_day") and values["last_day"] and not _days(values):
        section.fault("last_day", "The last day must not come before the first.")
    return values


def _days(values: Mapping[str, Any]) -> Days:
    return Days(values["first_day"], values["last_day"])


def _terms(section: Section) -> dict[str, Any]:
    values = _values(section, _TERMS, "rate", "planned_outage_rate")
    for key in ("rate", "planned_outage_rate"):
        try:
            values[key] = parse_rate(str(section.values[key])) if key in section.values else None
        except CellError as error:
            section.fault(key, str(error))
    if "rate" not in section.values:
        section.fault("rate", "This key is missing.")
    if "strike_price" in section.values and not values["reference_zone"]:
        section.fault("reference_zone", "A strike_price needs it.")
    for key in ("reference_zone", "foreign_at_own_price", "annual_payback_limit"):
        if key in section.values and "strike_price" not in section.values:
            section.fault(key, "It needs a strike_price.")
    return values


def _hours(
    source: Source, contract: Contract, running: Days, faults: Faults, options: Options
) -> Iterable[CheckedHour]:
    table = read_table(source, _CHECKS, faults, options)
    table.refuse_repeats(table.columns["hour"], "hour", "hour")
    for row in table:
        day = day_of(row["hour"], options.timezone or "UTC")
        owed_mw = contract.mw_days(Days(day, day) & running)
        all_mw = owed_mw if row["all_commitments_mw"] is None else row["all_commitments_mw"]
        if not starts_an_hour(row["hour"]):
            table.fault(row.number, "hour", "It is not the start of an hour.")
        elif not owed_mw:
            table.fault(row.number, "hour", "The contract owes nothing then, in this period.")
        elif all_mw < owed_mw:
            message = f"It is below the {show_mw(owed_mw)} of this contract alone."
            table.fault(row.number, "all_commitments_mw", message)
        hour, treatment = row["hour"].astimezone(UTC), Treatment(row["treatment"])
        yield CheckedHour(hour, owed_mw, all_mw, row["available_mw"], treatment, row["check"])


def contract_text(contract: Contract, period: Days, timezone: str, terms: Iterable[Terms]) -> str:
    """All of `contract.toml` but `through`."""

    def table(heading: str, **values: Any) -> str:
        lines = (
            f"{key} = {json.dumps(value) if isinstance(value, str | bool) else value}\n"
            for key, value in values.items()
            if value is not None
        )
        return heading + "".join(lines)

    def quantity(heading: str, days: Days, mw: Decimal, **more: Any) -> str:
        return table(heading, first_day=days.first, last_day=days.last, quantity_mw=mw, **more)

    agreed, *passed_on = contract.quantities
    end = contract.termination
    return "".join(
        [
            quantity("", *agreed, price=contract.price, timezone=timezone),
            table("", traded=contract.is_traded or None, foreign_zone=contract.zone or None),
            table("\n[period]\n", first_day=period.first, last_day=period.last),
            *(quantity("\n[[passed_on]]\n", days, -mw) for days, mw in passed_on),
            table("\n[termination]\n", **vars(end)) if end else "",
            *(
                table("\n[[terms]]\n", **terms_as_json(each) | {"valid_from": each.valid_from})
                for each in terms
            ),
        ]
    )


def write_folder(
    contract: str,
    through: date,
    lines: Iterable[Mapping[str, Any]],
    rule_version: str = RULE_VERSION,
    prices: Sequence[Price] = (),
) -> list[Source]:
    names = [column.name for column in _CHECKS]
    checks = Sheet("checks", names, ([line[name] for name in names] for line in lines))
    return [
        Source(
            "contract.toml",
            f'rule_version = "{rule_version}"\nthrough = {through}\n{contract}'.encode(),
        ),
        Source("checks.csv", csv_bytes(checks)),
        *([price_table(prices)] if prices else []),
    ]


def price_in(text: str) -> Decimal:
    """The price in a text that `contract_text` wrote."""
    return Decimal(tomllib.loads(text, parse_float=Decimal)["price"])
