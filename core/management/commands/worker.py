from typing import Any

from django.core.management.base import CommandParser

from core.commands.arguments import whole_number
from core.commands.frame import FirmcapCommand
from core.models import Job


class Command(FirmcapCommand):
    help = "Run jobs, such as clearings, studies and e-mail, with a Celery worker."
    examples = ("worker --queue markets --concurrency 4",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--concurrency",
            type=whole_number(1, 1024),
            default=2,
            metavar="N",
            help="jobs at once (default: 2)",
        )
        parser.add_argument(
            "--queue",
            choices=Job.Queue.values,
            help=(
                "take only this queue's jobs, so that long ones never delay a market (default:"
                " both)"
            ),
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from config.celery import app

        app.start(
            [
                "--quiet",
                "worker",
                f"--concurrency={options['concurrency']}",
                f"--queues={options['queue'] or ','.join(Job.Queue.values)}",
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )
