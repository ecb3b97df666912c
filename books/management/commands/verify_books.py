import json
from dataclasses import asdict
from typing import Any

from django.core.management.base import CommandError, CommandParser

from books.laws import breaches_in
from core.commands.frame import FirmcapCommand
from registry.models import Mechanism


class Command(FirmcapCommand):
    help = (
        "Check every law of the books against the stored rows. It fails on a breach, unless an"
        " earlier release left that."
    )
    examples = ("verify_books", "verify_books --json")

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="print one JSON object")

    def handle(self, *args: Any, **options: Any) -> None:
        mechanisms, found = list(Mechanism.objects.select_related("zone")), []
        with self.progress.showing("Checking the books"):
            for done, mechanism in enumerate(mechanisms):
                self.progress(done / len(mechanisms), f"Checking the books of {mechanism}")
                found += [(mechanism.code, each) for each in breaches_in(mechanism)]
        inherited = sum(each.is_inherited for _, each in found)
        if options["json"]:
            listed = [{"mechanism": code, **asdict(each)} for code, each in found]
            self.stdout.write(json.dumps({"mechanisms": len(mechanisms), "breaches": listed}))
        else:
            for code, each in found:
                self.stdout.write(f"{code}, {each}")
        if new := len(found) - inherited:
            laws = ", ".join(sorted({each.law for _, each in found if not each.is_inherited}))
            raise CommandError(f"The books do not add up. Breaches: {new:,} ({laws}).")
        if not options["json"]:
            but = f", but for {inherited:,} inherited from an earlier release" * bool(inherited)
            self.stdout.write(f"The books add up: every law holds{but}.")
