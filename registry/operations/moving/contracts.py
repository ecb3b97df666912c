"""Prequalifications and contracts that an operator gave before it moved in.

They stand as they were decided, so today's criteria give a warning, and no fault.
"""

from collections.abc import Iterator
from datetime import date

from core import audit, inbox
from core.errors import Fault, Faults, Refused
from core.operation import faults_of, store
from core.quantities import ZERO, show_mw
from core.tables import Row
from core.times import DAY, day_of, show_day
from registry.models import Application, Cmu, DeliveryPeriod, Mechanism, Obligation
from registry.operations.applications import qualify
from registry.operations.border_book import lock_ledger
from registry.operations.ledger import Purchase, enter_standing, lock_plants
from registry.operations.moving.walk import NotNow, Walk, given, require_same
from registry.queries.eligibility import admission_bars
from registry.queries.positions import Commitments
from registry.queries.positions.entries import touching
from registry.rules.participation import Days

State = Application.State
_TERMS = ("new_capacity_mw", "max_duration_years", "is_clean")


def _approved_cmu(walk: Walk, row: Row) -> Cmu:
    cmu = walk.cmu(row)
    if unverified := [unit for unit in cmu.units.all() if not unit.verified_on]:
        if walk.has_faults and set(unverified) <= set(walk.units):
            raise NotNow
        raise Refused(f"Its TSO has not approved {unverified[0]}.", field="cmu")
    return cmu


def prequalification(walk: Walk, row: Row) -> None:
    actor = walk.turn(walk.mechanism(row).operator)
    period, cmu, area = walk.period(row), _approved_cmu(walk, row), walk.area(row)
    figures = given(row, "qualified_mw", "existing_mw")
    if found := cmu.applications.filter(period=period).first():
        said = given(row, "derating_factor", *_TERMS) | figures | ({"area": area} if area else {})
        raise require_same(found, {"state": State.ACCEPTED, **said}, is_secret=walk.is_for_all)
    application, faults = (
        Application(cmu=cmu, period=period, area=area, **given(row, *_TERMS)),
        Faults(),
    )
    qualify(application, row["derating_factor"], faults)
    faults.raise_if_any()
    derated_mw = application.usable_mw
    application.qualified_mw = qualified_mw = figures.get("qualified_mw", derated_mw)
    application.existing_mw = figures.get("existing_mw", min(application.existing_mw, qualified_mw))
    if application.existing_mw > qualified_mw:
        faults.add("It is above the qualified MW.", field="existing_mw")
    store(application, faults, state=State.ACCEPTED, submitted_at=actor.now, decided_at=actor.now)
    if qualified_mw > derated_mw:
        walk.notes.append(
            f"Its capacity and factor give only {show_mw(derated_mw)}, and no more can be sold."
        )
    walk.notes += admission_bars(cmu, period.mechanism, period.days)
    outcome = f"Accepted for {show_mw(qualified_mw)}"
    audit.record(actor, application, State.ACCEPTED, f"{outcome}, before it was brought in.")
    told = [cmu.provider, cmu.control_area.tso]
    inbox.notify(actor, told, f"{outcome}: {application}", about=application)


def _period_for(walk: Walk, mechanism: Mechanism, days: Days) -> DeliveryPeriod:
    """The first that it runs in, or else the last before it."""
    periods = [each for each in walk.periods(mechanism) if each.first_day <= days.last]
    if not periods and walk.has_faults and "periods" in walk.tables:
        raise NotNow
    if not periods:
        raise Refused(f"{mechanism} has no delivery period up to then. Add one.", field="last_day")
    return next((each for each in periods if each.days.overlaps(days)), periods[-1])


def _days(row: Row) -> Days:
    """Those that are left to settle."""
    first_day, last_day, paid_until = row["first_day"], row["last_day"], row["paid_until"]
    if last_day < first_day:
        raise Refused("The last day must not come before the first.", field="last_day")
    if paid_until and paid_until >= last_day:
        raise Refused("Nothing of this contract is left. Remove its row.", field="paid_until")
    return Days(max(first_day, (paid_until or date.min) + DAY), last_day)


