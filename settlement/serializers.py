from rest_framework import serializers

from settlement.models import AvailabilityCheck, RevenueSplit


class CheckSerializer(serializers.ModelSerializer[AvailabilityCheck]):
    cmu_code = serializers.CharField(source="cmu.code")
    commitment_mw = serializers.DecimalField(15, 3)
    all_commitments_mw = serializers.DecimalField(15, 3)
    non_available_mw = serializers.DecimalField(15, 3, allow_null=True)

    class Meta:
        model = AvailabilityCheck
        fields = "__all__"


class SplitSerializer(serializers.ModelSerializer[RevenueSplit]):
    revenue = serializers.DecimalField(15, 2, source="outcome.revenue")
    zone_code = serializers.CharField(source="outcome.border.zone_code")

    class Meta:
        model = RevenueSplit
        fields = "__all__"
