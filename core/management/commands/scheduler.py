from typing import Any

from core.commands.frame import FirmcapCommand


class Command(FirmcapCommand):
    help = "Send the periodic tasks: gates, e-mail, reminders and lost jobs. Run exactly one."
    examples = ("scheduler",)

    def handle(self, *args: Any, **options: Any) -> None:
        from config.celery import app

        # Every task looks for what is due in the database, so the scheduler need keep no state.
        app.start(["--quiet", "beat", "--scheduler=celery.beat:Scheduler"])
