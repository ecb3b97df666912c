"""Starting, running and rescuing jobs.

A run claims the row by raising `attempts`, computes with no transaction open, and stores its result
only if the row is still its own. So a message may arrive twice or never, a worker may die at any
point, and the job still ends exactly once.
"""

import hashlib
import logging
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any, Generic, TypeVar

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Model, QuerySet
from django.utils import timezone
from django.utils.module_loading import autodiscover_modules

from core import broker, inbox
from core.actor import Actor
from core.errors import Fault, Refused
from core.links import link_to
from core.models import Job, Organisation
from core.storage import delete_after_commit
from core.tables import Source

HEARTBEAT = timedelta(seconds=10)
PRESUMED_LOST = timedelta(seconds=60)
MOST_ATTEMPTS = 3

logger = logging.getLogger(__name__)
T = TypeVar("T")
Progress = Callable[[float, str], None]
Clock = Callable[[], datetime]
_KINDS: dict[str, "JobKind[Any]"] = {}


class _NoLongerOurs(Exception):
    """The job was cancelled, or given to another worker."""


@dataclass(frozen=True)
class JobKind(Generic[T]):
    """`compute` writes nothing. `store` runs in the transaction that ends the job."""

    name: str
    compute: Callable[[Job, Progress], T]
    store: Callable[[Actor, Job, T], Model]

    def __post_init__(self) -> None:
        _KINDS[self.name] = self

    def start(
        self,
        actor: Actor,
        title: str,
        parameters: Mapping[str, Any],
        *,
        uploads: Mapping[str, "File[Any]"] | None = None,
        owner: Organisation | None = None,
    ) -> Job:
        digest, kept = hashlib.sha256(repr(sorted(parameters.items())).encode()), {}
        for purpose, upload in (uploads or {}).items():
            for chunk in upload.chunks():
                digest.update(chunk)
            kept[purpose] = [upload.name, default_storage.save(f"uploads/{uuid.uuid4()}", upload)]
        job = Job.objects.create(
            kind=self.name,
            title=title[:300],
            organisation=owner or actor.party,
            requested_by=actor.user,
            parameters=parameters,
            uploads=kept,
            input_hash=digest.hexdigest(),
            created_at=actor.now,
            seen_at=actor.now,
        )
        transaction.on_commit(partial(_send, job.pk))
        return job


def _send(job_id: int) -> None:
    if Job.objects.filter(pk=job_id, state=Job.State.QUEUED).exists():
        broker.send("core.tasks.run_job", job_id)


def run(job_id: int, clock: Clock = timezone.now) -> None:
    with transaction.atomic():
        queued = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
        if not queued.update(state=Job.State.RUNNING, attempts=F("attempts") + 1, seen_at=clock()):
            return
        job = Job.objects.get(pk=job_id)
    ours = Job.objects.filter(pk=job_id, state=Job.State.RUNNING, attempts=job.attempts)

    def progress(done: float, step: str) -> None:
        if not ours.update(percent=min(int(done * 100), 99), step=step[:200], seen_at=clock()):
            raise _NoLongerOurs

    try:
        autodiscover_modules("jobs")
        kind = _KINDS[job.kind]
        with _heartbeat(ours, clock):
            computed = kind.compute(job, progress)
        with transaction.atomic():
            if ours.select_for_update().exists():
                result = kind.store(
                    Actor(clock(), job.requested_by, job.organisation), job, computed
                )
                job.result_type, job.result_id = result._meta.label_lower, result.pk
                job.result_link, job.percent = link_to(result), 100
                end(job, Job.State.DONE, clock())
    except _NoLongerOurs:
        return
    except (OperationalError, InterfaceError):
        raise  # the database is out of reach; the sweep runs the job again
    except Refused as refusal:
        _fail(ours, refusal.faults, clock())
    except Exception:
        logger.exception("Job %s failed", job_id)
        message = f"It failed through a fault in firmcap. The log has details under job {job_id}."
        _fail(ours, [Fault(message)], clock())


def _fail(rows: QuerySet[Job], faults: list[Fault], now: datetime) -> None:
    with transaction.atomic():
        for job in rows.select_for_update():
            job.faults = [asdict(fault) for fault in faults]
            end(job, Job.State.FAILED, now)
            inbox.notify(
                Actor(now), [job.organisation], f"Failed: {job}", str(faults[0]), about=job
            )


def end(job: Job, state: Job.State, now: datetime) -> None:
    """The caller holds the row's lock. Uploads go with the job: a result keeps what it needs."""
    job.state, job.finished_at, job.step = state, now, ""
    job.save()
    for _, stored in job.uploads.values():
        delete_after_commit(stored)


@contextmanager
def _heartbeat(ours: QuerySet[Job], clock: Clock) -> Iterator[None]:
    """Shows life during steps that report no progress, such as a long solve."""
    finished = threading.Event()

    def beat() -> None:
        while not finished.wait(HEARTBEAT.total_seconds()):
            with suppress(DatabaseError, InterfaceError):
                ours.update(seen_at=clock())
            connection.close()

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()


def sweep(now: datetime) -> None:
    """Send again each job whose message was lost or whose worker died."""
    silent = Job.objects.filter(
        state__in=[Job.State.QUEUED, Job.State.RUNNING], seen_at__lt=now - PRESUMED_LOST
    )
    gave_up = Fault(f"Its worker stopped {MOST_ATTEMPTS} times. It may need more memory.")
    _fail(silent.filter(attempts__gte=MOST_ATTEMPTS), [gave_up], now)
    for job_id in list(silent.values_list("pk", flat=True)):
        if silent.filter(pk=job_id).update(state=Job.State.QUEUED, seen_at=now):
            _send(job_id)


def upload_of(job: Job, purpose: str) -> Source | None:
    if purpose not in job.uploads:
        return None
    name, stored = job.uploads[purpose]
    with default_storage.open(stored) as stream:
        return Source.from_stream(name, stream)
