"""Progress within the transaction that ends a job.

No change to a row can be seen until that transaction ends, so an empty file marks each step.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from core.models import Job

_FOLDER = "progress"
_STEP_PERCENT = 2


def _marks(job: Job) -> list[str]:
    with suppress(FileNotFoundError):
        names = default_storage.listdir(_FOLDER)[1]
        return [name for name in names if name.startswith(f"{job.pk}-")]
    return []


def drop_marks(job: Job) -> None:
    for name in _marks(job):
        default_storage.delete(f"{_FOLDER}/{name}")


@contextmanager
def marking(job: Job) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the part of the work that is done."""
    marked = 0

    def mark(done: float) -> None:
        nonlocal marked
        if (percent := min(int(done * 100), 99)) >= marked + _STEP_PERCENT:
            default_storage.save(f"{_FOLDER}/{job.pk}-{percent:02}", ContentFile(b""))
            marked = percent

    drop_marks(job)  # a worker that died has left its own
    try:
        yield mark
    finally:
        drop_marks(job)


def percent_of(job: Job) -> int:
    """How far a job is, by its row or by its marks."""
    marks = _marks(job) if job.state == Job.State.RUNNING else []
    return max([job.percent, *(int(name.partition("-")[2][:2]) for name in marks)])
