"""Allocated capacity as it goes to activation, and its release (CZC Art. 3(7) and (8))."""

from django.db import models

from afrr.models.afterwards import Stretch
from afrr.models.days import TradingDay
from afrr.models.fields import DIRECTIONS
from afrr.models.market import ReserveBorder
from afrr.rules.day_ahead import MARKET_TIMEZONE
from core.models import Organisation
from core.models.fields import MegawattField, unique
from core.times import show_day


class Handover(models.Model):
    """One border of a cleared day. Each curtailment or release makes a new revision."""

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="handovers", db_index=False)
    border = models.ForeignKey(ReserveBorder, models.PROTECT, related_name="+")
    highest_mw = models.PositiveIntegerField("most allocated (MW)")
    revision = models.PositiveSmallIntegerField(default=1)
    revised_at = models.DateTimeField("revised")

    timezone = MARKET_TIMEZONE

    class Meta:
        ordering = ("-day_id", "-highest_mw", "pk")
        constraints = (unique("one_handover", "day", "border"),)

    def __str__(self) -> str:
        return f"Handover for {self.border} on {show_day(self.day.day)}"


class Release(Stretch):
    """Allocated capacity that aFRR gives up, for other exchanges of energy."""

    handover = models.ForeignKey(Handover, models.PROTECT, related_name="releases")
    direction = models.CharField("reserve", max_length=4, choices=DIRECTIONS)
    released_mw = MegawattField("capacity released", help_text="In each of these MTUs.")
    reason = models.TextField(help_text="Such as the platform or process that gets the capacity.")
    tso = models.ForeignKey(
        Organisation, models.PROTECT, verbose_name="released by", related_name="+"
    )
    recorded_at = models.DateTimeField("recorded")
    is_withdrawn = models.BooleanField("withdrawn", default=False)

    timezone = MARKET_TIMEZONE

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Release for {self.handover.border} on {show_day(self.handover.day.day)}"
