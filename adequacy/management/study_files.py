"""What the commands that read a study have in common."""

from pathlib import Path

from django.core.management.base import CommandParser


def add_study_arguments(parser: CommandParser) -> None:
    add = parser.add_argument
    add("path", type=Path, help="a folder or zip: a study's tables, or an Antares output")
    add(
        "--zones",
        type=Path,
        metavar="FILE",
        help="a table of zone, country; Antares areas that it leaves out are virtual",
    )
    add(
        "--borders",
        type=Path,
        metavar="FILE",
        help="a table of from, to, region, method; an output with a flow-based hub needs it",
    )
    add(
        "--importing-only",
        action="store_true",
        help="count only scarcity hours in which the zone imports (Art. 2(v))",
    )
