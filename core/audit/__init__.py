"""Writing and reading the audit trail."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Model, Q, QuerySet

from core.actor import Actor
from core.audit.chain import link_new_events
from core.models import AuditEvent


def event(
    actor: Actor, subject: Model, action: str, summary: str, *, private: bool = False
) -> AuditEvent:
    """An event that is not yet stored; see `record_all`."""
    return AuditEvent(
        at=actor.now,
        user=actor.user,
        organisation=actor.organisation,
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        action=action,
        summary=summary.strip(),
        private=private,
    )


def record(
    actor: Actor,
    subject: Model,
    action: str,
    summary: str,
    changes: Mapping[str, Any] | None = None,
    *,
    private: bool = False,
) -> None:
    """`changes` are as `changes()` gives them. A private event is for the actor's organisation."""
    one = event(actor, subject, action, summary, private=private)
    one.changes = changes or {}
    record_all([one])


def record_all(events: Iterable[AuditEvent]) -> None:
    AuditEvent.objects.bulk_create(events, batch_size=500)
    transaction.on_commit(link_new_events, robust=True)  # if it fails, the sweep links them


def changes(instance: Model, values: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Before and after, for the values that differ from what the instance has."""

    def plain(value: Any) -> Any:
        return str(value) if isinstance(value, Model) else value

    return {
        name: [plain(getattr(instance, name)), plain(value)]
        for name, value in values.items()
        if getattr(instance, name) != value
    }


def history(actor: Actor, subject: Model) -> QuerySet[AuditEvent]:
    """The caller has checked that the actor may see the subject."""
    return AuditEvent.objects.filter(
        Q(private=False) | Q(organisation=actor.organisation),
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
    ).select_related("user", "organisation")
