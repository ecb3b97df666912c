from rest_framework import serializers

from adequacy.models import Contribution, Recommendation, Simulation, Study, ZoneResult


class StudySerializer(serializers.ModelSerializer[Study]):
    target_years = serializers.ListField(child=serializers.IntegerField())

    class Meta:
        model = Study
        exclude = ("tables",)


class SimulationSerializer(serializers.ModelSerializer[Simulation]):
    command = serializers.CharField()

    class Meta:
        model = Simulation
        exclude = ("system",)


class ZoneResultSerializer(serializers.ModelSerializer[ZoneResult]):
    class Meta:
        model = ZoneResult
        fields = "__all__"


class ContributionSerializer(serializers.ModelSerializer[Contribution]):
    zone = serializers.CharField(source="result.zone")

    class Meta:
        model = Contribution
        fields = "__all__"


class RecommendationSerializer(serializers.ModelSerializer[Recommendation]):
    zone_code = serializers.CharField(source="zone.code")
    recommended_mw = serializers.DecimalField(10, 3, allow_null=True)
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Recommendation
        fields = "__all__"
