"""The audit trail's hash chain.

An event is linked just after its commit. Linking it before would hold one lock through every
transaction, and the whole platform would wait in one line.
"""

import json
from collections.abc import Callable, Iterator
from datetime import UTC
from hashlib import sha256

from django.db import transaction

from core.models import AuditEvent, AuditHead
from core.models.bulk import update_rows

_AT_ONCE = 2000


def digest_of(event: AuditEvent, before: str) -> str:
    """Of the event as the database gives it back. It holds a person's id, and never their name."""
    content = [
        before,
        event.number,
        event.pk,
        event.at.astimezone(UTC).isoformat(),
        event.user_id,
        event.organisation_id,
        event.subject_type,
        event.subject_id,
        event.action,
        event.summary,
        event.changes,
        event.private,
    ]
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def link_new_events() -> None:
    unlinked = AuditEvent.objects.filter(number=None)
    while unlinked.exists():
        with transaction.atomic():
            head, _ = AuditHead.objects.select_for_update().get_or_create(pk=1)
            events = list(unlinked.order_by("pk")[:_AT_ONCE])
            for event in events:
                event.number = head.number = head.number + 1
                event.digest = head.digest = digest_of(event, head.digest)
            update_rows(AuditEvent, events, ["number", "digest"])
            head.save()
        if len(events) < _AT_ONCE:
            return


def head() -> AuditHead:
    return AuditHead.objects.first() or AuditHead()


def breaks(
    last: AuditHead,
    anchors: dict[int, str],
    progress: Callable[[float, str], None] = lambda _done, _step: None,
) -> Iterator[str]:
    """`anchors` are digests by number kept elsewhere. Only they show a rewritten chain."""
    number, digest = 0, ""
    for event in (
        AuditEvent.objects.filter(number__lte=last.number).order_by("number").iterator(_AT_ONCE)
    ):
        assert event.number is not None
        if event.number % _AT_ONCE == 0:
            progress(event.number / last.number, "Checking the audit trail")
        if event.number != number + 1:
            yield (
                f"{event.number - number - 1:,} event(s) are missing before number {event.number}."
            )
        elif event.digest != digest_of(event, digest):
            yield f"Event number {event.number} (id {event.pk}) was altered."
        number, digest = event.number, event.digest
        if anchors.get(number, digest) != digest:
            yield f"The chain up to number {number} is not the one that its anchor saw."
    if number < (end := max([last.number, *anchors])):
        yield f"The last {end - number:,} event(s) are missing."
    elif digest != last.digest or AuditEvent.objects.filter(number__gt=head().number).exists():
        yield "The chain does not end where its head says."
