"""The accounts of the ledger of money, and what is paid on them."""

from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models.functions import Lower

from core.models import Organisation
from core.models.fields import unique
from registry.models import EntryCapacity, Mechanism


class PaymentState(models.TextChoices):
    DUE = "due"
    OVERDUE = "overdue"
    PAID = "paid"


class Account(models.Model):
    """One party's money in one mechanism. A balance above 0 is owed by the operator."""

    class Kind(models.TextChoices):
        PROVIDER = "provider"
        TSO = "tso", "TSO"
        OWNER = "owner", "Owner of an interconnector"
        OPERATOR = "operator", "Costs and income"
        BANK = "bank", "The operator's bank"
        SUSPENSE = "suspense"  # for half a set-off, which release 0.1 could leave

    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="accounts")
    kind = models.CharField(max_length=10, choices=Kind)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, related_name="+"
    )
    name = models.CharField(max_length=150, blank=True)  # of an owner that is no organisation here

    balance: Decimal  # added by `queries.money.accounts`

    class Meta:
        ordering = ("mechanism__code", "kind", "organisation__name", "name")
        constraints = (
            unique("one_account_of_an_organisation", "mechanism", "kind", "organisation"),
            models.UniqueConstraint(
                "mechanism",
                "kind",
                Lower("name"),
                name="one_account_by_name",
                condition=models.Q(organisation=None),
            ),
        )

    def __str__(self) -> str:
        return f"{self.holder} in {self.mechanism}"

    @property
    def holder(self) -> str:
        return str(self.organisation or self.name or self.get_kind_display())


class AccountStatement(models.Model):
    """A provider's postings of one month. It is final once the account has a later one."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="account_statements")
    month = models.DateField()  # its first day

    # Added by `queries.money.account_statements`.
    opening_balance: Decimal
    stated: Decimal
    closing_balance: Decimal
    outstanding: Decimal  # of its own statements, as of now
    has_open: bool  # also where its open statements add up to 0
    due_on: date | None
    state: str

    class Meta:
        ordering = ("-month", "account_id")
        verbose_name, verbose_name_plural = "statement of account", "statements of account"
        constraints = (unique("one_account_statement", "account", "month"),)

    def __str__(self) -> str:
        return f"{self.account}, {self.month:%B %Y}"

    @property
    def reference(self) -> str:
        return f"ACC-{self.pk:07}"

    @property
    def month_name(self) -> str:
        return f"{self.month:%B %Y}"

    @property
    def payments(self) -> Decimal:
        return self.closing_balance - self.opening_balance - self.stated

    @property
    def state_label(self) -> str:
        return PaymentState(self.state).label


class Share(models.Model):
    """A TSO's or an owner's part of one border's revenue in one delivery period."""

    entry_capacity = models.ForeignKey(
        EntryCapacity, models.PROTECT, verbose_name="border", related_name="shares"
    )
    account = models.ForeignKey(Account, models.PROTECT, related_name="shares")

    # Added by `queries.money.shares`.
    amount: Decimal
    outstanding: Decimal

    class Meta:
        ordering = ("-pk",)
        verbose_name, verbose_name_plural = "share of revenue", "shares of revenue"
        constraints = (unique("one_share", "entry_capacity", "account"),)

    def __str__(self) -> str:
        return f"Share of {self.account.holder} in {self.entry_capacity}"

    @property
    def reference(self) -> str:
        return f"REV-{self.pk:07}"

    @property
    def paid(self) -> Decimal:
        return self.amount - self.outstanding
