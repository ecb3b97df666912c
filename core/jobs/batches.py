"""Fanning a job out over workers, and gathering what they made. The caller holds the job's lock."""

from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import default_storage

from core.jobs.kinds import Split, keep_files
from core.jobs.lifecycle import drop_batches, send_after_commit
from core.models import Job

_OUTPUT = "output"


def fan_out(job: Job, split: Split, now: datetime) -> None:
    drop_batches(job)
    job.memo = {**split.memo, "step": split.step, "span": split.span}
    job.uploads |= keep_files(split.files)
    job.attempts_before_round, job.awaits_batches = job.attempts, True
    alike = {name: getattr(job, name) for name in ("kind", "queue", "organisation")}
    alike |= {"created_at": now, "seen_at": now}
    for batch in Job.objects.bulk_create(
        Job(parent=job, parameters=parameters, **alike) for parameters in split.batches
    ):
        send_after_commit(batch)
    _take_stock(job, now)


def gather(job: Job, batch: Job, output: "File[Any]", now: datetime) -> None:
    batch.state, batch.uploads = Job.State.DONE, keep_files({_OUTPUT: output})
    batch.save()
    _take_stock(job, now)


def _take_stock(job: Job, now: datetime) -> None:
    done, count = job.batches.filter(state=Job.State.DONE).count(), job.batches.count()
    start, end = job.memo["span"]
    job.percent = min(int(100 * (start + (end - start) * done / count)), 99)
    job.step = f"{job.memo['step']}: {done} of {count} batches done"[:200]
    if done == count:
        job.state, job.awaits_batches, job.seen_at = Job.State.QUEUED, False, now
        send_after_commit(job)
    job.save()


def outputs_of(job: Job) -> Iterator[IO[bytes]]:
    """Of the last round's batches, in the order in which they were listed."""
    for batch in job.batches.order_by("pk"):
        with default_storage.open(batch.uploads[_OUTPUT][1]) as output:
            yield output
