"""What a program must show beyond the password, before it gets a token."""

from datetime import datetime

from core import queries
from core.actor import Actor
from core.errors import Refused
from core.models import User
from core.operations import second_factor


def actor_for(user: User, now: datetime, code: str | None, organisation_id: int | None) -> Actor:
    """Not an operation, whose transaction would forget a wrong code with the refusal."""
    if user.second_factor_at and not second_factor.accepts(user, code or ""):
        asking = "Give the code of your second factor."
        raise Refused(asking if code is None else second_factor.WRONG_CODE, field="code")
    memberships = list(queries.memberships_of(user))
    chosen = [each for each in memberships if organisation_id in (None, each.organisation_id)]
    if len(chosen) != 1:
        known = ", ".join(f"{each.organisation_id} ({each.organisation})" for each in memberships)
        message = f"Name one of your organisations: {known or 'you have none'}."
        raise Refused(message, field="organisation")
    actor = Actor.of(chosen[0], now)
    if not user.second_factor_at and second_factor.is_required(actor.roles):
        raise Refused("Your role needs a second factor. Sign in to the pages to set one up.")
    return actor
