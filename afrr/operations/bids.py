"""Bids that are typed in a form or sent as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import count
from typing import Any

from afrr.files.zones import zone_name
from afrr.models import ReserveBid, Submission, TradingDay
from afrr.operations.submissions import Entry, acknowledge, name_faults, objections
from afrr.rules.market import Bid, Direction
from core.actor import Actor
from core.errors import Fault, Refused
from core.models import Role
from core.operation import Rows, any_of, operation
from core.tables.cells import tidy

State = ReserveBid.State


def _typed_bids(actor: Actor, day: TradingDay, zone: str, rows: Rows) -> list[Bid]:
    """One with no name is given the next that is free."""
    taken = {row.get("bid") for row in rows} | set(
        day.bids.filter(provider=actor.party).values_list("name", flat=True)
    )
    free = (name for number in count(1) if (name := f"bid-{number}") not in taken)
    return [
        Bid(
            str(tidy(row.get("bid"))) or next(free),
            zone,
            Direction(row["direction"]),
            row["first_mtu"],
            row["first_mtu"] if row.get("last_mtu") is None else row["last_mtu"],
            row["quantity_mw"],
            row.get("min_quantity_mw") or 0,
            row["price"],
            str(tidy(row.get("joint"))),
            str(tidy(row.get("exclusive"))),
        )
        for row in rows
    ]


def _enter(
    actor: Actor,
    day: TradingDay,
    zone: str,
    rows: Rows,
    *,
    replaces: bool,
    drops: Sequence[ReserveBid] = (),
) -> Submission:
    bids = _typed_bids(actor, day, zone := zone_name(zone), rows)
    entry = Entry(
        Submission.Channel.FORM, {zone}, bids, replaces, [bid.name for bid in bids], drops
    )
    faults, row_of = [], dict[str, int]()
    for number, bid in enumerate(bids, start=1):
        if row_of.setdefault(bid.name, number) != number:
            faults.append(Fault(f"Bid {number}: bid {row_of[bid.name]} has the same name.", "bids"))
        faults += [Fault(f"Bid {number}: {text}", "bids") for _, text in name_faults(bid)]
    for each in objections(actor, day, entry):
        number = row_of.get(each.series, 0)
        faults.append(Fault(f"Bid {number}: {each.text}", "bids") if number else Fault(str(each)))
    if faults:
        raise Refused(faults)
    return acknowledge(actor, day, entry)


@operation(by=any_of(Role.BSP))
def add_bids(actor: Actor, day: TradingDay, *, zone: str, bids: Rows) -> Submission:
    """One with the name of a standing bid replaces it."""
    if not bids:
        raise Refused("Give at least one bid.", field="bids")
    return _enter(actor, day, zone, bids, replaces=False)


@operation(by=any_of(Role.BSP))
def replace_bids(actor: Actor, day: TradingDay, *, zone: str, bids: Rows) -> Submission:
    """With none, it withdraws all in the zone."""
    return _enter(actor, day, zone, bids, replaces=True)


def _made_it(actor: Actor, bid: ReserveBid) -> bool:
    return actor.acts_as(Role.BSP, bid.provider_id)


def _require_standing(bid: ReserveBid) -> None:
    if bid.state == State.REPLACED:
        raise Refused("This bid has been replaced or withdrawn.")


@operation(by=_made_it, locks="day")
def revise_bid(actor: Actor, bid: ReserveBid, /, **values: Any) -> Submission:
    _require_standing(bid)
    row = {**asdict(bid.as_rule()), "bid": bid.name, **values}
    return _enter(actor, bid.day, bid.zone.code, [row], replaces=False)


@operation(by=_made_it, locks="day")
def withdraw_bid(actor: Actor, bid: ReserveBid) -> Submission:
    """The other bid of a joint pair goes with it."""
    _require_standing(bid)
    pair = bid.day.bids.filter(
        provider=bid.provider, zone=bid.zone, state=State.CURRENT, joint=bid.joint
    )
    return _enter(
        actor, bid.day, bid.zone.code, [], replaces=False, drops=list(pair) if bid.joint else [bid]
    )
