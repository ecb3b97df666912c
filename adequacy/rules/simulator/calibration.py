"""Adding or removing firm MW until a zone meets its reliability standard (Art. 10(8))."""

import math
from dataclasses import dataclass, replace

from adequacy.rules.simulator.system import System
from core.errors import Refused


@dataclass(frozen=True)
class Calibration:
    """A search for the least whole MW at which LOLE is within the standard.

    Its caller simulates `next_mw`, always on the same years and seed, until there is none.
    """

    standard_hours: float
    first_step_mw: int
    trials: tuple[tuple[int, float], ...] = ()  # firm MW, and the LOLE with it

    @classmethod
    def start(cls, system: System, zone: int, standard_hours: float) -> "Calibration":
        if not 0 <= standard_hours < system.hours:
            raise Refused(
                f"The standard must be at least 0, and below the {system.hours:,} hours of a year.",
                field="standard_hours",
            )
        peak_mw = float(abs(system.net_demand_mw[:, :, zone]).max())
        return cls(standard_hours, 2 ** round(math.log2(max(peak_mw / 16, 1))))

    def after(self, firm_mw: int, lole_hours: float) -> "Calibration":
        return replace(self, trials=(*self.trials, (firm_mw, lole_hours)))

    @property
    def firm_mw(self) -> int | None:
        """The least that has met the standard."""
        return min((mw for mw, lole in self.trials if lole <= self.standard_hours), default=None)

    @property
    def next_mw(self) -> int | None:
        """Out from 0 in steps that double, until the standard is crossed; then by halves."""
        enough = self.firm_mw
        too_few = max((mw for mw, lole in self.trials if lole > self.standard_hours), default=None)
        if enough is None:
            return 0 if too_few is None else 2 * too_few or self.first_step_mw
        if too_few is None:
            return 2 * enough or -self.first_step_mw
        return (too_few + enough) // 2 if enough - too_few > 1 else None

    @property
    def part_done(self) -> float:
        """An estimate, for a progress bar."""
        return len(self.trials) / max(self.first_step_mw.bit_length() + 4, len(self.trials) + 2)
