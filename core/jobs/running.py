"""What a worker does with a job's id."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import Any

from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from core.actor import Actor
from core.errors import Fault, Refused
from core.jobs.batches import fan_out, gather
from core.jobs.kinds import Split, kind_of
from core.jobs.lifecycle import PRESUMED_LOST, end, fail, locked
from core.links import link_to
from core.models import Job

HEARTBEAT = PRESUMED_LOST / 6

logger = logging.getLogger(__name__)
Clock = Callable[[], datetime]


class _NoLongerOurs(Exception):
    """The job was cancelled, or given to another worker."""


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
        kind = kind_of(job)
        computed: Any
        with _heartbeat(ours, clock):
            if job.parent and kind.compute_batch:
                computed = kind.compute_batch(job.parent, job.parameters, progress)
            else:
                computed = kind.compute(job, progress)
        with transaction.atomic():
            if whole := locked(job, ours):
                _finish(whole, job, computed, clock())
    except _NoLongerOurs:
        return
    except (OperationalError, InterfaceError):
        raise  # the database is out of reach; the sweep runs the job again
    except Refused as refusal:
        fail(job, ours, refusal.faults, clock())
    except Exception:
        if not ours.exists():  # cancelling it has taken its files away
            return
        logger.exception("Job %s failed", job_id)
        message = f"It failed through a fault in firmcap. The log has details under job {job_id}."
        fail(job, ours, [Fault(message)], clock())


def _finish(whole: Job, job: Job, computed: Any, now: datetime) -> None:
    if job.parent_id:
        gather(whole, job, computed, now)
    elif isinstance(computed, Split):
        fan_out(whole, computed, now)
    else:
        result = kind_of(job).store(Actor(now, job.requested_by, job.organisation), job, computed)
        job.result_type, job.result_id = result._meta.label_lower, result.pk
        job.result_link, job.percent = link_to(result), 100
        end(job, Job.State.DONE, now)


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
