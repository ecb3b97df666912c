"""Antares's INI files, in which keys may repeat and case does not matter."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from core.errors import Fault, Refused
from core.quantities import show

T = TypeVar("T")
_FLAGS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


@dataclass
class Section:
    """A section's entries in their order. Of a repeated key, the getters take the last."""

    file: str
    name: str
    entries: list[tuple[str, str]] = field(default_factory=list)

    def text(self, key: str, default: str = "") -> str:
        return next((value for name, value in reversed(self.entries) if name == key), default)

    def words(self, key: str) -> set[str]:
        return set(self.text(key).lower().replace(",", " ").split())

    def choice(self, key: str, choices: Mapping[str, T], default: T) -> T:
        if not (value := self.text(key).lower()):
            return default
        if value not in choices:
            raise self.refusal(key, f"“{value}” is not one of: {', '.join(choices)}.")
        return choices[value]

    def flag(self, key: str, default: bool) -> bool:
        return self.choice(key, _FLAGS, default)

    def number(self, key: str, default: float, least: float = 0, most: float = math.inf) -> float:
        return self.parse(key, text, least, most) if (text := self.text(key)) else default

    def integer(self, key: str, default: int, least: int, most: float) -> int:
        if (value := self.number(key, default, least, most)) % 1:
            raise self.refusal(key, f"{show(value)} is not an integer.")
        return int(value)

    def parse(self, key: str, text: str, least: float = 0, most: float = math.inf) -> float:
        if not is_number(text):
            raise self.refusal(key, f"“{text}” is not a number with a decimal point.")
        if problem := out_of_range(float(text), least, most):
            raise self.refusal(key, problem)
        return float(text)

    def refusal(self, key: str, message: str) -> Refused:
        return Refused(message, field=f"[{self.name}] {key}", file=self.file)


class Ini:
    def __init__(self, file: str, text: str) -> None:
        self.file, self.sections = file, list[Section]()
        for number, line in enumerate(map(str.strip, text.splitlines()), start=1):
            key, equals, value = line.partition("=")
            if line.startswith("[") and line.endswith("]"):
                self.sections.append(Section(file, line[1:-1].strip()))
            elif not line or line.startswith((";", "#")):
                continue
            elif equals and self.sections:
                self.sections[-1].entries.append((key.strip().lower(), value.strip()))
            else:
                message = "It is neither a [section] nor a “key = value” within one."
                raise Refused([Fault(message, file=file, row=number)])

    def __getitem__(self, name: str) -> Section:
        """Find a section. One that is absent is empty, so that each key has its default."""
        found = (each for each in self.sections if each.name.lower() == name.lower())
        return Section(self.file, name, [entry for each in found for entry in each.entries])


def is_number(text: str) -> bool:
    try:
        return text.isascii() and "_" not in text and math.isfinite(float(text))
    except ValueError:
        return False


def out_of_range(value: float, least: float, most: float) -> str | None:
    if value < least:
        return f"{value:g} is below {show(least)}."
    return f"{value:g} is above {show(most)}." if value > most else None
