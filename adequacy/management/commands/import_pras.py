from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from adequacy.files.importers import ANTARES, model_kind
from adequacy.files.importers.recognition import pras_files
from adequacy.management.importing import ImportCommand, add_demand_scale, new_folder, open_model
from core.errors import Refused
from core.tables import Options


class Command(ImportCommand):
    help = "Convert a system of PRAS to a folder for simulate_adequacy."
    examples = ("import_pras examples/system.pras build/from-pras",)
    reads_tables = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a .pras file, or a folder or zip with one")
        parser.add_argument("out", type=Path, help="a new or empty folder")
        add_demand_scale(parser)

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from adequacy.files.importers.pras import convert_system

        out = Path(arguments["out"])
        with open_model(Path(arguments["file"])) as bundle:
            if model_kind(bundle) == ANTARES:
                raise Refused("It is an Antares study. Use import_antares.", file=bundle.name)
            paths = pras_files(bundle) or bundle.paths  # a single file may have any name
            if len(paths) != 1:
                raise Refused("It holds no .pras file.", file=bundle.name)
            with new_folder(out) as folder:
                stream = bundle.stream(paths[0])
                left_out = convert_system(stream, folder, arguments["demand_scale"])
        return self.written(out, left_out)
