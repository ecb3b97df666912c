"""An area's water: its run of river, and what flows into its reservoir."""

from dataclasses import dataclass

import numpy as np

from adequacy.files.importers.antares.matrices import DAYS, MONTHS, check_range
from adequacy.files.importers.antares.study import Study, by_hour
from adequacy.rules.study import Floats
from core.errors import Refused

HYDRO = "input/hydro/"


@dataclass(frozen=True)
class Inflows:
    river_mw: Floats  # by year and hour
    storage_mwh: Floats  # by year and day


def read_inflows(study: Study, area: str) -> Inflows:
    if "hydro" in study.settings.generated:
        return _expected(study, area)
    home = f"{HYDRO}series/{area}"
    return Inflows(
        study.series(f"{home}/ror.txt", "hydro", area, unless_no=HYDRO),
        study.series(f"{home}/mod.txt", "hydro", area, rows=DAYS, least=0, unless_no=HYDRO),
    )


def _expected(study: Study, area: str) -> Inflows:
    """Spread each month's expected energy over its days, in place of Antares's draws."""
    path, calendar = f"{HYDRO}prepro/{area}/energy.txt", study.settings.calendar
    data = study.folder.matrix(path, MONTHS, 5, least=0, unless_no=HYDRO)
    check_range(study.folder.name(path), data[4:], 0, 1, first=5)
    mean, _, least, most, river_share = data[:, calendar.months]  # its first row is January
    monthly = np.where(mean > 0, np.clip(mean, least, most), 0)
    daily, lengths = np.zeros((1, DAYS)), np.diff(calendar.month_starts)
    if monthly.any():
        daily += monthly.repeat(lengths) * _shares_of_the_month(study, area)
        study.model.leave_out(
            "Antares draws the hydro inflows of these areas. Each month has its expected energy"
            " instead, so there are no dry or wet years",
            area,
        )
    river = daily * river_share.repeat(lengths)
    return Inflows(by_hour(river / 24), daily - river)


def _shares_of_the_month(study: Study, area: str) -> Floats:
    path = f"{HYDRO}common/capacity/inflowpattern_{area}.txt"
    pattern, starts = (
        study.folder.matrix(path, DAYS, 1, least=0),
        study.settings.calendar.month_starts,
    )
    totals = np.add.reduceat(pattern[0], starts[:-1])
    if not totals.all():
        raise Refused("It is zero for a whole month.", file=study.folder.name(path))
    shares: Floats = pattern / totals.repeat(np.diff(starts))
    return shares
