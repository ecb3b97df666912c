from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from afrr.management.price_files import add_price_arguments, prices_in
from afrr.rules.day_ahead import MARKET_TIMEZONE, History, mtu_starts
from afrr.rules.energy_value import DAYS_OF_ERRORS, RULES, Forecast, backtest, reference_day
from core.bidding_zones import price_zone
from core.commands.arguments import parse_day
from core.commands.files import FileCommand
from core.commands.tables import Cell, percent
from core.errors import Refused
from core.quantities import round_eur, round_half_up
from core.tables import Options
from core.times import DAY, show_day, show_time

_BACKTEST = {
    "mean_markup": "Mean mark-up",
    "highest_markup": "Highest mark-up",
    "mean_forecast": "Mean forecast",
    "mean_actual": "Mean actual spread",
    "mean_underestimate": "Mean underestimate",
    "mean_overestimate": "Mean overestimate",
}


class Command(FileCommand):
    help = "Forecast a border's value for energy, with its mark-up (Nordic methodology, Art. 6)."
    examples = (
        "forecast_czc examples/prices.csv --from NO1 --to SE3 --start 2027-01-02 --day 2027-01-04",
    )
    reads_dates = True

    def add_arguments(self, parser: CommandParser) -> None:
        add_price_arguments(parser)
        add = parser.add_argument
        add(
            "--from",
            type=price_zone,
            required=True,
            metavar="ZONE",
            help="the zone that energy would leave",
        )
        add(
            "--to",
            type=price_zone,
            required=True,
            metavar="ZONE",
            help="the zone that energy would reach",
        )
        add(
            "--start",
            type=parse_day,
            required=True,
            metavar="DATE",
            help="the day on which the mark-up has its first value",
        )
        add(
            "--day",
            type=parse_day,
            required=True,
            metavar="DATE",
            help="the trading day to forecast",
        )
        add(
            "--rules",
            choices=RULES,
            default="2023",
            help="the version of the mark-up's rules (default: 2023)",
        )
        add(
            "--mtu-minutes",
            type=int,
            choices=(15, 60),
            help="the market time unit (default: that of the reference day's prices)",
        )
        add(
            "--backtest",
            action="store_true",
            help="compare both rules with the actual spreads, from --start to --day",
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        zones, start, day = (
            (arguments["from"], arguments["to"]),
            arguments["start"],
            arguments["day"],
        )
        if zones[0] == zones[1]:
            raise Refused("A border joins two different zones.")
        if day < start:
            raise Refused("--day must not come before --start.")
        prices = prices_in(arguments, options)
        known = sorted({each.zone for each in prices})
        for zone in (zone for zone in zones if zone not in known):
            raise Refused(f"There is no price for {zone}. The zones are: {', '.join(known)}.")
        self.progress(None, "Forecasting")
        history = History(prices, zones)
        reference = reference_day(history, day)
        if reference != day - DAY:
            options.note(
                f"The prices of {show_day(day - DAY)} are incomplete, so the reference day is"
                f" {show_day(reference)} (Art. 6(6))."
            )
        if start < day and start - DAYS_OF_ERRORS * DAY < history.first_day:
            options.note(f"The first mark-ups rest on fewer than {DAYS_OF_ERRORS} days of errors.")
        minutes = arguments["mtu_minutes"] or history.mtu_minutes(reference)
        forecast = Forecast(history, *zones, minutes)
        *_, (_, markup) = forecast.markups(RULES[arguments["rules"]], start, day)
        error = forecast.mean_error(day)
        result = {
            "markup": markup,
            "values": forecast.values(day, markup),
            "day": day.isoformat(),
            "reference_day": reference.isoformat(),
            "mtu_minutes": minutes,
            "mean_error": None if error is None else round_half_up(error, 4),
            "rules": arguments["rules"],
        }
        if arguments["backtest"]:
            result["backtest"] = {
                name: {
                    key: round_half_up(value, 4) if isinstance(value, Decimal) else value
                    for key, value in asdict(backtest(forecast, rules, start, day)).items()
                }
                for name, rules in RULES.items()
            }
        return result

    def show(self, result: dict[str, Any]) -> None:
        starts = mtu_starts(date.fromisoformat(result["day"]), result["mtu_minutes"])
        self.print_text(
            f"The mark-up is {result['markup']} EUR/MWh under the rules of {result['rules']}. The"
            f" reference day is {show_day(date.fromisoformat(result['reference_day']))}."
        )
        self.print_table(
            "Forecast",
            ["MTU", "Start", "Energy value (EUR/MWh)"],
            (
                [mtu, show_time(start, MARKET_TIMEZONE), round_eur(value)]
                for mtu, (start, value) in enumerate(zip(starts, result["values"], strict=True), 1)
            ),
        )
        if tests := result.get("backtest"):
            rows: list[list[Cell]] = [
                [f"{label} (EUR/MWh)", *(round_eur(each[key]) for each in tests.values())]
                for key, label in _BACKTEST.items()
            ]
            parts = (percent(each["underestimated_part"]) for each in tests.values())
            self.print_table(
                "Back-test",
                ["Figure", *(f"Rules of {name}" for name in tests)],
                [*rows, ["MTUs underestimated (%)", *parts]],
            )
