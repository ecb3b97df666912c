"""A PRAS file's time steps, units of measure and groups of resources, in hours, MW and MWh."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import TypeVar

import numpy as np

from adequacy.files.importers.pras.hdf5 import Hdf5
from adequacy.files.series import MOST_CELLS, MOST_HOURS
from adequacy.rules.study import Floats
from core.errors import Refused

T = TypeVar("T")
_MW = {"kW": 1e-3, "MW": 1.0, "GW": 1e3, "TW": 1e6}
_HOURS = {"sec": Fraction(1, 3600), "min": Fraction(1, 60), "h": Fraction(1), "d": Fraction(24)}
_YEAR_HOURS = 8760
_LARGEST = 1e19  # PRAS writes its largest integer for "no limit"


class System:
    def __init__(self, file: Hdf5) -> None:
        self.file = file
        self._check_version()
        self.mw = self._choice("power_unit", _MW)
        self.mwh = self._choice("energy_unit", {f"{unit}h": size for unit, size in _MW.items()})
        self.steps = self._count("timestep_count")
        self.step_hours = self._count("timestep_length") * self._choice("timestep_unit", _HOURS)
        self.years, self.hours = self._years_and_hours()
        self.starts = self._start()

    def group(self, name: str, *fields: str) -> "Group":
        """Read the names in a group. A group that is absent has no members."""
        is_there = name in self.file.groups()
        return Group(self, name, self.file.records(f"{name}/_core", fields) if is_there else [])

    def _text(self, name: str) -> str:
        if (text := self.file.attribute(name)) is None:
            raise self.file.refusal(name, "This attribute is missing.")
        return text

    def _check_version(self) -> None:
        if (text := self.file.attribute("pras_dataversion")) is None:
            message = "It is an HDF5 file, but not one of PRAS: it has no pras_dataversion."
            raise Refused(message, file=self.file.name)
        if not re.fullmatch(r"v0\.[5-8]\.\d+", text):
            message = f"It has the format {text[:20]} of PRAS, and firmcap reads v0.5 to v0.8."
            raise Refused(message, file=self.file.name)

    def _choice(self, name: str, choices: Mapping[str, T]) -> T:
        if (text := self._text(name)) not in choices:
            raise self.file.refusal(name, f"“{text}” is not one of: {', '.join(choices)}.")
        return choices[text]

    def _count(self, name: str) -> int:
        if not re.fullmatch(r"[1-9]\d{0,17}", text := self._text(name).removesuffix(".0")):
            raise self.file.refusal(name, f"“{text}” is not an integer above 0.")
        return int(text)

    def _start(self) -> datetime:
        """Read the start as the file's own clock shows it."""
        try:
            return datetime.fromisoformat(self._text("start_timestamp")).replace(tzinfo=None)
        except ValueError as error:
            message = "It must be a time such as 2030-01-01T00:00:00+01:00."
            raise self.file.refusal("start_timestamp", message) from error

    def _years_and_hours(self) -> tuple[int, int]:
        hours = self.steps * self.step_hours
        if 1 not in (self.step_hours.numerator, self.step_hours.denominator):
            message = "A time step must divide an hour, or be a number of complete hours."
            raise self.file.refusal("timestep_length", message)
        if hours.denominator > 1:
            raise self.file.refusal("timestep_count", "The time steps end within an hour.")
        if hours <= MOST_HOURS:
            return 1, int(hours)
        if hours % _YEAR_HOURS:
            raise self.file.refusal(
                "timestep_count",
                f"It spans {int(hours):,} hours. More than {MOST_HOURS:,} can be read only as"
                f" several years of {_YEAR_HOURS:,} hours.",
            )
        return int(hours) // _YEAR_HOURS, _YEAR_HOURS


@dataclass(frozen=True)
class Group:
    """Resources of one kind. Their series are by resource, year and hour."""

    system: System
    name: str
    members: list[tuple[str, ...]]

    def mw(self, dataset: str, least: float = 0) -> Floats:
        values = self._hourly(dataset, least, _LARGEST)
        values *= self.system.mw
        return values

    def mwh(self, dataset: str) -> Floats:
        return self._hourly(dataset, 0, _LARGEST) * self.system.mwh

    def fractions(self, dataset: str) -> Floats:
        return self._hourly(dataset, 0, 1)

    def _hourly(self, dataset: str, least: float, most: float) -> Floats:
        system, path, count = self.system, f"{self.name}/{dataset}", len(self.members)
        if system.years * system.hours * count > MOST_CELLS:
            raise system.file.refusal(path, f"It has more than the limit of {MOST_CELLS:,} values.")
        if not count:
            return np.empty((0, system.years, system.hours))
        values = system.file.numbers(path, (system.steps, count))
        if not least <= values.min() <= values.max() <= most:
            step, at = np.argwhere(~((least <= values) & (values <= most)))[0]
            allowed = "a fraction from 0 to 1" if most == 1 else "a possible power or energy"
            raise system.file.refusal(
                path,
                f"{values[step, at]:g}, for {self.members[at][0]} in time step {step + 1:,}, is"
                f" not {allowed}.",
            )
        if system.step_hours < 1:
            values = values.reshape(-1, system.step_hours.denominator, count).mean(axis=1)
        elif system.step_hours > 1:
            values = values.repeat(int(system.step_hours), axis=0)
        return values.T.reshape(count, system.years, system.hours)
