"""Released import paths. The code is in `positions` and `eligibility`."""

from registry.queries.eligibility import admission_bars, unit_bars
from registry.queries.positions import Commitments, free_entry_capacity_mw, later_borders

__all__ = ["Commitments", "admission_bars", "free_entry_capacity_mw", "later_borders", "unit_bars"]
