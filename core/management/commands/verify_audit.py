import argparse
import re
from itertools import islice
from typing import Any

from django.core.management.base import CommandError, CommandParser

from core.audit import chain
from core.commands.frame import FirmcapCommand


def _anchor(text: str) -> tuple[int, str]:
    if not (found := re.fullmatch(r"(\d+):([0-9a-f]{64})?", text.strip())):
        raise argparse.ArgumentTypeError(
            "it is a number, a colon and a digest, as this command prints"
        )
    return int(found[1]), found[2] or ""


class Command(FirmcapCommand):
    help = "Check that no event of the audit trail was altered or removed."
    examples = (
        "verify_audit",
        'verify_audit --anchor "$(cat anchor.txt)"',
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--anchor",
            type=_anchor,
            action="append",
            default=[],
            help="one that an earlier run printed, or the log holds; it shows a rewritten trail",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        with self.progress.showing("Checking the audit trail"):
            chain.link_new_events()
            head = chain.head()
            found = list(islice(chain.breaks(head, dict(options["anchor"]), self.progress), 100))
        if found:
            raise CommandError("\n".join(["The audit trail is broken.", *found]))
        self.stdout.write(
            f"All {head.number:,} events are whole. Keep this anchor elsewhere: {head}"
        )
