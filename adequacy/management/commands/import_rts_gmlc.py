from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from adequacy.management.importing import add_demand_scale, new_folder
from core.commands.files import FileCommand
from core.tables import Bundle, Options
from core.tables.writer import csv_bytes


class Command(FileCommand):
    help = "Convert the files of the test system RTS-GMLC to a folder for simulate_adequacy."
    examples = ("import_rts_gmlc examples/rts-gmlc build/system --demand-scale 1.2",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("source", type=Path, help="a folder or zip with its CSV files")
        parser.add_argument("out", type=Path, help="a new or empty folder")
        add_demand_scale(parser, "; as published, the system is rarely short")

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from adequacy.files.rts_gmlc import convert

        with Bundle.open(Path(arguments["source"])) as bundle:
            sheets = convert(bundle, arguments["demand_scale"], options)
        out = Path(arguments["out"])
        with new_folder(out) as folder:
            for sheet in sheets:
                (folder / f"{sheet.title}.csv").write_bytes(csv_bytes(sheet))
        return {"folder": str(out), "files": [f"{sheet.title}.csv" for sheet in sheets]}

    def show(self, result: dict[str, Any]) -> None:
        self.print_text(f"Wrote {', '.join(result['files'])} to {result['folder']}.")
