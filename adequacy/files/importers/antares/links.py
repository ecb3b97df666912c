"""Links, in the layouts before and from version 8.2."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from adequacy.files.importers.antares.folder import Folder, id_of
from adequacy.files.importers.antares.ini import Section
from adequacy.files.importers.antares.matrices import HOURS
from adequacy.files.importers.antares.study import Study
from adequacy.rules.study import Floats

UNLIMITED_MW = 1_000_000
# The MW that a setting puts in place of a link's series, or None if it leaves them.
_OWN_SETTINGS = {"enabled": None, "ignore": 0, "infinite": UNLIMITED_MW}
_STUDY_SETTINGS = {
    "local-values": None,
    "null-for-all-links": 0,
    "infinite-for-all-links": UNLIMITED_MW,
    "null-for-physical-links": 0,
    "infinite-for-physical-links": UNLIMITED_MW,
    "true": None,
    "false": 0,
    "infinite": UNLIMITED_MW,
}


@dataclass(frozen=True)
class Link:
    start: str
    end: str
    properties: Section

    @property
    def is_virtual(self) -> bool:
        return self.properties.text("asset-type").lower() == "virt"


def read_links(folder: Folder, areas: Collection[str]) -> list[Link]:
    links: dict[frozenset[str], Link] = {}
    for area in areas:
        home = f"input/links/{area}/"
        for section in folder.ini(f"{home}properties.ini", unless_no=home).sections:
            end = id_of(section.name)
            if end not in areas or end == area:
                raise section.refusal("", f"“{end}” is not another area of the study.")
            if (pair := frozenset((area, end))) in links:
                raise section.refusal("", f"The link between {area} and {end} is given twice.")
            links[pair] = Link(area, end, section)
    return list(links.values())


def add_link(study: Study, link: Link) -> None:
    label, model = f"{link.start} - {link.end}", study.model
    if (fixed := _fixed_mw(study, link)) is None:
        direct, indirect = map(study.simulated, _capacities(study, link))
    else:
        direct = indirect = np.array([float(fixed)])
    if min(direct.min(), indirect.min()) < 0:
        model.leave_out("A negative capacity, which forces a flow, is taken as 0 on", label)
    if link.properties.flag("loop-flow", False):
        model.leave_out("Loop flows are left out on", label)
    model.add_direction(link.start, link.end, np.maximum(direct, 0))
    model.add_direction(link.end, link.start, np.maximum(indirect, 0))


def _fixed_mw(study: Study, link: Link) -> int | None:
    key, general = "transmission-capacities", study.settings.ini["optimization"]
    for_all = general.choice(key, _STUDY_SETTINGS, None)
    if for_all is None or (link.is_virtual and "physical" in general.text(key).lower()):
        return link.properties.choice(key, _OWN_SETTINGS, None)
    return for_all


def _capacities(study: Study, link: Link) -> list[Floats]:
    home = f"input/links/{link.start}"
    if study.settings.version < 820:
        return list(study.folder.matrix(f"{home}/{link.end}.txt", HOURS, 8)[:2])
    return [
        study.series(f"{home}/capacities/{link.end}_{way}.txt", "ntc", f"{link.start},{link.end}")
        for way in ("direct", "indirect")
    ]
