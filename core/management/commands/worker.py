from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from core.models import Job


class Command(BaseCommand):
    help = "Run jobs with a Celery worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--concurrency", type=int, default=2, help="jobs at once (default: 2)")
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
