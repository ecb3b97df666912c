from settlement.models.accounts import Account, AccountStatement, Share
from settlement.models.checks import (
    AvailabilityCheck,
    CheckFile,
    CheckTally,
    CheckTerms,
    PlannedCheck,
)
from settlement.models.costs import CostBudget
from settlement.models.excuses import Exemption, Suspension
from settlement.models.ledger import BankFile, Posting, PostingLine
from settlement.models.outages import OutageFile
from settlement.models.prices import ReferencePrice, ReferencePriceFile
from settlement.models.revenue import RevenueSplit
from settlement.models.statements import Payment, SettlementDraft, SettlementRun, Statement
from settlement.models.terms import PaymentTerms, Termination

__all__ = [
    "Account",
    "AccountStatement",
    "AvailabilityCheck",
    "BankFile",
    "CheckFile",
    "CheckTally",
    "CheckTerms",
    "CostBudget",
    "Exemption",
    "OutageFile",
    "Payment",
    "PaymentTerms",
    "PlannedCheck",
    "Posting",
    "PostingLine",
    "ReferencePrice",
    "ReferencePriceFile",
    "RevenueSplit",
    "SettlementDraft",
    "SettlementRun",
    "Share",
    "Statement",
    "Suspension",
    "Termination",
]
