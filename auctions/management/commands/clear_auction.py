from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands.arguments import positive_number
from core.commands.files import FileCommand
from core.quantities import round_eur, show_eur, show_mw
from core.tables import Bundle, Options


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

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        from auctions.files.folder import read_book
        from auctions.files.results import result_as_json
        from auctions.rules.checker import verify
        from auctions.rules.clearing import TIME_LIMIT_SECONDS, clear

        with Bundle.open(Path(arguments["folder"])) as bundle:
            book = read_book(bundle, options)
        self.progress(None, f"Clearing {len(book.pairs):,} pairs")
        result = clear(book, time_limit_seconds=arguments["time_limit"] or TIME_LIMIT_SECONDS)
        self.progress(None, "Checking the result")
        verify(book, result)
        return result_as_json(book, result)

    def show(self, result: dict[str, Any]) -> None:
        self.print_figures(
            {
                "Clearing price": f"{show_eur(result['clearing_price'])} per MW per year",
                "Cleared": show_mw(result["cleared_mw"]),
                "Net Social Welfare": show_eur(result["net_social_welfare"]),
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
