"""When a zone is short, and who is short with it (cross-border rules, Art. 11 and 14(2)(b))."""

from collections import Counter

import numpy as np

from adequacy.rules.study import Hours, Integers, Study


class Coincidence:
    """Counts, part by part, over the hours in which any zone of one zone's country is short."""

    def __init__(self, study: Study, zone: int) -> None:
        grid = study.grid
        self._study, self._at_home = study, grid.in_country_of(zone)
        self._compatriots = np.array([grid.in_country_of(at) for at in range(len(grid.zones))])
        self._weight = 0.0
        self._zone_short, self._country_short = np.zeros((2, len(grid.zones)))
        self.hours_by_count: Counter[int] = Counter()  # of its country and the foreign zones short

    def add(self, hours: Hours) -> None:
        short = hours.ens_mwh > 0
        state_short = short[:, self._at_home].any(axis=1)
        short, weights = short[state_short], self._study.weights(hours)[state_short]
        self._weight += float(weights.sum())
        self._zone_short += weights @ short
        self._country_short += weights @ (short @ self._compatriots)
        self.hours_by_count.update((1 + short[:, ~self._at_home].sum(axis=1)).tolist())

    def scarcity_ratio(self, other: int) -> float:
        return min(float(self._zone_short[other] / self._weight), 1)

    def concurrent_stress(self, other: int) -> float:
        return min(float(self._country_short[other] / self._weight), 1)


def by_month_and_hour(study: Study, hour: Integers) -> Integers:
    """How many of these hours fall in each month, at each hour of the day."""
    start = np.datetime64(study.hour_1_starts.replace(tzinfo=None), "h")
    moments = start + (hour - 1).astype("timedelta64[h]")
    month = moments.astype("datetime64[M]").astype(np.int64) % 12
    cells = np.bincount(month * 24 + moments.astype(np.int64) % 24, minlength=12 * 24)
    return cells.reshape(12, 24)
