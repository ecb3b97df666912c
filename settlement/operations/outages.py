"""Results from outage messages: firmcap proposes, and the TSO confirms (Art. 18(6)(a), (7))."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.files import File

from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Job, Role
from core.operation import any_of, operation, store
from core.quantities import counted
from core.tables.limits import check_size
from settlement.jobs import PROPOSE_RESULTS
from settlement.models import CheckFile, OutageFile
from settlement.models.checks import Method
from settlement.operations.results import Result, keep_results, result_faults
from settlement.queries.checks import open_checks

State = OutageFile.State


@operation(by=any_of(Role.TSO))
def upload_outages(
    actor: Actor,
    *,
    file: "File[Any]",
    basis: str = OutageFile.Basis.MEAN,
    complete_from: date | None = None,
    complete_until: date | None = None,
) -> Job:
    """Silence counts as availability only on the days for which the file is said to be complete."""
    check_size(file.name or "messages", file.size)
    complete = [day.isoformat() for day in (complete_from, complete_until) if day]
    if len(complete) == 1 or complete != sorted(complete):
        raise Refused("Give both days, the earlier first, or neither.", field="complete_until")
    title, asked = f"Read the outages in {file.name}", {"basis": basis, "complete": complete}
    job = PROPOSE_RESULTS.start(actor, title, asked, uploads={"messages": file})
    audit.record(actor, job, "started", f"Uploaded {file.name}.")
    return job


_by_its_tso = operation(by=lambda actor, file: actor.acts_as(Role.TSO, file.tso_id))


def _require_proposed(file: OutageFile) -> None:
    if file.state != State.PROPOSED:
        raise Refused(f"These proposals have been {file.state} already.")


def _require_latest(file: OutageFile) -> None:
    others = OutageFile.objects.filter(tso=file.tso_id).exclude(state=State.DISCARDED)
    for name, revisions in others.values_list("name", "revisions").iterator(20):
        for message in file.revisions.keys() & revisions.keys():
            if revisions[message] > file.revisions[message]:
                raise Refused(
                    f"{name} has a later revision of the message {message}. Discard these"
                    " proposals, and upload the messages as they are now."
                )


@_by_its_tso
def confirm_proposals(actor: Actor, file: OutageFile) -> OutageFile:
    """Store the proposed results. A check that has got a result since keeps it."""
    _require_proposed(file)
    _require_latest(file)
    proposed = {each["planned"]: each["available_mw"] for each in file.proposals}
    results, faults = defaultdict(list), Faults()
    for planned in open_checks(actor.party, actor.now).iterator(2000):
        if (mw := proposed.get(planned.pk)) is not None:
            result = Result(planned.hour, Decimal(mw), Method.MONITORING)
            results[planned.cmu, planned.mechanism].append(result)
    if not results:
        raise Refused("No check that is still open has a proposed result.")
    faults.extend(result_faults(results, actor.now, file.name, may_correct=False))
    faults.raise_if_any()
    stored = CheckFile(name=file.name, tso=file.tso, input_hash=file.input_hash)
    store(stored, stored_at=actor.now, reason="From outage messages.")
    added, _ = keep_results(actor, results, "", stored)
    store(stored, added=added, unchanged=file.proposed_count - added)
    summary = f"Confirmed, and stored {counted(added, 'result')}."
    audit.record_all(audit.event(actor, each, "stored", summary) for each in (stored, file))
    return store(file, state=State.CONFIRMED, results=stored)


@_by_its_tso
def discard_proposals(actor: Actor, file: OutageFile) -> OutageFile:
    _require_proposed(file)
    audit.record(actor, file, "discarded", "Discarded.")
    return store(file, state=State.DISCARDED)
