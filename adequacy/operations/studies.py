"""Filing a study."""

from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files import File

from adequacy import queries
from adequacy.jobs import READ_STUDY
from adequacy.models import Study
from adequacy.rules.target_years import target_year_faults
from core import audit, references
from core.actor import Actor
from core.errors import Fault, Faults, Refused
from core.models import Job, Role
from core.operation import any_of, field_faults, operation, store
from core.tables import Bundle, Options
from core.times import show_day


def filing_faults(
    actor: Actor,
    name: str,
    scenario: str,
    approved_on: date | None,
    target_years: Collection[int] = (),
) -> Faults:
    faults = Faults()
    faults.extend(Fault(each, "target_years") for each in target_year_faults(target_years))
    faults.extend(field_faults(Study, {"name": name}))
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
def upload_study(actor: Actor, /, *, file: "File[Any]", **filing: Any) -> Job:
    job = _start(actor, file, **filing)
    audit.record(actor, job, "started", f"Uploaded {file.name}.")
    return job


@operation(by=any_of(Role.RCC, Role.TSO))
def import_study(actor: Actor, /, *, entry: str, **filing: Any) -> Job:
    """From the folder that an administrator fills. It is read where it lies, and left there."""
    if entry not in queries.importable():
        raise Refused("The server's folder for imports has no such entry.", field="entry")
    return import_from_path(actor, path=settings.FIRMCAP_IMPORTS / entry, **filing)


@operation(by=any_of(Role.RCC, Role.TSO))
def import_from_path(actor: Actor, /, *, path: Path, **filing: Any) -> Job:
    """Any path, so only a command on the server leads here directly."""
    if not path.exists():
        raise Refused("There is no such folder or file.", file=str(path))
    job = _start(actor, path.resolve(), **filing)
    audit.record(actor, job, "started", f"Imported {path.name} from the server's disk.")
    return job


def _start(
    actor: Actor,
    source: "File[Any] | Path",
    *,
    name: str,
    scenario: str,
    approved_on: date | None = None,
    target_years: Collection[int] = (),
    importing_only: bool = False,
    decimal_mark: str = "",
    zones: "File[Any] | None" = None,
    borders: "File[Any] | None" = None,
) -> Job:
    from adequacy.files.study import check_form

    faults = filing_faults(actor, name, scenario, approved_on, target_years)
    # Even listing a large output on disk takes a while, so that is left to the job.
    upload = None if isinstance(source, Path) else source
    if upload is not None:
        try:
            with Bundle.unzip(upload.name or "study", upload) as bundle:
                check_form(bundle, Options())
        except Refused as refusal:
            faults.extend(refusal.faults)
    faults.raise_if_any()
    parameters = {
        "name": name,
        "scenario": scenario,
        "approved_on": approved_on,
        "target_years": sorted(set(target_years)),
        "importing_only": importing_only,
        "decimal_mark": decimal_mark or None,
        "path": str(source) if upload is None else "",
    }
    given = {"study": upload, "zones": zones, "borders": borders}
    uploads = {purpose: file for purpose, file in given.items() if file is not None}
    return READ_STUDY.start(actor, f"Read the study “{name}”", parameters, uploads=uploads)


def filed_it(actor: Actor, study: Study) -> bool:
    return actor.organisation == study.author and actor.has(Role.RCC, Role.TSO)


@operation(by=filed_it)
def rename_study(actor: Actor, study: Study, *, name: str) -> Study:
    references.rename(actor, study, name)
    return study


@operation(by=filed_it)
def record_approval(actor: Actor, study: Study, *, approved_on: date) -> Study:
    if study.approved_on:
        raise Refused("Its approval is on record already.")
    store(
        study,
        filing_faults(actor, study.name, study.scenario, approved_on),
        approved_on=approved_on,
    )
    audit.record(actor, study, "approved", f"Recorded as approved on {show_day(approved_on)}.")
    return study


@operation(by=filed_it)
def state_target_years(actor: Actor, study: Study, *, target_years: Collection[int]) -> Study:
    """Add or correct them. Recommendations that were issued stand."""
    faults = filing_faults(actor, study.name, study.scenario, None, target_years)
    if not target_years:
        faults.add("Give at least one year.", field="target_years")
    before = study.target_years_text
    store(study, faults, target_years=sorted(set(target_years)))
    changes = {"target_years": [before, study.target_years_text]}
    audit.record(actor, study, "changed", "Stated its target years.", changes)
    return study
