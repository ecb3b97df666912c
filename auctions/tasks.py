from celery import shared_task
from django.utils import timezone

from auctions.operations import gate


@shared_task
def close_due_gates() -> None:
    gate.close_due_gates(timezone.now())
