"""The message broker: Redis, or by default a SQLite file of its own."""

import logging
import sqlite3
from contextlib import closing

from django.conf import settings

logger = logging.getLogger(__name__)
_EMBEDDED = "sqla+sqlite:///"


def send(task: str, *arguments: int, queue: str | None = None) -> None:
    """Never fails: what a task should do is in the database, where a sweep will find it."""
    from config.celery import app

    try:
        app.send_task(task, arguments, queue=queue, retry=False, ignore_result=True)
    except Exception:
        logger.exception(
            "The broker did not take %s%s; a sweep will send it again", task, arguments
        )


def prepare() -> None:
    """Make the queues, so that processes that start together do not race to make them."""
    from config.celery import app

    with app.connection_for_write() as connection:
        for queue in app.amqp.queues.values():
            queue.bind(connection.default_channel).declare()


def ping() -> None:
    from config.celery import app

    with app.connection_for_write(connect_timeout=2) as connection:
        connection.ensure_connection(max_retries=0)


def forget_delivered() -> None:
    """The embedded broker only hides a message once it is delivered, and would grow for ever."""
    url: str = settings.CELERY_BROKER_URL
    if url.startswith(_EMBEDDED):
        with (
            closing(sqlite3.connect(url.removeprefix(_EMBEDDED), timeout=30)) as database,
            database,
        ):
            database.execute("DELETE FROM kombu_message WHERE NOT visible")
