from argparse import ArgumentTypeError
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from core.commands.arguments import exact_number, fraction
from core.commands.files import FileCommand
from core.quantities import show_eur
from core.tables import Options
from settlement.rules.revenue import EQUAL_KEY, Owner, share_revenue


def _euros(text: str) -> Decimal:
    return exact_number(text, unit="EUR")


def _owner(text: str) -> Owner:
    name, _, key = text.rpartition("=")
    if not name.strip():
        raise ArgumentTypeError("write it as NAME=FRACTION")
    return Owner(name.strip(), fraction(key))


class Command(FileCommand):
    help = "Split a border's revenue from entry capacity (cross-border rules, Art. 14)."
    examples = ("share_revenue --revenue 1000000 --stress 0.33",)
    reads_tables = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--revenue", type=_euros, required=True, metavar="EUR", help="the border's revenue"
        )
        parser.add_argument(
            "--stress",
            type=fraction,
            required=True,
            metavar="FRACTION",
            help="the likelihood of concurrent system stress, such as 0.33 or 33%%",
        )
        parser.add_argument(
            "--host-key",
            type=fraction,
            default=EQUAL_KEY,
            metavar="FRACTION",
            help="the host's part of what is shared (default: 0.5)",
        )
        parser.add_argument(
            "--owner",
            type=_owner,
            action="append",
            default=[],
            metavar="NAME=FRACTION",
            help="an owner that is not a TSO, and its part; the neighbour has what is left",
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        revenue, stress, key = (
            Decimal(str(arguments[name])) for name in ("revenue", "stress", "host_key")
        )
        split = asdict(share_revenue(revenue, stress, key, arguments["owner"]))
        return {name: value for name, value in split.items() if value != []}

    def show(self, result: dict[str, Any]) -> None:
        self.print_figures(
            {
                "Concurrent stress, Art. 14(5)": f"{result['stress_percent']}%",
                "Part that is shared, Art. 14(2)": f"{result['shared_percent']}%",
                "Shared": show_eur(result["shared"]),
                "To the host, with what is not shared": show_eur(result["host"]),
                "To the neighbour": show_eur(result["neighbour"]),
                **{
                    f"To the owner {each['name']}": show_eur(each["amount"])
                    for each in result.get("owners", ())
                },
            }
        )
