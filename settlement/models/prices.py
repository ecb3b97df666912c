"""The prices by which a mechanism's reliability options are settled (Art. 1(i))."""

from django.db import models

from core.day_ahead import Price
from core.models.fields import unique
from core.times import show_time
from registry.models import Mechanism


class ReferencePriceFile(models.Model):
    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="price_files")
    name = models.CharField(max_length=255)
    stored_at = models.DateTimeField("stored")
    input_hash = models.CharField(max_length=64)
    added = models.PositiveIntegerField("new prices", default=0)
    corrected = models.PositiveIntegerField("corrections", default=0)
    unchanged = models.PositiveIntegerField("known already", default=0)
    reason = models.TextField(blank=True)
    notes = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ("-pk",)
        verbose_name = "file of reference prices"

    def __str__(self) -> str:
        return self.name


class ReferencePrice(models.Model):
    """A correction is a new row, so that an earlier statement still replays."""

    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="reference_prices")
    zone = models.CharField(max_length=20)
    starts_at = models.DateTimeField("starts", db_index=True)
    minutes = models.PositiveSmallIntegerField()
    price = models.DecimalField(max_digits=11, decimal_places=4, help_text="In EUR per MWh.")
    file = models.ForeignKey(ReferencePriceFile, models.PROTECT, related_name="prices")
    replaced_by = models.ForeignKey(
        ReferencePriceFile, models.PROTECT, null=True, blank=True, related_name="+"
    )

    class Meta:
        ordering = ("-starts_at", "zone")
        constraints = (
            unique(
                "one_reference_price",
                *("mechanism", "zone", "starts_at"),
                where=models.Q(replaced_by=None),
            ),
        )

    def __str__(self) -> str:
        return f"{self.zone}, {show_time(self.starts_at, self.mechanism.timezone)}"

    @property
    def rule(self) -> Price:
        return Price(self.starts_at, self.zone, self.minutes, self.price)

    @property
    def is_current(self) -> bool:
        return not self.replaced_by_id
