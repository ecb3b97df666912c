"""The frame of the commands that work on files: options, output and errors."""

import argparse
import codecs
import json
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.management.base import DjangoHelpFormatter as _Formatter

from core.errors import Refused
from core.tables import Options
from core.tables.columns import CellError
from core.tables.numbers import parse_typed_number


class _HelpFormatter(_Formatter, argparse.RawDescriptionHelpFormatter):
    pass


class FileCommand(BaseCommand, ABC):
    """A calculation that needs no database. Subclasses give `calculate` and `show`."""

    requires_system_checks = ()
    suppressed_base_arguments = {"--settings", "--pythonpath", "--traceback", "--version"}  # noqa: RUF012
    example = ""
    reads_tables = True

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(
            prog_name,
            subcommand,
            epilog=f"example:\n  firmcap {self.example}",
            formatter_class=_HelpFormatter,
        )
        parser.add_argument("--json", action="store_true", help="print one JSON object")
        if self.reads_tables:
            parser.add_argument(
                "--decimal-mark",
                choices=["point", "comma"],
                help="settles numbers such as 1,234 where the file does not",
            )
            parser.add_argument("--encoding", type=encoding, help="of text that is not UTF-8")
        return parser

    def handle(self, *args: Any, **arguments: Any) -> None:
        options = Options(
            decimal_mark={"point": ".", "comma": ","}.get(arguments.get("decimal_mark") or ""),
            day_first={"day-first": True, "month-first": False}.get(arguments.get("dates") or ""),
            timezone=arguments.get("timezone"),
            encoding=arguments.get("encoding"),
            note=lambda note: self.stderr.write(f"Note: {note}", self.style.WARNING),
        )
        try:
            result = self.calculate(arguments, options)
        except Refused as refusal:
            count = len(refusal.faults)
            raise CommandError(f"{count} faults\n{refusal}" if count > 1 else refusal) from refusal
        if arguments["json"]:
            self.stdout.write(json.dumps(result, default=_json_number, allow_nan=False))
        else:
            self.show(result)

    @abstractmethod
    def calculate(self, arguments: dict[str, Any], options: Options) -> dict[str, Any]:
        """The JSON object."""

    @abstractmethod
    def show(self, result: dict[str, Any]) -> None:
        """Print it for a person."""

    def print_table(
        self, title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]
    ) -> None:
        """Headings that start with '>' are right-aligned."""
        from rich import box
        from rich.console import Console
        from rich.table import Table

        table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
        for heading in headings:
            justify: Any = "right" if heading.startswith(">") else "left"
            table.add_column(heading.lstrip(">"), justify=justify, overflow="fold")
        for row in rows:
            table.add_row(*row)
        console = Console(markup=False, emoji=False, width=None if self.stdout.isatty() else 200)
        with console.capture() as captured:
            console.print(table)
        self.stdout.write("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """A bar on stderr, for a terminal only."""
    if not sys.stderr.isatty():
        yield lambda _done, _step: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda done, step: bar.update(task, completed=done, description=step)


def positive_number(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError("it must be a number above 0")
    return float(text)


def typed_number(text: str) -> float:
    try:
        return float(parse_typed_number(text))
    except CellError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if (number := typed_number(text)) % 1 or not least <= number <= most:
            raise argparse.ArgumentTypeError(f"it must be a whole number from {least} to {most:,}")
        return int(number)

    return parse


def encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
        return codecs.lookup(name).name
    except LookupError as error:
        raise argparse.ArgumentTypeError(f"“{name}” is not a text encoding") from error


def timezone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError) as error:
        raise argparse.ArgumentTypeError(f"“{name}” is not a zone such as Europe/Paris") from error


def _json_number(value: object) -> float:
    if isinstance(value, Decimal):
        return float(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")
