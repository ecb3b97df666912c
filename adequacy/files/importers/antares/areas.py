"""An area's demand, and the generation that it must take."""

from dataclasses import dataclass

import numpy as np

from adequacy.files.importers.antares.folder import Folder, id_of
from adequacy.files.importers.antares.inflows import Inflows, read_inflows
from adequacy.files.importers.antares.matrices import HOURS, LARGEST
from adequacy.files.importers.antares.study import Study, by_day
from adequacy.files.importers.antares.thermal import Fleet, read_fleet
from adequacy.files.series import MOST_ZONES
from adequacy.rules.study import Floats
from core.errors import Refused
from core.tables.limits import check_count

_LIST = "input/areas/list.txt"


@dataclass(frozen=True)
class Area:
    """An area's series, by year and by hour of the whole year."""

    name: str
    load_mw: Floats  # with demand-side management and, in adequacy mode, the primary reserve
    renewables_mw: Floats
    other_mw: Floats  # misc-gen, which may be negative
    inflows: Inflows
    fleet: Fleet

    @property
    def must_take_mw(self) -> Floats:
        return self.renewables_mw + self.other_mw + self.inflows.river_mw

    @property
    def daily_net_load_mwh(self) -> Floats:
        return by_day(self.load_mw - self.must_take_mw - self.fleet.must_run_mw)


def area_names(folder: Folder) -> list[str]:
    """List the study's areas. The folders of deleted ones may still be there."""
    lines = map(str.strip, folder.text(_LIST).splitlines())
    names = [id_of(line) for line in lines if line and not line.startswith("#")]
    if not names:
        raise Refused("It lists no area.", file=folder.name(_LIST))
    check_count(folder.name(_LIST), len(names), MOST_ZONES, "areas")
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise Refused(f"It lists “{twice[0]}” twice.", file=folder.name(_LIST))
    return names


def read_area(study: Study, name: str) -> Area:
    load = study.series(f"input/load/series/load_{name}.txt", "load", name)
    path = f"input/misc-gen/miscgen-{name}.txt"
    other = study.folder.matrix(path, HOURS, 8, unless_no="input/misc-gen/")
    read_renewables = _clusters if study.settings.has_renewable_clusters else _wind_and_solar
    return Area(
        name,
        load + _reserves(study, name),
        read_renewables(study, name),
        other.sum(axis=0, keepdims=True),
        read_inflows(study, name),
        read_fleet(study, name),
    )


def _reserves(study: Study, area: str) -> Floats:
    """Give the MW of the reserves' file that Antares serves as it serves load."""
    path, settings = f"input/reserves/{area}.txt", study.settings
    primary, _, managed, day_ahead = study.folder.matrix(
        path, HOURS, 4, unless_no="input/reserves/"
    )
    if day_ahead.any() and settings.includes("dayahead"):
        sentence = "Day-ahead reserves, which steer unit commitment, are left out in"
        study.model.leave_out(sentence, area)
    mw: Floats = managed + primary * (
        settings.is_adequacy_mode and settings.includes("primaryreserve")
    )
    return mw


def _wind_and_solar(study: Study, area: str) -> Floats:
    wind, solar = (
        study.series(
            f"input/{kind}/series/{kind}_{area}.txt", kind, area, unless_no=f"input/{kind}/"
        )
        for kind in ("wind", "solar")
    )
    return wind + solar


def _clusters(study: Study, area: str) -> Floats:
    total = np.zeros((1, HOURS))
    for section in study.folder.clusters("renewables", area):
        if not section.flag("enabled", True):
            continue
        path = f"input/renewables/series/{area}/{id_of(section.name)}/series.txt"
        values = study.series(path, "renewables", area, id_of(section.name))
        meanings = {"power-generation": False, "production-factor": True}
        if section.choice("ts-interpretation", meanings, False):
            if values.max() > 1:
                study.model.leave_out(
                    "These renewable clusters have production factors above 1. They multiply the"
                    " capacity all the same, as in Antares. Check that they are not MW",
                    f"{area}/{section.name}",
                )
            for key in ("nominalcapacity", "unitcount"):
                values = values * section.number(key, 0, 0, LARGEST)
        total = total + values
    return total
