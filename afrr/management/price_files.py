"""What the commands that read day-ahead prices have in common."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.core.management.base import CommandParser

from core.commands.arguments import timezone
from core.tables import Options, Source

if TYPE_CHECKING:
    from afrr.rules.day_ahead import Price


def add_price_arguments(parser: CommandParser) -> None:
    parser.add_argument("prices", type=Path, nargs="+", help="day-ahead prices, as XML or a table")
    parser.add_argument(
        "--timezone",
        type=timezone,
        metavar="ZONE",
        help="the time zone of times with no offset (default: CET and CEST)",
    )


def prices_in(arguments: dict[str, Any], options: Options) -> "list[Price]":
    from core.prices import read_prices

    return read_prices([Source.from_path(Path(path)) for path in arguments["prices"]], options)
