"""One provider takes over another's obligation, within a zone (NMR Art. 3(8))."""

from datetime import datetime
from typing import Any

from django.db import transaction

from afrr.files.zones import zone_name
from afrr.models import ObligationTransfer, TradingDay
from afrr.operations.statements import restate
from afrr.queries import market
from afrr.queries.positions import obligations_mw
from afrr.rules.market import Direction, Node
from afrr.rules.series import name_mtus, stretch_problem
from afrr.rules.timetable import TRANSFER_BEFORE_DELIVERY
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Role
from core.operation import any_of, lock, operation, store
from core.quantities import round_eur, show_eur
from core.times import show_time

State = ObligationTransfer.State


def require_mtus(day: TradingDay, first_mtu: int, last_mtu: int) -> None:
    if not day.is_cleared:
        raise Refused("The day is not cleared.")
    if problem := stretch_problem(first_mtu, last_mtu, day.mtus):
        raise Refused(problem, field="last_mtu")


def _nodes(transfer: ObligationTransfer) -> list[Node]:
    return [Node(mtu, transfer.zone.code, Direction(transfer.direction)) for mtu in transfer.mtus]


def _require_time(actor: Actor, transfer: ObligationTransfer) -> None:
    if actor.now > transfer.answer_by:
        due = show_time(transfer.answer_by, transfer.day.timezone)
        raise Refused(
            f"Transfers from MTU {transfer.first_mtu} ended on {due}, an hour before delivery."
        )


@operation(by=any_of(Role.BSP))
def offer_transfer(
    actor: Actor,
    day: TradingDay,
    /,
    *,
    receiver_code: str,
    zone: str,
    first_mtu: int,
    last_mtu: int,
    **values: Any,
) -> ObligationTransfer:
    require_mtus(day, first_mtu, last_mtu)
    receiver = (
        market.prequalified_on(day.day)
        .filter(party_code=receiver_code, zone__code=zone_name(zone))
        .first()
    )
    if receiver is None:
        raise Refused(
            f"No provider with this code is prequalified in {zone} on that day.",
            field="receiver_code",
        )
    transfer = ObligationTransfer(
        day=day,
        giver=actor.party,
        receiver=receiver.provider,
        zone=receiver.zone,
        first_mtu=first_mtu,
        last_mtu=last_mtu,
        answer_by=day.starts[first_mtu - 1] - TRANSFER_BEFORE_DELIVERY,
        **values,
    )
    _require_time(actor, transfer)
    held_mw = obligations_mw(day, actor.party, less_offered=True)
    if short := [node for node in _nodes(transfer) if held_mw[node] < transfer.quantity_mw]:
        least = min(held_mw[node] for node in short)
        raise Refused(
            f"In {name_mtus(node.mtu for node in short)} you have less than that to transfer, down"
            f" to {least} MW.",
            field="quantity_mw",
        )
    prices = day.prices.filter(
        zone=transfer.zone, direction=transfer.direction, mtu__range=(first_mtu, last_mtu)
    )
    store(
        transfer,
        payment=round_eur(
            sum(each.price for each in prices) * transfer.quantity_mw * day.mtu_hours
        ),
    )
    summary = (
        f"{actor.party} offers it for {transfer.when}, with its payment of"
        f" {show_eur(transfer.payment)}."
    )
    audit.record(actor, transfer, "offered", summary)
    inbox.notify(actor, [transfer.receiver], f"Offered to you: {transfer}", summary, about=transfer)
    return transfer


def _require_pending(transfer: ObligationTransfer) -> None:
    if transfer.state != State.PENDING:
        raise Refused(f"This transfer is {transfer.state} already.")


def _require_room(transfer: ObligationTransfer) -> None:
    allowed_mw = market.prequalified_mw(transfer.day.day, transfer.receiver)
    limit_mw = allowed_mw.get((transfer.zone.code, transfer.direction), 0)
    held_mw = obligations_mw(transfer.day, transfer.receiver)
    if over := [
        node.mtu for node in _nodes(transfer) if held_mw[node] + transfer.quantity_mw > limit_mw
    ]:
        raise Refused(
            f"In {name_mtus(over)} you would hold more than the {limit_mw} MW for which you are"
            " prequalified."
        )


@operation(
    by=lambda actor, transfer: actor.acts_as(Role.BSP, transfer.receiver_id),
    locks="day",
    does_task=True,
)
def answer_transfer(
    actor: Actor, transfer: ObligationTransfer, *, answer: str
) -> ObligationTransfer:
    _require_pending(transfer)
    told = [transfer.giver]
    if answer == State.ACCEPTED:
        _require_time(actor, transfer)
        _require_room(transfer)
        told.append(transfer.zone.tso)
    store(transfer, state=answer)
    duty = f" {transfer.receiver} must now be fully available for activation in {transfer.when}."
    summary = f"{transfer.get_state_display()}.{duty * (answer == State.ACCEPTED)}"
    audit.record(actor, transfer, answer, summary)
    inbox.notify(
        actor, told, f"{transfer.get_state_display()}: {transfer}", summary, about=transfer
    )
    restate(actor, transfer.day)
    return transfer


def _end(actor: Actor, transfer: ObligationTransfer, state: State) -> ObligationTransfer:
    summary = f"{state.label}. The obligation stays with {transfer.giver}."
    audit.record(actor, transfer, state, summary)
    inbox.notify(
        actor,
        [transfer.giver, transfer.receiver],
        f"{state.label}: {transfer}",
        summary,
        about=transfer,
    )
    return store(transfer, state=state)


@operation(by=lambda actor, transfer: actor.acts_as(Role.BSP, transfer.giver_id), locks="day")
def withdraw_transfer(actor: Actor, transfer: ObligationTransfer) -> ObligationTransfer:
    _require_pending(transfer)
    return _end(actor, transfer, State.WITHDRAWN)


def lapse_unanswered(now: datetime) -> None:
    for transfer in ObligationTransfer.objects.filter(state=State.PENDING, answer_by__lt=now):
        with transaction.atomic():
            if lock(transfer).state == State.PENDING:
                _end(Actor(now), transfer, State.LAPSED)
