"""An operator defines its mechanism."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation, Role, Zone
from core.operation import any_of, operation, store
from core.times import show_day
from registry.models import DeliveryPeriod, LocationalArea, Mechanism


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
    before, after = (
        sorted(map(str, zones))
        for zones in (mechanism.direct_interconnectors.all(), direct_interconnectors)
    )
    if before != after:
        changes["direct_interconnectors"] = [", ".join(before), ", ".join(after)]
    _save(mechanism, Faults(), direct_interconnectors, values)
    audit.record(actor, mechanism, "changed", "Changed.", changes)
    return mechanism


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
    faults = Faults()
    for other in mechanism.periods.filter(first_day__lte=last_day, last_day__gte=first_day):
        faults.add(f"It overlaps {other}.", field="first_day")
    period = DeliveryPeriod(mechanism=mechanism, name=name, first_day=first_day, last_day=last_day)
    store(period, faults, applications_close=applications_close)
    audit.record(
        actor, period, "created", f"Added, from {show_day(first_day)} to {show_day(last_day)}."
    )
    return period


@operation(by=operates_period)
def change_period(
    actor: Actor, period: DeliveryPeriod, *, applications_close: date | None
) -> DeliveryPeriod:
    changes = audit.changes(period, {"applications_close": applications_close})
    audit.record(actor, period, "changed", "Changed the last day to apply.", changes)
    return store(period, applications_close=applications_close)


@operation(by=operates)
def add_area(
    actor: Actor, mechanism: Mechanism, *, name: str, parent: LocationalArea | None = None
) -> LocationalArea:
    """An area's parent exists before it and never changes, so areas cannot form a ring."""
    if parent and parent.mechanism_id != mechanism.pk:
        raise Refused(f"{parent} belongs to another mechanism.", field="parent")
    area = store(LocationalArea(mechanism=mechanism, name=" ".join(name.split()), parent=parent))
    audit.record(actor, area, "created", "Added.")
    return area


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
        "Set the de-rating factors.",
        {name: pair for name, pair in changes.items() if pair[0] != pair[1]},
    )
    return store(period, derating_factors=table)
