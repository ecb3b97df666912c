"""Reading a study in the background, and computing every zone's entry capacity."""

from dataclasses import dataclass
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from adequacy.models import Contribution, Study, ZoneResult
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.jobs import JobKind, Progress, upload_of
from core.models import Job
from core.operation import store
from core.tables import Bundle, Options
from core.tables.sources import zipped


@dataclass(frozen=True)
class Computed:
    years: int | None
    zones: list[dict[str, Any]]
    tables: bytes
    notes: list[str]
    rule_version: str


def _read(job: Job, progress: Progress) -> Computed:
    from adequacy.files.study import read_study

    notes: list[str] = []
    name, stored = job.uploads["study"]
    with default_storage.open(stored) as stream, Bundle.unzip(name, stream) as bundle:
        study = read_study(
            bundle,
            Options(note=notes.append),
            zones=upload_of(job, "zones"),
            borders=upload_of(job, "borders"),
            progress=lambda done, step: progress(0.85 * done, step),
        )
    return compute(study, job, notes, progress)


def compute(study: Any, job: Job, notes: list[str], progress: Progress) -> Computed:
    from adequacy.files.results import result_as_json
    from adequacy.files.tables import write_tables
    from adequacy.rules.entry_capacity import (
        RULE_VERSION,
        NoScarcity,
        entry_capacity,
        loss_of_load_expectation,
    )

    if not len(study.hours):
        raise Refused(
            "No zone has energy not served in this study, so there is no scarcity to measure."
        )
    zones = []
    for at, zone in enumerate(study.grid.zones):
        progress(
            0.85 + 0.1 * at / len(study.grid.zones), f"Computing the entry capacity of {zone.name}"
        )
        try:
            zones.append(
                result_as_json(
                    entry_capacity(study, at, importing_only=job.parameters["importing_only"])
                )
            )
        except NoScarcity:
            lole_hours = loss_of_load_expectation(study, at)
            zones.append(
                {
                    "zone": zone.name,
                    "scarcity_hours": 0,
                    "state_scarcity_hours": 0,
                    "lole_hours": lole_hours,
                }
            )
    progress(0.95, "Keeping the scarcity hours")
    return Computed(study.years, zones, zipped(write_tables(study)), notes, RULE_VERSION)


def keep(actor: Actor, job: Job, computed: Computed) -> Study:
    study = store(
        Study(
            **{
                name: job.parameters[name]
                for name in ("name", "scenario", "approved_on", "importing_only")
            }
        ),
        author=job.organisation,
        created_at=actor.now,
        years=computed.years,
        input_hash=job.input_hash,
        rule_version=computed.rule_version,
        notes=computed.notes,
        tables=ContentFile(computed.tables, f"{job.input_hash[:16]}.zip"),
    )
    for zone in computed.zones:
        figures = {
            key: value for key, value in zone.items() if key not in ("borders", "rule_version")
        }
        result = ZoneResult.objects.create(study=study, **figures)
        Contribution.objects.bulk_create(
            Contribution(result=result, neighbour=neighbour, **border)
            for neighbour, border in zone.get("borders", {}).items()
        )
    audit.record(actor, study, "created", f"Read, with {len(computed.zones)} zones.")
    inbox.notify(Actor(actor.now), [job.organisation], f"The study “{study}” is ready", about=study)
    return study


READ_STUDY = JobKind("read_study", _read, keep)
