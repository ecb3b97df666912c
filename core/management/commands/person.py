import json
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from core.actor import Actor
from core.errors import Refused
from core.models import User
from core.operations import privacy, second_factor


class Command(BaseCommand):
    help = "Export or erase a person's data, or reset their second factor once you know who asks."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["export", "erase", "reset-second-factor"])
        parser.add_argument("email", type=str.lower)

    def handle(self, *args: Any, **options: Any) -> None:
        if (user := User.objects.filter(email=options["email"]).first()) is None:
            raise CommandError(f"No account has the address {options['email']}.")
        if options["action"] == "export":
            self.stdout.write(json.dumps(privacy.data_of(user), cls=DjangoJSONEncoder, indent=1))
            return
        try:
            (privacy.erase if options["action"] == "erase" else second_factor.reset)(
                Actor(timezone.now()), user
            )
        except Refused as refusal:
            raise CommandError(refusal) from refusal
        self.stdout.write("Done.")
