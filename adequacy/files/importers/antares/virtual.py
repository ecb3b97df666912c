"""Binding constraints, which are left out, and the virtual areas that work only through them."""

import re
from collections.abc import Collection, Sequence

from adequacy.files.importers.antares.areas import Area
from adequacy.files.importers.antares.links import Link
from adequacy.files.importers.antares.matrices import LARGEST
from adequacy.files.importers.antares.study import Study

_CONSTRAINTS = "input/bindingconstraints/"
_TERM = re.compile(r"([^%.]+)(?:%(.+)|\..+)")  # a link as “from%to”, a cluster as “area.cluster”


class VirtualAreas:
    """Tells dummy loads and generators from real ones, and says what is in doubt."""

    def __init__(self, study: Study, areas: Collection[str], links: Sequence[Link]) -> None:
        self._study, self._links = study, links
        self._constrained = _constrained_areas(study)
        # The section's name is spelt so in Antares.
        path = "input/thermal/areas.ini"
        costs = study.folder.ini(path, unless_no="input/thermal/")["unserverdenergycost"]
        self._costs = {area: costs.number(area, 0, -LARGEST) for area in areas}

    def drops(self, area: Area) -> bool:
        """Say whether an area is a dummy, and record it if so."""
        if area.load_mw.any():
            is_dummy = self._costs[area.name] <= 0 < max(self._costs.values())
            why = "their unserved energy costs nothing, so their load is taken as a dummy"
        else:
            is_dummy = area.name in self._constrained and bool(area.fleet or area.other_mw.any())
            why = "they have no load, and binding constraints govern what they generate"
        if is_dummy:
            self._study.model.leave_out(
                f"These areas are left out with their links, since {why} (--keep of"
                " import_antares keeps one)",
                area.name,
            )
        return is_dummy

    def flag(self, area: Area) -> None:
        """Record why an area that is kept may be virtual."""
        if sign := self._sign(area):
            self._study.model.leave_out(
                f"These areas may be virtual, since {sign}. Their load, generation and links count"
                " as real (--without of import_antares leaves one out)",
                area.name,
            )

    def _sign(self, area: Area) -> str | None:
        if not area.load_mw.any():
            return "they have no load"
        path = f"input/areas/{area.name}/adequacy_patch.ini"
        patch = self._study.folder.ini(path, unless_no=path)["adequacy-patch"]
        links = [link for link in self._links if area.name in (link.start, link.end)]
        if patch.text("adequacy-patch-mode").lower() == "virtual" or (
            links and all(link.is_virtual for link in links)
        ):
            return "the study marks them or all their links as virtual"
        if self._costs[area.name] < max(self._costs.values()):
            return "their unserved energy costs less than elsewhere"
        return None


def _constrained_areas(study: Study) -> set[str]:
    """Record the enabled constraints, and give the areas whose links or clusters they name."""
    areas: set[str] = set()
    if not study.settings.includes("constraints"):
        return areas
    ini = study.folder.ini(f"{_CONSTRAINTS}bindingconstraints.ini", unless_no=_CONSTRAINTS)
    for section in ini.sections:
        if section.flag("enabled", True):
            study.model.leave_out(
                "Binding constraints are left out, so only their own capacities limit links and"
                " clusters. These are enabled",
                section.text("name") or section.name,
            )
            terms = (_TERM.fullmatch(key) for key, _ in section.entries)
            areas.update(area for term in terms if term for area in term.groups() if area)
    return areas
