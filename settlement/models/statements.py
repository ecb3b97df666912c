"""Monthly statements, the runs that issue them, and what has been paid."""

from decimal import Decimal

from django.db import models

from core.models.fields import EuroField, SignedEuroField, check, unique
from core.quantities import show_eur
from registry.models import DeliveryPeriod, Obligation
from settlement.models.terms import PaymentTerms


class SettlementRun(models.Model):
    period = models.ForeignKey(
        DeliveryPeriod, models.PROTECT, verbose_name="delivery period", related_name="settlements"
    )
    through = models.DateField("settled up to", null=True, blank=True)
    inputs_at = models.DateTimeField("records as of")
    contracts = models.PositiveIntegerField()
    issued = models.PositiveIntegerField("statements issued")
    missing_results = models.PositiveIntegerField()
    rule_version = models.CharField(max_length=10)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Settlement {self.pk} of {self.period}"


class Statement(models.Model):
    """A contract's month, in full. It never changes. `amount` is what it adds to the one before."""

    class State(models.TextChoices):
        DUE = "due"
        OVERDUE = "overdue"
        PAID = "paid"
        NOTHING = "nothing", "Nothing to pay"

    run = models.ForeignKey(SettlementRun, models.PROTECT, related_name="statements")
    obligation = models.ForeignKey(
        Obligation, models.PROTECT, verbose_name="contract", related_name="statements"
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
    net = SignedEuroField()
    amount = SignedEuroField()  # above 0 the operator pays, and below 0 the provider
    missing_results = models.PositiveIntegerField()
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
        constraints = (unique("one_statement", "obligation", "first_day", "version"),)

    def __str__(self) -> str:
        correction = f", correction {self.version - 1}" if self.corrects_id else ""
        return f"{self.obligation.reference}, {self.first_day:%B %Y}{correction}"

    @property
    def title(self) -> str:
        return str(self)

    @property
    def reference(self) -> str:
        return f"STM-{self.pk:07}"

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

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check("payment_above_zero", models.Q(amount__gt=0), "A payment is above 0."),
        )

    def __str__(self) -> str:
        return f"{show_eur(self.amount)} for {self.statement.reference}"
