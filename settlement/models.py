"""Results of availability checks, and the split of each border's revenue."""

from decimal import Decimal

from django.db import models

from adequacy.models import Contribution
from auctions.models import BorderOutcome
from core.models import Organisation
from core.models.fields import EuroField, MegawattField, unique
from core.times import show_time
from registry.models import Cmu, DeliveryPeriod, Mechanism
from settlement.rules.volumes import non_available_mw


class AvailabilityCheck(models.Model):
    """What the TSO found in one hour, for one mechanism. A correction is a new row."""

    class Method(models.TextChoices):
        MONITORING = "monitoring", "Market monitoring"
        ACTIVATION_TEST = "activation_test", "Activation test"

    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="checks")
    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="checks")
    # Empty in a year of a long contract for which the operator has defined no period.
    period = models.ForeignKey(
        DeliveryPeriod,
        models.PROTECT,
        verbose_name="delivery period",
        null=True,
        blank=True,
        related_name="checks",
    )
    hour = models.DateTimeField(help_text="The start of the hour that was checked.")
    available_mw = MegawattField(
        "available",
        help_text=(
            "Energy delivered, capacity offered in a market, and capacity held back by a system"
            " operator all count (Art. 18(5))."
        ),
    )
    method = models.CharField(max_length=20, choices=Method, default=Method.MONITORING)
    reported_at = models.DateTimeField("reported")
    is_current = models.BooleanField("in force", default=True)
    corrects = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="correction"
    )

    # Added by `queries.checks`, from the obligations as the registry records them now.
    commitment_mw: Decimal
    all_commitments_mw: Decimal

    class Meta:
        ordering = ("-hour", "cmu_id")
        constraints = (
            unique(
                "one_current_check",
                "cmu",
                "mechanism",
                "hour",
                where=models.Q(is_current=True),
                message="This hour has a result already. Open it to correct it.",
            ),
        )

    def __str__(self) -> str:
        return (
            f"{self.cmu.code} for {self.mechanism}, {show_time(self.hour, self.mechanism.timezone)}"
        )

    @property
    def non_available_mw(self) -> Decimal | None:
        if not self.is_current:
            return None
        return non_available_mw(self.commitment_mw, self.available_mw, self.all_commitments_mw)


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
    determined_at = models.DateTimeField("determined")

    class Meta:
        ordering = ("-pk",)
        constraints = (unique("one_current_split", "outcome", where=models.Q(is_current=True)),)

    def __str__(self) -> str:
        return f"Revenue from {self.outcome}"
