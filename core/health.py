"""Whether this process can do its work."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from core import broker
from core.models import Job

_found_migrated = False


def _is_migrated() -> bool:
    global _found_migrated  # it is slow to ask, and stays true
    if not _found_migrated:
        executor = MigrationExecutor(connection)
        _found_migrated = not executor.migration_plan(executor.loader.graph.leaf_nodes())
    return _found_migrated


def _answers(check: Callable[[], object]) -> bool:
    try:
        return check() is not False
    except Exception:  # whatever a driver raises, the answer is no
        return False


def readiness() -> tuple[bool, dict[str, Any]]:
    """With no broker, offers can still be taken and jobs wait, so that counts as ready."""
    waiting_since: list[datetime] = []
    oldest_queued = Job.objects.filter(state=Job.State.QUEUED).order_by("pk")[:1]
    checks = {
        "database": _answers(
            lambda: waiting_since.extend(oldest_queued.values_list("created_at", flat=True))
        ),
        "migrations": _answers(_is_migrated),
        "storage": _answers(lambda: default_storage.listdir("")),
        "broker": _answers(broker.ping),
    }
    is_ready = all(passed for name, passed in checks.items() if name != "broker")
    status = "ready" if all(checks.values()) else "degraded" if is_ready else "not ready"
    oldest = round((timezone.now() - waiting_since[0]).total_seconds()) if waiting_since else 0
    return is_ready, {"status": status, **checks, "oldest_queued_job_seconds": oldest}
