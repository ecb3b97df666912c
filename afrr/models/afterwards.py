"""What follows a clearing: transfers, curtailments and statements."""

from decimal import Decimal
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from afrr.models.days import TradingDay
from afrr.models.fields import DIRECTIONS
from afrr.models.market import ReserveBorder, ReserveZone
from afrr.rules.firmness import borne_by_requester
from afrr.rules.series import name_mtus
from core.models import Organisation, Role
from core.models.fields import EuroField, MegawattField, SignedEuroField, check, unique
from core.times import show_day


class Stretch(models.Model):
    """Some consecutive MTUs of a day."""

    first_mtu = models.PositiveSmallIntegerField("first MTU")
    last_mtu = models.PositiveSmallIntegerField("last MTU")

    class Meta:
        abstract = True

    @property
    def mtus(self) -> range:
        return range(self.first_mtu, self.last_mtu + 1)

    @property
    def when(self) -> str:
        return name_mtus(self.mtus)


class ObligationTransfer(Stretch):
    """With the duty to be available for activation, and the payment (NMR Art. 3(8))."""

    class State(models.TextChoices):
        PENDING = "pending"
        ACCEPTED = "accepted"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"
        LAPSED = "lapsed"

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="transfers")
    giver = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    receiver = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    zone = models.ForeignKey(ReserveZone, models.PROTECT, related_name="+")
    direction = models.CharField(max_length=4, choices=DIRECTIONS)
    quantity_mw = models.PositiveIntegerField("quantity (MW)", validators=[MinValueValidator(1)])
    payment = EuroField()
    answer_by = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.PENDING, db_index=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            check(
                "transfer_to_another",
                ~models.Q(giver=models.F("receiver")),
                "Name another provider than yourself.",
            ),
        )

    def __str__(self) -> str:
        return (
            f"Transfer of {self.quantity_mw} MW {self.direction} in {self.zone} on"
            f" {show_day(self.day.day)}"
        )


class Curtailment(Stretch):
    class Cause(models.TextChoices):
        FORCE_MAJEURE = "force_majeure", "Force majeure"
        EMERGENCY = "emergency", "An emergency situation"

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="curtailments")
    border = models.ForeignKey(
        ReserveBorder,
        models.PROTECT,
        related_name="+",
        help_text="In the direction in which energy would flow.",
    )
    tso = models.ForeignKey(
        Organisation, models.PROTECT, verbose_name="requested by", related_name="+"
    )
    curtailed_mw = MegawattField(
        "capacity lost", help_text="Of the whole border, in each of these MTUs."
    )
    cause = models.CharField(max_length=15, choices=Cause)
    reason = models.TextField()
    shares = models.JSONField(encoder=DjangoJSONEncoder)  # each MTU's energy, up and down MW
    recorded_at = models.DateTimeField("recorded")
    is_withdrawn = models.BooleanField("withdrawn", default=False)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Curtailment of {self.border} on {show_day(self.day.day)}"

    @property
    def by_mtu(self) -> list[dict[str, Any]]:
        return [
            {
                "mtu": mtu,
                "energy_mw": Decimal(energy),
                "up_mw": Decimal(up),
                "down_mw": Decimal(down),
            }
            for mtu, (energy, up, down) in zip(self.mtus, self.shares, strict=True)
        ]


class FirmnessCost(models.Model):
    """What a curtailment cost a TSO (CZC Art. 9(4))."""

    class State(models.TextChoices):
        PENDING = "pending"
        AGREED = "agreed"
        DECLINED = "declined"

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="costs")
    tso = models.ForeignKey(
        Organisation, models.PROTECT, verbose_name="claimed by", related_name="+"
    )
    amount = EuroField("cost", validators=[MinValueValidator(Decimal("0.01"))])
    description = models.TextField(
        help_text="Such as the reserve that you bought to replace what was lost."
    )
    own_percent = models.DecimalField(
        "part that you bear (%)",
        max_digits=5,
        decimal_places=2,
        default=Decimal(0),
        validators=[MinValueValidator(0), MaxValueValidator(100)],
        help_text=(
            "0, unless a regional methodology for redispatching or countertrading shares this cost."
        ),
    )
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return f"Firmness cost {self.pk}"

    @property
    def claimed(self) -> Decimal:
        return borne_by_requester(self.amount, self.own_percent)


class ReserveStatement(models.Model):
    """A party's money for a day. What it receives is positive, so a day's totals add up to 0."""

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="statements")
    party = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    role = models.CharField(
        max_length=3, choices={Role.BSP.value: "Provider", Role.TSO.value: "TSO"}
    )
    revision = models.PositiveSmallIntegerField()
    is_current = models.BooleanField("current", default=True)
    issued_at = models.DateTimeField("issued")
    lines = models.JSONField()  # each an item, its detail, MWh and the amount, as text
    total = SignedEuroField()

    class Meta:
        ordering = ("-day_id", "party__name", "-revision")
        constraints = (
            unique("one_reserve_statement", "day", "party", "role", "revision"),
            unique(
                "one_current_reserve_statement",
                "day",
                "party",
                "role",
                where=models.Q(is_current=True),
            ),
        )

    def __str__(self) -> str:
        return f"Statement for {self.party}, {show_day(self.day.day)}"

    @property
    def items(self) -> list[dict[str, Any]]:
        return [
            {"item": item, "detail": detail, "mwh": Decimal(mwh) or None, "amount": Decimal(amount)}
            for item, detail, mwh, amount in self.lines
        ]
