"""Proposing results for a TSO's open checks, from its outage messages."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any

from core import audit
from core.actor import Actor
from core.jobs import JobKind, Progress, upload_of
from core.models import Job
from core.operation import store
from core.quantities import counted
from registry.models import Unit
from registry.queries.positions import unit_capacities_at
from registry.rules.participation import Days
from settlement.files.outages import read_messages
from settlement.models import OutageFile
from settlement.models.checks import Method
from settlement.queries.checks import open_checks
from settlement.rules.outages import Outages, Proposal, in_force, revisions


def _propose(job: Job, progress: Progress) -> OutageFile:
    source, notes, asked = upload_of(job, "messages"), list[str](), job.parameters
    assert source
    progress(0.1, "Reading the messages")
    messages = read_messages(source, notes.append)
    file = OutageFile(
        name=source.name[-255:], tso=job.organisation, basis=asked["basis"], notes=notes
    )
    if asked["complete"]:
        file.complete_from, file.complete_until = map(date.fromisoformat, asked["complete"])
    progress(0.5, "Going through the open checks")
    earlier = OutageFile.objects.filter(tso=job.organisation).values_list("plants", flat=True)
    outages = Outages(messages, earlier.first())
    file.proposals = list(_proposals(job, file, outages))
    file.plants, file.revisions = outages.plants, revisions(messages)
    eics = Unit.objects.filter(control_area__tso=job.organisation).values_list("eic", flat=True)
    if file.complete_from and (strangers := outages.strangers(set(eics))):
        notes.append(
            "These are no registered units, so their messages count for none. Before you confirm,"
            f" check that none is a registered unit's plant: {', '.join(strangers)}."
        )
    file.message_count = len(in_force(messages))
    file.proposed_count = sum(each["available_mw"] is not None for each in file.proposals)
    return file


def _proposals(job: Job, file: OutageFile, outages: Outages) -> Iterator[dict[str, Any]]:
    complete = Days(file.complete_from or date.max, file.complete_until or date.min)
    capacities = cache(unit_capacities_at)
    for planned in open_checks(job.organisation, job.created_at).iterator(2000):
        proposal = Proposal(None, "Its terms ask for an activation test.")
        if planned.terms.method == Method.MONITORING:
            proposal = outages.propose(
                capacities(planned.cmu)(planned.hour),
                planned.hour,
                silence_is_available=complete.holds(planned.hour.date()),
                takes_lowest=file.basis == OutageFile.Basis.LOWEST,
            )
        whose = {"cmu": str(planned.cmu), "mechanism": str(planned.mechanism)}
        yield {"planned": planned.pk, **whose, "hour": planned.hour, **vars(proposal)}


def _keep(actor: Actor, job: Job, file: OutageFile) -> OutageFile:
    store(file, uploaded_at=actor.now, input_hash=job.input_hash)
    read, found = counted(file.message_count, "message"), counted(file.proposed_count, "result")
    summary = f"Read {read}, and proposed {found}."
    audit.record(actor, file, "proposed", summary)
    return file


PROPOSE_RESULTS = JobKind("propose_results", _propose, _keep, queue=Job.Queue.LONG)
