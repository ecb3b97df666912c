"""What providers agree among themselves: trades of obligations, and sales of plants."""

from datetime import date

from django.db import models

from core.models import Organisation
from core.models.fields import EuroField, MegawattField, check
from core.times import DAY
from registry.models.participation import Obligation
from registry.models.units import Cmu, Unit
from registry.rules.participation import Days


class Deal(models.Model):
    """The seller proposes, the buyer accepts, and a third party records."""

    class State(models.TextChoices):
        PROPOSED = "proposed"
        ACCEPTED = "accepted"
        RECORDED = "recorded"
        DECLINED = "declined"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"

    OPEN = (State.PROPOSED, State.ACCEPTED)

    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED)
    proposed_at = models.DateTimeField("proposed")
    reason = models.TextField(blank=True)

    class Meta:
        abstract = True


class PlantSale(Deal):
    """A change of owner. The connecting TSO records it."""

    seller = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    tso = models.ForeignKey(Organisation, models.PROTECT, verbose_name="TSO", related_name="+")
    units = models.ManyToManyField(Unit, related_name="sales")
    with_contracts = models.BooleanField(
        "with its contracts",
        default=False,
        help_text="Otherwise you still owe their MW, and pay if the plant is not available.",
    )
    contracts_from = models.DateField(
        "first day of the buyer's contracts",
        null=True,
        blank=True,
        help_text="Leave it empty for the day after the operator records them.",
    )
    # The buyer's data of Art. 31(1)(b).
    legal_name = models.CharField("company's legal name", max_length=200, blank=True)
    company_number = models.CharField("company's registration number", max_length=50, blank=True)
    vat_number = models.CharField("VAT number", max_length=30, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"SAL-{self.pk:06}"


class Trade(Deal):
    """A secondary trade that providers have agreed. The operator records it."""

    obligation = models.ForeignKey(Obligation, models.PROTECT, related_name="trades")
    buyer = models.ForeignKey(Cmu, models.PROTECT, related_name="+")
    quantity_mw = MegawattField("quantity")
    first_day = models.DateField()
    last_day = models.DateField()
    agreed_price = EuroField(
        "price between the parties, per MW per year",
        null=True,
        blank=True,
        help_text="It is only put on record. The mechanism pays the contract's price.",
    )
    sale = models.ForeignKey(
        PlantSale, models.PROTECT, null=True, blank=True, related_name="trades"
    )
    result = models.OneToOneField(
        Obligation, models.PROTECT, null=True, blank=True, related_name="made_by"
    )

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check("trade_above_zero", models.Q(quantity_mw__gt=0), "A trade is above 0 MW."),
            check(
                "trade_in_order",
                models.Q(first_day__lte=models.F("last_day")),
                "The last day must not come before the first.",
            ),
        )

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"TRD-{self.pk:06}"

    @property
    def days(self) -> Days:
        return Days(self.first_day, self.last_day)

    @property
    def last_day_to_record(self) -> date:
        return self.first_day - DAY
