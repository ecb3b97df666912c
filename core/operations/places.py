"""The registry operator keeps zones, control areas and borders."""

from typing import Any

from core import audit
from core.actor import Actor
from core.errors import Refused
from core.models import Border, ControlArea, Organisation, Role, Zone
from core.operation import any_of, operation, store

by_registry = operation(by=any_of(Role.REGISTRY))


@by_registry
def add_zone(actor: Actor, /, **values: Any) -> Zone:
    zone = store(Zone(), **values)
    audit.record(actor, zone, "created", "Added.")
    return zone


@by_registry
def rename_zone(actor: Actor, zone: Zone, *, name: str) -> Zone:
    """Its code, country and time zone stay, since results rest on them."""
    audit.record(actor, zone, "changed", "Renamed.", audit.changes(zone, {"name": name}))
    return store(zone, name=name)


def _require_tso(tso: Organisation) -> None:
    if Role.TSO not in tso.roles:
        raise Refused(f"{tso} is not a TSO.", field="tso")


@by_registry
def add_control_area(actor: Actor, /, *, tso: Organisation, **values: Any) -> ControlArea:
    _require_tso(tso)
    area = store(ControlArea(tso=tso), **values)
    audit.record(actor, area, "created", f"Added, with {tso} as its TSO.")
    return area


@by_registry
def change_control_area(
    actor: Actor, area: ControlArea, *, name: str, tso: Organisation
) -> ControlArea:
    _require_tso(tso)
    audit.record(
        actor, area, "changed", "Changed.", audit.changes(area, {"name": name, "tso": tso})
    )
    return store(area, name=name, tso=tso)


@by_registry
def add_border(actor: Actor, *, start: Zone, end: Zone) -> Border:
    start, end = sorted((start, end), key=lambda zone: zone.pk)
    border = store(Border(start=start, end=end))
    audit.record(actor, border, "created", "Added.")
    return border
