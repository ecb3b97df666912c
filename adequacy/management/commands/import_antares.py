from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from adequacy.files.importers import ANTARES, PRAS, model_kind
from adequacy.management.importing import ImportCommand, new_folder, open_model
from core.commands.arguments import whole_number
from core.errors import Refused
from core.tables import Options


class Command(ImportCommand):
    help = "Convert an input study of Antares 8 to a folder for simulate_adequacy."
    examples = ("import_antares examples/antares-input build/from-antares",)
    reads_tables = False

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("source", type=Path, help="the study's folder, with input and settings, or a zip of it")
        add("out", type=Path, help="a new or empty folder")
        add(
            "--years",
            type=whole_number(1, 100_000),
            metavar="N",
            help="how many Monte Carlo years to convert (default: those that the study plays)",
        )
        add(
            "--without",
            action="append",
            default=[],
            metavar="AREA",
            help="leave an area and its links out; give it once for each area",
        )
        add(
            "--keep",
            action="append",
            default=[],
            metavar="AREA",
            help="keep an area that would be left out as virtual; give it once for each area",
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from adequacy.files.importers.antares import convert_study

        out, choices = Path(arguments["out"]), ("years", "without", "keep")
        with open_model(Path(arguments["source"])) as bundle:
            if (kind := model_kind(bundle)) == PRAS:
                raise Refused("It is a PRAS system. Use import_pras.", file=bundle.name)
            if kind != ANTARES:
                message = "It is not an Antares input study: it has no input/areas/list.txt."
                raise Refused(message, file=bundle.name)
            with new_folder(out) as folder:
                chosen = {name: arguments[name] for name in choices}
                left_out = convert_study(bundle, folder, options, **chosen)
        return self.written(out, left_out)
