from argparse import ArgumentTypeError
from dataclasses import asdict
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from core.commands import FileCommand
from core.quantities import show_eur
from core.tables import Options
from core.tables.columns import CellError
from core.tables.numbers import parse_typed_number
from settlement.rules.revenue import EQUAL_KEY, Owner, share_revenue


def euros(text: str) -> Decimal:
    try:
        return parse_typed_number(text, unit="EUR")
    except CellError as error:
        raise ArgumentTypeError(str(error)) from error


def fraction(text: str) -> Decimal:
    return euros(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def owner(text: str) -> Owner:
    name, _, key = text.rpartition("=")
    if not name.strip():
        raise ArgumentTypeError("write it as NAME=FRACTION")
    return Owner(name.strip(), fraction(key))


class Command(FileCommand):
    help = "Split a border's revenue from entry capacity (cross-border rules, Art. 14)."
    example = "share_revenue --revenue 1000000 --stress 0.33"
    reads_tables = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--revenue", type=euros, required=True, metavar="EUR", help="the border's revenue"
        )
        parser.add_argument(
            "--stress",
            type=fraction,
            required=True,
            metavar="FRACTION",
            help="concurrent system stress",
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
            type=owner,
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
        self.print_table(
            "Revenue sharing",
            ["", ">"],
            [
                ["Concurrent stress, Art. 14(5)", f"{result['stress_percent']}%"],
                ["Part that is shared, Art. 14(2)", f"{result['shared_percent']}%"],
                ["Shared", show_eur(result["shared"])],
                ["To the host, with what is not shared", show_eur(result["host"])],
                ["To the neighbour", show_eur(result["neighbour"])],
                *(
                    [f"To {each['name']}", show_eur(each["amount"])]
                    for each in result.get("owners", ())
                ),
            ],
        )
