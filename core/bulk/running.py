"""The job of a bulk action. It runs the operation of a single row, once for each row."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db import transaction

from core import audit, inbox
from core.actor import Actor
from core.bulk.values import from_json
from core.errors import Faults, NotAllowed, Refused
from core.jobs import JobKind, Progress, requester_of
from core.jobs.progress import marking
from core.models import BulkAction, Job
from core.operation import lock, store
from core.quantities import counted
from core.resources import Bulk, Resource
from core.sections import resource_named

Outcome = dict[str, Any]
_ROWS_PER_FETCH = 500


def door_of(action: BulkAction) -> tuple[Resource, Bulk]:
    resource = resource_named(action.resource)
    return resource, next(each for each in resource.in_bulk if each.slug == action.slug)


def _rows(resource: Resource, actor: Actor, ids: list[int]) -> Iterator[tuple[int, Any]]:
    for at in range(0, len(ids), _ROWS_PER_FETCH):
        some = ids[at : at + _ROWS_PER_FETCH]
        found = resource.query(actor).in_bulk(some)
        yield from ((pk, found.get(pk)) for pk in some)


def _outcome(door: Bulk, actor: Actor, row: Any, values: dict[str, Any]) -> Outcome:
    if row is None:
        return {"name": "A row", "outcome": "", "fault": "It is not in your list."}
    found = {"name": str(row), "outcome": "", "fault": ""}
    try:
        return found | {"outcome": door.outcome(door.operation(actor, row, **values))}
    except NotAllowed:
        return found | {"fault": "It is for another organisation to do this."}
    except Refused as refusal:
        return found | {"fault": " ".join(map(str, refusal.faults))}


def _run(
    actor: Actor, action: BulkAction, ids: list[int], mark: Callable[[float], None]
) -> list[Outcome]:
    (resource, door), values, outcomes = door_of(action), from_json(action.values), []
    with inbox.one_notice_each(actor):
        for pk, row in _rows(resource, actor, ids):
            outcomes.append({"id": pk, **_outcome(door, actor, row, values)})
            mark(len(outcomes) / len(ids))
    return outcomes


def _require_as_previewed(outcomes: list[Outcome], previewed: list[Outcome]) -> None:
    faults, shown = Faults(), {each["id"]: each["outcome"] for each in previewed}
    for each in outcomes:
        if each["fault"]:
            faults.add(f"{each['name']}: {each['fault']}")
        elif shown.get(each["id"], each["outcome"]) != each["outcome"]:
            faults.add(f"{each['name']} has changed since the preview. Now: {each['outcome']}")
    faults.raise_if_any()


def _announce(job: Job, progress: Progress) -> None:
    progress(0, "Working through the rows")


def _preview(_actor: Actor, job: Job, _computed: None) -> BulkAction:
    actor, action = requester_of(job), lock(BulkAction.objects.get(job=job))
    with marking(job) as mark, transaction.atomic():
        outcomes = _run(actor, action, action.row_ids, mark)
        transaction.set_rollback(True)
    fault_count = sum(bool(each["fault"]) for each in outcomes)
    return store(action, outcomes=outcomes, fault_count=fault_count)


def _perform(_actor: Actor, job: Job, _computed: None) -> BulkAction:
    actor, action = requester_of(job), lock(BulkAction.objects.get(job=job))
    left_out = [each for each in action.outcomes if each["fault"]]
    ids = sorted(set(action.row_ids) - {each["id"] for each in left_out})
    with marking(job) as mark:
        outcomes = _run(actor, action, ids, mark)
    _require_as_previewed(outcomes, action.outcomes)
    summary = f"Done for {counted(len(ids), 'row')}."
    audit.record(actor, action, "done", summary + f" Left out: {len(left_out):,}." * bool(left_out))
    return store(action, outcomes=[*left_out, *outcomes], done_at=actor.now)


PREVIEW = JobKind("preview_bulk_action", _announce, _preview, queue=Job.Queue.LONG)
PERFORM = JobKind("perform_bulk_action", _announce, _perform, queue=Job.Queue.LONG)
