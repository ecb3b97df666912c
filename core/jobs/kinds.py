"""How an app declares a kind of job, and starts one."""

import hashlib
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from django.core.files import File
from django.core.files.storage import default_storage
from django.db.models import Model
from django.utils.module_loading import autodiscover_modules

from core.actor import Actor
from core.errors import Refused
from core.jobs.lifecycle import send_after_commit
from core.models import Job, Membership, Organisation
from core.tables import Source

T = TypeVar("T")
Progress = Callable[[float, str], None]
_KINDS: dict[str, "JobKind[Any]"] = {}


@dataclass(frozen=True)
class Split:
    """In place of a result: run these batches on any workers, then call `compute` again.

    `span` is the part of the whole job's progress that they stand for.
    """

    batches: list[dict[str, Any]]
    step: str
    span: tuple[float, float]
    memo: dict[str, Any]
    files: Mapping[str, "File[Any]"] = field(default_factory=dict)  # kept among the job's uploads


@dataclass(frozen=True)
class JobKind(Generic[T]):
    """`compute` writes nothing. `store` runs in the transaction that ends the job.

    `compute_batch` is given the job and a batch's parameters.
    """

    name: str
    compute: Callable[[Job, Progress], T | Split]
    store: Callable[[Actor, Job, T], Model]
    compute_batch: Callable[[Job, dict[str, Any], Progress], "File[Any]"] | None = None
    queue: str = Job.Queue.MARKETS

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
        digest = hashlib.sha256(repr(sorted(parameters.items())).encode())
        for upload in (uploads or {}).values():
            for chunk in upload.chunks():
                digest.update(chunk)
        job = Job.objects.create(
            kind=self.name,
            queue=self.queue,
            title=title[:300],
            organisation=owner or actor.party,
            requested_by=actor.user,
            parameters=parameters,
            uploads=keep_files(uploads or {}),
            input_hash=digest.hexdigest(),
            created_at=actor.now,
            seen_at=actor.now,
        )
        send_after_commit(job)
        return job


def requester_of(job: Job) -> Actor:
    """Who asked for a job, with the roles that they have now, as of the time that they asked."""
    found = Membership.objects.filter(user=job.requested_by_id, organisation=job.organisation_id)
    if not (membership := found.first()) or membership.organisation.suspended_at:
        raise Refused(f"Whoever started it cannot act for {job.organisation} now.")
    return Actor.of(membership, job.created_at)


def kind_of(job: Job) -> JobKind[Any]:
    autodiscover_modules("jobs")
    return _KINDS[job.kind]


def keep_files(files: Mapping[str, "File[Any]"]) -> dict[str, list[str]]:
    return {
        purpose: [file.name or purpose, default_storage.save(f"uploads/{uuid.uuid4()}", file)]
        for purpose, file in files.items()
    }


def upload_of(job: Job, purpose: str) -> Source | None:
    if purpose not in job.uploads:
        return None
    name, stored = job.uploads[purpose]
    with default_storage.open(stored) as stream:
        return Source.from_stream(name, stream)
