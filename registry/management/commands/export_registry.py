import os
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from core.commands.frame import FirmcapCommand
from core.models.snapshot import snapshot
from core.tables.writer import write_xlsx
from registry.queries.export import export_sheets


class Command(FirmcapCommand):
    help = "Write the whole registry as a workbook that another installation can move in."
    examples = ("export_registry registry.xlsx",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", type=Path, help="the workbook to write, which must not exist yet"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        with snapshot():
            sheets = list(export_sheets(None))
        path = Path(options["file"])
        try:  # it holds every price, so only its owner can read it
            with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                write_xlsx(sheets, file)
        except OSError as error:
            raise CommandError(f"{path} was not written: {error.strerror}.") from error
        counts = ", ".join(f"{len(list(sheet.rows)):,} {sheet.title}" for sheet in sheets)
        self.stdout.write(f"{path} holds these rows: {counts}.")
