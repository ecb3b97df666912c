"""Reading a study in the background, and computing every zone's entry capacity."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from django.core.files import File
from django.core.files.storage import default_storage

from adequacy.models import Contribution, Study, ZoneResult
from core import audit, inbox
from core.actor import Actor
from core.jobs import JobKind, Progress, upload_of
from core.models import Job
from core.operation import store
from core.tables import Bundle, Options

if TYPE_CHECKING:
    from adequacy.rules import study as rules


@dataclass(frozen=True)
class Computed:
    years: int | None
    zones: list[dict[str, Any]]
    tables: IO[bytes]
    notes: list[str]
    rule_version: str


@contextmanager
def uploaded_bundle(job: Job, purpose: str) -> Iterator[Bundle]:
    name, stored = job.uploads[purpose]
    with default_storage.open(stored) as stream, Bundle.unzip(name, stream) as bundle:
        yield bundle


def _read(job: Job, progress: Progress) -> Computed:
    from adequacy.files.study import fingerprint, read_study

    notes: list[str] = []
    path = job.parameters.get("path")
    with Bundle.open(Path(path)) if path else uploaded_bundle(job, "study") as bundle:
        study = read_study(
            bundle,
            Options(decimal_mark=job.parameters.get("decimal_mark"), note=notes.append),
            zones=upload_of(job, "zones"),
            borders=upload_of(job, "borders"),
            progress=lambda done, step: progress(0.8 * done, step),
        )
        if path:
            progress(0.8, "Taking the fingerprint of its files")
            job.input_hash = fingerprint(bundle, job.input_hash)
    return compute(study, job, notes, progress)


def compute(study: "rules.Study", job: Job, notes: list[str], progress: Progress) -> Computed:
    from adequacy.files.results import result_as_json
    from adequacy.files.tables.writer import write_zipped
    from adequacy.rules.entry_capacity import (
        NoScarcity,
        entry_capacity,
        loss_of_load_expectation,
    )

    if not study.has_scarcity:
        notes = [*notes, "No zone has energy not served, so there is no scarcity to measure."]
    zones = []
    for at, zone in enumerate(study.grid.zones):
        done = 0.85 + 0.1 * at / len(study.grid.zones)
        progress(done, f"Computing the entry capacity of {zone.name}")
        try:
            found = entry_capacity(study, at, importing_only=job.parameters["importing_only"])
            zones.append(result_as_json(found))
        except NoScarcity:
            never = dict.fromkeys(("scarcity_hours", "state_scarcity_hours"), 0)
            zones.append(
                {"zone": zone.name, "lole_hours": loss_of_load_expectation(study, at), **never}
            )
    progress(0.95, "Keeping the scarcity hours")
    tables = tempfile.TemporaryFile()  # noqa: SIM115  (`keep` closes it)
    write_zipped(study, tables)
    return Computed(study.years, zones, tables, notes, study.rule_version)


def keep(actor: Actor, job: Job, computed: Computed) -> Study:
    filing = ("name", "scenario", "approved_on", "importing_only")
    with computed.tables as tables:
        study = store(
            Study(**{name: job.parameters.get(name) for name in filing}),
            target_years=job.parameters.get("target_years", []),
            author=job.organisation,
            created_at=actor.now,
            years=computed.years,
            input_hash=job.input_hash,
            rule_version=computed.rule_version,
            notes=computed.notes,
            tables=File(tables, f"{job.input_hash[:16]}.zip"),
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
    audit.record(actor, study, "created", f"Filed, with {len(computed.zones)} zones.")
    return study


def _keep_and_tell(actor: Actor, job: Job, computed: Computed) -> Study:
    study = keep(actor, job, computed)
    inbox.notify(Actor(actor.now), [job.organisation], f"The study “{study}” is ready", about=study)
    return study


READ_STUDY = JobKind("read_study", _read, _keep_and_tell, queue=Job.Queue.LONG)
