from rest_framework import serializers

from registry import models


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


class ApplicationSerializer(serializers.ModelSerializer[models.Application]):
    cmu_code = serializers.CharField(source="cmu.code")
    receipt = serializers.CharField()

    class Meta:
        model = models.Application
        fields = "__all__"


class ObligationSerializer(serializers.ModelSerializer[models.Obligation]):
    cmu_code = serializers.CharField(source="cmu.code")
    mechanism = serializers.IntegerField(source="period.mechanism_id")
    price = serializers.DecimalField(
        15,
        2,
        source="shown_price",
        allow_null=True,
        help_text="Null where you may see only the MW.",
    )

    class Meta:
        model = models.Obligation
        fields = "__all__"


class EntryCapacitySerializer(serializers.ModelSerializer[models.EntryCapacity]):
    zone_code = serializers.CharField(source="zone.code")

    class Meta:
        model = models.EntryCapacity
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
