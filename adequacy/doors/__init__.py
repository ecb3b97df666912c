"""The pages and API of studies and entry capacity."""

from adequacy.doors import recommendations, simulations, studies
from core.sections import Section
from registry.doors.mechanisms import ENTRY_CAPACITIES

SECTION = Section(
    "Entry capacity",
    (
        studies.STUDIES,
        simulations.SIMULATIONS,
        studies.ZONE_RESULTS,
        studies.CONTRIBUTIONS,
        recommendations.RECOMMENDATIONS,
        ENTRY_CAPACITIES,
    ),
    waiting=recommendations.waiting,
)
