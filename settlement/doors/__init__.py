"""The pages and API of settlement."""

from core.sections import Section
from settlement.doors import checks, costs, money, prices, revenue, runs, statements
from settlement.doors.waiting import waiting

_SETTLEMENT = (
    money.ACCOUNT_STATEMENTS,
    *statements.RESOURCES,
    runs.DRAFTS,
    money.BANK_FILES,
    prices.PRICES,
    prices.PRICE_FILES,
    revenue.SPLITS,
    revenue.SHARES,
    costs.BUDGETS,
)
SECTIONS = (
    Section("Availability", checks.RESOURCES),
    Section("Settlement", _SETTLEMENT, waiting=waiting),
)
