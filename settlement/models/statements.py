"""Monthly statements, the runs that issue them, and what has been paid."""

from decimal import Decimal
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from core.models.fields import EuroField, SignedEuroField, check, unique
from core.quantities import show_eur
from registry.models import Cmu, DeliveryPeriod, Obligation
from settlement.models.accounts import AccountStatement
from settlement.models.terms import PaymentTerms

# A statement's kinds of line, each with its sign on the provider's account.
LINES = {
    "capacity_payment": 1,
    "penalty": -1,
    "termination_charge": -1,
    "payback": -1,
    "entry_charge": -1,
}
_HOURS: dict[str, Any] = {"max_digits": 10, "decimal_places": 2, "default": Decimal(0)}


class SettlementRun(models.Model):
    period = models.ForeignKey(
        DeliveryPeriod, models.PROTECT, verbose_name="delivery period", related_name="settlements"
    )
    through = models.DateField("settled up to", null=True, blank=True)
    inputs_at = models.DateTimeField("records as of")
    contracts = models.PositiveIntegerField()
    issued = models.PositiveIntegerField("statements issued")
    missing_results = models.PositiveIntegerField()
    missing_price_hours = models.DecimalField("hours with no price", **_HOURS)
    rule_version = models.CharField(max_length=10)
    # The highest ids that it knew. They are empty in a run of release 0.1.
    last_entry = models.BigIntegerField(null=True, blank=True)
    last_check = models.BigIntegerField(null=True, blank=True)
    last_price_file = models.BigIntegerField(null=True, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Settlement {self.pk} of {self.period}"


class SettlementDraft(models.Model):
    """What a run would issue. Providers see nothing of it."""

    class State(models.TextChoices):
        DRAFT = "draft"
        ISSUED = "issued"
        DISCARDED = "discarded"
        REPLACED = "replaced"

    period = models.ForeignKey(
        DeliveryPeriod, models.PROTECT, verbose_name="delivery period", related_name="drafts"
    )
    through = models.DateField("up to", null=True, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    inputs_at = models.DateTimeField("records as of")
    statements = models.PositiveIntegerField()
    amount = SignedEuroField()
    # `jobs.summary` says what these hold.
    totals = models.JSONField(encoder=DjangoJSONEncoder, blank=True)
    months = models.JSONField(encoder=DjangoJSONEncoder, blank=True)
    changes = models.JSONField(encoder=DjangoJSONEncoder, blank=True)
    missing_results = models.JSONField(encoder=DjangoJSONEncoder, blank=True)
    missing_prices = models.JSONField(encoder=DjangoJSONEncoder, blank=True)
    digest = models.CharField(max_length=64)  # of its statements, so that only those are issued
    run = models.OneToOneField(
        SettlementRun, models.PROTECT, null=True, blank=True, related_name="draft"
    )

    class Meta:
        ordering = ("-pk",)
        verbose_name = "draft of a settlement"

    def __str__(self) -> str:
        return f"Draft {self.pk} of {self.period}"


class Statement(models.Model):
    """A contract's month in full, or with no contract, a CMU's month of entry capacity.

    It never changes. `amount` is what it adds to the one before.
    """

    class State(models.TextChoices):
        DUE = "due"
        OVERDUE = "overdue"
        PAID = "paid"
        NOTHING = "nothing", "Nothing to pay"

    run = models.ForeignKey(SettlementRun, models.PROTECT, related_name="statements")
    obligation = models.ForeignKey(
        Obligation,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name="contract",
        related_name="statements",
    )
    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="statements")
    account_statement = models.ForeignKey(
        AccountStatement, models.PROTECT, null=True, blank=True, related_name="statements"
    )
    period = models.ForeignKey(
        DeliveryPeriod, models.PROTECT, verbose_name="delivery period", related_name="statements"
    )
    first_day = models.DateField()
    version = models.PositiveSmallIntegerField()
    corrects = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="correction"
    )
    terms = models.ForeignKey(PaymentTerms, models.PROTECT, related_name="+")
    capacity_payment = EuroField()
    charged_mwh = models.DecimalField(max_digits=15, decimal_places=3)
    before_limits = EuroField()
    penalty = EuroField()
    termination_charge = EuroField()
    payback = EuroField(default=Decimal(0))
    cost_gap = SignedEuroField(default=Decimal(0))
    entry_charge = EuroField(default=Decimal(0))
    net = SignedEuroField()
    amount = SignedEuroField()  # above 0 the operator pays, and below 0 the provider
    missing_results = models.PositiveIntegerField()
    missing_price_hours = models.DecimalField("hours with no price", **_HOURS)
    reason = models.TextField("why it was corrected", blank=True)
    month = models.JSONField()  # as `settle` prints it
    contract = models.TextField()  # as `settle` reads it
    digest = models.CharField(max_length=64)  # of what a provider would want a correction for
    issued_at = models.DateTimeField("issued")
    due_on = models.DateField()

    # Added by `queries.statements`.
    paid: Decimal
    state: str

    class Meta:
        ordering = ("-first_day", "obligation_id", "-version")
        constraints = (
            unique("one_statement", "obligation", "first_day", "version"),
            unique(
                "one_statement_of_entry_capacity",
                *("cmu", "period", "first_day", "version"),
                where=models.Q(obligation=None),
            ),
        )

    def __str__(self) -> str:
        correction = f", correction {self.version - 1}" if self.corrects_id else ""
        return f"{self.subject}, {self.first_day:%B %Y}{correction}"

    @property
    def subject(self) -> str:
        return (
            self.obligation.reference if self.obligation else f"Entry capacity of {self.cmu.code}"
        )

    @property
    def title(self) -> str:
        return str(self)

    @property
    def reference(self) -> str:
        return f"STM-{self.pk:07}"

    @property
    def differences(self) -> dict[str, Decimal]:
        """What it adds to the provider's account, by kind of line. They add up to `amount`."""
        earlier = self.corrects
        return {
            name: sign * (getattr(self, name) - (getattr(earlier, name) if earlier else 0)) + 0
            for name, sign in LINES.items()
        }

    @property
    def outstanding(self) -> Decimal:
        return abs(self.amount) - self.paid

    @property
    def state_label(self) -> str:
        return self.State(self.state).label


class Payment(models.Model):
    """Money that moved for a statement, in that statement's direction."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="payments")
    amount = EuroField()
    paid_on = models.DateField()
    reference = models.CharField(max_length=140, blank=True, help_text="The bank's, if any.")
    is_current = models.BooleanField("in force", default=True)
    # Both sides of a set-off share one, as do the statements that one transfer covers.
    posting = models.ForeignKey(
        "Posting", models.PROTECT, null=True, blank=True, related_name="payments"
    )

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check("payment_above_zero", models.Q(amount__gt=0), "A payment is above 0."),
        )

    def __str__(self) -> str:
        return f"{show_eur(self.amount)} for {self.statement.reference}"
