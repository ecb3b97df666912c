"""The commands that work on files: how they read, and how they print a result."""

import json
import shutil
import sys
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandParser

from core.commands.arguments import encoding
from core.commands.frame import FirmcapCommand
from core.commands.tables import Cell, table_lines
from core.tables import Options


class FileCommand(FirmcapCommand, ABC):
    """A calculation that needs no database. Subclasses give `calculate` and `show`."""

    requires_system_checks = ()
    reads_tables = True
    reads_dates = False

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        add = parser.add_argument_group("where a file leaves doubt").add_argument
        if self.reads_tables:
            add("--decimal-mark", choices=["point", "comma"], help="settles numbers such as 1,234")
            add(
                "--encoding",
                type=encoding,
                metavar="NAME",
                help="the code page of text that is not UTF-8, such as cp1252",
            )
        if self.reads_dates:
            add(
                "--dates",
                choices=["day-first", "month-first"],
                help="settles dates such as 03/04/2027",
            )
        return parser

    def handle(self, *args: Any, **arguments: Any) -> None:
        options = Options(
            decimal_mark={"point": ".", "comma": ","}.get(arguments.get("decimal_mark") or ""),
            day_first={"day-first": True, "month-first": False}.get(arguments.get("dates") or ""),
            timezone=arguments.get("timezone"),
            encoding=arguments.get("encoding"),
            note=self.note,
        )
        with self.progress.showing("Reading"):
            result = self.calculate(arguments, options)
        if arguments["json"]:
            self.stdout.write(json.dumps(result, default=Decimal.__float__, allow_nan=False))
        else:
            self._has_printed = False
            self.show(result)

    @abstractmethod
    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        """The JSON object. The progress bar shows meanwhile."""

    @abstractmethod
    def show(self, result: dict[str, Any]) -> None:
        """Print it for a person."""

    @property
    def width(self) -> int:
        """Through a pipe nothing wraps, so that a row is a line."""
        return shutil.get_terminal_size().columns if self.stdout.isatty() else sys.maxsize

    def print_text(self, text: str) -> None:
        self._print(textwrap.wrap(text, self.width, break_long_words=False, break_on_hyphens=False))

    def print_figures(self, figures: Mapping[str, str]) -> None:
        longest = max(map(len, figures))
        self._print(f"{label:<{longest}}  {figure}" for label, figure in figures.items())

    def print_table(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        *,
        keys: int = 1,
        ends_in_reasons: bool = False,
    ) -> None:
        """Give numbers as numbers, and their unit in the heading. No rows, no table."""
        if rows := list(rows):
            lines = table_lines(
                headings, rows, self.width, keys=keys, ends_in_reasons=ends_in_reasons
            )
            self._print([title, "", *lines])

    def _print(self, lines: Iterable[str]) -> None:
        self.stdout.write("\n" * self._has_printed + "\n".join(line.rstrip() for line in lines))
        self._has_printed = True
