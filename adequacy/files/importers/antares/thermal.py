"""Thermal clusters: as the series that the study holds, or as units that fail."""

from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from adequacy.files.importers.antares.folder import id_of
from adequacy.files.importers.antares.ini import Section
from adequacy.files.importers.antares.matrices import DAYS, HOURS, LARGEST, check_range
from adequacy.files.importers.antares.study import Study, by_hour
from adequacy.files.importers.model import varies
from adequacy.files.system import MOST_UNITS
from adequacy.rules.study import Floats

_CAPACITY_MODULATION = 2  # of the four columns of modulation.txt, from 0
_WARM_UP_YEARS = 2  # that Antares draws before the first series that it keeps


@dataclass(frozen=True)
class Cluster:
    """A cluster whose outages are drawn. Its arrays are by day, but for the MW."""

    name: str
    count: int
    mw: Floats  # of all its units, by hour
    forced_rate: Floats
    forced_days: Floats
    planned_units: Floats

    @property
    def expected_mw(self) -> Floats:
        return self.mw * by_hour((1 - self.planned_units / self.count) * (1 - self.forced_rate))


@dataclass
class Fleet:
    """An area's enabled clusters. Ready-made series hold their outages, so their sum is enough."""

    series_mw: Floats = field(default_factory=lambda: np.zeros((1, HOURS)))
    must_run_mw: Floats = field(default_factory=lambda: np.zeros((1, HOURS)))
    drawn: list[Cluster] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.drawn or self.series_mw.any())


def read_fleet(study: Study, area: str) -> Fleet:
    fleet = Fleet()
    for section in study.folder.clusters("thermal", area):
        if not section.flag("enabled", True):
            continue
        cluster, mw = _read_cluster(study, area, section)
        if not mw.any():
            if section.number("nominalcapacity", 0) * section.number("unitcount", 0):
                sentence = "These clusters have a capacity, but no available MW in any hour"
                study.model.leave_out(sentence, f"{area}/{section.name}")
        elif cluster and not study.settings.is_derated:
            fleet.drawn.append(cluster)
        else:
            fleet.series_mw = fleet.series_mw + mw
        if section.flag("must-run", False):
            fleet.must_run_mw = fleet.must_run_mw + mw
    return fleet


def _read_cluster(study: Study, area: str, section: Section) -> tuple[Cluster | None, Floats]:
    """Read a cluster's outage data if Antares draws its series, and its expected MW."""
    share = 1.0
    if study.settings.includes("spinningreserve"):
        share -= section.number("spinning", 0, 0, 100) / 100
    is_global = "thermal" in study.settings.generated
    choices = {"force generation": True, "force no generation": False}
    choices |= dict.fromkeys(("use global", "use global parameter"), is_global)
    if not section.choice("gen-ts", choices, is_global):
        path = f"input/thermal/series/{area}/{id_of(section.name)}/series.txt"
        return None, study.series(path, "thermal", area, id_of(section.name), least=0) * share
    if not (count := section.integer("unitcount", 0, 0, MOST_UNITS)):
        return None, np.zeros(HOURS)
    mw = section.number("nominalcapacity", 0, 0, LARGEST) * count * share
    cluster = _from_outage_data(study, area, section.name, count, mw)
    return cluster, cluster.expected_mw


def _from_outage_data(study: Study, area: str, name: str, count: int, mw: float) -> Cluster:
    home = f"input/thermal/prepro/{area}/{id_of(name)}"
    modulation = study.folder.matrix(f"{home}/modulation.txt", HOURS, 4, least=0)
    data = study.folder.matrix(f"{home}/data.txt", DAYS, 6, least=0)
    check_range(study.folder.name(f"{home}/data.txt"), data[2:4], 0, 1, first=3)
    forced_days, _, forced, planned, fewest, most = data
    # Each of Antares's two rates is a share of the time that the other kind of outage leaves.
    both = forced * planned
    share = np.divide(planned - both, 1 - both, out=np.ones(DAYS), where=both < 1)
    planned_units = _within_bounds(share * count, *np.minimum([fewest, most], count))
    mw_by_hour = mw * modulation[_CAPACITY_MODULATION]
    return Cluster(name, count, mw_by_hour, forced, np.maximum(forced_days, 1), planned_units)


def _within_bounds(units: Floats, fewest: Floats, most: Floats) -> Floats:
    """Keep each day's planned outages within its bounds, by bringing others forward or delaying."""
    owed, kept = 0.0, []
    days = list(zip(units.tolist(), fewest.tolist(), most.tolist(), strict=True))
    for wanted, low, high in days * (_WARM_UP_YEARS + 1):
        kept.append(min(max(wanted + owed, low), high))
        owed += wanted - kept[-1]
    return np.array(kept[-DAYS:])


def add_fleet(study: Study, area: str, fleet: Fleet) -> None:
    for cluster in fleet.drawn:
        _add_cluster(study, area, cluster)
    if fleet.series_mw.any():
        study.model.add_unit(area, "thermal series", study.simulated(fleet.series_mw))
        study.model.leave_out(
            "Ready-made thermal series hold their own outages, so simulating more years than were"
            " converted draws no new ones, and understates the standard errors (--years of"
            " import_antares converts more)"
        )


def _add_cluster(study: Study, area: str, cluster: Cluster) -> None:
    days, model = study.settings.calendar.days, study.model
    rates, mw = cluster.forced_rate[days], study.simulated(cluster.mw)
    can_run = rates < 1
    rate = float(rates[can_run].mean()) if can_run.any() else 1.0
    if varies(rates):
        mw = mw * by_hour((1 - rates) / (1 - rate))
        model.leave_out(
            "These clusters have forced outage rates that vary by day. They fail at their mean"
            " rate, and their MW are scaled so that each day keeps its expected availability",
            f"{area}/{cluster.name}",
        )
    mttr_hours = 24 * np.average(cluster.forced_days[days], weights=rates) if rate else 0
    name = model.add_unit(
        area, cluster.name, mw, cluster.count, forced_outage_rate=rate, mttr_hours=float(mttr_hours)
    )
    if rate:
        model.leave_out(
            "Forced outages keep their rate and mean duration, but not the law of their durations"
        )
    _add_maintenance(study, area, name, cluster.planned_units[days])


def _add_maintenance(study: Study, area: str, name: str, units_by_day: Floats) -> None:
    last_day = 0
    for units_out, same in groupby(units_by_day.round(6).tolist()):
        first_day, last_day = last_day + 1, last_day + len(list(same))
        if units_out:
            when = {"first_day": first_day, "last_day": last_day}
            row = {"zone": area, "unit": name, **when, "units_out": units_out}
            study.model.tables["maintenance"].append(row)
            study.model.leave_out(
                "Planned outages are not drawn: each day has its expected number of units out."
                " That gives less spread than Antares has, and so fewer extreme hours"
            )
