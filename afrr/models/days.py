"""A trading day, and what the TSOs give for it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from hashlib import sha256

from django.db import models

from afrr.models.fields import DIRECTIONS
from afrr.models.market import ReserveMarket, ReserveZone
from afrr.models.terms import ReserveTerms
from afrr.rules.day_ahead import MARKET_TIMEZONE, Price, mtu_starts
from afrr.rules.timetable import ALLOCATION_BEFORE_DAY_AHEAD_GATE, DEMAND_BEFORE_GATE, on_the_eve
from core.models import Job, Organisation
from core.models.fields import unique
from core.times import show_day


class TradingDay(models.Model):
    class State(models.TextChoices):
        OPEN = "open", "Open"
        CLOSED = "closed", "Gate closed"
        STOPPED = "stopped", "Stopped"
        CLEARED = "cleared", "Cleared"
        LAPSED = "lapsed", "Not cleared"

    market = models.ForeignKey(ReserveMarket, models.PROTECT, related_name="days")
    day = models.DateField("trading day", unique=True)
    terms = models.ForeignKey(ReserveTerms, models.PROTECT, related_name="days")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN, db_index=True)
    opened_at = models.DateTimeField("gate opened")
    gate_closes_at = models.DateTimeField("gate closure")
    closed_at = models.DateTimeField(null=True, blank=True)
    cleared_at = models.DateTimeField(null=True, blank=True)
    benefit_at = models.DateTimeField(null=True, blank=True)
    seed = models.CharField(max_length=32)
    # The clearing whose result counts, and after it the estimate of the benefit.
    job = models.ForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")
    alerted = models.JSONField(default=list, blank=True)  # keys of the alerts that were sent

    timezone = MARKET_TIMEZONE
    UNDER_WAY = (State.OPEN, State.CLOSED, State.STOPPED)

    class Meta:
        ordering = ("-day",)

    def __str__(self) -> str:
        return f"aFRR for {show_day(self.day)}"

    @property
    def starts(self) -> tuple[datetime, ...]:
        return mtu_starts(self.day, self.terms.mtu_minutes)

    @property
    def mtus(self) -> int:
        return len(self.starts)

    @property
    def mtu_hours(self) -> Decimal:
        return self.terms.settings().mtu_hours

    @property
    def ends_at(self) -> datetime:
        return self.end_of(self.mtus)

    def end_of(self, mtu: int) -> datetime:
        return self.starts[mtu - 1] + timedelta(minutes=self.terms.mtu_minutes)

    @property
    def day_ahead_gate(self) -> datetime:
        """From then on, the borders' capacity is the energy market's."""
        return on_the_eve(self.day, self.terms.day_ahead_gate_time)

    @property
    def demand_due_at(self) -> datetime:
        return self.gate_closes_at - DEMAND_BEFORE_GATE

    @property
    def allocation_due_at(self) -> datetime:
        return self.day_ahead_gate - ALLOCATION_BEFORE_DAY_AHEAD_GATE

    @property
    def is_cleared(self) -> bool:
        return self.state == self.State.CLEARED

    @property
    def is_under_way(self) -> bool:
        return self.state in self.UNDER_WAY

    @property
    def has_failed(self) -> bool:
        return self.job is not None and self.job.state in (Job.State.FAILED, Job.State.CANCELLED)

    def forget_clearing(self) -> None:
        """After a change of input, a clearing that has begun must not count. The next one will."""
        if self.is_under_way and self.job_id:
            self.job = None
            self.save(update_fields=["job"])

    @property
    def seed_commitment(self) -> str:
        return sha256(self.seed.encode()).hexdigest()

    @property
    def revealed_seed(self) -> str | None:
        return self.seed if self.is_cleared else None


class DayInput(models.Model):
    """A figure for each MTU. One that has not been given is null, and never zero."""

    class Kind(models.TextChoices):
        DEMAND = "demand"
        CAPACITY = "capacity"
        MINIMUM = "minimum"
        MAXIMUM = "maximum"
        USE = "use"

    day = models.ForeignKey(TradingDay, models.CASCADE, related_name="inputs")
    kind = models.CharField(max_length=10, choices=Kind)
    place = models.CharField(max_length=500)  # SE3, NO1+NO2, or "NO1 to SE3"
    direction = models.CharField(max_length=4, choices=DIRECTIONS, blank=True)
    values = models.JSONField()  # MW, as text
    entered_at = models.DateTimeField()

    class Meta:
        ordering = ("kind", "place", "-direction")
        constraints = (unique("one_day_input", "day", "kind", "place", "direction"),)

    def __str__(self) -> str:
        return f"{self.place} {self.direction}".strip()

    @property
    def key(self) -> tuple[str, str, str]:
        return self.kind, self.place, self.direction

    @property
    def mw(self) -> list[Decimal | None]:
        return [None if each is None else Decimal(each) for each in self.values]


class FlowDomain(models.Model):
    """A flow-based day's critical network elements, with their margins and PTDFs."""

    day = models.OneToOneField(TradingDay, models.CASCADE, related_name="+")
    tables = models.BinaryField()  # a zip of elements.csv and ptdfs.csv
    zones = models.JSONField()  # the codes of those that have PTDFs
    element_count = models.PositiveIntegerField()
    entered_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Domain of {self.day}"


class PriceFile(models.Model):
    """One upload or entry of day-ahead prices."""

    name = models.CharField(max_length=255)
    tso = models.ForeignKey(Organisation, models.PROTECT, verbose_name="TSO", related_name="+")
    stored_at = models.DateTimeField("stored")
    zones = models.TextField()
    first_day = models.DateField()
    last_day = models.DateField()
    count = models.PositiveIntegerField("prices")
    notes = models.JSONField(default=list)

    timezone = MARKET_TIMEZONE

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name


class PriceDay(models.Model):
    """A zone's day-ahead prices, in EUR per MWh."""

    zone = models.ForeignKey(ReserveZone, models.PROTECT, related_name="+")
    day = models.DateField()
    minutes = models.PositiveSmallIntegerField()
    prices = models.JSONField()  # as text, or null where one is missing
    is_complete = models.BooleanField()

    class Meta:
        ordering = ("-day", "zone__code")
        constraints = (unique("one_price_day", "day", "zone"),)

    def __str__(self) -> str:
        return f"{self.zone} on {show_day(self.day)}"

    def each(self) -> Iterator[Price]:
        for start, price in zip(mtu_starts(self.day, self.minutes), self.prices, strict=True):
            if price is not None:
                yield Price(start, self.zone.code, self.minutes, Decimal(price))
