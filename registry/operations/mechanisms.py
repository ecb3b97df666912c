"""An operator defines its mechanism."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.core.files import File
from django.db.models import QuerySet

from core import audit, references
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation, Role, Zone
from core.operation import any_of, operation, store
from core.quantities import counted
from core.times import show_day
from core.uploads import options_of, source_of
from registry.files.derating import read_bands
from registry.models import DeliveryPeriod, LocationalArea, Mechanism, Obligation
from registry.signals import area_to_be_renamed


def operates(actor: Actor, mechanism: Mechanism) -> bool:
    return actor.acts_as(Role.OPERATOR, mechanism.operator_id)


def operates_period(actor: Actor, period: DeliveryPeriod) -> bool:
    return operates(actor, period.mechanism)


def _save(
    mechanism: Mechanism, faults: Faults, interconnectors: Iterable[Zone], values: dict[str, Any]
) -> None:
    neighbours = set(mechanism.zone.neighbours())
    for zone in set(interconnectors) - neighbours:
        faults.add(
            f"{zone} is not a neighbour of {mechanism.zone} abroad.", field="direct_interconnectors"
        )
    store(mechanism, faults, **values)
    mechanism.direct_interconnectors.set(interconnectors)


def _place_faults(actor: Actor, zone: Zone, tso: Organisation) -> Faults:
    faults = Faults()
    if (
        actor.country != zone.country
        and not zone.control_areas.filter(country=actor.country).exists()
    ):
        faults.add(f"{zone} is not in your organisation's country.", field="zone")
    if actor.has(Role.NRA):
        faults.add("An NRA cannot operate a mechanism, since it would regulate itself.")
    if not zone.control_areas.filter(tso=tso).exists():
        faults.add(f"{tso} has no control area in {zone}.", field="tso")
    return faults


@operation(by=any_of(Role.OPERATOR))
def define_mechanism(
    actor: Actor,
    /,
    *,
    zone: Zone,
    tso: Organisation,
    direct_interconnectors: Iterable[Zone] = (),
    **values: Any,
) -> Mechanism:
    faults = _place_faults(actor, zone, tso)
    mechanism = Mechanism(zone=zone, tso=tso, operator=actor.party)
    _save(mechanism, faults, direct_interconnectors, values)
    audit.record(actor, mechanism, "created", "Defined.")
    return mechanism


@operation(by=operates)
def change_mechanism(
    actor: Actor, /, mechanism: Mechanism, *, direct_interconnectors: Iterable[Zone], **values: Any
) -> Mechanism:
    """New criteria apply to decisions from now on. Those already made stand."""
    changes = audit.changes(mechanism, values)
    if changes.keys() & {"zone", "tso"}:
        _move(
            actor, mechanism, values.get("zone", mechanism.zone), values.get("tso", mechanism.tso)
        )
    before, after = (
        sorted(map(str, zones))
        for zones in (mechanism.direct_interconnectors.all(), direct_interconnectors)
    )
    if before != after:
        changes["direct_interconnectors"] = [", ".join(before), ", ".join(after)]
    _save(mechanism, Faults(), direct_interconnectors, values)
    audit.record(actor, mechanism, "changed", "Changed.", changes)
    return mechanism


def _move(actor: Actor, mechanism: Mechanism, zone: Zone, tso: Organisation) -> None:
    faults = _place_faults(actor, zone, tso)
    if used := references.in_words(_resting_on_mechanism(mechanism)):
        field = "zone" if zone != mechanism.zone else "tso"
        faults.add(f"This cannot change, since these rest on it: {used}.", field=field)
    faults.raise_if_any()
    mechanism.zone = zone


def _resting_on_mechanism(mechanism: Mechanism) -> Iterator[QuerySet[Any]]:
    yield from references.referring_to(mechanism, but=(DeliveryPeriod, LocationalArea))
    for period in mechanism.periods.all():
        yield from references.referring_to(period)


@operation(by=operates)
def delete_mechanism(actor: Actor, mechanism: Mechanism) -> None:
    references.delete(actor, mechanism)


def _overlaps(period: DeliveryPeriod, first_day: date, last_day: date) -> Faults:
    faults, others = Faults(), period.mechanism.periods.exclude(pk=period.pk)
    for other in others.filter(first_day__lte=last_day, last_day__gte=first_day):
        faults.add(f"It overlaps {other}.", field="first_day")
    return faults


@operation(by=operates)
def add_period(
    actor: Actor,
    mechanism: Mechanism,
    *,
    name: str,
    first_day: date,
    last_day: date,
    applications_close: date | None = None,
) -> DeliveryPeriod:
    period = DeliveryPeriod(mechanism=mechanism, name=name, first_day=first_day, last_day=last_day)
    store(period, _overlaps(period, first_day, last_day), applications_close=applications_close)
    audit.record(
        actor, period, "created", f"Added, from {show_day(first_day)} to {show_day(last_day)}."
    )
    return period


def _resting_on_days(period: DeliveryPeriod) -> Iterator[QuerySet[Any]]:
    """What was withdrawn, rejected, voided or cancelled does not."""
    for rows in references.referring_to(period):
        if rows.model is Obligation:
            yield rows.filter(voided_at=None)
        else:
            ended = getattr(rows.model, "ENDED", ())
            yield rows.exclude(state__in=ended) if ended else rows


_on_a_period = operation(by=operates_period, locks="mechanism")


@_on_a_period
def change_period(
    actor: Actor, /, period: DeliveryPeriod, *, applications_close: date | None, **more: Any
) -> DeliveryPeriod:
    """`more` may give its name, its first day and its last day."""
    days = {name: more.get(name, getattr(period, name)) for name in ("first_day", "last_day")}
    _overlaps(period, **days).raise_if_any()
    values = {**more, "applications_close": applications_close}
    references.change(actor, period, values, guarded=days, dependants=_resting_on_days(period))
    return period


@_on_a_period
def delete_period(actor: Actor, period: DeliveryPeriod) -> None:
    references.delete(actor, period)


@operation(by=operates)
def add_area(
    actor: Actor, mechanism: Mechanism, *, name: str, parent: LocationalArea | None = None
) -> LocationalArea:
    if parent and parent.mechanism_id != mechanism.pk:
        raise Refused(f"{parent} belongs to another mechanism.", field="parent")
    area = store(LocationalArea(mechanism=mechanism, name=" ".join(name.split()), parent=parent))
    audit.record(actor, area, "created", "Added.")
    return area


_on_an_area = operation(by=lambda actor, area: operates(actor, area.mechanism), locks="mechanism")


@_on_an_area
def change_area(
    actor: Actor, area: LocationalArea, *, name: str, parent: LocationalArea | None
) -> LocationalArea:
    """Its place among the areas can change until something rests on it, or on one within it."""
    inner = area.mechanism.areas.filter(pk__in=area.with_inner_ids())
    if parent and (parent.mechanism_id != area.mechanism_id or parent in inner):
        raise Refused("Choose an area of this mechanism that is not within it.", field="parent")
    values = {"name": " ".join(name.split()), "parent": parent}
    if values["name"] != area.name:
        area_to_be_renamed.send(LocationalArea, area=area, name=values["name"])
    used = (rows for each in inner for rows in references.referring_to(each, but=(LocationalArea,)))
    references.change(actor, area, values, guarded=("parent",), dependants=used)
    return area


@_on_an_area
def delete_area(actor: Actor, area: LocationalArea) -> None:
    references.delete(actor, area)


@operation(by=operates_period)
def upload_derating_table(
    actor: Actor, /, period: DeliveryPeriod, *, file: "File[Any]", **spelling: str
) -> DeliveryPeriod:
    """Replace the period's factors, for results from now on."""
    bands = read_bands(source_of(file), options_of(spelling))
    summary = f"Set the de-rating table from {file.name}, with {counted(len(bands), 'row')}."
    audit.record(actor, period, "changed", summary)
    return store(period, derating_table=[each.as_text() for each in bands], derating_factors={})


@operation(by=operates_period)
def set_derating_factors(
    actor: Actor, period: DeliveryPeriod, *, factors: Sequence[Mapping[str, Any]]
) -> DeliveryPeriod:
    """They apply to results from now on, unless a result gives a CMU a factor of its own."""
    table = {row["technology"]: f"{row['factor'].normalize():f}" for row in factors}
    if len(table) < len(factors) or not all(0 < row["factor"] <= 1 for row in factors):
        raise Refused(
            "List each technology once, with a factor above 0 and at most 1.", field="factors"
        )
    changes = {
        name: [period.derating_factors.get(name), table.get(name)]
        for name in {**period.derating_factors, **table}
    }
    audit.record(
        actor,
        period,
        "changed",
        "Set the de-rating factors." + " They replace the table." * bool(period.derating_table),
        {name: pair for name, pair in changes.items() if pair[0] != pair[1]},
    )
    return store(period, derating_factors=table, derating_table=[])
