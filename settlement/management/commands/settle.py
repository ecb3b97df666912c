from datetime import date, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands.files import FileCommand
from core.quantities import round_eur
from core.tables import Bundle, Options
from core.times import show_time
from settlement.files.contract import read_folder
from settlement.files.months import month_as_json
from settlement.rules.payments import settle

_FIGURES = {
    "capacity_payment": "Capacity payment (EUR)",
    "before_limits": "Charges (EUR)",
    "penalty": "After stop-loss (EUR)",
    "termination_charge": "Termination (EUR)",
    "net": "Net (EUR)",
}


class Command(FileCommand):
    help = "Work out a contract's monthly payments and penalties (cross-border rules, Art. 23, 24)."
    examples = ("settle examples/contract",)
    reads_dates = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, help="a folder or zip: contract.toml, checks.csv")

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        with Bundle.open(Path(arguments["folder"])) as bundle:
            given = read_folder(bundle, options)
        self.timezone = given.timezone
        self.progress(None, f"Settling {len(given.hours):,} checked hours")
        months = settle(
            given.contract, given.period, given.timezone, given.terms, given.hours, given.through
        )
        return {"months": list(map(month_as_json, months)), "rule_version": given.rule_version}

    def show(self, result: dict[str, Any]) -> None:
        self.print_table(
            "Hours in which capacity lacked",
            ["Hour", "Treatment", "Lacking (MW)", "Rate (EUR/MWh)", "Escalation", "Charge (EUR)"],
            (
                [
                    show_time(datetime.fromisoformat(line["hour"]), self.timezone),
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
        self.print_table(
            "Months",
            ["Month", *_FIGURES.values()],
            (
                [
                    f"{date.fromisoformat(month['first_day']):%b %Y}",
                    *(round_eur(month[key]) for key in _FIGURES),
                ]
                for month in result["months"]
            ),
        )
