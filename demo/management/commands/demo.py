from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.db import connections
from django.utils import timezone

from core import broker
from core.commands.arguments import add_port
from core.commands.frame import FirmcapCommand
from demo import processes, story
from demo.cast import PASSWORD, SIGN_INS
from demo.models import DemoData


class Command(FirmcapCommand):
    help = "Load invented data, once, and serve it with a worker. Ctrl-C stops everything."
    examples = (
        "demo",
        "demo --port 8080",
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help="only load the data")
        add_port(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        if settings.PRODUCTION:
            raise CommandError(
                "The demo has public passwords, so FIRMCAP_ENV=production refuses it."
            )
        port = options["port"]
        if not options["no_serve"] and processes.is_listening(port):
            raise CommandError(
                f"Port {port} is in use. Choose another, as in `make demo PORT={port + 1}`."
            )
        with self.progress.showing("Preparing the database"):
            self.load()
        if options["no_serve"]:
            self.welcome("The demo's data is loaded.")
            return
        broker.prepare()
        connections.close_all()
        address = f"http://{processes.HOST}:{port}/"
        processes.run_all(port, lambda: self.welcome(f"firmcap is at {address}  (Ctrl-C stops it)"))

    def load(self) -> None:
        def begin(done: float, step: str) -> None:
            self.progress(done, step)
            self.say(f"{step}...")

        call_command("migrate", verbosity=0)
        if DemoData.objects.exists():
            self.say(f"Keeping the data in {settings.FIRMCAP_HOME}.")
        else:
            story.load(timezone.now(), begin)

    def say(self, line: str) -> None:
        with self.progress.paused():
            self.stdout.write(line)
            self.stdout.flush()

    def welcome(self, headline: str) -> None:
        lines = [f"  {party.email:<26}{party.part}" for party in SIGN_INS]
        self.stdout.write(
            "\n".join(
                [
                    "",
                    f"All data is invented. Sign in with the password {PASSWORD} as:",
                    *lines,
                    "",
                    headline,
                ]
            )
        )
        self.stdout.flush()
