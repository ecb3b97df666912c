from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands import FileCommand, progress_bar
from core.quantities import round_half_up, show, show_percent
from core.tables import Bundle, Options, Source


class Command(FileCommand):
    help = (
        "Compute a zone's maximum entry capacity from each neighbour (cross-border rules, Art. 5 to"
        " 11)."
    )
    example = "entry_capacity examples/study --zone SEM"

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", type=Path, help="a folder or zip: tables, or an Antares output")
        parser.add_argument("--zone", required=True, help="the zone that has the mechanism")
        parser.add_argument("--zones", type=Path, metavar="FILE", help="a table of zone, country")
        parser.add_argument(
            "--borders", type=Path, metavar="FILE", help="a table of from, to, region, method"
        )
        parser.add_argument(
            "--importing-only",
            action="store_true",
            help="count only scarcity hours in which the zone imports (Art. 2(v))",
        )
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
        with Bundle.open(Path(arguments["path"])) as bundle, progress_bar() as progress:
            study = read_study(bundle, options, zones=zones, borders=borders, progress=progress)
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
        self.stdout.write(
            f"{result['zone']} has {result['scarcity_hours']:,} scarcity hours{a_year}.\n\n"
        )
        self.print_table(
            "Maximum entry capacity",
            [
                "From",
                "Method",
                ">MW",
                ">Standard error",
                ">5% to 95%",
                ">Scarcity ratio",
                ">Concurrent stress",
            ],
            (
                [
                    name,
                    border["method"],
                    show(border["mec_mw"]),
                    (
                        ""
                        if border["standard_error_mw"] is None
                        else show(border["standard_error_mw"])
                    ),
                    " to ".join(show(border["percentiles_mw"][p]) for p in ("5", "95")),
                    show_percent(border["scarcity_ratio"]),
                    show_percent(border["concurrent_stress"]),
                ]
                for name, border in result["borders"].items()
            ),
        )
        self.print_table(
            "Simultaneous scarcity",
            [">Short at once", ">Hours"],
            ([count, f"{hours:,}"] for count, hours in result["simultaneous"].items()),
        )
