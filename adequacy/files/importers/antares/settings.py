"""A study's version and general settings: its calendar, its years, and what it includes."""

import calendar
import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from adequacy.files.importers.antares.folder import Folder
from adequacy.files.importers.antares.ini import Ini, Section
from adequacy.files.importers.antares.matrices import DAYS
from adequacy.rules.study import Integers
from core.errors import Refused

_VERSIONS = range(800, 890)
_MOST_YEARS = 100_000  # Antares's own limit
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_PLAIN_YEAR, _LEAP_YEAR = 2001, 2004


@dataclass(frozen=True)
class Calendar:
    """The study's year. Row 1 of every series is the first day or hour of its first month."""

    first_month: int  # January is 0
    is_leap: bool
    days: slice  # those that are simulated, from 0

    @property
    def hours(self) -> slice:
        return slice(self.days.start * 24, self.days.stop * 24)

    @property
    def hour_count(self) -> int:
        return int(self.hours.stop - self.hours.start)

    @property
    def months(self) -> list[int]:
        return [(self.first_month + at) % 12 for at in range(12)]

    @property
    def month_starts(self) -> Integers:
        """Give the first day of each month, and 365. Antares's solver knows no 29 February."""
        lengths = [calendar.monthrange(_PLAIN_YEAR, month + 1)[1] for month in self.months]
        return np.cumsum([0, *lengths])

    @property
    def starts(self) -> datetime:
        """Date the first simulated hour, in a year whose February has the right length."""
        year = _LEAP_YEAR - (self.first_month > 1) if self.is_leap else _PLAIN_YEAR
        first = datetime(year, self.first_month + 1, 1)  # noqa: DTZ001  a study has no time zone
        return first + timedelta(days=self.days.start)


@dataclass(frozen=True)
class Settings:
    ini: Ini
    version: int  # 8.6 is 860
    calendar: Calendar
    year_count: int
    years: list[int]  # those that are played, from 0
    is_adequacy_mode: bool
    is_derated: bool
    has_renewable_clusters: bool
    generated: set[str]

    def includes(self, what: str) -> bool:
        return self.ini["optimization"].flag(f"include-{what}", True)


def read_settings(folder: Folder) -> Settings:
    version = _version(folder.ini("study.antares")["antares"])
    ini = folder.ini("settings/generaldata.ini")
    if not (general := ini["general"]).entries:
        raise Refused("It has no settings under [general].", file=ini.file)
    is_derated = general.flag("derated", False)
    year_count = 1 if is_derated else general.integer("nbyears", 1, 1, _MOST_YEARS)
    has_playlist = general.flag("user-playlist", False) and not is_derated
    modes = {"economy": False, "expansion": False, "adequacy": True}
    has_clusters = ini["other preferences"].choice(
        "renewable-generation-modelling", {"aggregated": False, "clusters": True}, False
    )
    return Settings(
        ini,
        version,
        _calendar(general),
        year_count,
        _playlist(ini["playlist"], year_count) if has_playlist else list(range(year_count)),
        general.choice("mode", modes, False),
        is_derated,
        has_clusters,
        _generated(general, has_clusters),
    )


def _version(header: Section) -> int:
    text = header.text("version")
    found = re.fullmatch(r"(\d)(\d)\d|(\d\d?)\.(\d)(?:\.\d+)?", text)
    if not found:
        raise header.refusal("version", f"“{text}” is not a version of Antares, such as 860.")
    major, minor = (int(part) for part in found.groups() if part)
    if (version := major * 100 + minor * 10) not in _VERSIONS:
        advice = " Upgrade the study in Antares first." if version < _VERSIONS.start else ""
        message = f"It is a study of Antares {major}.{minor}, and firmcap reads 8.0 to 8.8.{advice}"
        raise header.refusal("version", message)
    return version


def _calendar(general: Section) -> Calendar:
    first = general.integer("simulation.start", 1, 1, DAYS) - 1
    end = min(general.integer("simulation.end", DAYS, 1, DAYS + 1), DAYS)
    if (weeks := (end - first) // 7) < 1:
        raise general.refusal("simulation.end", "The simulation must span at least one week.")
    months = {name[:size]: at for size in (None, 3) for at, name in enumerate(_MONTH_NAMES)}
    return Calendar(
        general.choice("first-month-in-year", months, 0),
        general.flag("leapyear", False),
        slice(first, first + weeks * 7),
    )


def _playlist(playlist: Section, year_count: int) -> list[int]:
    played = set(range(year_count) if playlist.flag("playlist_reset", True) else ())
    for key, value in playlist.entries:
        if key == "playlist_year +":
            played.add(int(playlist.parse(key, value)))
        elif key == "playlist_year -":
            played.discard(int(playlist.parse(key, value)))
    if not (years := sorted(year for year in played if year < year_count)):
        raise playlist.refusal("playlist_year +", "The playlist has no year.")
    return years


def _generated(general: Section, has_clusters: bool) -> set[str]:
    generated = general.words("generate")
    if unread := sorted(generated & ({"load"} if has_clusters else {"load", "solar", "wind"})):
        raise general.refusal(
            "generate",
            f"Antares draws the series of {' and '.join(unread)} when it runs, and firmcap cannot."
            " Run it once so that it stores them in the input, and then set them to ready-made.",
        )
    return generated
