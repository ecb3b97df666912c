"""Preparing an auction: the operator's parameters, and what the NRA grants."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from auctions.models import Auction, Concession, Requirement
from auctions.rules.book import Allocation
from auctions.rules.curve import curve_faults
from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults, NotAllowed, Refused
from core.models import Role
from core.operation import any_of, operation, store
from core.quantities import show, show_eur
from core.queries import regulators_of
from registry.models import Application, DeliveryPeriod
from registry.operations.mechanisms import operates, operates_period

Rows = Sequence[Mapping[str, Any]]


def runs(actor: Actor, auction: Auction) -> bool:
    return operates(actor, auction.mechanism)


def regulates(actor: Actor, auction: Auction) -> bool:
    return (
        actor.has(Role.NRA)
        and regulators_of(auction.mechanism.zone).filter(pk=actor.party.pk).exists()
    )


def oversees(actor: Actor, auction: Auction) -> bool:
    return runs(actor, auction) or regulates(actor, auction)


def require_state(auction: Auction, *states: str) -> None:
    if auction.state not in states:
        raise Refused(
            f"That is not possible now: the auction's state is “{auction.get_state_display()}”."
        )


def curve_points(rows: Rows, faults: Faults) -> list[tuple[Decimal, Decimal]]:
    points = [(row["quantity_mw"], row["price"]) for row in rows]
    faults.extend(Fault(message, "demand_curve") for message in curve_faults(points))
    return points


def check_requirements(auction: Auction, requirements: Rows, faults: Faults) -> None:
    areas = [row["area"] for row in requirements]
    if len(set(areas)) < len(areas):
        faults.add("An area is listed twice.", field="requirements")
    for row in requirements:
        if row["area"].mechanism_id != auction.period.mechanism_id:
            faults.add(
                f"{row['area']} is not an area of {auction.mechanism}.", field="requirements"
            )
        if row.get("maximum_mw") is not None and row["maximum_mw"] < row["required_mw"]:
            faults.add(
                f"The maximum for {row['area']} is below what it requires.", field="requirements"
            )


def _describe(auction: Auction) -> dict[str, str]:
    return {
        "demand_curve": "; ".join(
            f"{show(mw)} MW at {show_eur(price)}" for mw, price in auction.curve.points
        ),
        "requirements": "; ".join(
            f"{each.area}: {show(each.required_mw)} to"
            f" {'any' if each.maximum_mw is None else show(each.maximum_mw)} MW, at"
            f" {show_eur(each.violation_price)}"
            for each in auction.requirements.all()
        ),
    }


def _save(
    actor: Actor, auction: Auction, demand_curve: Rows, requirements: Rows, values: dict[str, Any]
) -> None:
    faults = Faults()
    points = curve_points(demand_curve, faults)
    check_requirements(auction, requirements, faults)
    gate: datetime = values["gate_closes_at"]
    if gate <= actor.now:
        faults.add("The gate must close in the future.", field="gate_closes_at")
    entry_gate = values.get("entry_gate_closes_at")
    if (values.get("allocation") == Allocation.EXPLICIT) != (entry_gate is not None):
        faults.add(
            "An explicit allocation needs this time, and no other takes one.",
            field="entry_gate_closes_at",
        )
    elif entry_gate and not actor.now < entry_gate < gate:
        faults.add(
            "It must be in the future, and before the gate closure.", field="entry_gate_closes_at"
        )
    cap, existing_cap = values.get("price_cap"), values.get("existing_price_cap")
    if cap is not None and existing_cap is not None and existing_cap > cap:
        faults.add("It must not be above the auction's price cap.", field="existing_price_cap")
    store(auction, faults, demand_curve=[[str(mw), str(price)] for mw, price in points], **values)
    auction.requirements.all().delete()
    for row in requirements:
        store(Requirement(auction=auction, **row))


@operation(by=any_of(Role.OPERATOR))
def draft_auction(
    actor: Actor,
    /,
    *,
    period: DeliveryPeriod,
    demand_curve: Rows,
    requirements: Rows = (),
    **values: Any,
) -> Auction:
    if not operates_period(actor, period):
        raise NotAllowed
    auction = Auction(period=period)
    _save(actor, auction, demand_curve, requirements, values)
    audit.record(actor, auction, "drafted", "Drafted.", private=True)
    return auction


@operation(by=runs)
def change_auction(
    actor: Actor, /, auction: Auction, *, demand_curve: Rows, requirements: Rows, **values: Any
) -> Auction:
    require_state(auction, Auction.State.DRAFT)
    changes, before = audit.changes(auction, values), _describe(auction)
    _save(actor, auction, demand_curve, requirements, values)
    changes |= {
        key: [before[key], after]
        for key, after in _describe(auction).items()
        if after != before[key]
    }
    audit.record(actor, auction, "changed", "Changed the draft.", changes, private=True)
    return auction


@operation(by=regulates)
def grant(
    actor: Actor,
    auction: Auction,
    *,
    application: Application,
    reason: str,
    exempt: bool = False,
    unit_price_cap: Decimal | None = None,
) -> Concession:
    """An exemption under F.4.1.9, a unit-specific price cap, or both.

    It replaces an earlier grant.
    """
    require_state(auction, Auction.State.DRAFT, Auction.State.OPEN)
    if auction.state == Auction.State.OPEN and actor.now >= auction.gate_closes_at:
        raise Refused("The gate has closed.")
    if (
        application.period_id != auction.period_id
        or application.state != Application.State.ACCEPTED
    ):
        raise Refused(f"This CMU has not been accepted for {auction.period}.", field="application")
    concession = auction.concessions.filter(application=application).first() or Concession(
        auction=auction, application=application
    )
    faults = Faults()
    if not (concession.pk or exempt or unit_price_cap is not None):
        faults.add("Grant an exemption, a price cap or both.", field="exempt")
    if (
        unit_price_cap is not None
        and auction.price_cap is not None
        and unit_price_cap > auction.price_cap
    ):
        faults.add(
            f"It must not be above the auction's price cap, {show_eur(auction.price_cap)}.",
            field="unit_price_cap",
        )
    # Offers are sealed, so nobody could tell whether a lower cap would void one.
    if auction.state == Auction.State.OPEN:
        if _cap(concession, unit_price_cap) < _cap(concession, concession.unit_price_cap):
            faults.add(
                "Once the auction is open, a CMU's cap can only rise.", field="unit_price_cap"
            )
        if concession.exempt and not exempt:
            faults.add("Once the auction is open, an exemption stands.", field="exempt")
    values = {"exempt": exempt, "unit_price_cap": unit_price_cap}
    changes = audit.changes(concession, values)
    store(concession, faults, reason=reason, **values)
    audit.record(actor, concession, "granted", f"Granted. {reason}", changes)
    told = [application.cmu.provider, auction.mechanism.operator]
    inbox.notify(actor, told, f"The NRA has decided on {concession}", reason, about=concession)
    return concession


def _cap(concession: Concession, unit_price_cap: Decimal | None) -> Decimal:
    """The cap on the CMU's cheapest MW, were this its unit-specific one."""
    auction = concession.auction
    for_existing = auction.existing_price_cap if concession.application.existing_mw else None
    caps = (unit_price_cap, for_existing, auction.price_cap, Decimal("Infinity"))
    return next(cap for cap in caps if cap is not None)
