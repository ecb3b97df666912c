"""E-mail. A letter is stored with the change that it tells of, and a worker sends it afterwards."""

import logging
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import transaction

from core import broker
from core.models import Letter, Notice, Organisation

logger = logging.getLogger(__name__)
_LONGEST_PAUSE_MINUTES = 240
_GIVE_UP_AFTER = timedelta(days=7)
_NOTICES_QUOTED = 20


def address_of(path: str) -> str:
    """From the settings, and never from a request, whose Host header its sender chooses."""
    return f"{settings.FIRMCAP_URL.rstrip('/')}{path}"


def _letter(now: datetime, to: str, subject: str, body: str) -> Letter:
    one_line = " ".join(subject.split())[:200]
    return Letter(to=to, subject=one_line, body=body, created_at=now, due_at=now)


def write(now: datetime, to: str, subject: str, body: str) -> None:
    _letter(now, to, subject, body).save()
    transaction.on_commit(partial(broker.send, "core.tasks.send_mail"))


def _subject_and_body(organisation: Organisation, notices: list[Notice]) -> tuple[str, str]:
    parts = [
        "\n".join(filter(None, (each.subject, each.body, address_of(each.link))))
        for each in notices[:_NOTICES_QUOTED]
    ]
    if len(notices) > _NOTICES_QUOTED:
        parts.append("The rest are in your inbox in firmcap.")
    several = f"{len(notices):,} notices for {organisation}"
    return notices[0].subject if len(notices) == 1 else several, "\n\n".join(parts)


def post_notices(now: datetime) -> None:
    """One letter for each person, however many notices have come since the last."""
    unposted = Notice.objects.filter(posted=False)
    active = Organisation.objects.filter(suspended_at=None)  # the others' notices wait
    for organisation in active.filter(pk__in=unposted.values("organisation")):
        with transaction.atomic():
            own = unposted.filter(organisation=organisation).order_by("pk")
            if not (notices := list(own.select_for_update())):
                continue
            subject, body = _subject_and_body(organisation, notices)
            members = organisation.memberships.filter(user__is_active=True)
            addresses = members.values_list("user__email", flat=True)
            Letter.objects.bulk_create(_letter(now, to, subject, body) for to in addresses)
            for notice in notices:
                notice.posted = True
            Notice.objects.bulk_update(notices, ["posted"], batch_size=500)


def send_due(now: datetime) -> None:
    """A sent letter is deleted, since it may hold a secret link. One that fails is tried again."""
    due = Letter.objects.filter(due_at__lte=now)
    connection = get_connection()
    for letter in list(due):
        # Claimed by moving its time on, so that no transaction stays open while the server answers.
        pause = timedelta(minutes=min(2 ** (letter.attempts + 1), _LONGEST_PAUSE_MINUTES))
        if not due.filter(pk=letter.pk).update(due_at=now + pause, attempts=letter.attempts + 1):
            continue
        try:
            EmailMessage(letter.subject, letter.body, to=[letter.to], connection=connection).send()
        except (OSError, ValueError):  # smtplib's errors are OSErrors
            logger.exception("Letter %s could not be sent", letter.pk)
            if now - letter.created_at < _GIVE_UP_AFTER:
                continue
        letter.delete()
