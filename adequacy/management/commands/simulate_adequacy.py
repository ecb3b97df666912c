import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.core.management.base import CommandParser

from core.commands.arguments import add_threads, number, whole_number
from core.commands.files import FileCommand
from core.errors import Refused
from core.quantities import round_half_up, show
from core.tables import Options

if TYPE_CHECKING:
    from adequacy.rules.simulator.run import Run, Simulator
    from adequacy.rules.simulator.system import System
    from adequacy.rules.study import Study


def _zone_and_mw(text: str) -> tuple[str, float]:
    zone, _, mw = text.rpartition("=")
    if not zone:
        raise argparse.ArgumentTypeError("write it as ZONE=MW")
    if abs(number(mw)) > 10_000_000:
        raise argparse.ArgumentTypeError("it is beyond the limit of 10,000,000 MW")
    return zone, number(mw)


def _read(path: Path, options: Options) -> "System":
    from adequacy.files.system import read_system
    from adequacy.files.system.sources import as_tables, open_path

    with open_path(path) as bundle, as_tables(bundle, options) as tables:
        return read_system(*tables)


def _run_of(arguments: dict[str, Any], system: "System") -> "Run":
    from adequacy.files.grid import find_zone
    from adequacy.rules.simulator.run import Run

    first = arguments["first_year"]
    run = Run(arguments["seed"], range(first, first + arguments["years"]), {})
    for name, mw in arguments["firm"]:
        run = run.adding(find_zone(system.grid, name), mw)
    return run


