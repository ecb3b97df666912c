from typing import Any

from django.core.management.base import BaseCommand


class Command(BaseCommand):
    help = "Send the periodic tasks: gates, e-mail, reminders and lost jobs. Run exactly one."

    def handle(self, *args: Any, **options: Any) -> None:
        from config.celery import app

        # Every task looks for what is due in the database, so the scheduler need keep no state.
        app.start(["--quiet", "beat", "--scheduler=celery.beat:Scheduler"])
