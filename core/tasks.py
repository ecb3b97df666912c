from celery import shared_task
from django.utils import timezone

from core import broker, jobs, mail, previews


@shared_task
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task
def sweep_jobs() -> None:
    jobs.sweep(timezone.now())
    broker.forget_delivered()
    previews.forget_unconfirmed(timezone.now())


@shared_task
def send_mail() -> None:
    mail.post_notices(timezone.now())
    mail.send_due(timezone.now())
