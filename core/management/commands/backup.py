import os
import tempfile
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from core.backup.saving import save
from core.commands.frame import FirmcapCommand
from core.errors import Refused


class Command(FirmcapCommand):
    help = "Write the database and the stored files to one zip, while firmcap runs. Keep it secret."
    examples = ("backup firmcap-2027-01-31.zip",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the zip to write, which must not exist yet")

    def handle(self, *args: Any, **options: Any) -> None:
        if (path := Path(options["file"])).exists():
            raise CommandError(f"{path} exists already.")
        try:
            # Only its owner can read it, and it gets its name only once it is whole.
            with (
                self.progress.showing("Copying the stored files"),
                tempfile.NamedTemporaryFile(dir=path.parent, prefix=".firmcap-") as draft,
            ):
                manifest = save(draft, timezone.now(), self.progress)
                draft.flush()
                os.fsync(draft.fileno())
                path.hardlink_to(draft.name)
        except OSError as error:
            raise CommandError(
                f"No backup was made in {path.parent}: {error.strerror or error}."
            ) from error
        except Refused as error:
            raise CommandError(f"No backup was made. {error}") from error
        rows = sum(manifest["rows"].values())
        self.stdout.write(
            f"{path} holds {rows:,} rows and {manifest['files']:,} files. Its audit anchor is"
            f" {manifest['audit_anchor']}"
        )
