from celery import shared_task
from django.utils import timezone

from auctions.operations import entry_sale, gate


@shared_task
def close_due_gates() -> None:
    entry_sale.sell_due(timezone.now())
    gate.close_due_gates(timezone.now())
