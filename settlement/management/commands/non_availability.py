from datetime import UTC
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from core.commands import FileCommand, timezone
from core.quantities import show
from core.tables import Options, Source
from settlement.files.checked_hours import read_checked_hours
from settlement.rules.volumes import all_commitments_mw, non_available_mw


class Command(FileCommand):
    help = "Compute non-availability volumes across mechanisms (cross-border rules, Art. 23)."
    example = "non_availability examples/checks.csv --timezone Europe/Paris"

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", type=Path, help="a table of cmu, hour, mechanism, commitment_mw, available_mw"
        )
        parser.add_argument(
            "--timezone",
            type=timezone,
            default="UTC",
            help="of times with no offset (default: UTC)",
        )
        parser.add_argument(
            "--dates", choices=["day-first", "month-first"], help="settles dates such as 03/04/2027"
        )

    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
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
            "Non-availability, in MW",
            [
                "CMU",
                "Hour",
                "Mechanism",
                ">Commitment",
                ">All commitments",
                ">Available",
                ">Not available",
            ],
            (
                [row["cmu"], row["hour"], row["mechanism"], *(show(row[key]) for key in figures)]
                for row in result["volumes"]
            ),
        )
