from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from core.api.errors import FaultSerializer
from core.models import Role
from registry import models
from registry.queries import positions
from registry.queries.trading import trade_warnings


def _mw(help_text: str) -> serializers.DecimalField:
    return serializers.DecimalField(15, 3, allow_null=True, help_text=help_text)


class YearSerializer(serializers.Serializer[Any]):
    mechanism = serializers.IntegerField(source="mechanism.pk")
    period = serializers.IntegerField(
        source="period.pk", allow_null=True, help_text="Null for a year that has no period yet."
    )
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    least_mw = _mw("Owed on every day.")
    most_mw = _mw("The most that is owed on any day.")
    new_mw = _mw("The most new capacity that is owed on any day.")
    held_mw = _mw("For a CMU: its entry capacity on the last day.")
    required_mw = _mw("For an area: its gross requirement.")
    entry_capacity = serializers.IntegerField(
        source="entry_capacity.pk", allow_null=True, help_text="For a border: that year's figure."
    )


_years = extend_schema_field(YearSerializer(many=True))


class MechanismSerializer(serializers.ModelSerializer[models.Mechanism]):
    class Meta:
        model = models.Mechanism
        fields = "__all__"


class PeriodSerializer(serializers.ModelSerializer[models.DeliveryPeriod]):
    class Meta:
        model = models.DeliveryPeriod
        fields = "__all__"


class AreaSerializer(serializers.ModelSerializer[models.LocationalArea]):
    class Meta:
        model = models.LocationalArea
        fields = "__all__"


class AreaDetailSerializer(AreaSerializer):
    positions = serializers.SerializerMethodField()

    @_years
    def get_positions(self, area: models.LocationalArea) -> Any:
        is_party = self.context["actor"].has(Role.PROVIDER, Role.TSO, Role.OPERATOR, Role.NRA)
        return YearSerializer(positions.area_years(area) if is_party else [], many=True).data


class UnitSerializer(serializers.ModelSerializer[models.Unit]):
    provider_name = serializers.CharField(source="provider.name")

    class Meta:
        model = models.Unit
        fields = (
            "id",
            "provider",
            "provider_name",
            "state",
            "verified_on",
            "verification_due",
            *models.UNIT_DATA,
        )


class VersionSerializer(serializers.ModelSerializer[models.UnitVersion]):
    receipt = serializers.CharField()

    class Meta:
        model = models.UnitVersion
        fields = "__all__"


class CmuSerializer(serializers.ModelSerializer[models.Cmu]):
    provider_name = serializers.CharField(source="provider.name")
    capacity_mw = serializers.DecimalField(15, 3, source="total_mw")
    eligible = serializers.BooleanField()

    class Meta:
        model = models.Cmu
        fields = "__all__"


class CmuDetailSerializer(CmuSerializer):
    positions = serializers.SerializerMethodField()

    @_years
    def get_positions(self, cmu: models.Cmu) -> Any:
        return YearSerializer(positions.cmu_years(cmu), many=True).data


class ApplicationSerializer(serializers.ModelSerializer[models.Application]):
    cmu_code = serializers.CharField(source="cmu.code")
    receipt = serializers.CharField()

    class Meta:
        model = models.Application
        fields = "__all__"


class ObligationSerializer(serializers.ModelSerializer[models.Obligation]):
    cmu_code = serializers.CharField(source="cmu.code")
    provider = serializers.IntegerField(source="cmu.provider_id")
    provider_name = serializers.CharField(source="cmu.provider.name")
    mechanism = serializers.IntegerField(source="period.mechanism_id")
    price = serializers.DecimalField(
        15,
        2,
        source="shown_price",
        allow_null=True,
        help_text="Null where you may see only the MW.",
    )
    agreed_price = serializers.DecimalField(
        15,
        2,
        source="shown_agreed_price",
        allow_null=True,
        help_text="Between the parties of a trade, and only on record.",
    )

    class Meta:
        model = models.Obligation
        fields = "__all__"


