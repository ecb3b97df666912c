"""Telling organisations of decisions that concern them."""

from collections.abc import Iterable

from django.db.models import Model

from core.actor import Actor
from core.links import link_to
from core.models import Notice, Organisation


def notify(
    actor: Actor, recipients: Iterable[Organisation], subject: str, body: str = "", *, about: Model
) -> None:
    """Recipients must be allowed to see `about`. The actor's own organisation is left out."""
    Notice.objects.bulk_create(
        Notice(
            organisation=organisation,
            at=actor.now,
            subject=" ".join(subject.split())[:300],
            body=body.strip(),
            link=link_to(about),
        )
        for organisation in dict.fromkeys(recipients)
        if organisation != actor.organisation
    )
