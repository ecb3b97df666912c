"""Entry capacity, and who holds it (Art. 26(7), 27(2)(c))."""

from decimal import Decimal

from django.db import models

from core.models import Zone
from core.models.fields import MegawattField, check, unique
from registry.models.mechanisms import DeliveryPeriod
from registry.models.units import Cmu

_HALF_A_KW = Decimal("0.0005")  # SQLite adds decimals as floats


class EntryCapacity(models.Model):
    """The figure that the TSO has set for a border.

    Its sums, and its holdings' MW, are copies of the ledger's, for lists and the API.
    """

    period = models.ForeignKey(
        DeliveryPeriod,
        models.PROTECT,
        verbose_name="delivery period",
        related_name="entry_capacities",
    )
    zone = models.ForeignKey(Zone, models.PROTECT, verbose_name="from zone", related_name="+")
    maximum_mw = MegawattField("maximum entry capacity")
    recommended_mw = MegawattField("recommended", null=True, blank=True)  # None: no scarcity
    reason = models.TextField("reason for the difference", blank=True)
    set_at = models.DateTimeField("set")
    allocated_mw = MegawattField("allocated", default=Decimal(0))  # the sum of its holdings
    reserved_mw = MegawattField("on offer in an auction", default=Decimal(0))
    held_back_mw = MegawattField("held back for a later auction", default=Decimal(0))
    excess_mw = MegawattField("contracted above the maximum", default=Decimal(0))

    class Meta:
        ordering = ("-period__first_day", "zone__code")
        verbose_name_plural = "entry capacities"
        constraints = (
            unique("one_entry_capacity", "period", "zone"),
            check(
                "within_maximum_entry_capacity",
                models.Q(
                    maximum_mw__gte=models.F("allocated_mw")
                    + models.F("reserved_mw")
                    + models.F("held_back_mw")
                    - models.F("excess_mw")
                    - _HALF_A_KW
                ),
                "More than that is allocated or on offer already.",
            ),
        )

    def __str__(self) -> str:
        return f"{self.zone} into {self.period}"

    @property
    def free_mw(self) -> Decimal:
        taken_mw = self.allocated_mw + self.reserved_mw + self.held_back_mw
        return self.maximum_mw + self.excess_mw - taken_mw


class Holding(models.Model):
    entry_capacity = models.ForeignKey(
        EntryCapacity, models.PROTECT, verbose_name="border", related_name="holdings"
    )
    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="holdings")
    # On the period's last day. A trade for part of the period moves MW for its days alone.
    quantity_mw = MegawattField("held", default=Decimal(0))

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique("one_holding", "entry_capacity", "cmu"),
            check(
                "holding_not_negative", models.Q(quantity_mw__gte=0), "A holding is never negative."
            ),
        )

    def __str__(self) -> str:
        return f"Holding of {self.cmu}, {self.entry_capacity}"


class Transfer(models.Model):
    class State(models.TextChoices):
        NOTIFIED = "notified"
        ACCEPTED = "accepted"
        RECORDED = "recorded"
        DECLINED = "declined"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"

    OPEN = (State.NOTIFIED, State.ACCEPTED)

    holding = models.ForeignKey(Holding, models.PROTECT, related_name="transfers")
    receiver = models.ForeignKey(Cmu, models.PROTECT, related_name="+")
    quantity_mw = MegawattField("quantity")
    state = models.CharField(max_length=10, choices=State, default=State.NOTIFIED)
    notified_at = models.DateTimeField("notified")
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check("transfer_above_zero", models.Q(quantity_mw__gt=0), "A transfer is above 0 MW."),
        )

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        return f"TRF-{self.pk:06}"
