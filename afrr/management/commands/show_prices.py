from collections import defaultdict
from datetime import datetime
from typing import Any

from django.core.management.base import CommandParser

from afrr.management.price_files import add_price_arguments, prices_in
from afrr.rules.day_ahead import MARKET_TIMEZONE
from core.commands import FileCommand
from core.tables import Options
from core.times import day_of

_MOST_LISTED = 200


class Command(FileCommand):
    help = "Show what is read from a file of day-ahead prices."
    example = "show_prices examples/prices.csv"

    def add_arguments(self, parser: CommandParser) -> None:
        add_price_arguments(parser)

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        prices = prices_in(arguments, options)
        starts = {start: f"{start:%Y-%m-%dT%H:%M:%SZ}" for start in {each.start for each in prices}}
        return {
            "prices": [
                {
                    "zone": each.zone,
                    "start": starts[each.start],
                    "minutes": each.minutes,
                    "price": each.price,
                }
                for each in prices
            ]
        }

    def show(self, result: dict[str, Any]) -> None:
        if len(result["prices"]) <= _MOST_LISTED:
            self.print_table(
                "Day-ahead prices",
                ["Zone", "Start", ">Minutes", ">EUR per MWh"],
                (
                    [each["zone"], each["start"], str(each["minutes"]), f"{each['price']:,.2f}"]
                    for each in result["prices"]
                ),
            )
            return
        by_zone = defaultdict(list)
        for each in result["prices"]:
            by_zone[each["zone"]].append(each)
        self.print_table(
            "Day-ahead prices, in EUR per MWh (--json gives each)",
            ["Zone", "First day", "Last day", ">Prices", ">Minutes", ">Lowest", ">Highest"],
            (
                [
                    zone,
                    *(
                        str(day_of(datetime.fromisoformat(own[at]["start"]), MARKET_TIMEZONE))
                        for at in (0, -1)
                    ),
                    f"{len(own):,}",
                    ", ".join(map(str, sorted({each["minutes"] for each in own}))),
                    *(f"{extreme(each['price'] for each in own):,.2f}" for extreme in (min, max)),
                ]
                for zone, own in sorted(by_zone.items())
            ),
        )
