"""Times in which a lack of capacity is not charged, or is charged at another rate."""

from django.db import models

from core.models import ControlArea
from core.models.fields import check
from core.times import show_time
from registry.models import Cmu, Mechanism

_IN_ORDER = models.Q(starts_at__lt=models.F("ends_at")), "It must end after it starts."


class Suspension(models.Model):
    """Of market activities in a control area (Art. 18(8))."""

    control_area = models.ForeignKey(ControlArea, models.PROTECT, related_name="suspensions")
    starts_at = models.DateTimeField("starts")
    ends_at = models.DateTimeField("ends")
    reason = models.TextField(help_text="Providers, operators and NRAs will see it.")
    is_current = models.BooleanField("in force", default=True)
    changed_at = models.DateTimeField("recorded")

    class Meta:
        ordering = ("-starts_at",)
        constraints = (check("suspension_in_order", *_IN_ORDER),)

    def __str__(self) -> str:
        since = show_time(self.starts_at, self.control_area.zone.timezone)
        return f"Market suspension in {self.control_area} from {since}"


class Exemption(models.Model):
    """A provider asks, and the operator decides (Art. 20(4), 24(2))."""

    class Kind(models.TextChoices):
        PLANNED_OUTAGE = "planned_outage", "Planned outage"
        FORCE_MAJEURE = "force_majeure", "Force majeure"
        AUTHORITY = "authority", "Measure of a system operator or an authority"
        OTHER = "other", "Other exemption"

    class State(models.TextChoices):
        REQUESTED = "requested"
        GRANTED = "granted"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"

    cmu = models.ForeignKey(Cmu, models.PROTECT, verbose_name="CMU", related_name="exemptions")
    mechanism = models.ForeignKey(Mechanism, models.PROTECT, related_name="exemptions")
    kind = models.CharField(
        max_length=20,
        choices=Kind,
        help_text=(
            "A planned outage is asked for before it starts, and has the rate that the terms"
            " give it."
        ),
    )
    starts_at = models.DateTimeField("starts")
    ends_at = models.DateTimeField("ends", help_text="Every hour that it touches is covered.")
    grounds = models.TextField()
    state = models.CharField(max_length=10, choices=State, default=State.REQUESTED)
    requested_at = models.DateTimeField("requested")
    decided_at = models.DateTimeField("decided", null=True, blank=True)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (check("exemption_in_order", *_IN_ORDER),)

    def __str__(self) -> str:
        since = show_time(self.starts_at, self.mechanism.timezone)
        return f"{self.get_kind_display()} of {self.cmu.code} from {since}"
