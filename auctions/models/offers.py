"""Offers. A revision is a new row, so every receipt names exactly what was sent."""

from django.db import models

from auctions.models.auctions import Auction, InAuction
from core.models.fields import EuroField, MegawattField, check, unique
from registry.models import Application, Cmu


class Offer(InAuction, models.Model):
    class State(models.TextChoices):
        CURRENT = "current"
        SUPERSEDED = "superseded"
        WITHDRAWN = "withdrawn"

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="offers")
    application = models.ForeignKey(Application, models.PROTECT, related_name="offers")
    revision = models.PositiveIntegerField()
    state = models.CharField(max_length=12, choices=State, default=State.CURRENT)
    submitted_at = models.DateTimeField("submitted")
    # Random, since a running number would tell rivals how many offers there are.
    receipt = models.CharField(max_length=24, unique=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique("offer_revision", "auction", "application", "revision"),
            unique("one_current_offer", "auction", "application", where=models.Q(state="current")),
        )

    def __str__(self) -> str:
        return self.auction.marked(f"Offer of {self.cmu}")

    @property
    def cmu(self) -> Cmu:
        return self.application.cmu


class OfferPair(models.Model):
    offer = models.ForeignKey(Offer, models.CASCADE, related_name="pairs")
    price = EuroField()
    quantity_mw = MegawattField("quantity")
    duration_years = models.PositiveSmallIntegerField()
    flexible = models.BooleanField()

    class Meta:
        ordering = ("price",)
        constraints = (
            unique("distinct_prices", "offer", "price"),
            check(
                "pair_is_sound",
                models.Q(price__gte=0, quantity_mw__gt=0, duration_years__gte=1),
                "A pair has a price, a quantity and a duration.",
            ),
        )

    def __str__(self) -> str:
        return f"{self.quantity_mw} MW at {self.price}"


class EntryBid(InAuction, models.Model):
    """A divisible bid for entry capacity, sealed until the sale."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="entry_bids")
    application = models.ForeignKey(Application, models.PROTECT, related_name="+")
    price = EuroField()
    quantity_mw = MegawattField("quantity")
    receipt = models.CharField(max_length=24)
    submitted_at = models.DateTimeField("submitted")
    is_current = models.BooleanField("in force", default=True)
    accepted_mw = MegawattField("accepted", null=True, blank=True)

    class Meta:
        ordering = ("-pk",)
        constraints = (
            unique(
                "distinct_bid_prices",
                "auction",
                "application",
                "price",
                where=models.Q(is_current=True),
            ),
        )

    def __str__(self) -> str:
        return self.auction.marked(f"Bid of {self.application.cmu}")
