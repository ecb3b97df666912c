from rest_framework import serializers

from core.api.errors import FaultSerializer
from core.models import ApiToken, Border, ControlArea, Job, Notice, Zone


class ZoneSerializer(serializers.ModelSerializer[Zone]):
    class Meta:
        model = Zone
        fields = ("id", "code", "name", "country", "timezone")


class ControlAreaSerializer(serializers.ModelSerializer[ControlArea]):
    tso_name = serializers.CharField(source="tso.name")

    class Meta:
        model = ControlArea
        fields = ("id", "name", "zone", "country", "tso", "tso_name")


class BorderSerializer(serializers.ModelSerializer[Border]):
    class Meta:
        model = Border
        fields = ("id", "start", "end")


class JobSerializer(serializers.ModelSerializer[Job]):
    faults = FaultSerializer(many=True)

    class Meta:
        model = Job
        fields = (
            "id",
            "kind",
            "title",
            "state",
            "percent",
            "step",
            "attempts",
            "input_hash",
            "created_at",
            "finished_at",
            "result_type",
            "result_id",
            "faults",
        )


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    class Meta:
        model = Notice
        fields = ("id", "at", "subject", "body", "link", "read_at")


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    secret = serializers.CharField(allow_null=True, help_text="Given once, when the token is made.")

    class Meta:
        model = ApiToken
        fields = ("id", "name", "created_at", "expires_at", "revoked_at", "secret")
