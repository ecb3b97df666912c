"""What the parts of a conversion share: the study's files, settings and years, and the result."""

from dataclasses import dataclass

from adequacy.files.importers.antares.folder import Folder
from adequacy.files.importers.antares.matrices import HOURS, LARGEST
from adequacy.files.importers.antares.scenarios import Scenarios
from adequacy.files.importers.antares.settings import Settings
from adequacy.files.importers.model import Model
from adequacy.rules.study import Floats


@dataclass(frozen=True)
class Study:
    folder: Folder
    settings: Settings
    scenarios: Scenarios
    model: Model

    def series(
        self,
        path: str,
        kind: str,
        place: str,
        cluster: str = "",
        *,
        rows: int = HOURS,
        least: float = -LARGEST,
        unless_no: str | None = None,
    ) -> Floats:
        """Read a series by year and row. It has one year if all years use the same column."""
        matrix = self.folder.matrix(path, rows, least=least, unless_no=unless_no)
        return self.scenarios.pick(self.folder.name(path), matrix, kind, place, cluster)

    def simulated(self, hourly: Floats) -> Floats:
        """Cut a series of 8,760 hours to those that are simulated."""
        return hourly[..., self.settings.calendar.hours]


def by_day(hourly: Floats) -> Floats:
    """Sum the hours of each day."""
    daily: Floats = hourly.reshape(*hourly.shape[:-1], -1, 24).sum(axis=-1)
    return daily


def by_hour(daily: Floats) -> Floats:
    """Give each hour its day's value."""
    return daily.repeat(24, axis=-1)
