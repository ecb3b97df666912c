import argparse
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands import FileCommand, positive_number, progress_bar, whole_number
from core.errors import Refused
from core.quantities import show_eur
from core.tables import Bundle, Options, Source
from core.tables.sources import zipped
from core.threads import cores

_INPUTS = ("bids", "demand", "borders", "limits", "routes", "elements", "ptdfs")


def _gap(text: str) -> float:
    gap = float(text.removesuffix("%").replace(",", ".")) / (100 if text.endswith("%") else 1)
    if not 0 <= gap < 1:
        raise argparse.ArgumentTypeError("it is a fraction from 0 to below 1, such as 0.0001")
    return gap


class Command(FileCommand):
    help = "Clear a day of the Nordic aFRR capacity market: selection, prices and money."
    example = "clear_afrr examples/afrr --benefit"

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("folder", type=Path, help="a folder or zip: market.toml, bids, demand and borders")
        add("--gap", type=_gap, default=0.0001, help="to prove, as a fraction (default: 0.0001)")
        add(
            "--time-limit",
            type=positive_number,
            default=600,
            metavar="SECONDS",
            help="after this, take the best that has been found (default: 600)",
        )
        add("--threads", type=whole_number(1, 1024), default=cores(), help="default: all cores")
        add(
            "--benefit",
            action="store_true",
            help="also clear the day with no exchange, and compare",
        )
        add(
            "--out",
            type=Path,
            metavar="ZIP",
            help="write the input with the selection, for --check",
        )
        add("--check", action="store_true", help="verify and price the selection in the folder")

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from afrr.files.folder import read_market
        from afrr.files.results import benefit_as_json, result_as_json, selection_as_json
        from afrr.files.selection import read_selection, write_selection
        from afrr.rules import checker
        from afrr.rules.benefit import benefit, without_exchange
        from afrr.rules.clearing import Result, clear, price
        from afrr.rules.market import Market

        def cleared(market: Market) -> Result:
            end = time.monotonic() + arguments["time_limit"]
            result = clear(
                market, arguments["gap"], lambda: end - time.monotonic(), arguments["threads"]
            )
            if result.gap is not None and result.gap > arguments["gap"]:
                options.note(
                    f"Time ran out. This result is valid, with a proven gap of {result.gap:.4%}."
                )
            return result

        with Bundle.open(Path(arguments["folder"])) as bundle, progress_bar() as progress:
            market = read_market(bundle, options)
            progress(0.1, "Clearing")
            if arguments["check"]:
                selection = read_selection(bundle, market, options)
                checker.verify_selection(market, selection_as_json(selection))
                result = price(selection)
            else:
                result = cleared(market)
            checker.verify(market, document := result_as_json(result))
            if arguments["benefit"]:
                progress(0.6, "Clearing the day with no exchange")
                alone = cleared(without_exchange(market))
                checker.verify(alone.selection.market, result_as_json(alone))
                document["benefit"] = benefit_as_json(benefit(result, alone), alone)
            if arguments["out"]:
                self.write(Path(arguments["out"]), bundle, write_selection(result.selection))
        return document

    def write(self, target: Path, bundle: Bundle, selection: list[Source]) -> None:
        paths = filter(None, (bundle.locate("market.toml"), *map(bundle.locate_table, _INPUTS)))
        inputs = [Source(path.rpartition("/")[2], bundle.read(path).content) for path in paths]
        try:
            with target.open("xb") as file:
                file.write(zipped([*inputs, *selection]))
        except OSError as error:
            raise Refused(f"It cannot be written: {error.strerror}.", file=str(target)) from error

    def show(self, result: dict[str, Any]) -> None:
        proof = (
            "The selection is valid."
            if result["gap"] is None
            else f"Proven gap: {result['gap']:.4%}."
        )
        self.stdout.write(
            f"{len(result['accepted']):,} of {len(result['bids']):,} bids are accepted, at a cost"
            f" of {show_eur(result['objective'])}. {proof}\nDemand cut: {result['demand_cut_mw']:,}"
            f" MW. Minimums missed: {result['minimum_missed_mw']:,} MW. Above the default limits:"
            f" {result['above_default_mw']:,} MW.\n\n"
        )
        zones = sorted({each["zone"] for each in result["prices"]})
        prices: dict[tuple[str, int], dict[str, str]] = defaultdict(dict)
        for each in result["prices"]:
            prices[each["direction"], each["mtu"]][each["zone"]] = f"{each['price']:,.2f}"
        self.print_table(
            "Prices, in EUR per MW per hour",
            ["Direction", ">MTU", *(f">{zone}" for zone in zones)],
            (
                [key[0], str(key[1]), *(row.get(zone, "") for zone in zones)]
                for key, row in sorted(prices.items())
            ),
        )
        self.show_reasons(result)
        accounts = result["money"]["tsos"]
        self.print_table(
            "Money",
            [
                "TSO",
                ">To providers",
                ">For imports",
                ">From exports",
                ">Congestion income",
                ">Net cost",
            ],
            ([name, *map(show_eur, each.values())] for name, each in accounts.items()),
        )
        if gain := result.get("benefit"):
            self.stdout.write(
                "Against a day with no exchange, surplus rises by"
                f" {show_eur(gain['surplus_gain'])}. The energy market is forecast to lose"
                f" {show_eur(gain['energy_cost'])}."
            )

    def show_reasons(self, result: dict[str, Any]) -> None:
        """Each by itself on a small day, and counted on a large one."""
        used = [each for each in result["borders"] if each["cause"] != "no_gain"]
        for title, rows, keys in (
            ("Bids", result["bids"], {"bid": "Bid", "accepted_mw": ">MW"}),
            (
                "Exchanges",
                used,
                {"mtu": ">MTU", "from": "From", "to": "To", "direction": "Direction", "mw": ">MW"},
            ),
        ):
            if len(rows) > 40:
                counts = Counter(each["cause"].replace("_", " ") for each in rows).most_common()
                headings = ["Cause (--json gives each)", ">Count"]
                self.print_table(title, headings, ([cause, f"{n:,}"] for cause, n in counts))
            elif rows:
                cells = ([*(str(each[key]) for key in keys), each["reason"]] for each in rows)
                self.print_table(title, [*keys.values(), "Why"], cells)
