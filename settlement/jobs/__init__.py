from settlement.jobs.outages import PROPOSE_RESULTS
from settlement.jobs.plans import PLAN
from settlement.jobs.prices import READ_REFERENCE_PRICES
from settlement.jobs.statements import DRAFT, SETTLE
from settlement.jobs.uploads import READ_CHECKS

__all__ = ["DRAFT", "PLAN", "PROPOSE_RESULTS", "READ_CHECKS", "READ_REFERENCE_PRICES", "SETTLE"]
