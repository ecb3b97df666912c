"""The pages and API of settlement."""

from core.sections import Section
from settlement.doors import checks, costs, revenue, statements
from settlement.doors.waiting import waiting

SECTIONS = (
    Section("Availability", checks.RESOURCES),
    Section("Settlement", (*statements.RESOURCES, revenue.SPLITS, costs.BUDGETS), waiting=waiting),
)
