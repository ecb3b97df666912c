"""The split of each border's revenue."""

from decimal import Decimal

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from adequacy.models import Contribution
from auctions.models import BorderOutcome
from core.models import Organisation
from core.models.fields import EuroField, unique
from registry.models import EntryCapacity


class RevenueSplit(models.Model):
    """Who gets one border's revenue in one delivery period. A correction is a new row."""

    entry_capacity = models.ForeignKey(
        EntryCapacity, models.PROTECT, verbose_name="border", related_name="splits"
    )
    # The period's latest auction on this border, if it has had one.
    outcome = models.ForeignKey(
        BorderOutcome, models.PROTECT, null=True, blank=True, related_name="splits"
    )
    revenue = EuroField()
    # Each with auction, name, is_sold, mw (the mean over a year), price, amount and above_saving.
    allocations = models.JSONField(default=list, blank=True, encoder=DjangoJSONEncoder)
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
    neighbour_reference = models.TextField(blank=True)  # for a mechanism that is run elsewhere
    year_reason = models.TextField(blank=True)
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
        return f"Revenue from {self.entry_capacity}"

    @property
    def to_other_owners(self) -> Decimal:
        return sum((Decimal(str(owner["amount"])) for owner in self.owners), Decimal(0))

    @property
    def above_saving(self) -> Decimal:
        """What the formula of Art. 13(1)(a) gives beyond the saving at the clearing price."""
        return sum((Decimal(each["above_saving"]) for each in self.allocations), Decimal(0))
