from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser

from core.backup.restoring import restore
from core.errors import Refused


class Command(BaseCommand):
    help = (
        "Fill an empty installation from a backup. This also moves one from SQLite to PostgreSQL."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="what `backup` wrote")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            with Path(options["file"]).open("rb") as backup:
                manifest = restore(backup)
        except (Refused, OSError) as error:
            raise CommandError(error) from error
        rows = sum(manifest["rows"].values())
        self.stdout.write(
            f"Restored {rows:,} rows and {manifest['files']:,} files, as they were at"
            f" {manifest['made_at'][:19]} UTC."
        )
        call_command("verify_audit", f"--anchor={manifest['audit_anchor']}", stdout=self.stdout)
