"""The ledger of money. Postings are only added; `queries.money` reads balances from them."""

from decimal import Decimal
from typing import Any

from django.db import models

from core.models import AuditEvent, Organisation
from core.models.fields import SignedEuroField
from registry.models import Mechanism
from settlement.models.accounts import Account, AccountStatement, Share
from settlement.models.costs import CostBudget
from settlement.models.revenue import RevenueSplit
from settlement.models.statements import Statement


class BankFile(models.Model):
    """An operator's upload of what its bank has booked."""

    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    name = models.CharField(max_length=255)
    input_hash = models.CharField(max_length=64)
    stored_at = models.DateTimeField("stored")
    recorded = models.PositiveIntegerField("payments recorded", default=0)
    known = models.PositiveIntegerField("recorded already", default=0)
    unmatched = models.JSONField(default=list, blank=True)  # each with row, text, amount and why
    notes = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name

    @property
    def unmatched_count(self) -> int:
        return len(self.unmatched)


class _NeverChanged(models.Model):
    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A posting is never changed.")
        super().save(*args, **kwargs)


class Posting(_NeverChanged):
    """Lines that add up to 0. A mistake is undone by a posting that reverses all of them."""

    class Kind(models.TextChoices):
        STATEMENT = "statement"
        PAYMENT = "payment"
        SET_OFF = "set_off", "Set-off"
        REVENUE = "revenue", "Split of revenue"
        REIMBURSEMENT = "reimbursement"

    # The others are corrected by a later run or split.
    REVERSIBLE = (Kind.PAYMENT, Kind.SET_OFF, Kind.REIMBURSEMENT)

    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="postings")
    kind = models.CharField(max_length=15, choices=Kind)
    day = models.DateField()  # of a payment, the day on which the money moved
    text = models.CharField(max_length=300)
    amount = SignedEuroField()  # what it adds to the parties' accounts; a copy, for lists
    posted_at = models.DateTimeField("posted")
    event = models.ForeignKey(AuditEvent, models.PROTECT, null=True, blank=True, related_name="+")
    reverses = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="reversal"
    )
    split = models.ForeignKey(
        RevenueSplit, models.PROTECT, null=True, blank=True, related_name="postings"
    )
    budget = models.ForeignKey(
        CostBudget, models.PROTECT, null=True, blank=True, related_name="postings"
    )
    file = models.ForeignKey(
        BankFile, models.PROTECT, null=True, blank=True, related_name="postings"
    )
    # A payment's references, day and amount, by which a bank's row is known again.
    bank_key = models.CharField(max_length=64, blank=True, db_index=True)
    is_inherited = models.BooleanField("inherited", default=False)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"PST-{self.pk:07}"

    @property
    def is_reversed(self) -> bool:
        return hasattr(self, "reversal")

    @property
    def can_be_reversed(self) -> bool:
        return self.kind in self.REVERSIBLE and not (self.reverses_id or self.is_reversed)


class PostingLine(_NeverChanged):
    """On a party's account, an amount above 0 adds to what the operator owes it."""

    class Kind(models.TextChoices):
        CAPACITY_PAYMENT = "capacity_payment", "Capacity payment"
        PENALTY = "penalty"
        TERMINATION_CHARGE = "termination_charge", "Termination fee"
        PAYBACK = "payback"
        ENTRY_CHARGE = "entry_charge", "Entry capacity"
        REVENUE_SHARE = "revenue_share", "Share of revenue"
        COSTS = "costs", "TSO's costs"
        PAYMENT = "payment"
        SET_OFF = "set_off", "Set-off"

    SETTLING = (Kind.PAYMENT, Kind.SET_OFF)

    posting = models.ForeignKey(Posting, models.PROTECT, related_name="lines")
    account = models.ForeignKey(Account, models.PROTECT, related_name="lines")
    kind = models.CharField(max_length=20, choices=Kind)
    amount = SignedEuroField()
    # On a party's account: what it is for, and on which statement of account it stands.
    statement = models.ForeignKey(
        Statement, models.PROTECT, null=True, blank=True, related_name="posted"
    )
    share = models.ForeignKey(Share, models.PROTECT, null=True, blank=True, related_name="lines")
    account_statement = models.ForeignKey(
        AccountStatement, models.PROTECT, null=True, blank=True, related_name="lines"
    )

    balance: Decimal  # added where an account's lines are shown in order

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.get_kind_display()} in PST-{self.posting_id:07}"
