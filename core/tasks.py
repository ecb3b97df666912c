from celery import shared_task
from django.utils import timezone

from core import broker, jobs


@shared_task
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task
def sweep_jobs() -> None:
    jobs.sweep(timezone.now())
    broker.forget_delivered()
