"""A TSO's outage messages, and the results that follow from them."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from core.models import Organisation
from settlement.models.checks import CheckFile


class OutageFile(models.Model):
    class State(models.TextChoices):
        PROPOSED = "proposed"
        CONFIRMED = "confirmed"
        DISCARDED = "discarded"

    class Basis(models.TextChoices):
        MEAN = "mean", "The mean MW of the hour"
        LOWEST = "lowest", "The lowest MW of the hour"

    name = models.CharField("file", max_length=255)
    tso = models.ForeignKey(Organisation, models.PROTECT, verbose_name="TSO", related_name="+")
    uploaded_at = models.DateTimeField("uploaded")
    input_hash = models.CharField(max_length=64)
    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED)
    basis = models.CharField("a result is", max_length=6, choices=Basis, default=Basis.MEAN)
    complete_from = models.DateField(
        "the file has every message from",
        null=True,
        blank=True,
        help_text=(
            "Give both days to say that a unit with no message was available on them. Days are in"
            " UTC. The platform cuts off a long export, so check that it is complete."
        ),
    )
    complete_until = models.DateField("up to and including", null=True, blank=True)
    message_count = models.PositiveIntegerField("messages in force")
    proposed_count = models.PositiveIntegerField("results proposed")
    # For each open check: planned, cmu, mechanism, hour, available_mw (or null) and why.
    proposals = models.JSONField(encoder=DjangoJSONEncoder, blank=True)
    # By sender and mRID: the latest revision, and whether it is cancelled.
    revisions = models.JSONField(default=dict, blank=True)
    # Each unit's plant by EIC, as this file and the TSO's earlier ones name it.
    plants = models.JSONField(default=dict, blank=True)
    notes = models.JSONField(default=list, blank=True)
    results = models.OneToOneField(
        CheckFile, models.PROTECT, null=True, blank=True, related_name="+"
    )

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name
