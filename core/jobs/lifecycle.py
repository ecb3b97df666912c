"""Sending, ending and rescuing jobs. Whoever locks a batch has locked its job first."""

import logging
from dataclasses import asdict
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet

from core import broker, inbox
from core.actor import Actor
from core.errors import Fault
from core.models import Job
from core.storage import delete_after_commit

PRESUMED_LOST = timedelta(seconds=settings.FIRMCAP_LOST_AFTER_SECONDS)
MOST_ATTEMPTS = 3
logger = logging.getLogger(__name__)


def send_after_commit(job: Job) -> None:
    transaction.on_commit(partial(_send, job.pk))


def _send(job_id: int) -> None:
    waiting = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    if queue := waiting.values_list("queue", flat=True).first():
        broker.send("core.tasks.run_job", job_id, queue=queue)


def locked(job: Job, unless_changed: QuerySet[Job]) -> Job | None:
    """Locks the job, or a batch and its job, and returns the job as it now is."""
    whole = Job.objects.select_for_update().get(pk=job.parent_id or job.pk)
    return whole if unless_changed.filter(pk=job.pk).select_for_update().exists() else None


@transaction.atomic
def fail(job: Job, unless_changed: QuerySet[Job], faults: list[Fault], now: datetime) -> None:
    """A batch that fails takes its job with it."""
    if whole := locked(job, unless_changed):
        whole.faults = [asdict(fault) for fault in faults]
        end(whole, Job.State.FAILED, now)
        subject = f"Failed: {whole}"
        inbox.notify(Actor(now), [whole.organisation], subject, str(faults[0]), about=whole)


def end(job: Job, state: Job.State, now: datetime) -> None:
    """The caller holds the row's lock. Uploads go with the job: a result keeps what it needs."""
    job.state, job.finished_at, job.step, job.awaits_batches = state, now, "", False
    job.save()
    logger.info("A job ended.", extra={"job": job.pk, "kind": job.kind, "state": state})
    drop_batches(job)
    _drop_files(job)


def drop_batches(job: Job) -> None:
    for batch in job.batches.select_for_update():
        _drop_files(batch)
    job.batches.all().delete()


def _drop_files(job: Job) -> None:
    for _, stored in job.uploads.values():
        delete_after_commit(stored)


def sweep(now: datetime) -> None:
    """Send again each job or batch whose message was lost or whose worker died."""
    silent = Job.objects.filter(
        state__in=[Job.State.QUEUED, Job.State.RUNNING],
        awaits_batches=False,
        seen_at__lt=now - PRESUMED_LOST,
    )
    if not silent.exists():
        return
    gave_up = Fault(f"Its worker stopped {MOST_ATTEMPTS} times. It may need more memory.")
    for job in list(silent.filter(attempts__gte=F("attempts_before_round") + MOST_ATTEMPTS)):
        fail(job, silent, [gave_up], now)
    # A row that is locked belongs to a job that is storing its result, which may take a while.
    with transaction.atomic():
        lost = list(silent.select_for_update(skip_locked=True).values_list("pk", flat=True))
    for job_id in lost:
        if silent.filter(pk=job_id).update(state=Job.State.QUEUED, seen_at=now):
            _send(job_id)
