from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from core.actor import Actor
from core.commands.frame import FirmcapCommand
from core.operations.admission import found_registry


class Command(FirmcapCommand):
    help = "Create a new installation's registry operator, and invite its first admin."
    examples = ("found_registry --name Registry --country BE --email admin@example.org",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--name", required=True, help="the name of the organisation")
        parser.add_argument(
            "--country", required=True, type=str.upper, help="its country's code, such as BE"
        )
        parser.add_argument("--email", required=True, help="the address of its first admin")

    def handle(self, *args: Any, **options: Any) -> None:
        invitation = found_registry(
            Actor(timezone.now()),
            name=options["name"],
            country=options["country"],
            admin_email=options["email"],
        )
        self.stdout.write(f"{invitation.email} can now choose a password at {invitation.link}")
