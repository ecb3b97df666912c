from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from adequacy.management.study_files import add_study_arguments
from core.commands.files import FileCommand
from core.commands.tables import percent
from core.quantities import counted, round_half_up, show
from core.tables import Bundle, Options, Source


class Command(FileCommand):
    help = (
        "Compute a zone's maximum entry capacity from each neighbour (cross-border rules, Art. 5 to"
        " 11)."
    )
    examples = (
        "entry_capacity examples/study --zone SEM",
        "entry_capacity examples/antares --zone north",
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--zone", required=True, help="the zone that has the mechanism")
        add_study_arguments(parser)
        parser.add_argument(
            "--exclude",
            action="append",
            default=[],
            metavar="ZONE",
            help="a neighbour whose interconnector takes part in the mechanism itself (Art. 5)",
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from adequacy.files.grid import find_zone
        from adequacy.files.results import result_as_json
        from adequacy.files.study import read_study
        from adequacy.rules.entry_capacity import entry_capacity

        zones, borders = (
            Source.from_path(Path(arguments[name])) if arguments[name] else None
            for name in ("zones", "borders")
        )
        with Bundle.open(Path(arguments["path"])) as bundle:
            study = read_study(
                bundle, options, zones=zones, borders=borders, progress=self.progress
            )
        self.progress(None, "Computing the entry capacity")
        result = entry_capacity(
            study,
            find_zone(study.grid, arguments["zone"]),
            importing_only=arguments["importing_only"],
            excluded=[find_zone(study.grid, name) for name in arguments["exclude"]],
        )
        return result_as_json(result)

    def show(self, result: dict[str, Any]) -> None:
        lole = result["lole_hours"]
        a_year = "" if lole is None else f", {show(round_half_up(lole, 2))} in a mean year"
        hours = counted(result["scarcity_hours"], "scarcity hour")
        self.print_text(f"{result['zone']} has {hours}{a_year}.")
        self.print_table(
            "Maximum entry capacity",
            [
                "From",
                "Method",
                "Entry capacity (MW)",
                "Standard error (MW)",
                "P5 (MW)",
                "P95 (MW)",
                "Scarcity ratio (%)",
                "Concurrent stress (%)",
            ],
            (
                [
                    name,
                    border["method"],
                    border["mec_mw"],
                    border["standard_error_mw"],
                    border["percentiles_mw"]["5"],
                    border["percentiles_mw"]["95"],
                    percent(border["scarcity_ratio"]),
                    percent(border["concurrent_stress"]),
                ]
                for name, border in result["borders"].items()
            ),
        )
        self.print_table(
            "Simultaneous scarcity",
            ["Zones short at once", "Hours"],
            ([int(count), hours] for count, hours in result["simultaneous"].items()),
        )
