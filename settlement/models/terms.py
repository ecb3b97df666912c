"""A mechanism's dated terms of payment, and the early end of a contract (Art. 24)."""

from decimal import Decimal
from typing import Any

from django.core.validators import MinValueValidator
from django.db import models

from core.models import Zone
from core.models.fields import EuroField, unique
from core.times import show_day
from registry.models import Mechanism, Obligation
from settlement.files.terms import terms_from
from settlement.rules.terms import RateKind, Terms

_MULTIPLE: dict[str, Any] = {"max_digits": 7, "decimal_places": 4}
_LIMIT: dict[str, Any] = _MULTIPLE | {"validators": [MinValueValidator(Decimal(0))]}


class PaymentTerms(models.Model):
    """They hold until later ones begin. They never change; a correction is a new row."""

    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="payment_terms")
    valid_from = models.DateField(help_text="The first day of a month, or of a delivery period.")
    rate_kind = models.CharField(
        "kind of rate",
        max_length=20,
        choices={
            RateKind.OF_ANNUAL_PRICE.value: "A fraction of the contract's annual price, per MWh",
            RateKind.EUR_PER_MWH.value: "EUR per MWh",
        },
    )
    rate = models.CharField(max_length=50, help_text="Such as 1/24, or 2000.")
    planned_outage_rate = models.CharField(
        "rate in a planned outage",
        max_length=50,
        blank=True,
        help_text=(
            "Of the same kind; 0 makes them free. If it is empty, they cost as any other hour."
        ),
    )
    escalation_after_hours = models.PositiveSmallIntegerField(
        "charged hours before escalation",
        default=0,
        help_text="Counted for each contract, from the start of the delivery period.",
    )
    escalation_factor = models.DecimalField(
        default=Decimal(1),
        validators=[MinValueValidator(Decimal(1))],
        help_text="It multiplies every later hour's charge. 1 means no escalation.",
        **_MULTIPLE,
    )
    monthly_stop_loss = models.DecimalField(
        "monthly stop-loss",
        null=True,
        blank=True,
        help_text="The most that a month costs, as a multiple of its capacity payment.",
        **_LIMIT,
    )
    annual_stop_loss = models.DecimalField(
        "annual stop-loss",
        null=True,
        blank=True,
        help_text="The most that a delivery period costs, as a multiple of its capacity payment.",
        **_LIMIT,
    )
    termination_fee_per_mw = EuroField("termination fee per MW", default=Decimal(0))
    strike_price = EuroField(
        null=True,
        blank=True,
        help_text=(
            "Per MWh. It makes the contracts reliability options, which pay back what the"
            " reference price exceeds it by."
        ),
    )
    reference_zone = models.ForeignKey(
        Zone,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Whose price is the reference. Leave it empty for the mechanism's own zone.",
    )
    foreign_at_own_price = models.BooleanField(
        "foreign CMUs pay back by their own zone's price",
        default=False,
        help_text="The NRAs' report then shows the cost gap (Art. 1(i)).",
    )
    annual_payback_limit = models.DecimalField(
        null=True,
        blank=True,
        help_text="The most for a delivery period, as a multiple of its capacity payment.",
        **_LIMIT,
    )
    payment_days = models.PositiveSmallIntegerField("days to pay a statement", default=30)
    published_at = models.DateTimeField("published")
    is_current = models.BooleanField("in force", default=True)

    class Meta:
        ordering = ("mechanism__code", "-valid_from", "-pk")
        verbose_name = verbose_name_plural = "terms of payment"
        constraints = (
            unique("one_set_of_terms", "mechanism", "valid_from", where=models.Q(is_current=True)),
        )

    def __str__(self) -> str:
        return f"Terms of {self.mechanism} from {show_day(self.valid_from)}"

    @property
    def rule(self) -> Terms:
        zone = self.reference_zone and self.reference_zone.code
        return terms_from({**vars(self), "reference_zone": zone})


class Termination(models.Model):
    # Once it is reversed, its contract is in `reinstated`, and can be terminated again.
    obligation = models.OneToOneField(
        Obligation, models.PROTECT, null=True, related_name="termination"
    )
    reinstated = models.ForeignKey(
        Obligation, models.PROTECT, null=True, blank=True, related_name="+"
    )
    last_day = models.DateField(
        "last day of delivery",
        help_text="For a contract that never begins, give the day before its first.",
    )
    reason = models.TextField(help_text="The provider, its TSO and the NRAs will see it.")
    agreed_fee = EuroField("fee under the terms")
    undue = EuroField("undue remuneration")
    decided_at = models.DateTimeField("decided")
    reversed_at = models.DateTimeField("reversed", null=True, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Termination of {self.contract}"

    @property
    def contract(self) -> Obligation:
        found = self.obligation or self.reinstated
        assert found
        return found
