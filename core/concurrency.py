"""A request that is sent twice acts once, and no edit undoes one that its author has not seen."""

from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from hashlib import sha256
from typing import Any

from django.apps import apps
from django.db import IntegrityError, transaction
from django.db.models import Model
from django.utils.crypto import salted_hmac

from core import audit
from core.actor import Actor
from core.audit.wording import changes_in_words
from core.errors import Conflict, Stale
from core.models import Performed
from core.times import show_time

REMEMBERED_FOR = timedelta(days=2)
_AT_THE_SAME_TIME = timedelta(hours=1)


def version_of(actor: Actor, record: Model) -> str:
    """Every change leaves an audit event, so the latest names the version."""
    latest = audit.history(actor, record).values_list("pk", flat=True).first()
    return salted_hmac("version", f"{record._meta.label}/{record.pk}/{latest}").hexdigest()[:20]


def require_version(actor: Actor, record: Model, version: str | None) -> None:
    """Under the record's lock. With no version given, a colleague's recent change stops it."""
    events = audit.history(actor, record)
    if version is None:
        last = events.filter(organisation=actor.organisation, user__isnull=False).first()
        if last and last.user != actor.user and last.at > actor.now - _AT_THE_SAME_TIME:
            raise Stale(
                f"{last.user} changed it on {show_time(last.at)}. Read it again, and send its ETag"
                " as If-Match."
            )
    elif version not in ("*", version_of(actor, record)):
        last = events.first()
        what = f" {last.user or 'firmcap'}, on {show_time(last.at)}: {last.summary}" if last else ""
        fields = "".join(f" {each}." for each in changes_in_words(last.changes if last else {}))
        raise Stale(
            f"It has changed since you opened it.{what}{fields} Take that into your own version"
            " before you save over it."
        )


def fingerprint(path: str, sent: Any, files: Mapping[str, Any]) -> str:
    digest = sha256(repr((path, sent)).encode())
    for name in sorted(files):
        for chunk in files[name].chunks():
            digest.update(chunk)
        files[name].seek(0)
    return salted_hmac(
        "request", digest.digest()
    ).hexdigest()  # keyed, or a sealed price could be guessed from it


def earlier_result(actor: Actor, key: str, request: str) -> tuple[Any] | None:
    """What the same request gave before, as it is now. That may itself be None."""
    if (done := Performed.objects.filter(user=actor.user, key=key).first()) is None:
        return None
    if done.request != request:
        raise Conflict("This Idempotency-Key was used for another request.")
    found = [
        apps.get_model(label)._base_manager.filter(pk=pk).first() for label, pk in done.results
    ]
    return (list(filter(None, found)) if done.is_list else next(iter(found), None),)


def once(actor: Actor, key: str, request: str, act: Callable[[], Any]) -> Any:
    """The key is stored with the change. A twin that comes meanwhile waits at its unique index."""
    assert actor.user
    with transaction.atomic():
        try:
            with transaction.atomic():
                done = Performed.objects.create(
                    user=actor.user, key=key, request=request, at=actor.now
                )
        except IntegrityError:
            (result,) = earlier_result(actor, key, request) or (None,)
            return result
        result = act()
        done.is_list = isinstance(result, list)
        done.results = [
            [each._meta.label, each.pk]
            for each in (result if done.is_list else [result])
            if isinstance(each, Model)
        ]
        done.save()
    return result


def forget_old_requests(now: datetime) -> None:
    Performed.objects.filter(at__lt=now - REMEMBERED_FOR).delete()
