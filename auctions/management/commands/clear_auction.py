from dataclasses import replace
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from auctions.rules.book import Book
from auctions.rules.result import Result, Selection
from core.commands.arguments import positive_number
from core.commands.files import FileCommand
from core.errors import Refused
from core.quantities import round_eur, show_eur, show_mw
from core.tables import Bundle, Options


def _proof(result: dict[str, Any]) -> str:
    if result["gap"] is None:
        return "yes"
    return "as its selection states" if result["proven"] else "no"


class Command(FileCommand):
    help = "Clear a capacity auction by section F.8.4 of the SEM Capacity Market Code."
    examples = ("clear_auction examples/auction",)

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "folder", type=Path, help="a folder or zip with auction.toml and offers.csv"
        )
        parser.add_argument(
            "--time-limit",
            type=positive_number,
            metavar="SECONDS",
            help="how long the solver may take to prove the optimum (default: 600)",
        )
        parser.add_argument(
            "--accept-unproven",
            action="store_true",
            help="if time runs out, give the best result found, with its proven gap",
        )
        parser.add_argument(
            "--without-duration",
            action="store_true",
            help="clear without the price x duration of F.8.4.3A, and show what that changes",
        )
        parser.add_argument(
            "--out", type=Path, metavar="ZIP", help="write a new zip that replays the result"
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from auctions.files.folder import read_book, replay_zip
        from auctions.files.results import result_as_json
        from auctions.files.selection import read_selection
        from auctions.rules.comparison import compare

        with Bundle.open(Path(arguments["folder"])) as bundle:
            book = read_book(bundle, options)
            selection = read_selection(bundle, book, options)
        result = self._checked(book, selection, arguments)
        document = result_as_json(book, result)
        if arguments["without_duration"]:
            official, book = result_as_json(book, result), replace(book, price_x_duration=False)
            document = result_as_json(book, result := self._checked(book, None, arguments))
            document["comparison"] = compare(official, document)
            document["warnings"] += [f"With price x duration: {e}" for e in official["warnings"]]
        for warning in document["warnings"]:
            self.note(warning)
        if path := arguments["out"]:
            try:
                with open(path, "xb") as file:
                    file.write(replay_zip(book, result))
            except OSError as error:
                raise Refused(f"{path} was not written: {error.strerror}.") from error
        return document

    def _checked(
        self, book: Book, selection: Selection | None, arguments: dict[str, Any]
    ) -> Result:
        from auctions.rules.checker import verify
        from auctions.rules.clearing import TIME_LIMIT_SECONDS, clear, replay

        if selection:
            self.note("The selection is checked against the rules. Its gap is taken as stated.")
            result = replay(book, selection)
        else:
            self.progress(None, f"Clearing {len(book.pairs):,} pairs")
            seconds = arguments["time_limit"] or TIME_LIMIT_SECONDS
            result = clear(
                book, time_limit_seconds=seconds, accept_unproven=arguments["accept_unproven"]
            )
        self.progress(None, "Checking the result")
        verify(book, result)
        return result

    def show(self, result: dict[str, Any]) -> None:
        self.print_figures(
            {
                "Clearing price": f"{show_eur(result['clearing_price'])} per MW per year",
                "Cleared": show_mw(result["cleared_mw"]),
                "Net Social Welfare": show_eur(result["net_social_welfare"]),
                "Proven to be optimal": _proof(result),
            }
        )
        self.print_table(
            "Pairs",
            [
                "CMU",
                "Type",
                "Price (EUR/MW/year)",
                "Offered (MW)",
                "Cleared (MW)",
                "Paid (EUR/MW/year)",
                "Reason",
            ],
            (
                [
                    pair["cmu"],
                    pair["type"],
                    round_eur(pair["price"]),
                    pair["quantity_mw"],
                    pair["cleared_mw"],
                    None if pair["paid_price"] is None else round_eur(pair["paid_price"]),
                    pair["reason"],
                ]
                for pair in result["pairs"]
            ),
            ends_in_reasons=True,
        )
        self.print_table(
            "Areas",
            ["Area", "Cleared (MW)", "Shortfall (MW)", "Excess (MW)"],
            (
                [name, area["cleared_mw"], area["shortfall_mw"], area["excess_mw"]]
                for name, area in result["areas"].items()
            ),
        )
        self.print_table(
            "Borders",
            [
                "Zone",
                "Entry capacity (MW)",
                "Allocated (MW)",
                "Price (EUR/MW/year)",
                "Revenue (EUR)",
            ],
            (
                [
                    zone,
                    border["entry_capacity_mw"],
                    border["allocated_mw"],
                    round_eur(border["price"]),
                    round_eur(border["revenue"]),
                ]
                for zone, border in result["borders"].items()
            ),
        )
        self.print_table(
            "Cost to consumers",
            ["Year", "Paid (EUR)"],
            ([year, eur] for year, eur in enumerate(result["cost_by_year"], start=1)),
        )
        if comparison := result.get("comparison"):
            self._show_comparison(comparison)

    def _show_comparison(self, comparison: dict[str, Any]) -> None:
        self.print_table(
            "What price x duration changes",
            ["Figure", "With it", "Without it", "Difference"],
            (list(row.values()) for row in comparison["figures"]),
        )
        self.print_table(
            "Pairs that clear differently",
            ["CMU", "Price (EUR/MW/year)", "With it (MW)", "Without it (MW)"],
            (
                [row["cmu"], round_eur(row["price"]), row["official_mw"], row["what_if_mw"]]
                for row in comparison["pairs"]
            ),
        )
