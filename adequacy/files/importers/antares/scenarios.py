"""Which column of each series a year uses: the scenario builder's, or else a seeded draw."""

import hashlib
import re

import numpy as np

from adequacy.files.importers.antares.folder import Folder
from adequacy.files.importers.antares.ini import Section
from adequacy.files.importers.antares.settings import Settings
from adequacy.rules.study import Floats
from core.errors import Refused
from core.quantities import counted

# In the order in which Antares looks for the series that leads the inter-modal ones.
_PREFIXES = {
    "load": "l",
    "solar": "s",
    "wind": "w",
    "hydro": "h",
    "thermal": "t",
    "renewables": "r",
    "ntc": "ntc",
}
_BUILDER = "settings/scenariobuilder.dat"
_AROUND_COMMAS = re.compile(r"\s*,\s*")


class Scenarios:
    """The years to convert. Any beyond the study's own repeat its rules, with new draws."""

    def __init__(self, folder: Folder, settings: Settings, count: int) -> None:
        general = settings.ini["general"]
        rounds = [divmod(at, len(settings.years)) for at in range(count)]
        self._study_years = [settings.years[at] for _, at in rounds]
        self.years = [settings.years[at] + 1 + done * settings.year_count for done, at in rounds]
        self.drawn: list[str] = []  # the kinds of series for which a column was drawn
        self.single: list[str] = []  # the files with one column, of which a rule asks another
        self._is_derated = settings.is_derated
        self._ruleset = _active_ruleset(folder, settings)
        self._rules = {_AROUND_COMMAS.sub(",", key): text for key, text in self._ruleset.entries}
        self._seed = settings.ini["seeds - Mersenne Twister"].text("seed-tsnumbers")
        unused = {"solar", "wind"} if settings.has_renewable_clusters else {"renewables"}
        self._intra = general.words("intra-modal")
        inter = general.words("inter-modal") - unused - {"ntc"}
        self._inter = [kind for kind in _PREFIXES if kind in inter]
        self._widths: dict[str, tuple[int, str]] = {}

    def pick(self, file: str, matrix: Floats, kind: str, place: str, cluster: str = "") -> Floats:
        """Give a matrix's column for each year, or one column for all."""
        if self._is_derated:
            return matrix[:1] if kind == "ntc" else matrix.mean(axis=0, keepdims=True)
        keys = [_key(_PREFIXES[kind], place, year, cluster) for year in self._study_years]
        if len(matrix) == 1:
            if matrix.any() and any((self._rule(key) or 0) > 1 for key in keys):
                self.single.append(file)
            return matrix
        group, columns = self._group(kind, place, cluster), []
        for year, key in zip(self.years, keys, strict=True):
            if (column := int(self._rule(key) or 0)) > len(matrix):
                message = f"It asks for column {column:,}, and {file} has {len(matrix):,}."
                raise self._ruleset.refusal(key, message)
            columns.append(column - 1 if column else self._draw(file, len(matrix), group, year))
            if not column and kind not in self.drawn:
                self.drawn.append(kind)
        return matrix[columns]

    def first_levels(self, area: str) -> Floats:
        """Give a reservoir's first level in each year as a fraction, or NaN where none is set."""
        levels = (self._rule(_key("hl", area, year), most=1) for year in self._study_years)
        return np.array(list(levels), dtype=float)

    def _rule(self, key: str, most: float = np.inf) -> float | None:
        text = self._rules.get(key, "")
        return None if text.lower() in ("", "rand") else self._ruleset.parse(key, text, 0, most)

    def _group(self, kind: str, place: str, cluster: str) -> str:
        """Name the set of series that share a draw."""
        if kind in self._inter:
            kind, cluster = self._inter[0], ""
        return kind if kind in self._intra else f"{kind},{place},{cluster}"

    def _draw(self, file: str, width: int, group: str, year: int) -> int:
        """Draw a column. A hash does it, so that no other series or library version changes it."""
        other_width, other = self._widths.setdefault(group, (width, file))
        if other_width != width:
            raise Refused(
                f"It has {counted(width, 'column')}, and {other} has {other_width:,}. The study"
                " draws the same column of both, so they need the same number.",
                file=file,
            )
        digest = hashlib.sha256(f"{self._seed},{group},{year}".encode()).digest()
        return int.from_bytes(digest) % width


def _key(prefix: str, place: str, year: int, cluster: str = "") -> str:
    return _AROUND_COMMAS.sub(",", f"{prefix},{place},{year}" + (cluster and f",{cluster}"))


def _active_ruleset(folder: Folder, settings: Settings) -> Section:
    general = settings.ini["general"]
    if settings.is_derated or not general.flag("custom-scenario", False):
        return Section(_BUILDER, "")
    builder = folder.ini(_BUILDER)
    name = general.text("active-rules-scenario") or "default ruleset"
    names = [section.name.lower() for section in builder.sections]
    if names and name.lower() not in names:
        message = f"It has no ruleset “{name}”, which generaldata.ini names as the active one."
        raise Refused(message, file=builder.file)
    return builder[name]
