from datetime import date, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands.files import FileCommand
from core.quantities import round_eur
from core.tables import Bundle, Options, Source
from core.times import show_time
from settlement.files.contract import read_folder
from settlement.files.months import month_as_json
from settlement.rules.paybacks import ReferencePrices
from settlement.rules.payments import settle

_FIGURES = {
    "capacity_payment": "Capacity payment (EUR)",
    "before_limits": "Charges (EUR)",
    "penalty": "After stop-loss (EUR)",
    "termination_charge": "Termination (EUR)",
    "payback": "Payback (EUR)",
    "net": "Net (EUR)",
}


class Command(FileCommand):
    help = "Work out a contract's monthly payments, penalties and paybacks (Art. 1(i), 23, 24)."
    examples = ("settle examples/contract", "settle examples/option")
    reads_dates = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, help="a folder or zip: contract.toml, checks.csv")
        parser.add_argument(
            "--prices",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help="reference prices, beside any in the folder; it can be repeated",
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        price_files = [Source.from_path(Path(each)) for each in arguments["prices"]]
        with Bundle.open(Path(arguments["folder"])) as bundle:
            given = read_folder(bundle, options, price_files)
        self.timezone = given.timezone
        self.progress(None, f"Settling {len(given.hours):,} checked hours")
        months = settle(
            given.contract,
            given.period,
            given.timezone,
            given.terms,
            given.hours,
            given.through,
            prices=ReferencePrices(given.prices),
            rule_version=given.rule_version,
        )
        return {"months": list(map(month_as_json, months)), "rule_version": given.rule_version}

    def show(self, result: dict[str, Any]) -> None:
        self.print_table(
            "Hours in which capacity lacked",
            ["Hour", "Treatment", "Lacking (MW)", "Rate (EUR/MWh)", "Escalation", "Charge (EUR)"],
            (
                [
                    self._time(line["hour"]),
                    line["treatment"].replace("_", " "),
                    line["non_available_mw"],
                    round_eur(line["eur_per_mwh"]),
                    line["factor"],
                    round_eur(line["amount"]),
                ]
                for month in result["months"]
                for line in month["lines"]
            ),
        )
        options = [month["option"] for month in result["months"] if month["option"]]
        self._show_paybacks(options)
        figures = {key: title for key, title in _FIGURES.items() if options or key != "payback"}
        if any(month["option_at_reference"] for month in result["months"]):
            figures["cost_gap"] = "Cost gap (EUR)"
        self.print_table(
            "Months",
            ["Month", *figures.values()],
            (
                [
                    f"{date.fromisoformat(month['first_day']):%b %Y}",
                    *(round_eur(month[key]) for key in figures),
                ]
                for month in result["months"]
            ),
        )
        self.print_table(
            "Missing prices, for which nothing is worked out",
            ["Zone", "From", "Until"],
            (
                [option["zone"], self._time(gap["start"]), self._time(gap["end"])]
                for month in result["months"]
                for option in filter(None, (month["option"], month["option_at_reference"]))
                for gap in option["missing"]
            ),
        )

    def _time(self, text: str) -> str:
        return show_time(datetime.fromisoformat(text), self.timezone)

    def _show_paybacks(self, options: list[dict[str, Any]]) -> None:
        self.print_table(
            "Prices above the strike",
            ["From", "Zone", "Minutes", "Price (EUR/MWh)", "Commitment (MW)", "Payback (EUR)"],
            (
                [
                    self._time(line["start"]),
                    option["zone"],
                    line["minutes"],
                    round_eur(line["price"]),
                    line["commitment_mw"],
                    round_eur(line["amount"]),
                ]
                for option in options
                for line in option["lines"]
            ),
        )
