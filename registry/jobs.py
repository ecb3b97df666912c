"""The jobs of a move: its preview, and each party's part."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import count

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.jobs import JobKind, Progress, requester_of
from core.jobs.progress import marking
from core.links import link_to
from core.models import Job, Notice, Organisation
from core.operation import lock, store
from core.storage import delete_after_commit
from core.tables import Source, Table
from core.uploads import options_of
from registry.files.move import read_tables
from registry.models import Move
from registry.models.moves import Step
from registry.operations.moving import steps
from registry.operations.moving.walk import Walk

State = Move.State
Read = tuple[dict[str, Table], Faults, list[str]]


def tables_of(move: Move) -> Read:
    """Its tables, with the faults and the notes of their cells."""
    faults, notes = Faults(), list[str]()
    with move.file.open("rb") as stream:
        source = Source.from_stream(move.name, stream)
    return read_tables(source, faults, options_of(move.spelling, notes.append)), faults, notes


def drop_file(move: Move) -> None:
    """It holds every party's data, so it is kept no longer than it is needed."""
    if move.file:
        delete_after_commit(str(move.file.name))
    move.file = ""


def _read(job: Job, progress: Progress) -> Read:
    progress(0, "Going through the tables")
    move = Move.objects.get(pk=job.parameters["move"])
    try:
        return tables_of(move)
    except Refused as refusal:
        (faults := Faults()).extend(refusal.faults)
        return {}, faults, []


@contextmanager
def _ticking(job: Job, walk: Walk) -> Iterator[Callable[[], None]]:
    done, total = count(1), steps.row_count(walk)
    with marking(job) as mark:
        yield lambda: mark(next(done) / total)


def _preview(_actor: Actor, job: Job, read: Read) -> Move:
    (tables, faults, notes), actor = read, requester_of(job)
    move, walk = lock(Move.objects.get(pk=job.parameters["move"])), Walk(tables, actor)
    with _ticking(job, walk) as tick:
        parts = steps.rehearse(walk, faults, tick)
    if not (faults or parts):
        faults.add("All of it is here already.", file=move.name)
    if faults:
        drop_file(move)
    audit.record(actor, move, "checked", f"Checked. Faults: {faults.count:,}.")
    return store(
        move,
        state=State.FAULTY if faults else State.PREVIEW,
        faults=[asdict(each) for each in faults.in_order()],
        notes=notes,
        known=walk.known,
        parts=[] if faults else parts,
    )


def _perform(_actor: Actor, job: Job, read: Read) -> Move:
    """All the parts of one party that are due, one after the other, or none of them."""
    (tables, faults, _), actor = read, requester_of(job)
    move = lock(Move.objects.get(pk=job.parameters["move"]))
    if not move.awaits(actor.party):
        raise Refused("It does not wait for your organisation any more.")
    owner = move.organisation
    walk = Walk(tables, Actor(actor.now, actor.user, owner, frozenset(owner.roles)), actor)
    with _ticking(job, walk) as tick, inbox.one_notice_each(actor):
        if move.state == State.PREVIEW:
            _begin(actor, move, walk, faults, tick)
        while due := [each for each in move.parts_due() if each["party_id"] == actor.party.pk]:
            _take(actor, move, walk, Step(due[0]["step"]), faults, tick)
        inbox.task_done(actor, move)
    waiting = Organisation.objects.filter(pk__in=[part["party_id"] for part in move.parts_due()])
    if not waiting:
        move.state = State.DONE
        drop_file(move)
        inbox.notify(actor, [owner], f"All of {move} is brought in", about=move)
    told = Notice.objects.filter(link=link_to(move), read_at=None).values("organisation")
    subject = f"Confirm your part of {move}, which {owner} is bringing in"
    inbox.notify(actor, waiting.exclude(pk__in=told), subject, about=move)
    return store(move)


def _take(
    actor: Actor, move: Move, walk: Walk, step: Step, faults: Faults, tick: Callable[[], None]
) -> None:
    own = (
        part for part in move.parts if (part["step"], part["party_id"]) == (step, actor.party.pk)
    )
    part = next(own, None)
    # The uploader's steps take every row: a unit that is here already may still await approval.
    steps.take_step(walk, step, faults, tick, part if step > Step.UNITS else None)
    faults.raise_if_any()
    if part:
        part["is_done"] = True
        audit.record(actor, move, "brought_in", f"{step.label}: done by {actor.party}.")


def _begin(actor: Actor, move: Move, walk: Walk, faults: Faults, tick: Callable[[], None]) -> None:
    """The uploader's own two steps, which may also admit the other parties."""
    for part in (each for each in move.parts if each["step"] <= Step.UNITS):
        part["party_id"] = actor.party.pk
    for step in (Step.PLACES, Step.UNITS):
        _take(actor, move, walk, step, faults, tick)
    for part in (each for each in move.parts if not each["party_id"]):
        if not (party := walk.find_organisation(part["party"])):
            raise Refused(f"{part['party']} was renamed or deleted since. Upload the file again.")
        part["party_id"] = party.pk
    move.parties.set({part["party_id"] for part in move.parts})
    move.units.add(*walk.units)
    move.state = State.BEGUN


PREVIEW_MOVE = JobKind("preview_move", _read, _preview, queue=Job.Queue.LONG)
PERFORM_MOVE = JobKind("perform_move", _read, _perform, queue=Job.Queue.LONG)
