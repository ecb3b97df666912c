"""An area's hydro storage: as energy budgets from the heuristic, or as a reservoir with a level."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from adequacy.files.importers.antares.heuristic import Plant, allocate, within_level
from adequacy.files.importers.antares.inflows import HYDRO
from adequacy.files.importers.antares.ini import Ini
from adequacy.files.importers.antares.matrices import DAYS, HOURS, LARGEST
from adequacy.files.importers.antares.study import Study, by_day, by_hour
from adequacy.files.importers.antares.tracking import NoAllocation, Reservoir
from adequacy.files.importers.model import varies
from adequacy.rules.study import Floats
from core.errors import Refused

_NAME = "hydro storage"
_POLICIES = {"accommodate rule curves": False, "maximize generation": True}


class Hydro:
    """One area's hydro storage. `inflow` is in MWh, by year and day."""

    def __init__(self, study: Study, ini: Ini, area: str, inflow: Floats) -> None:
        self.study, self.ini, self.area, self.inflow = study, ini, area, inflow
        self.days, self.model = study.settings.calendar.days, study.model
        path = f"{HYDRO}common/capacity/maxpower_{area}.txt"
        limits = study.folder.matrix(path, DAYS, 4, least=0, unless_no=HYDRO)
        self.mw, self.full_hours, pump_mw, self.pump_hours = limits
        self.is_managed = ini["reservoir"].flag(area, False)
        self.uses_heuristic = ini["use heuristic"].flag(area, True)
        self.volume_mwh = ini["reservoir capacity"].number(area, 0, 0, LARGEST)
        self.efficiency = ini["pumping efficiency"].number(area, 1, 0, 1)
        # Antares pumps only into a reservoir that it manages.
        self.pump_mw = pump_mw * (self.pump_hours > 0) * self.is_managed * (self.efficiency > 0)

    def add(self, net_loads: Mapping[str, Floats]) -> None:
        """Add it to the model. `net_loads` are each area's, in MWh by year and day."""
        if not (self.mw * self.full_hours).any():
            if self.inflow.any():
                self._note("These areas have hydro inflows, but no power to generate with them")
            return
        if self.is_managed and not self.volume_mwh:
            message = "A reservoir that is managed needs a capacity above 0."
            raise self.ini["reservoir capacity"].refusal(self.area, message)
        if self.is_managed and not self.uses_heuristic:
            self._add_reservoir()
        elif self.inflow.any() or self.pump_mw.any() or self.least_mw.any():
            self._add_budgets(self._allocate(self._weighted_load(net_loads)))
        if self.least_mw.any():
            self.model.add_unit(self.area, "hydro minimum", self.study.simulated(self.least_mw))
        if self.is_managed and self.ini["power to level"].flag(self.area, False):
            self._note("Hydro power does not depend on the reservoir's level in")

    @cached_property
    def least_mw(self) -> Floats:
        """Read the minimum generation by year and hour, which Antares has from version 8.6."""
        if self.study.settings.version < 860:
            return np.zeros((1, HOURS))
        path = f"{HYDRO}series/{self.area}/mingen.txt"
        mw = self.study.series(path, "hydro", self.area, least=0)
        if (above := (mw > by_hour(self.mw)).any(axis=0)).any():
            message = f"In hour {above.argmax() + 1:,} it is above the maximum power."
            raise Refused(message, file=self.study.folder.name(path))
        return mw

    @cached_property
    def _curves(self) -> Floats:
        """Read the lower, mean and upper level of each day, as fractions."""
        path = f"{HYDRO}common/capacity/reservoir_{self.area}.txt"
        return self.study.folder.matrix(path, DAYS, 3, least=0, most=1)

    def _first_levels(self, day: int) -> Floats:
        """Give the level on this day as a fraction, by year."""
        levels = self.study.scenarios.first_levels(self.area)
        low, mean, high = self._curves[:, day]
        if np.isnan(levels).any() and low < mean < high:
            self._note("These reservoirs start at their mean level, where Antares draws a level")
        preferences = self.study.settings.ini["other preferences"]
        if preferences.text("initial-reservoir-levels").lower() == "hot start":
            self.model.leave_out("Hot start is left out: no year starts at the last one's level")
        levels = np.where(np.isnan(levels), mean, levels)
        return levels if varies(levels) else levels[:1]

    def _weighted_load(self, net_loads: Mapping[str, Floats]) -> Floats:
        """Weigh the areas' net loads by the allocation matrix."""
        total = np.zeros((1, DAYS))
        for section in self.study.folder.ini(f"{HYDRO}allocation/{self.area}.ini").sections:
            for area, text in section.entries:
                if area in net_loads:  # Antares also skips an area that was deleted
                    total = total + section.parse(area, text, -LARGEST, LARGEST) * net_loads[area]
        return total

    def _plant(self) -> Plant:
        calendar, reservoir = self.study.settings.calendar, None
        if self.is_managed:
            low, _, high = self._curves * self.volume_mwh
            preferences = self.study.settings.ini["other preferences"]
            maximises = preferences.choice("hydro-heuristic-policy", _POLICIES, False)
            reservoir = Reservoir(self.volume_mwh, low, high, maximises)
        month = self.ini["initialize reservoir date"].integer(self.area, 0, 0, 11)
        return Plant(
            calendar.month_starts,
            calendar.months.index(month),
            self.uses_heuristic and self.ini["follow load"].flag(self.area, True),
            self.ini["inter-monthly-breakdown"].number(self.area, 1),
            self.ini["inter-daily-breakdown"].number(self.area, 1),
            self.mw * self.full_hours,
            reservoir,
        )

    def _allocate(self, load: Floats) -> Floats:
        """Give the MWh to generate, by year and simulated day."""
        plant, first_levels = self._plant(), np.zeros(1)
        if self.is_managed:
            first_levels = self._first_levels(plant.months[0].start) * self.volume_mwh
        years, budgets = (self.inflow, load, by_day(self.least_mw), first_levels[:, None]), []
        for inflow, net_load, least, level in zip(*np.broadcast_arrays(*years), strict=True):
            try:
                daily, levels = allocate(plant, inflow, net_load, least, level[0])
            except NoAllocation as error:
                raise self._lacks_water() from error
            if daily.sum() > inflow.sum() + 1:  # by more than rounding
                raise self._lacks_water()
            daily, level = daily[self.days], levels[self.days.start]
            if self.is_managed:
                daily = within_level(daily, inflow[self.days], level, self.volume_mwh)
            budgets.append(daily)
        return np.array(budgets)

    def _add_budgets(self, daily: Floats) -> None:
        ratio = self.ini["intra-daily-modulation"].number(self.area, 24, 1, LARGEST)
        peak_mw = ratio * np.maximum(daily / 24, self.pump_mw[self.days])
        least_mw = self.study.simulated(self.least_mw)
        mw = np.maximum(by_hour(np.minimum(self.mw[self.days], peak_mw)) - least_mw, 0)
        period_days = self.study.settings.ini["optimization"].choice(
            "simplex-range", {"day": 1, "week": 7}, 7
        )
        inflow = np.zeros((len(daily), self.model.hours))
        spare = (daily - by_day(least_mw)).reshape(len(daily), -1, period_days).sum(axis=2)
        inflow[:, :: 24 * period_days] = np.maximum(spare, 0)
        volume_mwh = self.volume_mwh if self.pump_mw.any() else None
        self._add(mw, inflow, energy_mwh=volume_mwh, period_hours=24 * period_days)
        self.model.leave_out(
            f"Hydro storage gets the energy of each {'day' if period_days == 1 else 'week'} from"
            " Antares's heuristic. It is used as shortages come, with no foresight"
        )
        if self.is_managed and self.ini["use leeway"].flag(self.area, False):
            self._note("The leeway around the hydro energy is left out in")

    def _add_reservoir(self) -> None:
        levels = self._first_levels(self.days.start)
        if varies(levels):
            self._note("These reservoirs start each year at the mean of their first levels")
        if (self.full_hours[self.days] < 24).any():
            self._note("The daily limit on hydro energy is left out in")
        least_mw = self.study.simulated(self.least_mw)
        # An inflow cannot be negative, so the minimum generation is taken from later inflows.
        gained = np.cumsum(by_hour(self.inflow[:, self.days]) / 24 - least_mw, axis=1)
        inflow = np.diff(np.maximum.accumulate(np.maximum(gained, 0), axis=1), prepend=0)
        mw = by_hour(self.mw[self.days]) - least_mw
        self._add(mw, inflow, energy_mwh=self.volume_mwh, initial_soc=levels.mean())
        self._note(
            "Water values and rule curves are left out. These reservoirs keep all their water for"
            " shortages, which overstates adequacy"
        )

    def _add(self, mw: Floats, inflow: Floats, **cells: float | None) -> None:
        pump_mw = self.pump_mw[self.days]
        if varies(pump_mw) or (pump_mw * (self.pump_hours[self.days] < 24)).any():
            self._note("Pumps have their mean power, with no daily limit on energy, in")
        cells |= {"charge_mw": pump_mw.mean(), "efficiency": self.efficiency}
        self.model.add_store(self.area, _NAME, mw, inflow, **cells)

    def _note(self, sentence: str) -> None:
        self.model.leave_out(sentence, self.area)

    def _lacks_water(self) -> Refused:
        file = self.study.folder.name(f"{HYDRO}series/{self.area}/mingen.txt")
        return Refused("The inflows cannot supply this minimum generation.", file=file)
