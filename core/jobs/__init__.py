"""Heavy work, done by Celery workers.

A run claims the row by raising `attempts`, computes with no transaction open, and stores its result
only if the row is still its own. So a message may arrive twice or never, a worker may die at any
point, and the job still ends exactly once.
"""

from core.jobs.batches import outputs_of
from core.jobs.kinds import JobKind, Progress, Split, requester_of, upload_of
from core.jobs.lifecycle import end, sweep
from core.jobs.running import run

__all__ = [
    "JobKind",
    "Progress",
    "Split",
    "end",
    "outputs_of",
    "requester_of",
    "run",
    "sweep",
    "upload_of",
]
