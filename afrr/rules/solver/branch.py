"""A branch of the search."""

import math
from dataclasses import dataclass

import highspy
import numpy as np

from afrr.rules.solver.programme import Floats, Integers, Rows


@dataclass(frozen=True)
class Shortlist:
    """The columns and rows that HiGHS holds, in its order. Cuts count on from the last row."""

    columns: Integers
    rows: Integers


@dataclass(frozen=True)
class Branch:
    """Bounds on the columns, the cuts that hold within them, and the LP's solution there."""

    bound: float
    lower: Floats
    upper: Floats
    cuts: Rows
    values: Floats | None = None  # None if the LP failed, which leaves the branch to HiGHS
    reduced_costs: Floats | None = None
    basis: highspy.HighsBasis | None = None
    shortlist: Shortlist | None = None

    def narrowed(self, below: float) -> tuple[Floats, Floats]:
        """Return the bounds that every solution which costs less than `below` keeps."""
        if self.reduced_costs is None or below == math.inf:
            return self.lower.copy(), self.upper.copy()
        gain = self.reduced_costs
        steps = np.floor((below - self.bound + 1e-6) / np.maximum(np.abs(gain), 1e-9))
        return (
            np.where(gain < -1e-6, np.maximum(self.lower, self.upper - steps), self.lower),
            np.where(gain > 1e-6, np.minimum(self.upper, self.lower + steps), self.upper),
        )
