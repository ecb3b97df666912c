from datetime import date

from django.db.models import Model

from afrr.models import Announcement
from afrr.queries import market
from core import audit, inbox
from core.actor import Actor


def announce(
    actor: Actor,
    about: Model,
    kind: Announcement.Kind,
    title: str,
    text: str,
    first_day: date | None = None,
) -> None:
    """Publish it, record it, and tell the TSOs, regulators and providers."""
    Announcement.objects.create(
        kind=kind, title=title[:300], text=text, published_at=actor.now, first_day=first_day
    )
    audit.record(actor, about, "announced", f"{title}. {text}")
    told = [*market.tsos(), *market.regulators(), *market.providers(market.today(actor))]
    inbox.notify(actor, told, title, text, about=about)
