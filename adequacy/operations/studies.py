"""Filing a study."""

from datetime import date
from typing import Any

from django.core.files import File

from adequacy.jobs import READ_STUDY
from adequacy.models import Study
from core import audit
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Job, Role
from core.operation import any_of, operation, store
from core.tables import Bundle, Options
from core.times import show_day


def filing_faults(actor: Actor, scenario: str, approved_on: date | None) -> Faults:
    faults = Faults()
    if scenario != Study.Scenario.NATIONAL and not actor.has(Role.RCC):
        faults.add(
            "A TSO files only national studies. The European ones come from an RCC.",
            field="scenario",
        )
    if approved_on and approved_on > actor.today:
        faults.add(
            "This day is in the future. Record the approval once it is given.", field="approved_on"
        )
    return faults


@operation(by=any_of(Role.RCC, Role.TSO))
def upload_study(
    actor: Actor,
    *,
    name: str,
    scenario: str,
    file: "File[Any]",
    approved_on: date | None = None,
    importing_only: bool = False,
    zones: "File[Any] | None" = None,
    borders: "File[Any] | None" = None,
) -> Job:
    from adequacy.files.study import check_form

    faults = filing_faults(actor, scenario, approved_on)
    try:
        with Bundle.unzip(file.name or "study", file) as bundle:
            check_form(bundle, Options())
    except Refused as refusal:
        faults.extend(refusal.faults)
    faults.raise_if_any()
    uploads = {"study": file, "zones": zones, "borders": borders}
    job = READ_STUDY.start(
        actor,
        f"Read the study “{name}”",
        {
            "name": name,
            "scenario": scenario,
            "approved_on": approved_on,
            "importing_only": importing_only,
        },
        uploads={purpose: upload for purpose, upload in uploads.items() if upload},
    )
    audit.record(actor, job, "started", f"Uploaded {file.name}.")
    return job


@operation(
    by=lambda actor, study: actor.organisation == study.author and actor.has(Role.RCC, Role.TSO)
)
def record_approval(actor: Actor, study: Study, *, approved_on: date) -> Study:
    if study.approved_on:
        raise Refused("Its approval is on record already.")
    store(study, filing_faults(actor, study.scenario, approved_on), approved_on=approved_on)
    audit.record(actor, study, "approved", f"Recorded as approved on {show_day(approved_on)}.")
    return study
