"""The result of a clearing. A later clearing supersedes it; nothing changes it."""

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from auctions.models.auctions import Auction, AuctionBorder, InAuction
from auctions.models.offers import OfferPair
from auctions.rules.result import Cause, Gap, OfferType
from core.models import Organisation
from core.models.fields import EuroField, MegawattField, unique
from core.quantities import round_eur


class Clearing(InAuction, models.Model):
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="clearings")
    is_current = models.BooleanField(default=True)
    cleared_at = models.DateTimeField("cleared")
    clearing_price = EuroField()
    cleared_mw = MegawattField("cleared")
    net_social_welfare = models.DecimalField(max_digits=20, decimal_places=2)
    violation_cost = models.DecimalField(max_digits=20, decimal_places=2)
    areas = models.JSONField(encoder=DjangoJSONEncoder)
    exclusions = models.JSONField(default=dict)  # offer's id: why it could not take part
    cuts = models.JSONField(default=dict)  # offer's id: why only part of it could
    # If time ran out: the most by which another result can be better. Both are 0 if only in ties.
    violation_cost_gap = models.DecimalField(max_digits=20, decimal_places=2, null=True)
    net_social_welfare_gap = models.DecimalField(max_digits=20, decimal_places=2, null=True)
    rule_version = models.CharField(max_length=10)
    input_hash = models.CharField(max_length=64)
    folder = models.BinaryField()  # the zip that `clear_auction` replays, with the result

    class Meta:
        ordering = ("-pk",)
        constraints = (unique("one_current_clearing", "auction", where=models.Q(is_current=True)),)

    def __str__(self) -> str:
        return f"Result of {self.auction}"

    @property
    def gap(self) -> Gap | None:
        if self.violation_cost_gap is None or self.net_social_welfare_gap is None:
            return None
        return Gap(self.violation_cost_gap, self.net_social_welfare_gap)

    @property
    def is_proven(self) -> bool:
        return self.gap is None or self.gap.is_only_in_ties


class PairOutcome(InAuction, models.Model):
    clearing = models.ForeignKey(Clearing, models.CASCADE, related_name="pairs")
    pair = models.ForeignKey(OfferPair, models.PROTECT, related_name="outcomes")
    type = models.CharField(max_length=1, choices={each.value: each.value for each in OfferType})
    cut_to_mw = MegawattField("cut to", null=True)  # if less could be met than was offered
    cleared_mw = MegawattField("cleared")
    paid_price = EuroField(null=True)
    cause = models.CharField(max_length=20, choices={each.value: each.label for each in Cause})
    reason = models.TextField()

    class Meta:
        ordering = ("pair__price",)
        constraints = (unique("one_outcome", "clearing", "pair"),)

    def __str__(self) -> str:
        return self.auction.marked(f"Pair of {self.pair.offer.cmu}")

    @property
    def auction(self) -> Auction:
        return self.pair.offer.auction


class BorderOutcome(models.Model):
    clearing = models.ForeignKey(Clearing, models.CASCADE, related_name="borders")
    border = models.ForeignKey(AuctionBorder, models.PROTECT, related_name="outcomes")
    allocated_mw = MegawattField("allocated")
    cleared_mw = MegawattField("cleared")
    full = models.BooleanField()
    price = EuroField()
    revenue = EuroField()
    revenue_at_stake = EuroField(null=True)  # if it turned offers away, and is not full

    class Meta:
        ordering = ("border",)
        constraints = (unique("one_border_outcome", "clearing", "border"),)

    def __str__(self) -> str:
        return str(self.border)

    @property
    def revenue_shows_an_offer(self) -> bool:
        """Whether price + revenue / MW is a winner's offer other than the clearing price."""
        if not self.full or self.border.auction.entry_sold_at:
            return False
        return self.revenue != round_eur(
            (self.clearing.clearing_price - self.price) * self.allocated_mw
        )


class WhatIf(InAuction, models.Model):
    """The same offers cleared on other assumptions. It awards nothing."""

    clearing = models.ForeignKey(Clearing, models.PROTECT, related_name="what_ifs")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    name = models.CharField(max_length=150)
    created_at = models.DateTimeField("computed")
    assumptions = models.JSONField()
    comparison = models.JSONField()
    folder = models.BinaryField()

    class Meta:
        ordering = ("-pk",)

    def __str__(self) -> str:
        return self.name

    @property
    def auction(self) -> Auction:
        return self.clearing.auction
