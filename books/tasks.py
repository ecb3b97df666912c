from celery import shared_task
from django.utils import timezone

from books import operations


@shared_task
def verify_books() -> None:
    operations.verify_due(timezone.now())