def _entered_before(mechanism: Mechanism, cmu: Cmu, reference: str) -> Obligation | None:
    """By its earlier reference, or by firmcap's own, as the export gives it."""
    own = Obligation.objects.filter(period__mechanism=mechanism, voided_at=None)
    found = own.filter(external_reference=reference).first()
    native = own.filter(cmu=cmu, external_reference="")
    return found or next((each for each in native if each.reference == reference), None)


def contract(walk: Walk, row: Row) -> None:
    mechanism = walk.mechanism(row)
    actor, cmu, days = walk.turn(mechanism.operator), _approved_cmu(walk, row), _days(row)
    lock_ledger(mechanism.pk)
    values = {"cmu": cmu, "price": row["price"]}
    terms = {"quantity_mw": row["quantity_mw"], "first_day": days.first, "last_day": days.last}
    if found := _entered_before(mechanism, cmu, row["reference"]):
        raise require_same(found, values | terms, is_secret=walk.is_for_all)
    draft = Obligation(
        period=_period_for(walk, mechanism, days),
        external_reference=row["reference"],
        began_on=row["first_day"] if row["first_day"] < days.first else None,
        origin=row["origin"] or f"Contract {row['reference']}",
        **values,
        **terms,
    )
    lock_plants([cmu.pk])
    results = cmu.applications.filter(
        state=State.ACCEPTED, period__in=mechanism.periods.filter(touching(days))
    )
    application = results.order_by("period__first_day").first()
    area = walk.area(row) or (application.area if application else None)
    faults = Faults()
    faults.extend([*faults_of(draft, exclude=("starts_at", "ends_at")), *_faults(draft, row)])
    faults.raise_if_any()
    enter_standing(actor, [Purchase(draft, row["new_mw"] or ZERO, area.pk if area else None)])
    walk.notes += _warnings(draft, row, day_of(actor.now, mechanism.timezone))


def _faults(draft: Obligation, row: Row) -> Iterator[Fault]:
    cmu, mechanism = draft.cmu, draft.period.mechanism
    owed, zone = Commitments([cmu]), cmu.control_area.zone
    yield from (Fault(each, "cmu") for each in owed.conflicts(cmu, mechanism, draft.days))
    if len(draft.external_reference) > 60:
        yield Fault("It has more than 60 characters.", "reference")
    if mechanism.is_abroad(zone) and zone not in mechanism.zone.neighbours():
        yield Fault(f"{zone} has no border with {mechanism.zone}.", "cmu")
    if mechanism.is_abroad(zone) and row["area"]:
        yield Fault("Only a domestic CMU is in an area.", "area")
    if (row["new_mw"] or ZERO) > draft.quantity_mw:
        yield Fault("It is above the contract's MW.", "new_mw")
    total_mw = owed.owed_mw(cmu, draft.days, mechanism) + draft.quantity_mw
    if total_mw > cmu.capacity_mw and not row["has_shrunk"]:
        yield Fault(
            f"{cmu.name} would owe {show_mw(total_mw)}, and has {show_mw(cmu.capacity_mw)}. If it"
            " has shrunk since it was contracted, say so in has_shrunk.",
            "quantity_mw",
        )


def _warnings(contract: Obligation, row: Row, today: date) -> Iterator[str]:
    yield from admission_bars(contract.cmu, contract.period.mechanism, contract.days)
    namesakes = Obligation.objects.filter(
        period__mechanism=contract.period.mechanism_id, external_reference=row["reference"]
    )
    if namesakes.exclude(voided_at=None).exists():
        yield "A contract with this reference was voided. This row brings it in anew."
    paid_from = max(contract.first_day, contract.period.first_day)
    if not row["paid_until"] and paid_from < today.replace(day=1):
        yield (
            f"firmcap will settle it from {show_day(paid_from)}. If months since then were settled"
            " elsewhere, give paid_until."
        )
