from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from afrr.management.price_files import add_price_arguments, prices_in
from afrr.rules.day_ahead import MARKET_TIMEZONE
from core.commands.files import FileCommand
from core.quantities import round_eur
from core.tables import Options
from core.times import day_of, show_day, show_time

_MOST_LISTED = 200


class Command(FileCommand):
    help = "Show what is read from a file of day-ahead prices."
    examples = ("show_prices examples/prices.csv",)
    reads_dates = True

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
            self.show_each(result["prices"])
        else:
            self.show_summary(result["prices"])

    def show_each(self, prices: list[dict[str, Any]]) -> None:
        zones = sorted({each["zone"] for each in prices})
        by_zone: dict[tuple[str, int], dict[str, Decimal]] = defaultdict(dict)
        for each in prices:
            by_zone[each["start"], each["minutes"]][each["zone"]] = round_eur(each["price"])
        self.print_table(
            "Day-ahead prices, in EUR per MWh",
            ["Start", "Minutes", *zones],
            (
                [
                    show_time(datetime.fromisoformat(start), MARKET_TIMEZONE),
                    minutes,
                    *map(row.get, zones),
                ]
                for (start, minutes), row in by_zone.items()
            ),
            keys=2,
        )

    def show_summary(self, prices: list[dict[str, Any]]) -> None:
        by_zone = defaultdict(list)
        for each in prices:
            by_zone[each["zone"]].append(each)
        self.print_table(
            "Day-ahead prices, with days in CET and CEST (--json gives each)",
            [
                "Zone",
                "First day",
                "Last day",
                "Prices",
                "Minutes",
                "Lowest (EUR/MWh)",
                "Highest (EUR/MWh)",
            ],
            (
                [
                    zone,
                    _market_day(own[0]["start"]),
                    _market_day(own[-1]["start"]),
                    len(own),
                    ", ".join(map(str, sorted({each["minutes"] for each in own}))),
                    round_eur(min(each["price"] for each in own)),
                    round_eur(max(each["price"] for each in own)),
                ]
                for zone, own in sorted(by_zone.items())
            ),
        )


def _market_day(start: str) -> str:
    return show_day(day_of(datetime.fromisoformat(start), MARKET_TIMEZONE))
