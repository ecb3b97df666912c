import io
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser

from core.backup.restoring import restore
from core.commands.frame import FirmcapCommand
from core.commands.progress import ProgressBar
from core.times import show_time


class _Watched(io.FileIO):
    """A backup is read once through, so the bytes read tell how far the work is."""

    def __init__(self, path: Path, progress: ProgressBar) -> None:
        super().__init__(path)
        self.progress, self.size_bytes, self.read_bytes = progress, path.stat().st_size, 0

    def read(self, size: int | None = -1, /) -> bytes:
        content = super().read(size)
        self.read_bytes += len(content)
        if self.read_bytes > self.size_bytes / 100:  # the tables are made after its first bytes
            self.progress(self.read_bytes / (self.size_bytes or 1), "Restoring")
        return content


class Command(FirmcapCommand):
    help = (
        "Fill an empty installation from a backup. This also moves one from SQLite to PostgreSQL."
    )
    examples = ("restore firmcap-2027-01-31.zip",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the zip that `backup` wrote")

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["file"])
        try:
            with (
                self.progress.showing("Preparing the database"),
                _Watched(path, self.progress) as backup,
            ):
                manifest = restore(backup)
        except OSError as error:
            raise CommandError(f"{error.filename or path}: {error.strerror or error}.") from error
        rows = sum(manifest["rows"].values())
        self.stdout.write(
            f"Restored {rows:,} rows and {manifest['files']:,} files, as they were at"
            f" {show_time(datetime.fromisoformat(manifest['made_at']))}."
        )
        call_command("verify_audit", f"--anchor={manifest['audit_anchor']}", stdout=self.stdout)
        call_command("verify_books", stdout=self.stdout)
