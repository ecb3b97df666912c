"""The kinds of argument that several commands take."""

import codecs
import os
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from zoneinfo import ZoneInfo

from core.tables.columns import CellError
from core.tables.numbers import parse_typed_number
from core.tables.times import parse_moment
from core.threads import cores


def exact_number(text: str, unit: str = "") -> Decimal:
    try:
        return parse_typed_number(text, unit=unit)
    except CellError as error:
        raise ArgumentTypeError(str(error)) from error


def number(text: str) -> float:
    return float(exact_number(text))


def positive_number(text: str) -> float:
    if (value := number(text)) <= 0:
        raise ArgumentTypeError("it must be a number above 0")
    return value


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if (value := number(text)) % 1 or not least <= value <= most:
            raise ArgumentTypeError(f"it must be a whole number from {least} to {most:,}")
        return int(value)

    return parse


def fraction(text: str) -> Decimal:
    return exact_number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def parse_day(text: str) -> date:
    try:
        return parse_moment(text, day_first=None).date()
    except CellError as error:
        raise ArgumentTypeError(str(error)) from error


def encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
        return codecs.lookup(name).name
    except LookupError as error:
        raise ArgumentTypeError(f"“{name}” is not a text encoding") from error


def timezone(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError) as error:
        raise ArgumentTypeError(f"“{name}” is not a zone such as Europe/Paris") from error


def add_threads(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--threads",
        type=whole_number(1, 1024),
        default=cores(),
        metavar="N",
        help="changes the time, never the result (default: all cores)",
    )


def add_port(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=whole_number(1, 2**16 - 1),
        default=os.environ.get("PORT") or "8000",
        help="the port to listen on (default: $PORT, or 8000)",
    )
