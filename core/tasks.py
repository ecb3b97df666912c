import logging

from celery import shared_task
from django.core.management import call_command
from django.utils import timezone

from core import broker, concurrency, jobs, mail, previews
from core.audit import chain
from core.bulk import running  # noqa: F401  (it declares kinds of job)

logger = logging.getLogger(__name__)


@shared_task
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task
def sweep_jobs() -> None:
    jobs.sweep(timezone.now())
    chain.link_new_events()


@shared_task
def tidy_up() -> None:
    """What is kept only for a while goes, and the audit anchor is logged, to be kept elsewhere."""
    broker.forget_delivered()
    previews.forget_unconfirmed(timezone.now())
    concurrency.forget_old_requests(timezone.now())
    call_command("clearsessions")
    logger.info("The audit trail's anchor.", extra={"anchor": str(chain.head())})


@shared_task
def send_mail() -> None:
    mail.post_notices(timezone.now())
    mail.send_due(timezone.now())
