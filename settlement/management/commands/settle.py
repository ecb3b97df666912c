from datetime import date
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands import FileCommand
from core.quantities import show, show_eur
from core.tables import Bundle, Options
from settlement.files.contract import read_folder
from settlement.files.months import month_as_json
from settlement.rules.payments import RULE_VERSION, settle

_FIGURES = {
    "capacity_payment": ">Capacity payment",
    "before_limits": ">Charges",
    "penalty": ">After stop-loss",
    "termination_charge": ">Termination",
    "net": ">Net",
}


class Command(FileCommand):
    help = "Work out a contract's monthly payments and penalties (cross-border rules, Art. 23, 24)."
    example = "settle examples/contract"

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("folder", type=Path, help="a folder or zip: contract.toml, checks.csv")
        parser.add_argument(
            "--dates", choices=["day-first", "month-first"], help="settles dates such as 03/04/2027"
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        with Bundle.open(Path(arguments["folder"])) as bundle:
            given = read_folder(bundle, options)
        months = settle(
            given.contract, given.period, given.timezone, given.terms, given.hours, given.through
        )
        return {"months": list(map(month_as_json, months)), "rule_version": RULE_VERSION}

    def show(self, result: dict[str, Any]) -> None:
        self.print_table(
            "Hours in which capacity lacked",
            ["Hour", "Treatment", ">MW", ">EUR per MWh", ">Escalation", ">Charge"],
            (
                [
                    line["hour"],
                    line["treatment"].replace("_", " "),
                    show(line["non_available_mw"]),
                    show_eur(line["eur_per_mwh"]),
                    show(line["factor"]),
                    show_eur(line["amount"]),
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
                    *(show_eur(month[key]) for key in _FIGURES),
                ]
                for month in result["months"]
            ),
        )
