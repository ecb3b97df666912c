"""Moving entry capacity (Art. 27(3)).

The holder notifies, the receiver accepts, and the operator records.
Every step locks the mechanism first, as all that write to its ledger do.
"""

from decimal import Decimal

from django.db.models import Sum

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation
from core.operation import operation, store
from core.quantities import ZERO, round_mw, show_mw
from registry.models import Cmu, Holding, Transfer
from registry.operations.border_book import Cause, border_book
from registry.operations.mechanisms import operates_period
from registry.operations.units import provides
from registry.queries.positions import border_position, uncovered
from registry.rules.profile import NOTHING

State = Transfer.State
_LEDGER = "holding.entry_capacity.period.mechanism"


def parties_to(transfer: Transfer) -> list[Organisation]:
    operator = transfer.holding.entry_capacity.period.mechanism.operator
    return [transfer.holding.cmu.provider, transfer.receiver.provider, operator]


def _tell(actor: Actor, transfer: Transfer, state: str, summary: str) -> Transfer:
    store(transfer, state=state)
    audit.record(actor, transfer, state, summary)
    inbox.notify(
        actor,
        parties_to(transfer),
        f"{transfer}: {transfer.get_state_display().lower()}",
        summary,
        about=transfer,
    )
    return transfer


def _require(transfer: Transfer, *states: str) -> None:
    if transfer.state not in states:
        raise Refused(
            f"That is not possible now: the transfer is {transfer.get_state_display().lower()}."
        )


def _held_throughout_mw(holding: Holding) -> Decimal:
    position = border_position(holding.entry_capacity)
    return position.held.get(holding.cmu_id, NOTHING).least_mw(position.days)


def _require_eligible(*cmus: Cmu) -> None:
    for cmu in cmus:
        if not cmu.is_eligible:
            raise Refused(
                f"{cmu.code} is not eligible, and only eligible providers transfer entry capacity"
                " (Art. 27(3))."
            )


@operation(
    by=lambda actor, holding: provides(actor, holding.cmu), locks="entry_capacity.period.mechanism"
)
def notify_transfer(
    actor: Actor, holding: Holding, *, receiver_code: str, quantity_mw: Decimal
) -> Transfer:
    border, faults = holding.entry_capacity, Faults()
    _require_eligible(holding.cmu)
    if actor.today > border.period.last_day:
        raise Refused(f"{border.period} is over.")
    on_this_border = Cmu.objects.filter(control_area__zone=border.zone).exclude(pk=holding.cmu_id)
    receiver = on_this_border.filter(code__iexact=receiver_code.strip()).first()
    if not (receiver and receiver.is_eligible):  # one message, which tells nothing of rivals' CMUs
        faults.add(f"No other eligible CMU in {border.zone} has this code.", field="receiver_code")
    promised_mw = holding.transfers.filter(state__in=Transfer.OPEN).aggregate(
        mw=Sum("quantity_mw", default=ZERO)
    )["mw"]
    free_mw = max(_held_throughout_mw(holding) - round_mw(promised_mw), ZERO)
    if not 0 < quantity_mw <= free_mw:
        faults.add(
            f"Give more than 0, and at most the {show_mw(free_mw)} that are held and in no other"
            " transfer, for the whole period.",
            field="quantity_mw",
        )
    faults.raise_if_any()
    assert receiver
    transfer = Transfer(
        holding=holding, receiver=receiver, quantity_mw=quantity_mw, notified_at=actor.now
    )
    return _tell(
        actor, transfer, State.NOTIFIED, f"Notified, for {show_mw(quantity_mw)} of {border}."
    )


@operation(
    by=lambda actor, transfer: provides(actor, transfer.receiver), locks=_LEDGER, does_task=True
)
def answer_transfer(actor: Actor, transfer: Transfer, *, answer: str) -> Transfer:
    _require(transfer, State.NOTIFIED)
    if answer != State.ACCEPTED:
        return _tell(actor, transfer, State.DECLINED, "Declined by the receiver.")
    _require_eligible(transfer.receiver)
    return _tell(
        actor, transfer, State.ACCEPTED, "Accepted by the receiver. The operator now records it."
    )


@operation(by=lambda actor, transfer: provides(actor, transfer.holding.cmu), locks=_LEDGER)
def withdraw_transfer(actor: Actor, transfer: Transfer) -> Transfer:
    _require(transfer, State.NOTIFIED)
    return _tell(actor, transfer, State.WITHDRAWN, "Withdrawn by the holder.")


@operation(
    by=lambda actor, transfer: operates_period(actor, transfer.holding.entry_capacity.period),
    locks=_LEDGER,
    does_task=True,
)
def decide_transfer(
    actor: Actor, transfer: Transfer, *, decision: str, reason: str = ""
) -> Transfer:
    _require(transfer, State.ACCEPTED)
    transfer.reason = reason
    if decision != State.RECORDED:
        if not reason:
            raise Refused("Tell the providers why.", field="reason")
        return _tell(actor, transfer, State.REJECTED, f"Rejected by the operator. {reason}")
    holding, quantity_mw = transfer.holding, transfer.quantity_mw
    border, holder = holding.entry_capacity, holding.cmu
    _require_eligible(holder, transfer.receiver)
    if quantity_mw > (held_mw := _held_throughout_mw(holding)):
        raise Refused(f"{holder.code} holds only {show_mw(held_mw)}.")
    with border_book(actor, border) as book:
        book.move(holder.pk, transfer.receiver_id, quantity_mw, Cause.TRANSFER, f"in {transfer}")
    if warning := uncovered(holding):
        inbox.notify(
            actor,
            [holder.provider],
            f"{holder.code} owes more than its entry capacity",
            warning,
            about=holding,
        )
    return _tell(actor, transfer, State.RECORDED, f"Recorded by the operator. {reason}")
