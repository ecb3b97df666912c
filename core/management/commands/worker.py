from typing import Any

from django.core.management.base import BaseCommand, CommandParser


class Command(BaseCommand):
    help = "Run jobs with a Celery worker."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--concurrency", type=int, default=2, help="jobs at once (default: 2)")

    def handle(self, *args: Any, **options: Any) -> None:
        from config.celery import app

        app.start(
            [
                "--quiet",
                "worker",
                f"--concurrency={options['concurrency']}",
                f"--loglevel={'INFO' if options['verbosity'] else 'WARNING'}",
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )
