"""Making entry capacity free again, for the next auction."""

from decimal import Decimal

from core import inbox
from core.actor import Actor
from core.errors import Refused
from core.operation import operation
from core.quantities import ZERO, show_mw
from registry.models import EntryCapacity, Holding
from registry.operations.border_book import Account, Cause, border_book
from registry.operations.entry import give_back
from registry.operations.mechanisms import operates_period
from registry.operations.units import provides
from registry.queries.trading import firm_offers

_LEDGER = "entry_capacity.period.mechanism"


def _free(actor: Actor, holding: Holding, quantity_mw: Decimal, why: str) -> Holding:
    border, offers = holding.entry_capacity, firm_offers([holding.cmu_id], actor.now)
    offers = [each for each in offers if each.period_id == border.period_id and each.held_mw]
    with border_book(actor, border) as book:
        give_back(book, holding.cmu, quantity_mw, why)
        offered_mw = sum((each.held_mw for each in offers), ZERO)
        if book.position.unused_mw()[holding.cmu_id] < offered_mw:
            raise Refused(
                f"Its offer of {show_mw(offered_mw)} in {offers[0].auction} needs them until the"
                " result is published.",
                field="quantity_mw",
            )
    told = [holding.cmu.provider, border.period.mechanism.operator]
    subject = f"{holding.cmu.code} holds {show_mw(quantity_mw)} less from {border}"
    inbox.notify(actor, told, subject, f"They were {why}.", about=holding)
    holding.refresh_from_db()
    return holding


def _require_reason(reason: str) -> str:
    if not reason.strip():
        raise Refused("Say why.", field="reason")
    return reason.strip().rstrip(".")


@operation(by=lambda actor, holding: provides(actor, holding.cmu), locks=_LEDGER)
def return_holding(actor: Actor, holding: Holding, *, quantity_mw: Decimal) -> Holding:
    """The holder gives back MW that no obligation needs. It need not be eligible."""
    return _free(actor, holding, quantity_mw, "returned by the holder")


@operation(
    by=lambda actor, holding: operates_period(actor, holding.entry_capacity.period), locks=_LEDGER
)
def reclaim_holding(
    actor: Actor, holding: Holding, *, quantity_mw: Decimal, reason: str
) -> Holding:
    """The operator takes back MW that no obligation needs."""
    why = f"reclaimed by the operator. {_require_reason(reason)}"
    return _free(actor, holding, quantity_mw, why)


@operation(by=lambda actor, border: operates_period(actor, border.period), locks="period.mechanism")
def release_held_back(
    actor: Actor, border: EntryCapacity, *, quantity_mw: Decimal, reason: str
) -> EntryCapacity:
    """Make MW free that an auction held back, so that a recorded obligation can use them."""
    why = f"released by the operator. {_require_reason(reason)}"
    with border_book(actor, border) as book:
        held_back_mw = book.position.held_back_mw
        if not 0 < quantity_mw <= held_back_mw:
            raise Refused(
                f"Give more than 0, and at most the {show_mw(held_back_mw)} that are held back.",
                field="quantity_mw",
            )
        book.move(Account.HELD_BACK, Account.FREE, quantity_mw, Cause.RETURN, why)
    return border
