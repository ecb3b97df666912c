from settlement.jobs.plans import PLAN
from settlement.jobs.statements import SETTLE
from settlement.jobs.uploads import READ_CHECKS

__all__ = ["PLAN", "READ_CHECKS", "SETTLE"]
