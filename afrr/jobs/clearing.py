"""Clearing a trading day. One transaction stores the result, tells the providers and publishes."""

import time
import uuid
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from afrr.files.selection import write_selection
from afrr.models import TradingDay
from afrr.queries.books import Book, book_of
from afrr.rules.market import Market
from core.actor import Actor
from core.jobs import JobKind, Progress
from core.models import Job
from core.operation import lock
from core.tables.sources import zipped
from core.threads import cores

if TYPE_CHECKING:
    from afrr.rules.clearing import Result

Cleared = tuple[Book, "Result", dict[str, Any]]


def checked_result(market: Market) -> tuple["Result", dict[str, Any]]:
    from afrr.files.results import result_as_json
    from afrr.rules.checker import verify
    from afrr.rules.clearing import clear

    end = time.monotonic() + settings.FIRMCAP_SOLVER_SECONDS
    result = clear(market, seconds_left=lambda: end - time.monotonic(), threads=cores())
    verify(market, document := result_as_json(result))
    return result, document


def _clear(job: Job, progress: Progress) -> Cleared | None:
    day = TradingDay.objects.get(pk=job.parameters["day"])
    if day.job_id != job.pk:
        return None
    progress(0.05, "Reading the bids and figures")
    book = book_of(day)
    progress(0.2, f"Clearing {len(book.bids):,} bids, and checking the result")
    return book, *checked_result(book.market)


def _keep(actor: Actor, job: Job, cleared: Cleared | None) -> TradingDay:
    from afrr.operations.publishing import publish

    day = lock(TradingDay.objects.get(pk=job.parameters["day"]))
    # If a bid or figure has changed since, or the gate was reopened, another job takes its place.
    if cleared and day.job_id == job.pk and actor.now < day.day_ahead_gate:
        book, result, document = cleared
        content = ContentFile(zipped([*book.files, *write_selection(result.selection)]))
        folder = default_storage.save(f"afrr/{day.day}-{uuid.uuid4().hex}.zip", content)
        publish(Actor(actor.now), day, book, result, document, folder)
    return day


CLEAR_DAY = JobKind("clear_afrr", _clear, _keep)
