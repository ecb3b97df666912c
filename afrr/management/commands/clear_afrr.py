import argparse
import time
from collections import Counter, defaultdict
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.core.management.base import CommandParser

from afrr.management.start import read_and_import
from core.commands.arguments import add_threads, fraction, positive_number
from core.commands.files import FileCommand
from core.errors import Refused
from core.forks import beside
from core.quantities import round_eur, round_half_up, show_eur
from core.tables import Bundle, Options, Source
from core.tables.sources import zipped

if TYPE_CHECKING:
    from afrr.rules.clearing import Result

_INPUTS = ("bids", "demand", "borders", "limits", "routes", "elements", "ptdfs")
_MOST_LISTED = 40
_ACCOUNT = {
    "to_providers": "To providers (EUR)",
    "for_imports": "For imports (EUR)",
    "from_exports": "From exports (EUR)",
    "congestion_income": "Congestion income (EUR)",
    "net_cost": "Net cost (EUR)",
}


def _gap(text: str) -> float:
    gap = float(fraction(text))
    if not 0 <= gap < 1:
        raise argparse.ArgumentTypeError("it is a fraction from 0 to below 1, such as 0.0001")
    return gap


def _checked_json(result: "Result", threads: int) -> dict[str, Any]:
    """Check a result's figures, on a second core if there is one, while its reasons are worded."""
    from afrr.files.results import add_reasons, figures_as_json
    from afrr.rules.checker import verify

    document = figures_as_json(result)

    def check() -> bool:
        verify(result.selection.market, document)
        return True

    if not (threads > 1 and beside(check, lambda: add_reasons(document, result))):
        check()
        add_reasons(document, result)
    return document


