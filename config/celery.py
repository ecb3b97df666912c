"""The Celery app. Only processes that send or run jobs import it, so file commands start fast."""

import os

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("firmcap")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@setup_logging.connect
def keep_our_logging(**_signal: object) -> None:
    """With this connected, Celery leaves the settings' logging alone."""