class Command(FileCommand):
    help = "Simulate a power system's adequacy, hour by hour, and give each zone's LOLE and EENS."
    examples = (
        "simulate_adequacy examples/system --years 1000 --seed 1 --out build/study",
        "simulate_adequacy examples/meshed-system --years 1000 --seed 1 --outage-costs",
    )

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add(
            "folder",
            type=Path,
            help="a folder or zip with units.csv and demand.csv, an Antares study or a PRAS file",
        )
        add(
            "--years",
            type=whole_number(1, 10**9),
            required=True,
            metavar="N",
            help="how many years of random outages to simulate",
        )
        add(
            "--seed",
            type=int,
            required=True,
            help="a whole number; the same one gives the same years",
        )
        add_threads(parser)
        add("--out", type=Path, metavar="DIR", help="write a study that entry_capacity reads")
        add(
            "--first-year",
            type=whole_number(0, 10**9),
            default=0,
            metavar="N",
            help="years count from 0; with --years 1, this runs year N alone",
        )
        add(
            "--firm",
            type=_zone_and_mw,
            action="append",
            default=[],
            metavar="ZONE=MW",
            help="add capacity that never fails to a zone; a negative figure takes it away",
        )
        add("--calibrate", metavar="ZONE", help="find its firm MW for --standard (Art. 10(8))")
        add("--standard", type=number, metavar="HOURS", help="the LOLE to calibrate to")
        add(
            "--outage-costs",
            action="store_true",
            help="find what each border's link outages cost in entry capacity, by a run each",
        )
        add(
            "--importing-only",
            action="store_true",
            help="for --outage-costs, count only scarcity hours in which the zone imports",
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from adequacy.files.results import indices_as_json
        from adequacy.files.spool import Spool
        from adequacy.rules.simulator.run import Simulator

        if (arguments["calibrate"] is None) != (arguments["standard"] is None):
            raise Refused("--calibrate ZONE and --standard HOURS go together.")
        if arguments["importing_only"] and not arguments["outage_costs"]:
            raise Refused("--importing-only goes with --outage-costs.")
        system = _read(Path(arguments["folder"]), options)
        run, out = _run_of(arguments, system), arguments["out"] and Path(arguments["out"])
        if out:
            from adequacy.files.tables.writer import prepare_folder, write_folder

            prepare_folder(out)
        simulator, spool = Simulator(system), Spool()
        self.progress(None, "Starting (a first run compiles the kernel)")
        run, calibrated = self._calibrated(simulator, run, arguments)
        tally = simulator.simulate(
            run,
            threads=arguments["threads"],
            keep=spool.add if out or arguments["outage_costs"] else None,
            progress=lambda done: self.progress(done, f"Simulating {len(run.years):,} years"),
        )
        study, costs = system.study(spool, tally.years), []
        if out:
            self.progress(None, "Writing the study")
            write_folder(study, out)
        if arguments["outage_costs"]:
            costs = self._outage_costs(system, run, study, arguments, options)
        if tally.years == 1:
            options.note("One year shows no spread, so its standard errors of 0 mean nothing.")
        return {
            "years": tally.years,
            "first_year": run.years.start,
            "seed": run.seed,
            "zones": indices_as_json(system.zones, tally),
            "firm_mw": {system.zones[zone].name: mw for zone, mw in run.firm_mw.items()},
            "calibration": calibrated,
            "outage_costs": costs,
            "rule_version": system.rule_version,
        }

    def _calibrated(
        self, simulator: "Simulator", run: "Run", arguments: dict[str, Any]
    ) -> "tuple[Run, dict[str, Any] | None]":
        from adequacy.files.grid import find_zone
        from adequacy.files.results import calibration_as_json

        if arguments["calibrate"] is None:
            return run, None
        zone, threads = (
            find_zone(simulator.system.grid, arguments["calibrate"]),
            arguments["threads"],
        )
        found = simulator.calibrate(run, zone, arguments["standard"], threads, self.progress)
        calibrated = calibration_as_json(simulator.system.zones[zone], found)
        return run.adding(zone, calibrated["firm_mw"]), calibrated

    def _outage_costs(
        self,
        system: "System",
        run: "Run",
        study: "Study",
        arguments: dict[str, Any],
        options: Options,
    ) -> list[dict[str, Any]]:
        from adequacy.files.results import outage_costs_as_json
        from adequacy.files.spool import Spool
        from adequacy.rules.outage_costs import NOTHING_TO_TEST, borders_to_test, both_ways_mw
        from adequacy.rules.simulator.run import Simulator

        borders, importing_only, found = borders_to_test(system), arguments["importing_only"], {}
        if not borders:
            options.note(NOTHING_TO_TEST)
        for done, border in enumerate(borders):
            self.progress(done / len(borders), "Finding what outages cost")
            simulator, spool = Simulator(system.without_outages_on(border)), Spool()
            simulator.simulate(run, threads=arguments["threads"], keep=spool.add)
            without = system.study(spool, len(run.years))
            found[border] = both_ways_mw(without, border, importing_only=importing_only)
        return outage_costs_as_json(study, found, importing_only=importing_only)

    def show(self, result: dict[str, Any]) -> None:
        if found := result["calibration"]:
            self.print_text(
                f"{found['zone']} meets its standard of {show(found['standard_hours'])} hours with"
                f" {abs(found['firm_mw']):,} MW of firm capacity"
                f" {'taken away' if found['firm_mw'] < 0 else 'added'}."
            )
        self.print_table(
            f"A mean year, of {result['years']:,} simulated with seed {result['seed']}",
            [
                "Zone",
                "LOLE (hours)",
                "Standard error (hours)",
                "EENS (MWh)",
                "Standard error (MWh)",
            ],
            (
                [name, *(round_half_up(figure, 3) for figure in indices.values())]
                for name, indices in result["zones"].items()
            ),
        )
        self.print_table(
            "What link outages cost in entry capacity",
            ["From", "To", "Entry capacity (MW)", "With no outages (MW)", "Cost (MW)"],
            (
                [
                    row[key]
                    for key in ("neighbour", "zone", "mec_mw", "without_outages_mw", "cost_mw")
                ]
                for row in result["outage_costs"]
            ),
            keys=2,
        )
