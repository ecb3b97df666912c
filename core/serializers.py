from typing import Any

from rest_framework import serializers

from core.api.errors import FaultSerializer
from core.jobs.progress import percent_of
from core.models import (
    AccessRequest,
    ApiToken,
    AuditEvent,
    Border,
    BulkAction,
    ControlArea,
    Invitation,
    Job,
    Membership,
    Notice,
    Organisation,
    Zone,
)


class ZoneSerializer(serializers.ModelSerializer[Zone]):
    class Meta:
        model = Zone
        fields = ("id", "code", "name", "country", "timezone", "eic")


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
    percent = serializers.SerializerMethodField()

    def get_percent(self, job: Job) -> int:
        return percent_of(job)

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


class BulkActionSerializer(serializers.ModelSerializer[BulkAction]):
    state = serializers.CharField(help_text="One of: running, failed, cancelled, preview, done.")

    class Meta:
        model = BulkAction
        fields = (
            "id",
            "title",
            "state",
            "job",
            "row_count",
            "fault_count",
            "created_at",
            "done_at",
        )


class RowOutcomeSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    outcome = serializers.CharField(help_text="What happens to the row, unless it has a fault.")
    fault = serializers.CharField()


class BulkActionDetailSerializer(BulkActionSerializer):
    outcomes = RowOutcomeSerializer(many=True)

    class Meta:
        model = BulkAction
        fields = (*BulkActionSerializer.Meta.fields, "outcomes")


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    class Meta:
        model = Notice
        fields = ("id", "at", "subject", "body", "link", "read_at")


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    secret = serializers.CharField(allow_null=True, help_text="Given once, when the token is made.")

    class Meta:
        model = ApiToken
        fields = ("id", "name", "created_at", "expires_at", "revoked_at", "secret")


class OrganisationSerializer(serializers.ModelSerializer[Organisation]):
    roles = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Organisation
        fields = ("id", "name", "country", "roles", "suspended_at", "suspension_reason")


class AccessRequestSerializer(serializers.ModelSerializer[AccessRequest]):
    class Meta:
        model = AccessRequest
        exclude = ("digest", "user")


class MembershipSerializer(serializers.ModelSerializer[Membership]):
    name = serializers.CharField(source="user.name")
    email = serializers.EmailField(source="user.email")

    class Meta:
        model = Membership
        fields = ("id", "name", "email", "is_admin")


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    class Meta:
        model = Invitation
        fields = ("id", "email", "is_admin", "state", "expires_at", "organisation")


class EventSerializer(serializers.ModelSerializer[AuditEvent]):
    user: Any = serializers.StringRelatedField(allow_null=True)
    organisation: Any = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = AuditEvent
        fields = ("at", "user", "organisation", "action", "summary", "changes")


class ReadingSerializer(serializers.Serializer[Any]):
    file = serializers.CharField()
    facts = serializers.DictField(child=serializers.CharField())
    headings = serializers.ListField(child=serializers.CharField())
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))
    row_count = serializers.IntegerField()
    is_partial = serializers.BooleanField(help_text="Only the file's beginning was read.")
    notes = serializers.ListField(child=serializers.CharField())


class PreviewSerializer(serializers.Serializer[Any]):
    readings = ReadingSerializer(many=True)
    faults = FaultSerializer(many=True)
    is_rehearsed = serializers.BooleanField(
        help_text="The faults are all that the action itself would find."
    )
