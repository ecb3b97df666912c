from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands.arguments import timezone
from core.commands.files import FileCommand
from core.tables import Options, Source
from core.times import show_time
from settlement.files.checked_hours import read_checked_hours
from settlement.rules.volumes import all_commitments_mw, non_available_mw


class Command(FileCommand):
    help = "Compute non-availability volumes across mechanisms (cross-border rules, Art. 23)."
    examples = ("non_availability examples/checks.csv --timezone Europe/Paris",)
    reads_dates = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", type=Path, help="a table of cmu, hour, mechanism, commitment_mw, available_mw"
        )
        parser.add_argument(
            "--timezone",
            type=timezone,
            default="UTC",
            metavar="ZONE",
            help="the time zone of times with no offset, and of the table (default: UTC)",
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        self.timezone = arguments["timezone"]
        rows = read_checked_hours(Source.from_path(Path(arguments["file"])), options)
        totals_mw = all_commitments_mw([row for row, _ in rows])
        return {
            "volumes": [
                {
                    **vars(row),
                    "hour": label,
                    "hour_utc": row.hour.astimezone(UTC).isoformat(),
                    "all_commitments_mw": total_mw,
                    "non_available_mw": non_available_mw(
                        row.commitment_mw, row.available_mw, total_mw
                    ),
                }
                for (row, label), total_mw in zip(rows, totals_mw, strict=True)
            ]
        }

    def show(self, result: dict[str, Any]) -> None:
        figures = ("commitment_mw", "all_commitments_mw", "available_mw", "non_available_mw")
        self.print_table(
            "Non-availability",
            [
                "CMU",
                "Hour",
                "Mechanism",
                "Committed (MW)",
                "All commitments (MW)",
                "Available (MW)",
                "Not available (MW)",
            ],
            (
                [
                    row["cmu"],
                    show_time(datetime.fromisoformat(row["hour_utc"]), self.timezone),
                    row["mechanism"],
                    *(row[key] for key in figures),
                ]
                for row in result["volumes"]
            ),
            keys=3,
        )
