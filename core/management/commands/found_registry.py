from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from core.actor import Actor
from core.errors import Refused
from core.operations.admission import found_registry


class Command(BaseCommand):
    help = "Create a new installation's registry operator, and invite its first admin."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--name", required=True, help="of the organisation")
        parser.add_argument("--country", required=True, type=str.upper, help="such as BE")
        parser.add_argument("--email", required=True, help="of its first admin")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            invitation = found_registry(
                Actor(timezone.now()),
                name=options["name"],
                country=options["country"],
                admin_email=options["email"],
            )
        except Refused as refusal:
            raise CommandError(refusal) from refusal
        self.stdout.write(f"{invitation.email} can now choose a password at {invitation.link}")
