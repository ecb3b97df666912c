"""What the commands that read day-ahead prices have in common."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.core.management.base import CommandParser

from core.commands import timezone
from core.tables import Options, Source

if TYPE_CHECKING:
    from afrr.rules.day_ahead import Price


def add_price_arguments(parser: CommandParser) -> None:
    parser.add_argument("prices", type=Path, nargs="+", help="day-ahead prices, as XML or a table")
    parser.add_argument(
        "--timezone", type=timezone, help="of times with no offset (default: CET and CEST)"
    )
    parser.add_argument(
        "--dates", choices=["day-first", "month-first"], help="settles dates such as 03/04/2027"
    )


def prices_in(arguments: dict[str, Any], options: Options) -> "list[Price]":
    from afrr.files.prices import read_prices

    return read_prices([Source.from_path(Path(path)) for path in arguments["prices"]], options)
