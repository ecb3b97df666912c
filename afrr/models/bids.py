"""Who may bid, what they sent, and their bids."""

from django.core.validators import MaxValueValidator
from django.db import models

from afrr.models.days import TradingDay
from afrr.models.fields import DIRECTIONS, validate_party_code
from afrr.models.market import ReserveZone
from afrr.rules.day_ahead import MARKET_TIMEZONE
from afrr.rules.market import Bid, Direction
from afrr.rules.series import name_mtus
from core.errors import Fault
from core.models import Organisation
from core.models.fields import EuroField, check


class Prequalification(models.Model):
    """The most that a provider may hold in a zone."""

    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="prequalifications")
    zone = models.ForeignKey(ReserveZone, models.PROTECT, related_name="+")
    party_code = models.CharField(
        max_length=16,
        validators=[validate_party_code],
        help_text="The provider's EIC or GS1 number, as its messages give it.",
    )
    up_mw = models.PositiveIntegerField("upward (MW)", validators=[MaxValueValidator(100_000)])
    down_mw = models.PositiveIntegerField("downward (MW)", validators=[MaxValueValidator(100_000)])
    first_day = models.DateField("first trading day")
    last_day = models.DateField("last trading day", null=True, blank=True)

    class Meta:
        ordering = ("provider__name", "zone__code", "-first_day")
        constraints = (
            check(
                "prequalified_in_order",
                models.Q(last_day__gte=models.F("first_day")) | models.Q(last_day=None),
                "The last day must not come before the first.",
            ),
        )

    def __str__(self) -> str:
        return f"{self.provider} in {self.zone}"


class Submission(models.Model):
    """Bids as they were sent, with the reply. A rejected one is kept only if it was a document."""

    class Channel(models.TextChoices):
        FORM = "form", "Form or JSON"
        SHEET = "sheet", "Spreadsheet"
        DOCUMENT = "document", "CIM document"

    class State(models.TextChoices):
        ACCEPTED = "accepted"
        REJECTED = "rejected"

    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    day = models.ForeignKey(TradingDay, models.PROTECT, null=True, related_name="submissions")
    zones = models.ManyToManyField(ReserveZone, related_name="+")
    channel = models.CharField(max_length=10, choices=Channel)
    replaces = models.BooleanField("replaces the zones' bids")
    state = models.CharField(max_length=10, choices=State)
    received_at = models.DateTimeField("received")
    receipt = models.UUIDField(unique=True)
    document = models.CharField(max_length=60, blank=True)
    revision = models.PositiveSmallIntegerField(null=True)
    digest = models.CharField("SHA-256 of the file", max_length=64, blank=True)
    summary = models.TextField()
    objections = models.JSONField(default=list)
    acknowledgement = models.TextField()
    agent = models.ForeignKey(
        Organisation,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="The agent that sent it for the provider, if one did.",
    )
    document_type = models.CharField(max_length=3, blank=True)
    document_created_at = models.DateTimeField(null=True, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    # These two are null for a rejected submission, and for one that release 0.1 stored.
    changes = models.JSONField(null=True, blank=True)
    scope = models.JSONField(null=True, blank=True)

    timezone = MARKET_TIMEZONE

    class Meta:
        ordering = ("-received_at", "-pk")
        indexes = (models.Index(fields=["provider", "document"]),)

    def __str__(self) -> str:
        return f"Submission {self.pk}"

    @property
    def agency(self) -> str:
        """Who sent it for whom, if an agent did."""
        return f"{self.agent} for {self.provider}" if self.agent else ""

    @property
    def sent_bids(self) -> "models.QuerySet[ReserveBid]":
        return self.bids.select_related("zone")

    @property
    def faults(self) -> list[Fault]:
        return [
            Fault(": ".join(filter(None, (each["series"], each["text"]))))
            for each in self.objections
        ]


class ReserveBid(models.Model):
    """Its terms never change: a later submission replaces it."""

    class State(models.TextChoices):
        CURRENT = "current"
        REPLACED = "replaced", "Replaced or withdrawn"
        ACCEPTED = "accepted"
        PARTLY = "partly", "Accepted in part"
        NOT_ACCEPTED = "not_accepted", "Not accepted"

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="bids")
    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="bids")
    provider = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    zone = models.ForeignKey(ReserveZone, models.PROTECT, related_name="+")
    name = models.CharField("bid", max_length=70)
    series = models.CharField(max_length=60)
    direction = models.CharField(max_length=4, choices=DIRECTIONS)
    first_mtu = models.PositiveSmallIntegerField()
    last_mtu = models.PositiveSmallIntegerField()
    quantity_mw = models.PositiveIntegerField()
    min_quantity_mw = models.PositiveIntegerField()
    price = EuroField()
    joint = models.CharField(max_length=70, blank=True)
    exclusive = models.CharField(max_length=70, blank=True)
    state = models.CharField(max_length=12, choices=State, default=State.CURRENT)
    accepted_mw = models.PositiveIntegerField(null=True)
    payment = EuroField(null=True)
    cause = models.CharField(max_length=20, blank=True)
    reason = models.TextField(blank=True)
    withholding = models.ForeignKey(
        "afrr.Withholding", models.PROTECT, null=True, related_name="bids"
    )

    TERMS = (
        "first_mtu",
        "last_mtu",
        "quantity_mw",
        "min_quantity_mw",
        "price",
        "joint",
        "exclusive",
    )

    class Meta:
        ordering = ("-day_id", "pk")
        indexes = (models.Index(fields=["day", "provider", "state"]),)
        constraints = (
            models.UniqueConstraint(
                name="one_bid_of_a_name",
                fields=["day", "provider", "zone", "name"],
                condition=~models.Q(state="replaced"),
            ),
            check(
                "accepted_within_bid",
                models.Q(accepted_mw__lte=models.F("quantity_mw")),
                "At most the bid is accepted.",
            ),
        )

    def __str__(self) -> str:
        return self.name

    @property
    def mtus(self) -> range:
        return range(self.first_mtu, self.last_mtu + 1)

    @property
    def when(self) -> str:
        return name_mtus(self.mtus)

    def as_rule(self) -> Bid:
        return Bid(
            self.name,
            self.zone.code,
            Direction(self.direction),
            *(getattr(self, name) for name in self.TERMS),
        )
