"""Reading TOML settings with the same care as tables: typed, exact, every fault at once."""

import re
import tomllib
from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from core.errors import Faults, Refused
from core.tables.cells import UNKNOWN_SPELLING, check_number, parse_cell
from core.tables.columns import CellError, Column, Kind, Options
from core.tables.limits import MAX_TOML_BYTES, check_size
from core.tables.numbers import within_reason
from core.tables.sources import Source
from core.tables.text import decode

_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){33}""")


class Section:
    """A TOML table. Its getters record a fault and return None where a value will not do."""

    def __init__(self, values: dict[str, Any], file: str, faults: Faults, prefix: str = "") -> None:
        self.values, self.file, self.faults, self.prefix = values, file, faults, prefix

    @classmethod
    def read(cls, source: Source, faults: Faults, options: Options) -> "Section":
        check_size(source.name, len(source.content), MAX_TOML_BYTES)
        text = decode(source, options).replace("\r\n", "\n").replace("\r", "\n")
        if _DEEP_KEY.search(text):  # the parser's work grows with the square of a key's depth
            raise Refused("It has a key with more than the limit of 32 dots.", file=source.name)
        try:
            return cls(tomllib.loads(text, parse_float=Decimal), source.name, faults)
        except (ValueError, RecursionError) as error:
            raise Refused(f"It is not valid TOML: {error}.", file=source.name) from error

    def fault(self, key: str, message: str) -> None:
        self.faults.add(message, field=self.prefix + key, file=self.file)

    def allow_only(self, keys: Collection[str]) -> None:
        """A misspelt optional key would otherwise change a result in silence."""
        for key in self.values:
            if key not in keys:
                nearest = get_close_matches(key, keys, n=1)
                hint = f"Did you mean {nearest[0]}?" if nearest else f"Known: {', '.join(keys)}."
                self.fault(key, f"This key is unknown. {hint}")

    def get(self, column: Column) -> Any:
        if column.name not in self.values:
            if not column.may_be_absent:
                self.fault(column.name, "This key is missing.")
            return column.default
        return self.check(self.values[column.name], column)

    def check(self, value: object, column: Column) -> Any:
        try:
            return _typed(value, column)
        except CellError as error:
            self.fault(column.name, str(error))
            return None

    def table(self, key: str) -> "Section":
        values = self.values.get(key, {})
        if not isinstance(values, dict):
            self.fault(key, f"It must be a table, headed [{key}].")
            values = {}
        return Section(values, self.file, self.faults, f"{self.prefix}{key}.")

    def tables(self, key: str) -> list["Section"]:
        items = self.values.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            self.fault(key, f"Each must be a table, headed [[{key}]].")
            items = []
        return [
            Section(item, self.file, self.faults, f"{self.prefix}{key}[{number}].")
            for number, item in enumerate(items, start=1)
        ]


def _typed(value: object, column: Column) -> Any:
    if column.kind is Kind.TEXT:
        if not isinstance(value, str | int) or isinstance(value, bool) or not str(value).strip():
            raise CellError("It must be a text in quotation marks, and not empty.")
        text = str(value).strip()
        if column.choices and text not in column.choices:
            raise CellError(f"“{text}” is not one of: {', '.join(column.choices)}.")
        return text
    if column.kind in (Kind.DATE, Kind.YES_NO):
        return parse_cell(value, column, UNKNOWN_SPELLING)
    if not isinstance(value, int | Decimal) or isinstance(value, bool):
        hint = " Write it without quotation marks." if isinstance(value, str) else ""
        raise CellError(f"“{value}” is not a number.{hint}")
    return check_number(within_reason(Decimal(value)), column)
