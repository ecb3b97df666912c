from celery import shared_task
from django.utils import timezone

from registry.operations import reminders


@shared_task
def remind_of_verifications() -> None:
    reminders.remind_of_verifications(timezone.now())
