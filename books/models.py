"""The record of each verification of the books."""

from django.db import models

from registry.models import Mechanism


class Verification(models.Model):
    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="+")
    verified_at = models.DateTimeField("verified")
    breaches = models.PositiveIntegerField()
    inherited = models.PositiveIntegerField("inherited breaches")
    findings = models.JSONField(default=list, blank=True)  # each with law, text and is_inherited

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Verification of the books of {self.mechanism}"


class Upgrade(models.Model):
    """What the release before the ledger had stored, where a row cannot say so itself."""

    last_check = models.BigIntegerField()

    def __str__(self) -> str:
        return "The upgrade to the ledger of MW"
