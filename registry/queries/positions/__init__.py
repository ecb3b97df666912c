"""Who owes and holds what, read from the ledger of MW. Every app takes its positions from here.

Not scoped: callers have checked who is asking.
"""

from registry.queries.positions.borders import (
    border_position,
    borders_touched,
    free_entry_capacity_mw,
    later_borders,
    uncovered,
    unused_mw,
)
from registry.queries.positions.commitments import Commitments
from registry.queries.positions.contracts import (
    Contracted,
    area_of,
    bought,
    contracted,
    is_brought_in,
    new_contracts,
    owed_under,
    passed_on,
    remaining,
)
from registry.queries.positions.plants import (
    capacity_at,
    entries_by_plant,
    mw_at,
    same_plant,
    unit_capacities_at,
)
from registry.queries.positions.years import Year, area_years, border_years, cmu_years, required_mw

__all__ = [
    "Commitments",
    "Contracted",
    "Year",
    "area_of",
    "area_years",
    "border_position",
    "border_years",
    "borders_touched",
    "bought",
    "capacity_at",
    "cmu_years",
    "contracted",
    "entries_by_plant",
    "free_entry_capacity_mw",
    "is_brought_in",
    "later_borders",
    "mw_at",
    "new_contracts",
    "owed_under",
    "passed_on",
    "remaining",
    "required_mw",
    "same_plant",
    "uncovered",
    "unit_capacities_at",
    "unused_mw",
]
