from settlement.models.checks import AvailabilityCheck, CheckFile, CheckTerms, PlannedCheck
from settlement.models.costs import CostBudget
from settlement.models.excuses import Exemption, Suspension
from settlement.models.revenue import RevenueSplit
from settlement.models.statements import Payment, SettlementRun, Statement
from settlement.models.terms import PaymentTerms, Termination

__all__ = [
    "AvailabilityCheck",
    "CheckFile",
    "CheckTerms",
    "CostBudget",
    "Exemption",
    "Payment",
    "PaymentTerms",
    "PlannedCheck",
    "RevenueSplit",
    "SettlementRun",
    "Statement",
    "Suspension",
    "Termination",
]
