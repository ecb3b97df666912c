"""Telling organisations of decisions that concern them."""

from collections.abc import Iterable

from django.db.models import Model

from core.actor import Actor
from core.links import link_to
from core.models import Notice, Organisation


def notices(
    actor: Actor, recipients: Iterable[Organisation], subject: str, body: str = "", *, about: Model
) -> list[Notice]:
    """Notices that are not yet stored; see `send_all`. The actor's own organisation gets none."""
    link = link_to(about)
    return [
        Notice(
            organisation=organisation,
            at=actor.now,
            subject=" ".join(subject.split())[:300],
            body=body.strip(),
            link=link,
        )
        for organisation in dict.fromkeys(recipients)
        if organisation != actor.organisation
    ]


def send_all(unsent: Iterable[Notice]) -> None:
    Notice.objects.bulk_create(unsent, batch_size=500)


def notify(
    actor: Actor, recipients: Iterable[Organisation], subject: str, body: str = "", *, about: Model
) -> None:
    """Recipients must be allowed to see `about`. The actor's own organisation is left out."""
    send_all(notices(actor, recipients, subject, body, about=about))
