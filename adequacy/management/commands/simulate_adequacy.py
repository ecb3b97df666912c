import argparse
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands.arguments import add_threads, number, whole_number
from core.commands.files import FileCommand
from core.errors import Refused
from core.quantities import round_half_up, show
from core.tables import Bundle, Options


def _zone_and_mw(text: str) -> tuple[str, float]:
    zone, _, mw = text.rpartition("=")
    if not zone:
        raise argparse.ArgumentTypeError("write it as ZONE=MW")
    if abs(number(mw)) > 10_000_000:
        raise argparse.ArgumentTypeError("it is beyond the limit of 10,000,000 MW")
    return zone, number(mw)


class Command(FileCommand):
    help = "Simulate a power system's adequacy, hour by hour, and give each zone's LOLE and EENS."
    examples = ("simulate_adequacy examples/system --years 1000 --seed 1 --out build/study",)

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("folder", type=Path, help="a folder or zip with units.csv and demand.csv")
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

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from adequacy.files.grid import find_zone
        from adequacy.files.results import calibration_as_json, indices_as_json
        from adequacy.files.spool import Spool
        from adequacy.files.system import read_system
        from adequacy.files.tables.writer import prepare_folder, write_folder
        from adequacy.rules.simulator.run import Run, Simulator

        if (arguments["calibrate"] is None) != (arguments["standard"] is None):
            raise Refused("--calibrate ZONE and --standard HOURS go together.")
        with Bundle.open(Path(arguments["folder"])) as bundle:
            system = read_system(bundle, options)
        firm_mw: dict[int, float] = {}
        for name, mw in arguments["firm"]:
            zone = find_zone(system.grid, name)
            firm_mw[zone] = firm_mw.get(zone, 0) + mw
        if out := arguments["out"] and Path(arguments["out"]):
            prepare_folder(out)

        first, threads = arguments["first_year"], arguments["threads"]
        run = Run(arguments["seed"], range(first, first + arguments["years"]), firm_mw)
        simulator, spool, calibrated = Simulator(system), Spool(), None
        self.progress(None, "Starting (a first run compiles the kernel)")
        if arguments["calibrate"] is not None:
            zone = find_zone(system.grid, arguments["calibrate"])
            found = simulator.calibrate(run, zone, arguments["standard"], threads, self.progress)
            calibrated = calibration_as_json(system.zones[zone], found)
            run = run.adding(zone, calibrated["firm_mw"])
        tally = simulator.simulate(
            run,
            threads=threads,
            keep=spool.add if out else None,
            progress=lambda done: self.progress(done, f"Simulating {len(run.years):,} years"),
        )
        if out:
            self.progress(None, "Writing the study")
            write_folder(system.study(spool, tally.years), out)
        if tally.years == 1:
            options.note("One year shows no spread, so its standard errors of 0 mean nothing.")
        return {
            "years": tally.years,
            "first_year": first,
            "seed": run.seed,
            "zones": indices_as_json(system.zones, tally),
            "firm_mw": {system.zones[zone].name: mw for zone, mw in run.firm_mw.items()},
            "calibration": calibrated,
            "rule_version": system.rule_version,
        }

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
