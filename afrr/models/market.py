"""The market as the TSOs have set it up, and what they have announced."""

from datetime import date, time
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from afrr.files.zones import NORDIC_MARKET_AREA
from afrr.models.fields import validate_eic
from afrr.rules.day_ahead import MARKET_TIMEZONE
from afrr.rules.description import describe_algorithm, describe_gate
from afrr.rules.market import Settings
from core.models import Organisation, Zone
from core.models.fields import EuroField, check, unique
from core.times import show_day

_USUAL = Settings()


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
        return _USUAL.default_percent

    @property
    def latest_default_percent(self) -> Decimal:
        return self.default_percent(date.max)

    def default_percent(self, day: date) -> Decimal:
        raised = (each.percent for each in self.defaults.all() if each.first_day <= day)
        return max(raised, default=_USUAL.default_percent)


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


class Consultation(models.Model):
    """Of stakeholders, on the gate closure time (NMR Art. 3(9))."""

    title = models.CharField(max_length=200)
    first_day = models.DateField("began on")
    last_day = models.DateField("ended on")
    outcome = models.TextField(
        help_text="What was asked, and what stakeholders said. It is published."
    )

    class Meta:
        ordering = ("-last_day",)

    def __str__(self) -> str:
        return self.title


class ReserveTerms(models.Model):
    """The settings from a trading day on. A day keeps those with which it opened."""

    market = models.ForeignKey(ReserveMarket, models.PROTECT, related_name="terms")
    first_day = models.DateField("first trading day", unique=True)
    mtu_minutes = models.PositiveSmallIntegerField(
        "market time unit (minutes)", default=60, help_text="60 or 15, as in the day-ahead market."
    )
    opens_days_before = models.PositiveSmallIntegerField(
        "days for which the gate opens ahead",
        default=7,
        validators=[MinValueValidator(2), MaxValueValidator(14)],
    )
    gate_time = models.TimeField(
        "gate closure time", default=time(7, 30), help_text="On the day before, in CET or CEST."
    )
    day_ahead_gate_time = models.TimeField(
        "day-ahead gate closure time", default=time(12), help_text="In CET or CEST."
    )
    consultation = models.OneToOneField(
        Consultation,
        models.PROTECT,
        null=True,
        blank=True,
        help_text="Needed to change the gate closure time.",
    )
    max_quantity_mw = models.PositiveIntegerField(
        "largest bid (MW)",
        default=_USUAL.max_quantity_mw,
        validators=[MinValueValidator(1), MaxValueValidator(10_000)],
    )
    max_price = EuroField(
        "highest price per MW per hour",
        default=_USUAL.max_price,
        validators=[MinValueValidator(1), MaxValueValidator(100_000)],
    )
    indivisible_below_mw = models.PositiveSmallIntegerField(
        "indivisible bids are under (MW)", default=_USUAL.indivisible_below_mw
    )
    joint_allowed = models.BooleanField("the regulators allow joint pairs", default=True)
    markup_rules = models.CharField(
        "rules for the mark-up",
        max_length=4,
        default="2023",
        choices={"2023": "2023: from 5, with no bounds", "2020": "2020: from 1, between 1 and 5"},
    )
    markup_start = models.DateField(
        "day of the mark-up's starting value",
        blank=True,
        help_text=(
            "If empty, mark-ups carry on. A new market, or other rules, start on the first trading"
            " day."
        ),
    )
    notes = models.TextField(
        "notes on the algorithm",
        blank=True,
        help_text="Published with its description. Say what is new.",
    )
    rule_version = models.CharField(max_length=10)
    published_at = models.DateTimeField("published")
    gate_announced_at = models.DateTimeField("gate closure time announced")
    algorithm_published_at = models.DateTimeField("algorithm published")

    GATE = ("gate_time", "opens_days_before")
    SETTINGS = (
        "mtu_minutes",
        "max_quantity_mw",
        "max_price",
        "indivisible_below_mw",
        "joint_allowed",
    )
    ALGORITHM = (*SETTINGS, "markup_rules", "markup_start", "notes", "rule_version")

    class Meta:
        ordering = ("-first_day",)
        constraints = (
            check(
                "mtu_is_60_or_15", models.Q(mtu_minutes__in=[15, 60]), "An MTU is 60 or 15 minutes."
            ),
        )

    def __str__(self) -> str:
        return f"Terms from {show_day(self.first_day)}"

    @property
    def description(self) -> list[str]:
        return [
            describe_gate(self.opens_days_before, self.gate_time),
            *describe_algorithm(self.settings(), self.markup_rules),
        ]

    def settings(self, seed: str = "0") -> Settings:
        return Settings(seed=seed, **{name: getattr(self, name) for name in self.SETTINGS})


class Announcement(models.Model):
    """Public, and never changed."""

    class Kind(models.TextChoices):
        GO_LIVE = "go_live", "Use of market-based allocation"
        CONSULTATION = "consultation"
        GATE_TIME = "gate_time", "Gate closure time"
        GATE = "gate", "One day's gate"
        ALGORITHM = "algorithm"
        DEFAULT_LIMIT = "default_limit", "Default limit"

    kind = models.CharField(max_length=20, choices=Kind)
    title = models.CharField(max_length=300)
    text = models.TextField()
    published_at = models.DateTimeField()
    first_day = models.DateField(null=True)

    class Meta:
        ordering = ("-published_at", "-pk")

    def __str__(self) -> str:
        return self.title
