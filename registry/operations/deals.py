"""The steps that trades and sales of plants share."""

from collections.abc import Iterable
from typing import TypeVar

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Organisation
from core.operation import store
from registry.models import PlantSale, Trade

D = TypeVar("D", Trade, PlantSale)


def advance(actor: Actor, deal: D, told: Iterable[Organisation], state: str, summary: str) -> D:
    """Move a deal to its next state, record that, and tell its parties."""
    store(deal, state=state)
    audit.record(actor, deal, state, summary)
    inbox.notify(actor, told, f"{deal}: {deal.get_state_display().lower()}", summary, about=deal)
    return deal


def require_state(deal: Trade | PlantSale, *states: str) -> None:
    if deal.state not in states:
        raise Refused(f"That is not possible now: {deal} is {deal.get_state_display().lower()}.")


def require_choice(field: str, value: str, *choices: str) -> None:
    if value not in choices:
        raise Refused(f"Choose {' or '.join(choices)}.", field=field)


def is_rejected(deal: Trade | PlantSale, decision: str, reason: str) -> bool:
    """Check the decision on an accepted deal, and keep its reason."""
    require_state(deal, deal.State.ACCEPTED)
    require_choice("decision", decision, deal.State.RECORDED, deal.State.REJECTED)
    if decision == deal.State.REJECTED and not reason:
        raise Refused("Tell the providers why.", field="reason")
    deal.reason = reason
    return decision == deal.State.REJECTED
