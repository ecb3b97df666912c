from celery import shared_task
from django.utils import timezone

from settlement.operations import plans


@shared_task
def follow_checks() -> None:
    plans.update_plans(timezone.now())
    plans.remind_of_overdue_results(timezone.now())
