"""An operator's mechanisms, periods and areas, and its TSO's entry capacity."""

from typing import Any

from core import audit
from core.errors import Refused
from core.models import Role
from core.operation import store
from core.quantities import show_mw
from core.tables import Row
from registry.files.move import TABLES
from registry.models import DeliveryPeriod, EntryCapacity, LocationalArea, Mechanism
from registry.operations import entry, mechanisms
from registry.operations.border_book import lock_ledger
from registry.operations.moving.walk import Walk, given, listed, require_same

_NOT_TERMS = ("code", "name", "zone", "operator", "tso", "direct_interconnectors")
_TERMS = [column.name for column in TABLES["mechanisms"] if column.name not in _NOT_TERMS]


def mechanism(walk: Walk, row: Row) -> None:
    operator = walk.organisation(row, "operator", Role.OPERATOR)
    values: dict[str, Any] = {
        "zone": walk.zone(row),
        "tso": walk.organisation(row, "tso", Role.TSO),
    }
    column = "direct_interconnectors"
    direct = [walk.zone(Row(row.number, {column: code}), column) for code in listed(row[column])]
    if found := walk.find_mechanism(row["code"]):
        if direct and set(direct) != set(found.direct_interconnectors.all()):
            raise Refused(f"{found} is here already, with other zones.", field=column)
        raise require_same(found, {"operator": operator, **values, **given(row, *_TERMS)})
    mechanisms.define_mechanism(
        walk.turn(operator),
        direct_interconnectors=direct,
        **given(row, "code", "name", *_TERMS),
        **values,
    )
    walk.forget(Mechanism)


def period(walk: Walk, row: Row) -> None:
    owner, days = walk.mechanism(row), given(row, "first_day", "last_day", "applications_close")
    if found := walk.find_period(owner, row["name"]):
        raise require_same(found, days)
    mechanisms.add_period(walk.turn(owner.operator), owner, name=row["name"], **days)
    walk.forget(DeliveryPeriod)


def area(walk: Walk, row: Row) -> None:
    owner, parent = walk.mechanism(row), walk.area(row, "lies_within")
    if found := walk.find_area(owner, row["name"]):
        raise require_same(found, {"parent": parent})
    mechanisms.add_area(walk.turn(owner.operator), owner, name=row["name"], parent=parent)
    walk.forget(LocationalArea)


def entry_capacity(walk: Walk, row: Row) -> None:
    """Contracts that are here by then get their holdings, and stand even above it (law MW 1)."""
    own, zone, maximum_mw = walk.period(row), walk.zone(row), row["maximum_mw"]
    if found := own.entry_capacities.filter(zone=zone).first():
        raise require_same(found, {"maximum_mw": maximum_mw})
    actor = walk.turn(walk.mechanism(row).tso)
    if zone not in own.mechanism.zone.neighbours():
        raise Refused(f"{zone} is not a neighbour of {own.mechanism.zone} abroad.", field="zone")
    lock_ledger(own.mechanism_id)
    reason = row["reason"] or "It was set before the registry was brought in."
    border = EntryCapacity(period=own, zone=zone, maximum_mw=maximum_mw)
    entry.set_maximum(actor, store(border, reason=reason, set_at=actor.now), maximum_mw)
    audit.record(actor, border, "set", f"Set to {show_mw(maximum_mw)}. {reason}")
    if border.excess_mw:
        walk.notes.append(f"Contracts exceed it by {show_mw(border.excess_mw)}. Nothing is free.")
