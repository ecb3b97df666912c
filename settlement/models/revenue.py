"""The split of each border's revenue."""

from decimal import Decimal

from django.db import models

from adequacy.models import Contribution
from auctions.models import BorderOutcome
from core.models import Organisation
from core.models.fields import EuroField, unique


class RevenueSplit(models.Model):
    """Who gets one border's revenue from one auction. A correction is a new row."""

    outcome = models.ForeignKey(
        BorderOutcome, models.PROTECT, verbose_name="border", related_name="splits"
    )
    is_current = models.BooleanField("in force", default=True)
    conditions = models.JSONField()
    contribution = models.ForeignKey(
        Contribution, models.PROTECT, null=True, blank=True, related_name="+"
    )
    stress_percent = models.PositiveSmallIntegerField(null=True, blank=True)
    shared_percent = models.DecimalField(max_digits=4, decimal_places=1)
    shared = EuroField()
    host_key = models.DecimalField(max_digits=5, decimal_places=4)
    agreement = models.TextField(blank=True)
    host_tso = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    neighbour_tso = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    host = EuroField()
    neighbour = EuroField()
    owners = models.JSONField(default=list, blank=True)  # that are not TSOs: name, key, amount
    determined_at = models.DateTimeField("determined")

    class Meta:
        ordering = ("-pk",)
        constraints = (unique("one_current_split", "outcome", where=models.Q(is_current=True)),)

    def __str__(self) -> str:
        return f"Revenue from {self.outcome}"

    @property
    def to_other_owners(self) -> Decimal:
        return sum((Decimal(str(owner["amount"])) for owner in self.owners), Decimal(0))
