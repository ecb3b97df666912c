"""One cell to the value that its column needs."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any
from unicodedata import normalize

from core.quantities import has_more_places, show
from core.tables.columns import CellError, Column, Kind
from core.tables.formulas import unguard, unwrap
from core.tables.numbers import parse_number, within_reason
from core.tables.times import in_zone, parse_moment

# As people type them, and as spreadsheets write TRUE and FALSE in Europe's languages.
_YES = {
    "yes", "y", "true", "t", "1", "x", "ja", "oui", "si", "sí", "wahr", "vrai", "sant", "sand",
    "sann", "tosi", "kyllä", "waar", "verdadero", "vero", "sì", "verdadeiro", "sim", "prawda",
    "tak", "pravda", "ano", "da", "igaz", "igen", "ναι", "да",
}  # fmt: skip
_NO = {
    "no", "n", "false", "f", "0", "nein", "nee", "nej", "non", "falsch", "faux", "falskt", "falsk",
    "usann", "epätosi", "ei", "nei", "onwaar", "falso", "não", "fałsz", "nie", "nepravda", "ne",
    "nu", "hamis", "nem", "όχι", "не",
}  # fmt: skip
_SHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|#+)")
_SHORT_YEAR = re.compile(r"^(\d\d?[./]\d\d?[./]|\d\d?[ -][A-Za-z]{3}[ -])(\d\d)(?!\d)")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]")


@dataclass(frozen=True)
class Spelling:
    """How a file writes its numbers and times, as far as that is known."""

    decimal_mark: str | None
    day_first: bool | None
    timezone: str | None


UNKNOWN_SPELLING = Spelling(None, None, None)


def tidy(cell: object) -> object:
    """Trim text; an empty cell becomes ''."""
    if isinstance(cell, str):
        # macOS stores an accent apart from its letter, which would make two names of one.
        text = (cell if cell.isascii() else normalize("NFC", cell.translate(_INVISIBLE))).strip()
        return unwrap(text) if text[:1] == "=" else text
    return "" if cell is None else cell


def as_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"  # what a spreadsheet shows: no binary noise, and 7 for 7.0
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def parse_cell(cell: object, column: Column, spelling: Spelling) -> Any:
    if cell == "" or (column.blanks and str(cell).casefold() in column.blanks):
        if column.may_be_empty:
            return column.default
        raise CellError("It is empty, and a value is required.")
    match column.kind:
        case Kind.TEXT:
            return _text(as_text(cell), column)
        case Kind.YES_NO:
            return _yes_no(as_text(cell))
        case Kind.NUMBER | Kind.WHOLE:
            return _number(cell, column, spelling)
        case Kind.DATE:
            if column.is_booking_day and isinstance(cell, str):
                cell = _SHORT_YEAR.sub(r"\g<1>20\2", cell)
            moment = parse_moment(cell, day_first=spelling.day_first)
            if moment.time() != time.min and not column.is_booking_day:
                raise CellError(f"“{as_text(cell)}” has a time of day, and a date is needed.")
            return moment.date()
        case Kind.TIME:
            return _time(cell, spelling)


def _text(text: str, column: Column) -> str:
    if _SHEET_ERROR.fullmatch(text):
        raise CellError(f"It holds the spreadsheet error {text}.")
    if found := _CONTROL.search(text):
        raise CellError(f"It holds the control character U+{ord(found[0]):04X}.")
    text = unguard(text)
    if not column.choices:
        return text
    choice = re.sub(r"[\s_-]+", "_", text.casefold())
    if choice not in column.choices:
        raise CellError(f"“{text[:40]}” is not one of: {', '.join(column.choices)}.")
    return choice


def _yes_no(text: str) -> bool:
    word = text.casefold()
    if word not in _YES and word not in _NO:
        raise CellError(f"“{text[:40]}” is neither yes nor no.")
    return word in _YES


def _number(cell: object, column: Column, spelling: Spelling) -> Decimal | int:
    if isinstance(cell, str):
        value = parse_number(cell, unit=column.unit, decimal_mark=spelling.decimal_mark)
    elif isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
        value = within_reason(Decimal(as_text(cell)))
    else:
        raise CellError(f"“{as_text(cell)}” is not a number.")
    return check_number(value, column)


def check_number(value: Decimal, column: Column) -> Decimal | int:
    if column.minimum is not None and value < column.minimum:
        raise CellError(f"{show(value)} is below the least allowed, {column.minimum}.")
    if column.kind is Kind.WHOLE:
        if has_more_places(value, 0):
            raise CellError(f"{value} is not a whole number.")
        return int(value)
    if column.places is not None and has_more_places(value, column.places):
        value = Decimal(f"{value:.15g}")  # programs write 0.1 + 0.2 with noise in the 17th digit
        if has_more_places(value, column.places):
            raise CellError(f"{value} has more than {column.places} decimals.")
    return value


def _time(cell: object, spelling: Spelling) -> datetime:
    moment = parse_moment(cell, day_first=spelling.day_first)
    if moment.tzinfo is None and spelling.timezone is None:
        raise CellError(f"“{as_text(cell)}” has no time zone. Add Z or an offset such as +01:00.")
    return in_zone(moment, spelling.timezone or "UTC")