class EntryCapacitySerializer(serializers.ModelSerializer[models.EntryCapacity]):
    zone_code = serializers.CharField(source="zone.code")
    free_mw = serializers.DecimalField(10, 3)

    class Meta:
        model = models.EntryCapacity
        fields = "__all__"


class EntryCapacityDetailSerializer(EntryCapacitySerializer):
    positions = serializers.SerializerMethodField()

    @_years
    def get_positions(self, border: models.EntryCapacity) -> Any:
        return YearSerializer(positions.border_years(border), many=True).data


class CommitmentEntrySerializer(serializers.ModelSerializer[models.CommitmentEntry]):
    cmu_code = serializers.CharField(source="cmu.code")

    class Meta:
        model = models.CommitmentEntry
        fields = "__all__"


class MovementSerializer(serializers.ModelSerializer[models.Movement]):
    source_name = serializers.CharField()
    target_name = serializers.CharField()

    class Meta:
        model = models.Movement
        fields = "__all__"


class TradeSerializer(serializers.ModelSerializer[models.Trade]):
    seller_code = serializers.CharField(source="obligation.cmu.code")
    buyer_code = serializers.CharField(source="buyer.code")
    price = serializers.DecimalField(
        15, 2, source="obligation.price", help_text="The contract's, which the mechanism pays."
    )
    warnings = serializers.SerializerMethodField()

    class Meta:
        model = models.Trade
        fields = "__all__"

    def get_warnings(self, trade: models.Trade) -> list[str]:
        return trade_warnings(trade)


class SaleSerializer(serializers.ModelSerializer[models.PlantSale]):
    seller_name = serializers.CharField(source="seller.name")
    buyer_name = serializers.CharField(source="buyer.name")

    class Meta:
        model = models.PlantSale
        fields = "__all__"


class HoldingSerializer(serializers.ModelSerializer[models.Holding]):
    cmu_code = serializers.CharField(source="cmu.code")

    class Meta:
        model = models.Holding
        fields = "__all__"


class ImportSerializer(serializers.ModelSerializer[models.UnitImport]):
    class Meta:
        model = models.UnitImport
        exclude = ("file",)


class MovePartSerializer(serializers.Serializer[Any]):
    step = serializers.CharField()
    party = serializers.CharField()
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Rows, by table.")
    notes = serializers.ListField(child=serializers.CharField())
    state = serializers.CharField()


class MoveSerializer(serializers.ModelSerializer[models.Move]):
    faults = FaultSerializer(many=True)
    parts = serializers.SerializerMethodField()

    class Meta:
        model = models.Move
        fields = (
            "id",
            "name",
            "organisation",
            "uploaded_at",
            "state",
            "job",
            "faults",
            "notes",
            "known",
            "parts",
        )

    @extend_schema_field(MovePartSerializer(many=True))
    def get_parts(self, move: models.Move) -> Any:
        return move.parts_for(self.context["actor"].organisation)


class DocumentSerializer(serializers.ModelSerializer[models.Document]):
    class Meta:
        model = models.Document
        exclude = ("file",)


class TransferSerializer(serializers.ModelSerializer[models.Transfer]):
    entry_capacity = serializers.IntegerField(source="holding.entry_capacity_id")
    holder_code = serializers.CharField(source="holding.cmu.code")
    receiver_code = serializers.CharField(source="receiver.code")

    class Meta:
        model = models.Transfer
        fields = "__all__"


class MessageSerializer(serializers.ModelSerializer[models.Message]):
    author_name = serializers.CharField(source="author.name")

    class Meta:
        model = models.Message
        fields = "__all__"


class ContestSerializer(serializers.ModelSerializer[models.Contest]):
    class Meta:
        model = models.Contest
        fields = "__all__"


class StressEventSerializer(serializers.ModelSerializer[models.StressEvent]):
    class Meta:
        model = models.StressEvent
        fields = "__all__"
