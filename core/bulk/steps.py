"""Starting a bulk action, and confirming its preview."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from core import audit
from core.actor import Actor
from core.bulk.running import PERFORM, PREVIEW
from core.bulk.values import as_json
from core.errors import Refused
from core.jobs import JobKind
from core.models import BulkAction
from core.operation import operation, store
from core.operations.account import is_member
from core.quantities import counted
from core.resources import Bulk, Resource

MOST_ROWS = 10_000


def _start(actor: Actor, action: BulkAction, kind: JobKind[None]) -> BulkAction:
    title = str(action) if kind is PERFORM else f"Preview. {action}"
    store(action, job=kind.start(actor, title, {}))
    audit.record(actor, action, "started", "Confirmed." if kind is PERFORM else "Previewed.")
    return action


@operation(by=is_member)
def start(
    actor: Actor,
    *,
    resource: Resource,
    door: Bulk,
    ids: Iterable[int],
    values: Mapping[str, Any],
    is_confirmed: bool = False,
) -> BulkAction:
    """Start the preview, or if it is confirmed already, the action itself."""
    chosen = sorted(set(islice(ids, MOST_ROWS + 1)))  # so that all writers lock in one order
    if not chosen:
        raise Refused("No row is chosen. Tick some in the list, or take all that match.")
    if len(chosen) > MOST_ROWS:
        raise Refused(f"Choose at most {MOST_ROWS:,} rows at a time. Narrow the filter.")
    action = BulkAction(
        organisation=actor.party,
        resource=resource.name,
        slug=door.slug,
        title=door.title,
        values=as_json(values),
        row_ids=chosen,
        row_count=len(chosen),
        created_at=actor.now,
    )
    return _start(actor, action, PERFORM if is_confirmed else PREVIEW)


_by_its_organisation = operation(
    by=lambda actor, action: is_member(actor) and action.organisation_id == actor.party.pk
)


@_by_its_organisation
def confirm(actor: Actor, action: BulkAction, *, leave_out_faulty: bool = False) -> BulkAction:
    """Do what the preview showed. If any row would now end otherwise, nothing is done."""
    if action.state != "preview":
        raise Refused(f"Only a preview can be confirmed, and this action is {action.state}.")
    if not action.sound_count:
        raise Refused("Every row has a fault, so there is nothing to do.")
    if action.fault_count and not leave_out_faulty:
        raise Refused(
            f"There is a fault in {counted(action.fault_count, 'row')}. Correct what is wrong and"
            " preview again, or leave those out.",
            field="leave_out_faulty",
        )
    return _start(actor, action, PERFORM)


@_by_its_organisation
def preview_again(actor: Actor, action: BulkAction) -> BulkAction:
    if action.state in ("running", "done"):
        raise Refused(f"This action is {action.state}.")
    return _start(actor, action, PREVIEW)
