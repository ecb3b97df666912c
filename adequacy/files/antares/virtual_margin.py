"""What the margin of virtual areas would add to entry capacity, if it were counted.

An idle virtual turbine shows its full MW as margin, even if its store is empty. So it is left out.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from adequacy.rules.contribution import hourly_contribution_mw
from adequacy.rules.study import Floats, Grid, Hours
from core.quantities import round_mw, show_mw
from core.tables import Options


class VirtualMargin:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._scarcity_hours = np.zeros(len(grid.zones))
        self._gain_mwh: dict[tuple[int, int], float] = defaultdict(float)  # by zone and neighbour

    def add(self, hours: Hours, margin_mw: Floats, weight: float) -> None:
        """Add one year, with the margin of each zone's virtual areas."""
        grid, short = self._grid, hours.ens_mwh > 0
        self._scarcity_hours += weight * short.sum(axis=0)
        counted = replace(hours, margin_mw=hours.margin_mw + margin_mw)
        for neighbour in np.flatnonzero(margin_mw.any(axis=0)).tolist():
            for _, zone, _ in grid.borders_of(neighbour):
                if short[:, zone].any() and not grid.in_country_of(zone)[neighbour]:
                    more, less = (
                        hourly_contribution_mw(grid, each.where(short[:, zone]), zone, neighbour)
                        for each in (counted, hours)
                    )
                    self._gain_mwh[zone, neighbour] += weight * float((more - less).sum())

    def note(self, options: Options) -> None:
        names = [zone.name for zone in self._grid.zones]
        gains = [
            f"from {names[neighbour]} to {names[zone]} by {show_mw(mw)}"
            for (zone, neighbour), mwh in sorted(self._gain_mwh.items())
            if (mw := round_mw(float(mwh / self._scarcity_hours[zone])))
        ]
        if gains:
            options.note(
                "The unused margin of virtual areas is not counted, since it may be a modelling"
                " device. If it were, the mean contribution over all scarcity hours would rise:"
                f" {'; '.join(gains)}."
            )
