"""Curtailing firm capacity, and the costs of keeping reserve whole (CZC Art. 9)."""

from decimal import Decimal
from typing import Any

from afrr.models import Curtailment, FirmnessCost, ReserveBorder, TradingDay
from afrr.operations.handovers import revise
from afrr.operations.statements import restate
from afrr.operations.transfers import require_mtus
from afrr.queries import market
from afrr.queries.positions import left_of
from afrr.rules.firmness import Uses, pro_rata
from afrr.rules.series import name_mtus
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Role
from core.operation import operation, store
from core.quantities import show_eur, show_mw

State = FirmnessCost.State


def _tell(actor: Actor, curtailment: Curtailment, action: str, summary: str) -> None:
    audit.record(actor, curtailment, action, summary)
    revise(actor, curtailment.day, curtailment.border, f"A curtailment is {action}. {summary}")
    inbox.notify(
        actor,
        [*market.tsos(), *market.regulators()],
        f"{action.title()}: {curtailment}",
        summary,
        about=curtailment,
    )


def _with_energy(day: TradingDay, left: dict[int, Uses], mw: Decimal | None) -> dict[int, Uses]:
    """Put in energy's MW, which only the TSO knows where a border has no capacity of its own."""
    if mw is None and day.terms.flow_based:
        raise Refused(
            "Give it: the day is flow-based, so firmcap cannot know it.", field="energy_mw"
        )
    if mw is not None and not day.terms.flow_based:
        raise Refused("Leave it empty: it follows from the border's capacity.", field="energy_mw")
    return left if mw is None else {mtu: each._replace(energy_mw=mw) for mtu, each in left.items()}


@operation(by=market.is_tso)
def curtail(
    actor: Actor,
    day: TradingDay,
    /,
    *,
    border: ReserveBorder,
    first_mtu: int,
    last_mtu: int,
    curtailed_mw: Decimal,
    energy_mw: Decimal | None = None,
    **values: Any,
) -> Curtailment:
    """Accepted bids stay firm, and are paid in full (Art. 9(2))."""
    require_mtus(day, first_mtu, last_mtu)
    if actor.party.pk not in border.tso_ids or not (left := left_of(day, border)):
        raise Refused(f"{border} is not one of your borders on this day.", field="border")
    left, mtus = _with_energy(day, left, energy_mw), range(first_mtu, last_mtu + 1)
    if curtailed_mw <= 0:
        raise Refused("Give more than 0 MW.", field="curtailed_mw")
    if over := [mtu for mtu in mtus if curtailed_mw > sum(left[mtu])]:
        raise Refused(
            f"The border has less than that left in {name_mtus(over)}: at most"
            f" {show_mw(min(sum(left[mtu]) for mtu in over))} can go in all of them.",
            field="curtailed_mw",
        )
    shares = [pro_rata(curtailed_mw, left[mtu]) for mtu in mtus]
    curtailment = store(
        Curtailment(
            day=day,
            border=border,
            tso=actor.party,
            first_mtu=first_mtu,
            last_mtu=last_mtu,
            recorded_at=actor.now,
        ),
        curtailed_mw=curtailed_mw,
        shares=shares,
        **values,
    )
    most_mw = max(each.up_mw + each.down_mw for each in shares)
    _tell(
        actor,
        curtailment,
        "recorded",
        f"{show_mw(curtailed_mw)} are lost in {curtailment.when}, of which up to {show_mw(most_mw)}"
        f" from reserve. {curtailment.reason}",
    )
    return curtailment


def _requested(actor: Actor, curtailment: Curtailment) -> bool:
    return actor.acts_as(Role.TSO, curtailment.tso_id)


def _require_in_force(curtailment: Curtailment) -> None:
    if curtailment.is_withdrawn:
        raise Refused("This curtailment is withdrawn.")


@operation(by=_requested, locks="day")
def withdraw_curtailment(actor: Actor, curtailment: Curtailment, *, reason: str) -> Curtailment:
    _require_in_force(curtailment)
    if curtailment.costs.exclude(state=State.DECLINED).exists():
        raise Refused("Costs have been claimed for it.")
    _tell(actor, curtailment, "withdrawn", reason)
    return store(curtailment, is_withdrawn=True)


@operation(by=market.is_tso)
def claim_cost(actor: Actor, curtailment: Curtailment, /, **values: Any) -> FirmnessCost:
    _require_in_force(curtailment)
    is_own = _requested(actor, curtailment)
    cost = store(
        FirmnessCost(
            curtailment=curtailment,
            tso=actor.party,
            state=State.AGREED if is_own else State.PENDING,
        ),
        **values,
    )
    summary = (
        f"{actor.party} bears {show_eur(cost.amount)} itself."
        if is_own
        else f"{actor.party} claims {show_eur(cost.claimed)} from {curtailment.tso}."
    )
    audit.record(actor, cost, "claimed", summary)
    inbox.notify(actor, [curtailment.tso], f"A cost of your {curtailment}", summary, about=cost)
    return cost


@operation(
    by=lambda actor, cost: _requested(actor, cost.curtailment),
    locks="curtailment.day",
    does_task=True,
)
def decide_cost(
    actor: Actor, cost: FirmnessCost, *, decision: str, reason: str = ""
) -> FirmnessCost:
    if cost.state != State.PENDING:
        raise Refused(f"This cost is {cost.state} already.")
    if decision == State.DECLINED and not reason:
        raise Refused("Say why you decline it.", field="reason")
    store(cost, state=decision, reason=reason)
    audit.record(actor, cost, decision, f"{cost.get_state_display()}. {reason}")
    inbox.notify(actor, [cost.tso], f"{cost} is {decision}", reason, about=cost)
    restate(actor, cost.curtailment.day)
    return cost