class Command(FileCommand):
    help = "Clear a day of the Nordic aFRR capacity market: selection, prices and money."
    examples = (
        "clear_afrr examples/afrr --benefit",
        "clear_afrr examples/afrr-flow-based",
    )

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("folder", type=Path, help="a folder or zip: market.toml, bids, demand and borders")
        add(
            "--gap",
            type=_gap,
            default=0.0001,
            metavar="FRACTION",
            help="stop once the cost is proven this near to the least (default: 0.0001)",
        )
        add(
            "--time-limit",
            type=positive_number,
            default=600,
            metavar="SECONDS",
            help="after this, take the best that has been found (default: 600)",
        )
        add_threads(parser)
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
        market = read_and_import(Path(arguments["folder"]), options, arguments["threads"])

        from afrr.files.results import benefit_as_json, figures_as_json, selection_as_json
        from afrr.rules import checker
        from afrr.rules.benefit import benefit, without_exchange
        from afrr.rules.clearing import clear, price
        from afrr.rules.market import Market

        def cleared(market: Market) -> "Result":
            end = time.monotonic() + arguments["time_limit"]
            result = clear(
                market, arguments["gap"], lambda: end - time.monotonic(), arguments["threads"]
            )
            if result.gap is not None and result.gap > arguments["gap"]:
                options.note(
                    f"Time ran out. This result is valid, with a proven gap of {result.gap:.4%}."
                )
            return result

        with Bundle.open(Path(arguments["folder"])) as bundle:
            self.progress(None, f"Clearing {len(market.bids):,} bids")
            if arguments["check"]:
                from afrr.files.selection import read_selection

                selection = read_selection(bundle, market, options)
                checker.verify_selection(market, selection_as_json(selection))
                result = price(selection)
            else:
                result = cleared(market)
            document = _checked_json(result, arguments["threads"])
            if arguments["benefit"]:
                self.progress(None, "Clearing the day with no exchange")
                alone = cleared(without_exchange(market))
                checker.verify(alone.selection.market, figures_as_json(alone))
                document["benefit"] = benefit_as_json(benefit(result, alone), alone)
            if arguments["out"]:
                from afrr.files.replay import with_rule_version
                from afrr.files.selection import write_selection

                typed = bundle.read(bundle.locate("market.toml") or "")
                quietly = replace(options, note=lambda _text: None)  # it has been read once
                settings = with_rule_version(typed, market.rule_version, quietly)
                files = [
                    Source("market.toml", settings.content),
                    *write_selection(result.selection),
                ]
                self.write(Path(arguments["out"]), bundle, files)
        return document

    def write(self, target: Path, bundle: Bundle, selection: list[Source]) -> None:
        """Zip the bundle's tables with the settings and the selection."""
        paths = filter(None, map(bundle.locate_table, _INPUTS))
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
        self.print_text(
            f"{len(result['accepted']):,} of {len(result['bids']):,} bids are accepted, at a cost"
            f" of {show_eur(result['objective'])}. {proof}"
        )
        self.print_figures(
            {
                "Demand cut": f"{result['demand_cut_mw']:,} MW",
                "Minimums missed": f"{result['minimum_missed_mw']:,} MW",
                "Above the default limits": f"{result['above_default_mw']:,} MW",
            }
        )
        self.show_prices(result["prices"])
        self.show_reasons("Bids", result["bids"], {"bid": "Bid", "accepted_mw": "Accepted (MW)"})
        self.show_reasons(
            "Exchanges",
            [each for each in result["borders"] if each["cause"] != "no_gain"],
            {"mtu": "MTU", "from": "From", "to": "To", "direction": "Direction", "mw": "MW"},
        )
        self.show_elements(result["elements"])
        self.print_table(
            "Money",
            ["TSO", *_ACCOUNT.values()],
            (
                [name, *(round_eur(account[key]) for key in _ACCOUNT)]
                for name, account in result["money"]["tsos"].items()
            ),
        )
        if gain := result.get("benefit"):
            self.print_text(
                "Against a day with no exchange, surplus rises by"
                f" {show_eur(gain['surplus_gain'])}. The energy market is forecast to lose"
                f" {show_eur(gain['energy_cost'])}."
            )

    def show_prices(self, prices: list[dict[str, Any]]) -> None:
        zones = sorted({each["zone"] for each in prices})
        by_zone: dict[tuple[str, int], dict[str, Decimal]] = defaultdict(dict)
        for each in prices:
            by_zone[each["direction"], each["mtu"]][each["zone"]] = round_eur(each["price"])
        self.print_table(
            "Prices, in EUR per MW per hour",
            ["Direction", "MTU", *zones],
            ([*key, *map(row.get, zones)] for key, row in sorted(by_zone.items())),
            keys=2,
        )

    def show_reasons(self, title: str, rows: list[dict[str, Any]], columns: dict[str, str]) -> None:
        """Each by itself on a small day, and counted on a large one."""
        if len(rows) > _MOST_LISTED:
            counts = Counter(each["cause"].replace("_", " ") for each in rows).most_common()
            self.print_table(f"{title} (--json gives each)", ["Cause", "Count"], counts)
        else:
            cells = ([*(each[key] for key in columns), each["reason"]] for each in rows)
            self.print_table(title, [*columns.values(), "Why"], cells, ends_in_reasons=True)

    def show_elements(self, elements: list[dict[str, Any]]) -> None:
        """Only a flow-based day has shadow prices."""
        priced = [each for each in elements if each["shadow_price"] is not None]
        title = "Network elements"
        if len(priced) > _MOST_LISTED:
            title = f"The {_MOST_LISTED} dearest network elements (--json gives each)"
            priced = sorted(priced, key=lambda each: -each["shadow_price"])[:_MOST_LISTED]
        self.print_table(
            title,
            ["MTU", "Element", "Load (MW)", "Default limit (MW)", "Shadow price (EUR/MW/hour)"],
            (
                [
                    each["mtu"],
                    each["element"],
                    round_half_up(each["load_mw"], 1),
                    round_half_up(each["default_mw"], 1),
                    round_eur(each["shadow_price"]),
                ]
                for each in priced
            ),
            keys=2,
        )
