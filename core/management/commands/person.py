import json
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from core.actor import Actor
from core.commands.frame import FirmcapCommand
from core.models import User
from core.operations import privacy, second_factor


class Command(FirmcapCommand):
    help = "Export or erase a person's data, or reset their second factor once you know who asks."
    examples = (
        "person export ada@example.org",
        "person reset-second-factor ada@example.org",
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "action",
            choices=["export", "erase", "reset-second-factor"],
            metavar="action",
            help=(
                "export prints their data as JSON; erase removes it, for good; reset-second-factor"
                " lets them set one up anew, and revokes their API tokens"
            ),
        )
        parser.add_argument("email", type=str.lower, help="the address that they sign in with")

    def handle(self, *args: Any, **options: Any) -> None:
        if (user := User.objects.filter(email=options["email"]).first()) is None:
            raise CommandError(f"No account has the address {options['email']}.")
        if options["action"] == "export":
            self.stdout.write(json.dumps(privacy.data_of(user), cls=DjangoJSONEncoder, indent=1))
        elif options["action"] == "erase":
            privacy.erase(Actor(timezone.now()), user)
            self.stdout.write(f"Erased {options['email']}.")
        else:
            second_factor.reset(Actor(timezone.now()), user)
            self.stdout.write(f"Removed the second factor and the API tokens of {user.email}.")
