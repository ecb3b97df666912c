"""What a table is expected to hold, and how its headings are recognised."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import Any
from unicodedata import normalize


class CellError(ValueError):
    """A cell does not hold what its column needs. The message says why."""


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()
    WHOLE = auto()
    YES_NO = auto()
    DATE = auto()
    TIME = auto()


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = Kind.TEXT
    unit: str = ""
    may_be_empty: bool = False
    may_be_absent: bool = False
    default: Any = None
    minimum: Decimal | int | None = None
    places: int | None = None
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    heading: str = ""  # chosen by the user, and then the only one that counts
    blanks: tuple[str, ...] = ()  # words that mean an empty cell
    is_booking_day: bool = False  # a bank may add the time, and write the year as 31 for 2031

    def is_headed(self, heading: str) -> bool:
        if self.heading:
            return heading == self.heading
        return not self._spellings.isdisjoint(_spellings_of(heading, self.unit))

    @cached_property
    def _spellings(self) -> set[str]:
        names = (self.name, *self.aliases)
        return {_squeeze(name + unit) for name in names for unit in ("", self.unit)}

    def other_unit(self, heading: str) -> str | None:
        """The unit in a heading's brackets, if it would make the numbers mean something else."""
        if not self.unit:
            return None
        for bracket in _BRACKETS.findall(heading):
            others = _OTHER_THAN.get(self.unit, _OTHER_UNITS)
            if others.search(bracket) and _squeeze(bracket) != _squeeze(self.unit):
                return str(bracket[1:-1])
        return None


@dataclass(frozen=True)
class Options:
    """What the user tells us where a file does not settle it."""

    decimal_mark: str | None = None
    day_first: bool | None = None
    timezone: str | None = None
    encoding: str | None = None
    note: Callable[[str], None] = lambda _note: None
    header_row: int | None = None
    sheet: str | None = None  # of a workbook that holds several tables


_BRACKETS = re.compile(r"\([^)]*\)|\[[^\]]*\]")
_OTHER_UNITS = re.compile(
    r"\b([kGT]Wh?|[km]EUR|GBP|USD|[SND][EOK]K|PLN|CHF|000s?)\b|[£$]|\b[km]€"
    r"|\b(CZK|HUF|RON|BGN|ISK|RSD|MKD|UAH|TRY|zł|Kč|kr|Ft|lei|ct|cents?|TEUR|thousands?|millions?|Wh?)\b"
    r"|(/|per )\s*(month|week|day)\b",
    re.IGNORECASE,
)
_OTHER_THAN = {
    "fractions": re.compile(r"%|‰|per ?cent|pct", re.IGNORECASE),
    "hours": re.compile(r"\b(d|days?|weeks?|min|minutes?|s|seconds?)\b", re.IGNORECASE),
}


@lru_cache(maxsize=4096)  # every cell of the first rows is tried against every column
def _spellings_of(heading: str, unit: str) -> tuple[str, ...]:
    bare = _squeeze(_BRACKETS.sub(" ", heading))
    return (_squeeze(heading), bare, bare + _squeeze(unit)) if bare else ()


def _squeeze(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def key_of(name: str) -> str:
    """The form in which names of zones, areas and units are compared."""
    return normalize("NFC", " ".join(name.split())).casefold()
