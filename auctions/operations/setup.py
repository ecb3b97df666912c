"""Drafting an auction: the operator's parameters."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from auctions.models import Auction, EntryLimit, Requirement
from auctions.operations.checks import require_state, runs
from auctions.rules.book import Allocation
from auctions.rules.curve import curve_faults
from core import audit
from core.actor import Actor
from core.errors import Fault, Faults, NotAllowed
from core.models import Role
from core.operation import Rows, any_of, operation, store
from core.quantities import show, show_eur, show_mw
from core.times import show_day
from registry.models import DeliveryPeriod
from registry.operations.mechanisms import operates_period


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


def _check_entry_limits(auction: Auction, limits: Rows, faults: Faults) -> None:
    zones = [row["zone"] for row in limits]
    if len(set(zones)) < len(zones):
        faults.add("A border is listed twice.", field="entry_limits")
    for zone in set(zones) - set(auction.mechanism.entry_zones()):
        faults.add(f"{auction.mechanism} takes no capacity from {zone}.", field="entry_limits")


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
        "entry_limits": "; ".join(
            f"{each.zone}: {show_mw(each.quantity_mw)}" for each in auction.entry_limits.all()
        ),
    }


def _with_defaults(auction: Auction, values: dict[str, Any]) -> dict[str, Any]:
    """An empty first day is the period's, and quantities are net unless they are called gross."""
    first_day = values.get("first_day", auction.first_day) or auction.period.first_day
    quantities = values.get("quantities") or auction.quantities
    return values | {"first_day": first_day, "quantities": quantities}


def _save(
    actor: Actor,
    auction: Auction,
    demand_curve: Rows,
    requirements: Rows,
    entry_limits: Rows | None,
    values: dict[str, Any],
) -> None:
    faults, period = Faults(), auction.period
    _check_entry_limits(auction, entry_limits or (), faults)
    if not period.days.holds(values["first_day"]):
        span = f"{show_day(period.first_day)} to {show_day(period.last_day)}"
        faults.add(f"It must lie within {period}: {span}.", field="first_day")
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
    if entry_limits is not None:
        auction.entry_limits.all().delete()
        for row in entry_limits:
            store(EntryLimit(auction=auction, **row))


@operation(by=any_of(Role.OPERATOR))
def draft_auction(
    actor: Actor,
    /,
    *,
    period: DeliveryPeriod,
    demand_curve: Rows,
    requirements: Rows = (),
    entry_limits: Rows = (),
    **values: Any,
) -> Auction:
    if not operates_period(actor, period):
        raise NotAllowed
    auction = Auction(period=period)
    _save(actor, auction, demand_curve, requirements, entry_limits, _with_defaults(auction, values))
    audit.record(actor, auction, "drafted", "Drafted.", private=True)
    return auction


@operation(by=runs)
def change_auction(
    actor: Actor,
    /,
    auction: Auction,
    *,
    demand_curve: Rows,
    requirements: Rows,
    entry_limits: Rows | None = None,
    **values: Any,
) -> Auction:
    require_state(auction, Auction.State.DRAFT)
    values = _with_defaults(auction, values)
    changes, before = audit.changes(auction, values), _describe(auction)
    _save(actor, auction, demand_curve, requirements, entry_limits, values)
    changes |= {
        key: [before[key], after]
        for key, after in _describe(auction).items()
        if after != before[key]
    }
    audit.record(actor, auction, "changed", "Changed the draft.", changes, private=True)
    return auction
