"""A cleared day. These rows are written once."""

from decimal import Decimal

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from afrr.models.days import TradingDay
from afrr.models.fields import DIRECTIONS
from afrr.models.market import ReserveBorder, ReserveZone
from core.models.fields import EuroField, MegawattField, SignedEuroField, unique
from core.quantities import ZERO


class DayResult(models.Model):
    day = models.OneToOneField(TradingDay, models.PROTECT, related_name="result")
    objective = EuroField()
    gap = models.FloatField()
    unmet_mw = models.PositiveIntegerField()
    above_default_mw = models.PositiveIntegerField()
    to_providers = EuroField()
    congestion_income = SignedEuroField()
    rule_version = models.CharField(max_length=10)
    # What the TSOs settle for exchanges: each the TSO's id, item, detail, MWh and amount.
    exchange_lines = models.JSONField(encoder=DjangoJSONEncoder)
    tsos = models.JSONField()  # by zone, the id of its TSO on that day
    folder = models.CharField(max_length=200)  # in storage: what `clear_afrr` replays

    def __str__(self) -> str:
        return f"Result of {self.day}"


class ZonePrice(models.Model):
    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="prices", db_index=False)
    mtu = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    zone = models.ForeignKey(ReserveZone, models.PROTECT, related_name="+", db_index=False)
    direction = models.CharField(max_length=4, choices=DIRECTIONS)
    demand_mw = models.PositiveIntegerField()
    cut_mw = models.PositiveIntegerField()
    procured_mw = models.PositiveIntegerField()
    price = EuroField()

    class Meta:
        ordering = ("day_id", "pk")
        constraints = (unique("one_zone_price", "day", "zone", "direction", "mtu"),)

    def __str__(self) -> str:
        return f"{self.zone} {self.direction} in MTU {self.mtu}"


class Allocation(models.Model):
    """A border in one MTU. Upward reserve goes along it, and downward reserve against it."""

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="allocations", db_index=False)
    mtu = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    border = models.ForeignKey(ReserveBorder, models.PROTECT, related_name="+")
    capacity_mw = MegawattField(null=True)  # a flow-based border has none of its own
    default_percent = models.DecimalField(max_digits=5, decimal_places=2)
    percent_applied = models.DecimalField(max_digits=5, decimal_places=2)
    above_default_mw = models.PositiveIntegerField()
    up_mw = models.PositiveIntegerField()
    down_mw = models.PositiveIntegerField()
    up_price = SignedEuroField(null=True)
    down_price = SignedEuroField(null=True)
    up_reason = models.CharField(max_length=300)
    down_reason = models.CharField(max_length=300)
    reference_day = models.DateField()
    markup = models.SmallIntegerField()
    energy_value = models.DecimalField(max_digits=12, decimal_places=4)

    class Meta:
        ordering = ("day_id", "pk")
        constraints = (unique("one_allocation", "day", "border", "mtu"),)

    def __str__(self) -> str:
        return f"{self.border} in MTU {self.mtu}"

    @property
    def allocated_mw(self) -> int:
        return self.up_mw + self.down_mw

    @property
    def energy_mw(self) -> Decimal:
        return ZERO if self.capacity_mw is None else self.capacity_mw - self.allocated_mw


class ElementLoad(models.Model):
    """A critical network element in one MTU of a flow-based day."""

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="elements")
    mtu = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    element = models.TextField()
    margin_mw = MegawattField()
    percent_applied = models.DecimalField(max_digits=5, decimal_places=2)
    load_mw = MegawattField()
    above_default_mw = models.PositiveIntegerField()
    shadow_price = models.DecimalField(max_digits=18, decimal_places=4)

    class Meta:
        ordering = ("day_id", "pk")

    def __str__(self) -> str:
        return f"{self.element} in MTU {self.mtu}"


class ZoneBenefit(models.Model):
    """Against a day with no exchange (CZC Art. 12(2)(b))."""

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="benefits")
    mtu = models.PositiveSmallIntegerField()
    start = models.DateTimeField()
    zone = models.ForeignKey(ReserveZone, models.PROTECT, related_name="+", db_index=False)
    direction = models.CharField(max_length=4, choices=DIRECTIONS)
    procurement_saving = SignedEuroField()
    providers_gain = SignedEuroField()
    congestion_income = SignedEuroField()
    surplus_gain = SignedEuroField()
    market_value = SignedEuroField(null=True)  # of all capacity in this MTU and direction

    class Meta:
        ordering = ("day_id", "pk")

    def __str__(self) -> str:
        return f"{self.zone} {self.direction} in MTU {self.mtu}"
