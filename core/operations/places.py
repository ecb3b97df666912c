"""The registry operator keeps zones, control areas and borders."""

from collections.abc import Collection, Iterator
from typing import Any

from django.db.models import Q, QuerySet

from core import audit, europe, references
from core.actor import Actor
from core.errors import Refused
from core.models import Border, ControlArea, Organisation, Role, Zone
from core.operation import any_of, operation, store
from core.queries import european_zones

by_registry = operation(by=any_of(Role.REGISTRY))


@by_registry
def add_zone(actor: Actor, /, **values: Any) -> Zone:
    zone = store(Zone(), **values)
    audit.record(actor, zone, "created", "Added.")
    return zone


@by_registry
def add_european_zones(actor: Actor, *, codes: Collection[str]) -> list[Zone]:
    """Add these zones of Europe, and their borders with each other and with those here already."""
    if unknown := sorted(set(codes) - set(europe.ZONES)):
        raise Refused(f"These are not in the list of zones: {', '.join(unknown)}.", field="codes")
    present = european_zones()
    if not (new := sorted(set(codes) - set(present))):
        raise Refused("Choose at least one zone that is not here yet.", field="codes")
    zones = present | {code: add_zone(actor, **europe.ZONES[code]._asdict()) for code in new}
    for ends in map(set, europe.BORDERS):
        if ends <= set(zones) and not ends <= set(present):
            start, end = (zones[code] for code in ends)
            add_border(actor, start=start, end=end)
    return [zones[code] for code in new]


@by_registry
def rename_zone(actor: Actor, zone: Zone, *, name: str) -> Zone:
    references.rename(actor, zone, name)
    return zone


def _borders_of(zone: Zone) -> QuerySet[Border]:
    return Border.objects.filter(Q(start=zone) | Q(end=zone))


def _resting_on_zone(zone: Zone) -> Iterator[QuerySet[Any]]:
    yield from references.referring_to(zone, but=(Border, ControlArea))
    for area in zone.control_areas.all():
        yield from references.referring_to(area)


@by_registry
def change_zone(actor: Actor, zone: Zone, /, **values: Any) -> Zone:
    guarded = ("code", "country", "timezone")
    references.change(actor, zone, values, guarded=guarded, dependants=_resting_on_zone(zone))
    return zone


@by_registry
def delete_zone(actor: Actor, zone: Zone) -> None:
    """Its borders go with it."""
    if not references.in_words(references.referring_to(zone, but=(Border,))):
        for border in _borders_of(zone):
            delete_border(actor, border)
    references.delete(actor, zone)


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
    actor: Actor, /, area: ControlArea, *, name: str, tso: Organisation, **place: Any
) -> ControlArea:
    """`place` may give its zone and its country."""
    _require_tso(tso)
    hosted = area.zone.mechanisms.filter(tso=area.tso_id)
    dependants = [*references.referring_to(area), hosted]
    values = {"name": name, "tso": tso, **place}
    references.change(actor, area, values, guarded=("zone", "country"), dependants=dependants)
    return area


@by_registry
def delete_control_area(actor: Actor, area: ControlArea) -> None:
    is_the_last = not area.zone.control_areas.filter(tso=area.tso_id).exclude(pk=area.pk).exists()
    references.delete(actor, area, [area.zone.mechanisms.filter(tso=area.tso_id)] * is_the_last)


def _ends(start: Zone, end: Zone) -> dict[str, Zone]:
    return dict(zip(("start", "end"), sorted((start, end), key=lambda zone: zone.pk), strict=True))


@by_registry
def add_border(actor: Actor, *, start: Zone, end: Zone) -> Border:
    """Add a border between two zones, in both directions."""
    border = store(Border(**_ends(start, end)))
    audit.record(actor, border, "created", "Added.")
    return border


def _resting_on_border(border: Border) -> list[QuerySet[Any]]:
    answers: list[Any] = references.border_uses_wanted.send(Border, border=border)
    return [rows for _, answer in answers for rows in answer]


@by_registry
def change_border(actor: Actor, border: Border, *, start: Zone, end: Zone) -> Border:
    ends, dependants = _ends(start, end), _resting_on_border(border)
    references.change(actor, border, ends, guarded=ends, dependants=dependants)
    return border


@by_registry
def delete_border(actor: Actor, border: Border) -> None:
    references.delete(actor, border, _resting_on_border(border))
