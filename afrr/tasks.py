from celery import shared_task
from django.utils import timezone

from afrr.operations import days, transfers


@shared_task
def run_days() -> None:
    days.open_due_days(timezone.now())
    days.run_due_days(timezone.now())


@shared_task
def watch_deadlines() -> None:
    days.send_alerts(timezone.now())
    transfers.lapse_unanswered(timezone.now())
