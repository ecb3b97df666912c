from decimal import Decimal
from typing import Any

from rest_framework import serializers

from auctions import models
from auctions.cautions import border_warnings, warnings_of
from auctions.files.results import gap_warnings
from auctions.queries import costs_of, oversees_result, revenue_seen

_AT_THE_GATE = "Null until the gate closes. Only then are gross quantities made net."


class PointSerializer(serializers.Serializer[Any]):
    quantity_mw = serializers.DecimalField(10, 3)
    price = serializers.DecimalField(15, 2)

    def to_representation(self, instance: Any) -> dict[str, Any]:
        return super().to_representation(dict(zip(self.fields, instance, strict=True)))


class RequirementSerializer(serializers.ModelSerializer[models.Requirement]):
    area_name = serializers.CharField(source="area.name")
    contracted_mw = serializers.DecimalField(15, 3, allow_null=True, help_text=_AT_THE_GATE)
    net_required_mw = serializers.DecimalField(10, 3)
    net_maximum_mw = serializers.DecimalField(10, 3, allow_null=True)

    class Meta:
        model = models.Requirement
        exclude = ("id", "auction")


class AuctionBorderSerializer(serializers.ModelSerializer[models.AuctionBorder]):
    zone_code = serializers.CharField()

    class Meta:
        model = models.AuctionBorder
        exclude = ("id", "auction", "from_held_back_mw")


class EntryLimitSerializer(serializers.ModelSerializer[models.EntryLimit]):
    class Meta:
        model = models.EntryLimit
        exclude = ("id", "auction")


class AuctionSerializer(serializers.ModelSerializer[models.Auction]):
    demand_curve = PointSerializer(many=True)
    contracted_mw = serializers.DecimalField(15, 3, allow_null=True, help_text=_AT_THE_GATE)
    net_demand_curve = PointSerializer(many=True, source="net_curve.points")
    entry_limits = EntryLimitSerializer(many=True)
    warnings = serializers.SerializerMethodField()
    requirements = RequirementSerializer(many=True)
    borders = AuctionBorderSerializer(many=True)
    seed = serializers.CharField(source="revealed_seed", help_text="Empty until the gate closes.")
    seed_commitment = serializers.CharField(help_text="The SHA-256 of the seed.")

    class Meta:
        model = models.Auction
        exclude = ("job", "contracted")

    def get_warnings(self, auction: models.Auction) -> list[str]:
        actor = self.context.get("actor")
        return warnings_of(auction, actor.now) if actor else []


class ConcessionSerializer(serializers.ModelSerializer[models.Concession]):
    class Meta:
        model = models.Concession
        fields = "__all__"


class PairSerializer(serializers.ModelSerializer[models.OfferPair]):
    class Meta:
        model = models.OfferPair
        exclude = ("id", "offer")


class OfferSerializer(serializers.ModelSerializer[models.Offer]):
    is_rehearsal = serializers.BooleanField()
    cmu_code = serializers.CharField(source="application.cmu.code")
    pairs = PairSerializer(many=True)

    class Meta:
        model = models.Offer
        fields = "__all__"


class BorderOutcomeSerializer(serializers.ModelSerializer[models.BorderOutcome]):
    zone_code = serializers.CharField(source="border.zone_code")
    entry_capacity_mw = serializers.DecimalField(10, 3, source="border.offered_mw")
    revenue = serializers.SerializerMethodField(
        help_text="Null where it would give away a winner's offer."
    )

    class Meta:
        model = models.BorderOutcome
        exclude = ("clearing", "border", "revenue_at_stake")

    def get_revenue(self, outcome: models.BorderOutcome) -> Decimal | None:
        return revenue_seen(self.context.get("actor"), outcome)


class AreaOutcomeSerializer(serializers.Serializer[Any]):
    cleared_mw = serializers.DecimalField(15, 3)
    shortfall_mw = serializers.DecimalField(15, 3)
    excess_mw = serializers.DecimalField(15, 3)
    primacy_shortfall_mw = serializers.DecimalField(15, 3)


class ClearingSerializer(serializers.ModelSerializer[models.Clearing]):
    """It names no CMU, so the public may see it once it is published."""

    is_rehearsal = serializers.BooleanField()
    auction_name = serializers.CharField(source="auction.name")
    state = serializers.CharField(source="auction.state")
    seed = serializers.CharField(source="auction.revealed_seed")
    areas = serializers.DictField(child=AreaOutcomeSerializer())
    borders = BorderOutcomeSerializer(many=True)
    is_proven = serializers.BooleanField()
    warnings = serializers.SerializerMethodField()
    cost_by_year = serializers.SerializerMethodField(help_text="Null, but for operator and NRA.")

    class Meta:
        model = models.Clearing
        exclude = ("folder", "exclusions", "cuts", "is_current")

    def get_warnings(self, clearing: models.Clearing) -> list[str]:
        borders = border_warnings(clearing)
        is_shown = bool(borders) and oversees_result(self.context.get("actor"), clearing)
        return [*gap_warnings(clearing.gap), *(borders if is_shown else ())]

    def get_cost_by_year(self, clearing: models.Clearing) -> list[Decimal] | None:
        return costs_of(clearing) if oversees_result(self.context.get("actor"), clearing) else None


class PairOutcomeSerializer(serializers.ModelSerializer[models.PairOutcome]):
    cmu_code = serializers.CharField(source="pair.offer.application.cmu.code")
    offer = serializers.IntegerField(source="pair.offer_id")
    pair = PairSerializer()

    class Meta:
        model = models.PairOutcome
        fields = "__all__"


class EntryBidSerializer(serializers.ModelSerializer[models.EntryBid]):
    class Meta:
        model = models.EntryBid
        fields = "__all__"


class WhatIfSerializer(serializers.ModelSerializer[models.WhatIf]):
    class Meta:
        model = models.WhatIf
        exclude = ("folder",)
