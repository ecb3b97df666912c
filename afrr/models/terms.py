"""The terms of trading, and what the TSOs have consulted on and announced."""

from datetime import time

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from afrr.models.market import ReserveMarket
from afrr.rules.description import describe_algorithm, describe_gate
from afrr.rules.market import Settings
from core.models.fields import EuroField, check
from core.times import show_day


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
        default=Settings.max_quantity_mw,
        validators=[MinValueValidator(1), MaxValueValidator(10_000)],
    )
    max_price = EuroField(
        "highest price per MW per hour",
        default=Settings.max_price,
        validators=[MinValueValidator(1), MaxValueValidator(100_000)],
    )
    indivisible_below_mw = models.PositiveSmallIntegerField(
        "indivisible bids are under (MW)", default=Settings.indivisible_below_mw
    )
    joint_allowed = models.BooleanField("the regulators allow joint pairs", default=True)
    flow_based = models.BooleanField(
        "limits are flow-based",
        default=False,
        help_text="Critical network elements limit exchanges, and not each border's capacity.",
    )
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
    ALGORITHM = (*SETTINGS, "flow_based", "markup_rules", "markup_start", "notes", "rule_version")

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
            *self.algorithm,
        ]

    @property
    def algorithm(self) -> list[str]:
        return describe_algorithm(
            self.settings(), self.markup_rules, self.rule_version, flow_based=self.flow_based
        )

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
