"""Numbers as people write them: either decimal mark, thousands marks, a unit beside them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from core.quantities import has_more_places
from core.tables.columns import CellError, Column, Kind

LARGEST = Decimal(10) ** 12

_SPACES = " \u00a0\u202f\u2009'\u2019"
_UNIT_WORDS = {
    "EUR": r"(?:€|EUR)(?:\s*/\s*MWh?(?:\s*/\s*(?:year|yr|y|a|hour|h))?)?",
    "MW": "MW",
    "MWh": "MWh",
    "%": "%",
}


def _pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{_SPACES}{thousands_mark}]\d{{3}})+|\d*"
    return re.compile(
        rf"([+-]?)({whole})(?:[{decimal_mark}](\d*))?([eE][+-]?\d{{1,3}})?", flags=re.ASCII
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = re.compile(r"[0-9]+\.[0-9]{1,2}")  # as most prices are: its point can mean nothing else


@lru_cache(maxsize=2**16)
def _readings(text: str, unit: str) -> dict[str, Decimal]:
    """The text's value under each decimal mark that gives it one."""
    if _PLAIN.fullmatch(text):
        return {".": Decimal(text)}
    text = re.sub(r",[-\u2013]$", "", text)  # 12,- is 12
    text = text.replace("\u2212", "-").replace("\u2013", "-")
    if words := _UNIT_WORDS.get(unit):
        text = re.sub(rf"^(-?){words}\s*|\s*{words}$", r"\1", text, flags=re.IGNORECASE)
    if unit == "EUR":  # as banks and accountants write what is below 0
        text = re.sub(r"^\((\d.*)\)$|^(\d.*\d)-$", r"-\1\2", text)
    readings = {}
    for mark, pattern in _PATTERNS.items():
        match = pattern.fullmatch(text)
        if match and (match[2] or match[3]):
            whole = re.sub(r"\D", "", match[2]) or "0"
            fraction = f".{match[3]}" if match[3] else ""
            readings[mark] = Decimal(f"{match[1]}{whole}{fraction}{match[4] or ''}")
    return readings


def find_decimal_mark(
    cells: Iterable[tuple[str, Column]], *, semicolons: bool = False
) -> str | None:
    """The decimal mark that a file's numbers point to, if they settle it.

    Semicolons speak for the comma. Yet some files have them with decimal points, so 1.234 is a
    thousand there only in a column that cannot have three decimals.
    """
    certain: set[str] = set()
    doubtful: set[str] = set()
    for text, column in cells:
        if "." in text or "," in text:
            readings = _readings(text, column.unit)
            if len(readings) == 1:
                certain.update(readings)
            elif readings:
                places = 0 if column.kind is Kind.WHOLE else column.places
                is_too_fine = (
                    semicolons and places is not None and has_more_places(readings["."], places)
                )
                doubtful.add("." if "." in text and not is_too_fine else ",")
    if certain:
        return certain.pop() if len(certain) == 1 else None
    if semicolons:
        return "," if "," in doubtful else None
    return None if "," in doubtful else "."


def parse_number(text: str, *, unit: str = "", decimal_mark: str | None) -> Decimal:
    readings = _readings(text, unit)
    if not readings:
        raise CellError(f"“{text[:40]}” is not a number{f' in {unit}' if unit else ''}.")
    if decimal_mark and decimal_mark not in readings:
        raise CellError(f"“{text[:40]}” does not fit the decimal mark “{decimal_mark}”.")
    if len(readings) == 1 or readings["."] == readings[","]:
        return within_reason(next(iter(readings.values())))
    if decimal_mark is None:
        small, large = sorted(readings.values())
        raise CellError(
            f"“{text}” could mean {small.normalize():f} or {large}. Write it without a thousands "
            f"mark, or with a fourth decimal ({small}0), or state the decimal mark."
        )
    return within_reason(readings[decimal_mark])


def parse_typed_number(text: str, *, unit: str = "") -> Decimal:
    """A number on its own, as typed in a form or on the command line."""
    text = text.strip()
    return parse_number(
        text, unit=unit, decimal_mark=find_decimal_mark([(text, Column("", unit=unit))])
    )


def within_reason(value: Decimal) -> Decimal:
    if not value.is_finite():
        raise CellError(f"“{value}” is not a number.")
    if value.copy_abs() >= LARGEST:
        raise CellError(f"{value:.3E} is too large to be meant.")
    return value + 0
