"""Short-term storage, which Antares has from version 8.6."""

import numpy as np

from adequacy.files.importers.antares.folder import id_of
from adequacy.files.importers.antares.ini import Section
from adequacy.files.importers.antares.matrices import HOURS, LARGEST
from adequacy.files.importers.antares.study import Study
from adequacy.files.importers.model import varies
from adequacy.files.system import MOST_MW
from adequacy.rules.study import Floats


def add_storage(study: Study, area: str) -> None:
    if study.settings.version >= 860:
        for section in study.folder.clusters("st-storage", area):
            if section.flag("enabled", True):
                _add_store(study, area, section)


def _add_store(study: Study, area: str, section: Section) -> None:
    name, model = section.text("name") or section.name, study.model
    home, label = f"input/st-storage/series/{area}/{id_of(name)}", f"{area}/{name}"
    # Antares looks from the store's side: it injects to charge, and withdraws to discharge.
    charge_mw, mw = (
        section.number(f"{way}nominalcapacity", 0, 0, MOST_MW)
        * _hourly(study, f"{home}/pmax-{way}.txt", 1)
        for way in ("injection", "withdrawal")
    )
    low = _hourly(study, f"{home}/lower-rule-curve.txt", 0)
    usable = np.maximum(_hourly(study, f"{home}/upper-rule-curve.txt", 1) - low, 0)
    inflow = _hourly(study, f"{home}/inflows.txt", 0, -LARGEST, LARGEST)
    level = section.number("initiallevel", 0.5, 0, 1) - low[0]
    model.add_store(
        area,
        name,
        mw,
        np.maximum(inflow, 0) if inflow.max() > 0 else None,
        energy_mwh=section.number("reservoircapacity", 0, 0, LARGEST) * usable.mean(),
        efficiency=section.number("efficiency", 1, 0, 1),
        charge_mw=charge_mw.mean(),
        initial_soc=np.clip(level / (usable.mean() or 1), 0, 1),
    )
    model.leave_out(
        "Short-term storage charges when it can and discharges in shortages. It does not return to"
        " its initial level each week, as it does in Antares"
    )
    if varies(charge_mw) or varies(usable) or varies(low):
        sentence = "These stores have their mean charging power and mean room between rule curves"
        model.leave_out(sentence, label)
    if inflow.min() < 0:
        model.leave_out("The negative inflows of these stores are left out", label)


def _hourly(study: Study, path: str, default: float, least: float = 0, most: float = 1) -> Floats:
    """Read a store's series. As in Antares, a missing or empty file stands for its default."""
    if not study.folder.text(path, unless_no=path).strip():
        return np.full(study.model.hours, float(default))
    return study.simulated(study.folder.matrix(path, HOURS, 1, least=least, most=most)[0])
