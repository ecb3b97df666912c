"""The folder `about-the-study`: the links and the settings with which Antares was run."""

import re
from dataclasses import dataclass, replace

from core.tables import Bundle, Options
from core.tables.text import decode

Link = tuple[str, str]

_MOST_YEARS = 100_000  # Antares's own limit


@dataclass(frozen=True)
class Parameters:
    """The lines of `parameters.ini` in their order, since a playlist repeats its keys."""

    lines: list[tuple[str, str]]

    @classmethod
    def read(cls, bundle: Bundle, options: Options) -> "Parameters":
        quiet = replace(options, note=lambda _: None)  # its code page changes no setting
        lines = (line.partition("=") for line in _text(bundle, "parameters.ini", quiet))
        return cls([(key.strip().lower(), value.strip()) for key, _, value in lines])

    def values(self, key: str) -> list[str]:
        return [value for each, value in self.lines if each == key]

    def is_on(self, key: str) -> bool:
        return any(map(_is_true, self.values(key)))

    @property
    def has_playlist(self) -> bool:
        return self.is_on("user-playlist") and not self.is_on("derated")

    def planned_years(self) -> set[int]:
        """The years that Antares was to run, from 1 like their folders. Empty if none is stated."""
        counts = [int(text) for text in self.values("nbyears") if re.fullmatch(r"\d{1,9}", text)]
        count = min(max(counts, default=0), 1 if self.is_on("derated") else _MOST_YEARS)
        every = set(range(1, count + 1))
        planned = set(every)
        for key, value in self.lines if self.has_playlist else ():
            years = {int(number) + 1 for number in re.findall(r"\d{1,9}", value)}
            if key == "playlist_reset":
                planned = set(every) if _is_true(value) else set()
            elif key == "playlist_year +":
                planned |= years & every
            elif key == "playlist_year -":
                planned -= years
        return planned


def declared_links(bundle: Bundle, options: Options) -> set[Link]:
    """All links of the study, whether or not their results were saved."""
    links, area = set(), ""
    for line in _text(bundle, "links.txt", options):
        if not line.startswith("\t"):
            area = line.strip()
        elif line.strip():
            links.add((area, line.strip()))
    return links


def _is_true(text: str) -> bool:
    return text.lower() in ("true", "1", "yes", "on")


def _text(bundle: Bundle, name: str, options: Options) -> list[str]:
    """The lines of this file. A study may hold other outputs, with no year-by-year results."""
    ending = f"about-the-study/{name}"
    for path in (path for path in bundle.paths if path.endswith(ending)):
        output = path.removesuffix(ending)
        results = (each for each in bundle.paths if each.startswith(output) and "mc-ind/" in each)
        if any(each.endswith("values-hourly.txt") for each in results):
            return decode(bundle.read(path), options).splitlines()
    return []
