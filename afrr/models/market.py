"""The market, with its zones and borders."""

from datetime import date
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from afrr.files.zones import NORDIC_MARKET_AREA
from afrr.models.fields import validate_eic
from afrr.rules.day_ahead import MARKET_TIMEZONE
from afrr.rules.market import Settings
from core.models import Organisation, Zone
from core.models.fields import check, unique


class ReserveMarket(models.Model):
    """An installation has one. Its operator is the TSO that runs it for all of them."""

    is_the_one = models.BooleanField(default=True, editable=False)
    name = models.CharField(max_length=100, default="Nordic aFRR capacity market")
    operator = models.ForeignKey(
        Organisation,
        models.PROTECT,
        related_name="+",
        help_text="The TSO that runs the market for all.",
    )
    eic = models.CharField(
        "operator's EIC",
        max_length=16,
        validators=[validate_eic],
        help_text="It is the sender of the market's messages.",
    )
    area_eic = models.CharField(
        "market area's EIC", max_length=16, validators=[validate_eic], default=NORDIC_MARKET_AREA
    )

    timezone = MARKET_TIMEZONE

    class Meta:
        ordering = ("pk",)
        constraints = (
            check(
                "market_is_the_one", models.Q(is_the_one=True), "An installation has one market."
            ),
            unique("one_reserve_market", "is_the_one", message="There is a market already."),
        )

    def __str__(self) -> str:
        return self.name


class ReserveZone(models.Model):
    market = models.ForeignKey(ReserveMarket, models.PROTECT, related_name="zones")
    zone = models.OneToOneField(Zone, models.PROTECT, related_name="+")
    code = models.CharField(max_length=20, unique=True, editable=False)  # as files name it
    tso = models.ForeignKey(
        Organisation, models.PROTECT, verbose_name="TSO", related_name="reserve_zones"
    )
    eic = models.CharField("EIC", max_length=16, unique=True, validators=[validate_eic])
    first_day = models.DateField("first trading day")

    class Meta:
        ordering = ("code",)

    def __str__(self) -> str:
        return self.code


class ReserveBorder(models.Model):
    """One direction of a border, in which energy would flow."""

    start = models.ForeignKey(ReserveZone, models.PROTECT, verbose_name="from", related_name="+")
    end = models.ForeignKey(ReserveZone, models.PROTECT, verbose_name="to", related_name="+")
    first_day = models.DateField("first trading day")
    income_percent = models.DecimalField(
        "first zone's part of congestion income (%)",
        max_digits=5,
        decimal_places=2,
        default=Decimal(50),
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )

    class Meta:
        ordering = ("start__code", "end__code")
        constraints = (
            check(
                "reserve_border_has_two_zones",
                ~models.Q(start=models.F("end")),
                "A border joins two different zones.",
            ),
            unique(
                "one_reserve_border", "start", "end", message="The market has this border already."
            ),
        )

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    @property
    def codes(self) -> tuple[str, str]:
        return self.start.code, self.end.code

    @property
    def tso_ids(self) -> frozenset[int]:
        return frozenset({self.start.tso_id, self.end.tso_id})

    @property
    def first_default_percent(self) -> Decimal:
        return Settings.default_percent

    @property
    def latest_default_percent(self) -> Decimal:
        return self.default_percent(date.max)

    def default_percent(self, day: date) -> Decimal:
        raised = (each.percent for each in self.defaults.all() if each.first_day <= day)
        return max(raised, default=Settings.default_percent)


class DefaultLimit(models.Model):
    """A structural rise (CZC Art. 5(1)(c))."""

    border = models.ForeignKey(ReserveBorder, models.PROTECT, related_name="defaults")
    first_day = models.DateField("first trading day")
    percent = models.DecimalField(max_digits=5, decimal_places=2)
    announced_at = models.DateTimeField()
    reason = models.TextField()

    class Meta:
        ordering = ("first_day",)
        constraints = (unique("one_default_limit", "border", "percent"),)

    def __str__(self) -> str:
        return f"{self.border}: {self.percent}%"
