"""Uploading a workbook to move in, and confirming one's part of it."""

from typing import Any

from django.core.files import File

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.models import Role
from core.operation import any_of, operation, store
from core.tables.limits import check_size
from registry.jobs import PERFORM_MOVE, PREVIEW_MOVE, drop_file
from registry.models import Move

MOVERS = (Role.REGISTRY, Role.OPERATOR, Role.TSO, Role.PROVIDER)
State = Move.State


@operation(by=any_of(*MOVERS))
def upload_move(actor: Actor, /, *, file: "File[Any]", **spelling: str) -> Move:
    """A job checks all of it, for every party, and stores nothing."""
    check_size(name := (file.name or "The file")[-255:], file.size)
    move = Move(organisation=actor.party, name=name, spelling=spelling)
    store(move, uploaded_at=actor.now, file=file)
    audit.record(actor, move, "uploaded", "Uploaded.")
    return store(move, job=PREVIEW_MOVE.start(actor, f"Check {name}", {"move": move.pk}))


def takes_part(actor: Actor, move: Move) -> bool:
    is_party = move.organisation == actor.organisation or actor.organisation in move.parties.all()
    return actor.has(*MOVERS) and is_party


def _require_idle(move: Move) -> None:
    if move.is_busy:
        raise Refused("A job is at work on it. Wait until that has ended.")


@operation(by=takes_part)
def confirm_move(actor: Actor, move: Move) -> Move:
    """Bring in the actor's part, all of it or nothing."""
    _require_idle(move)
    if not move.awaits(actor.organisation):
        others = ", ".join(part["party"] for part in move.parts_due())
        raise Refused(
            f"It waits for {others}." if others else "Nothing of it waits to be confirmed."
        )
    audit.record(actor, move, "confirmed", f"Confirmed by {actor.party}.")
    return store(move, job=PERFORM_MOVE.start(actor, f"Bring in {move}", {"move": move.pk}))


@operation(by=takes_part, does_task=True)
def stop_move(actor: Actor, move: Move, *, reason: str = "") -> Move:
    """What has come in stays. A corrected file then brings in the rest."""
    _require_idle(move)
    if move.state in (State.DONE, State.DISCARDED):
        raise Refused(f"It is {move.state} already.")
    if actor.organisation != move.organisation and not (move.awaits(actor.party) and reason):
        raise Refused("You can stop it while it waits for you, with a reason.", field="reason")
    audit.record(actor, move, "discarded", f"Stopped by {actor.party}. {reason}")
    told = [move.organisation, *move.parties.all()]
    inbox.notify(actor, told, f"The rest of {move} is not brought in", reason, about=move)
    drop_file(move)
    return store(move, state=State.DISCARDED)
