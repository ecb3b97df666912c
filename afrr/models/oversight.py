"""What the regulators are told, or must approve."""

from django.db import models

from afrr.models.days import TradingDay
from afrr.models.market import ReserveBorder, ReserveZone
from core.models import Organisation
from core.models.fields import check, unique
from core.times import show_day


class LimitRise(models.Model):
    """A border above its default on one day (CZC Art. 5(1)(b))."""

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="rises")
    border = models.ForeignKey(ReserveBorder, models.PROTECT, related_name="rises")
    default_percent = models.DecimalField(max_digits=5, decimal_places=2)
    highest_percent = models.DecimalField(max_digits=5, decimal_places=2)
    highest_mw = models.PositiveIntegerField()
    # Each with `mtu`, `percent`, `allocated_mw`, `above_default_mw` and `reason`.
    by_mtu = models.JSONField()
    explanation = models.TextField("why bids were short", blank=True)

    class Meta:
        ordering = ("-day_id", "pk")
        constraints = (unique("one_rise_a_day", "day", "border"),)

    def __str__(self) -> str:
        return f"Raised limit from {self.border} on {show_day(self.day.day)}"


class Withholding(models.Model):
    """A zone's accepted bids are not published (NMR Art. 10)."""

    class State(models.TextChoices):
        PENDING = "pending"
        APPROVED = "approved"
        DECLINED = "declined"

    zone = models.ForeignKey(ReserveZone, models.PROTECT, related_name="+")
    tso = models.ForeignKey(Organisation, models.PROTECT, verbose_name="TSO", related_name="+")
    first_day = models.DateField("first trading day")
    last_day = models.DateField("last trading day")
    grounds = models.TextField(
        help_text="The concern about market abuse, and why the market will not suffer."
    )
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check(
                "withheld_in_order",
                models.Q(last_day__gte=models.F("first_day")),
                "The last day must not come before the first.",
            ),
        )

    def __str__(self) -> str:
        return f"Withholding in {self.zone} from {show_day(self.first_day)}"


class YearlyReport(models.Model):
    """On the forecast and the limits (CZC Art. 12(5)), and on what was withheld (NMR Art. 10)."""

    first_day = models.DateField("first trading day")
    last_day = models.DateField("last trading day")
    proposals = models.TextField(
        blank=True,
        help_text="To improve the forecast, or for other limits or mark-ups, if any are needed.",
    )
    sections = models.JSONField()  # each with `title`, `note`, `headings` and `rows`
    drawn_up_at = models.DateTimeField("drawn up")
    sent_at = models.DateTimeField("sent", null=True, blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Report for {show_day(self.first_day)} to {show_day(self.last_day)}"
