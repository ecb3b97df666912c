"""Telling organisations of decisions that concern them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from django.db.models import Model

from core.actor import Actor
from core.links import link_to
from core.models import Notice, Organisation

_SUBJECTS_LISTED = 50


@dataclass
class _Gathered:
    unsent: list[Notice] = field(default_factory=list)
    done_links: set[str] = field(default_factory=set)


_GATHERED: ContextVar[_Gathered | None] = ContextVar("gathered", default=None)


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
    if gathered := _GATHERED.get():
        gathered.unsent += unsent
    else:
        Notice.objects.bulk_create(unsent, batch_size=500)


def notify(
    actor: Actor, recipients: Iterable[Organisation], subject: str, body: str = "", *, about: Model
) -> None:
    """Recipients must be allowed to see `about`. The actor's own organisation is left out."""
    send_all(notices(actor, recipients, subject, body, about=about))


def task_done(actor: Actor, about: Model) -> None:
    """Mark as read what the actor's organisation was told about this object."""
    if gathered := _GATHERED.get():
        gathered.done_links.add(link_to(about))
    else:
        _mark_read(actor, {link_to(about)})


def _mark_read(actor: Actor, links: set[str]) -> None:
    """A notice about many objects is read once the last of them is done."""
    unread = Notice.objects.filter(organisation=actor.organisation, read_at=None)
    ordered = sorted(links)
    for at in range(0, len(ordered), 500):
        unread.filter(link__in=ordered[at : at + 500]).update(read_at=actor.now)
    for notice in unread.filter(open_links__isnull=False).order_by("pk").select_for_update():
        if not links.isdisjoint(notice.open_links or ()):
            notice.open_links = sorted(set(notice.open_links or ()) - links)
            notice.read_at = None if notice.open_links else actor.now
            notice.save(update_fields=["open_links", "read_at"])


@contextmanager
def one_notice_each(actor: Actor) -> Iterator[None]:
    """Gather the notices of many operations, and send each recipient one."""
    token = _GATHERED.set(gathered := _Gathered())
    try:
        yield
    finally:
        _GATHERED.reset(token)
    if gathered.done_links:
        _mark_read(actor, gathered.done_links)
    by_recipient = defaultdict(list)
    for notice in gathered.unsent:
        by_recipient[notice.organisation_id].append(notice)
    send_all(map(_merged, by_recipient.values()))


def _merged(own: list[Notice]) -> Notice:
    first = own[0]
    if len(own) == 1:
        return first
    bodies = {each.body for each in own}
    common = bodies.pop() if len(bodies) == 1 else ""
    lines = [
        each.subject if common or not each.body else f"{each.subject}: {each.body}"
        for each in own[:_SUBJECTS_LISTED]
    ]
    if len(own) > _SUBJECTS_LISTED:
        lines.append(f"And {len(own) - _SUBJECTS_LISTED:,} more.")
    return Notice(
        organisation=first.organisation,
        at=first.at,
        subject=f"{first.subject[:270]}, and {len(own) - 1:,} more",
        body="\n".join([common, "", *lines]).strip(),
        link=first.link.rstrip("/").rpartition("/")[0] + "/",  # the list that it is in
        open_links=sorted({each.link for each in own}),
    )
