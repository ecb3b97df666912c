from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands import FileCommand, positive_number
from core.quantities import show, show_eur, show_mw
from core.tables import Bundle, Options


class Command(FileCommand):
    help = "Clear a capacity auction by section F.8.4 of the SEM Capacity Market Code."
    example = "clear_auction examples/auction --json"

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
        result = clear(book, time_limit_seconds=arguments["time_limit"] or TIME_LIMIT_SECONDS)
        verify(book, result)
        return result_as_json(book, result)

    def show(self, result: dict[str, Any]) -> None:
        self.stdout.write(
            f"Clearing price      {show_eur(result['clearing_price'])} per MW per year\n"
            f"Cleared             {show_mw(result['cleared_mw'])}\n"
            f"Net Social Welfare  {show_eur(result['net_social_welfare'])}\n\n"
        )
        self.print_table(
            "Pairs",
            ["CMU", "Type", ">Price", ">Offered MW", ">Cleared MW", ">Paid", "Reason"],
            (
                [
                    pair["cmu"],
                    pair["type"],
                    *(show(pair[key]) for key in ("price", "quantity_mw", "cleared_mw")),
                    "" if pair["paid_price"] is None else show(pair["paid_price"]),
                    pair["reason"],
                ]
                for pair in result["pairs"]
            ),
        )
        for title, rows, keys in (
            ("Area", result["areas"], ("cleared_mw", "shortfall_mw", "excess_mw")),
            (
                "Border",
                result["borders"],
                ("entry_capacity_mw", "allocated_mw", "price", "revenue"),
            ),
        ):
            if rows:
                headings = [
                    f">{key.capitalize().replace('_mw', ' MW').replace('_', ' ')}" for key in keys
                ]
                self.print_table(
                    f"{title}s",
                    [title, *headings],
                    ([name, *(show(row[key]) for key in keys)] for name, row in rows.items()),
                )
