"""Founding the market, and giving it zones and borders."""

from datetime import date
from decimal import Decimal
from typing import Any

from afrr.files.zones import ZONE_OF_EIC, zone_name
from afrr.models import ReserveBorder, ReserveMarket, ReserveZone, TradingDay
from afrr.operations.finality import require_gates_open
from afrr.queries import market
from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation, Role, Zone
from core.operation import any_of, lock, operation, store
from core.quantities import show
from core.times import show_day


def _tso_faults(tso: Organisation, field: str) -> Faults:
    faults = Faults()
    if Role.TSO not in tso.roles:
        faults.add(f"{tso} is not a TSO.", field=field)
    return faults


def _require_no_closed_day(first_day: date) -> None:
    """What a day was cleared with must stay what the market had on that day."""
    for day in TradingDay.objects.filter(day__gte=first_day).order_by("day"):
        if lock(day).state != TradingDay.State.OPEN:
            last = TradingDay.objects.exclude(state=TradingDay.State.OPEN).latest("day")
            raise Refused(
                f"The gate for {show_day(last.day)} has closed. Give a later day.",
                field="first_day",
            )


@operation(by=any_of(Role.REGISTRY))
def found_market(actor: Actor, /, *, operator: Organisation, **values: Any) -> ReserveMarket:
    if ReserveMarket.objects.exists():
        raise Refused("There is a market already. An installation has one.")
    founded = store(ReserveMarket(operator=operator), _tso_faults(operator, "operator"), **values)
    audit.record(actor, founded, "created", f"Founded, with {operator} as its operator.")
    inbox.notify(
        actor,
        [operator],
        f"You operate {founded}",
        "Add its zones and borders, then set its terms.",
        about=founded,
    )
    return founded


@operation(by=any_of(Role.REGISTRY))
def change_market(actor: Actor, founded: ReserveMarket, /, **values: Any) -> ReserveMarket:
    audit.record(actor, founded, "changed", "Changed.", audit.changes(founded, values))
    return store(founded, _tso_faults(values["operator"], "operator"), **values)


@operation(by=market.operates)
def add_zone(
    actor: Actor, *, zone: Zone, tso: Organisation, first_day: date, eic: str = ""
) -> ReserveZone:
    _require_no_closed_day(first_day)
    code, faults = zone_name(zone.code), _tso_faults(tso, "tso")
    if ReserveZone.objects.filter(zone=zone).exists():
        raise Refused(f"{zone} is in the market already.", field="zone")
    if not (eic := eic or next((known for known, name in ZONE_OF_EIC.items() if name == code), "")):
        raise Refused(f"firmcap does not know the EIC of {zone}. Give it.", field="eic")
    added = store(
        ReserveZone(market=market.the_market(), zone=zone, code=code, tso=tso),
        faults,
        eic=eic,
        first_day=first_day,
    )
    audit.record(
        actor, added, "created", f"Added from {show_day(first_day)}, with {tso} as its TSO."
    )
    inbox.notify(
        actor, [tso], f"{code} is in the aFRR market from {show_day(first_day)}", about=added
    )
    return added


@operation(by=market.operates)
def change_zone(actor: Actor, zone: ReserveZone, *, tso: Organisation, eic: str) -> ReserveZone:
    if tso != zone.tso:
        require_gates_open(actor, f"The TSO of {zone}", "tso")
    audit.record(actor, zone, "changed", "Changed.", audit.changes(zone, {"tso": tso, "eic": eic}))
    return store(zone, _tso_faults(tso, "tso"), tso=tso, eic=eic)


@operation(by=market.operates)
def add_border(
    actor: Actor,
    *,
    start: ReserveZone,
    end: ReserveZone,
    first_day: date,
    income_percent: Decimal = Decimal(50),
) -> ReserveBorder:
    """In both directions."""
    _require_no_closed_day(first_day)
    if first_day < (joined := max(start.first_day, end.first_day)):
        raise Refused(
            f"Both zones are in the market only from {show_day(joined)}.", field="first_day"
        )
    pair = [
        store(ReserveBorder(start=one, end=other), first_day=first_day, income_percent=percent)
        for one, other, percent in (
            (start, end, income_percent),
            (end, start, 100 - income_percent),
        )
    ]
    for border in pair:
        audit.record(actor, border, "created", f"Added from {show_day(first_day)}.")
    return pair[0]


@operation(by=market.operates, locks="start.market")
def set_income_key(
    actor: Actor, border: ReserveBorder, *, income_percent: Decimal
) -> ReserveBorder:
    """Set who gets a border's congestion income, on the days whose gate is still to close."""
    if income_percent != border.income_percent:
        require_gates_open(actor, f"The income key of {border}", "income_percent")
    back = ReserveBorder.objects.get(start=border.end, end=border.start)
    summary = f"{border.start} gets {show(income_percent)}% of the congestion income."
    for each, percent in ((border, income_percent), (back, 100 - income_percent)):
        audit.record(actor, store(each, income_percent=percent), "changed", summary)
    inbox.notify(
        actor, [border.start.tso, border.end.tso], f"A new key for {border}", summary, about=border
    )
    return border
