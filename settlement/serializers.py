from rest_framework import serializers

from settlement import models


class CheckTermsSerializer(serializers.ModelSerializer[models.CheckTerms]):
    seed = serializers.CharField(
        source="shown_seed", allow_null=True, help_text="Null while it is secret."
    )
    seed_digest = serializers.CharField(help_text="The seed's SHA-256.")

    class Meta:
        model = models.CheckTerms
        exclude = ("plan_basis",)


class PlannedCheckSerializer(serializers.ModelSerializer[models.PlannedCheck]):
    cmu_code = serializers.CharField(source="cmu.code")
    mechanism = serializers.IntegerField(source="mechanism.pk")
    mechanism_code = serializers.CharField(source="mechanism.code")
    result = serializers.IntegerField(source="result_id", allow_null=True)
    state = serializers.ChoiceField(models.PlannedCheck.State.choices)

    class Meta:
        model = models.PlannedCheck
        exclude = ("reminded",)


class StatementSerializer(serializers.ModelSerializer[models.Statement]):
    reference = serializers.CharField()
    cmu_code = serializers.CharField(source="obligation.cmu.code")
    paid = serializers.DecimalField(15, 2)
    outstanding = serializers.DecimalField(15, 2)
    state = serializers.ChoiceField(models.Statement.State.choices)

    class Meta:
        model = models.Statement
        exclude: tuple[str, ...] = ("month", "contract", "digest")


class FullStatementSerializer(StatementSerializer):
    class Meta(StatementSerializer.Meta):
        exclude = ("contract", "digest")


class BudgetSerializer(serializers.ModelSerializer[models.CostBudget]):
    agreed = serializers.DecimalField(15, 2, allow_null=True)
    by_mechanism = serializers.DecimalField(15, 2, source="borne.by_mechanism", allow_null=True)
    recoverable_at_home = serializers.DecimalField(
        15, 2, source="borne.recoverable_at_home", allow_null=True
    )
    state = serializers.CharField()

    class Meta:
        model = models.CostBudget
        fields = "__all__"


class CheckFileSerializer(serializers.ModelSerializer[models.CheckFile]):
    class Meta:
        model = models.CheckFile
        fields = "__all__"


class ExemptionSerializer(serializers.ModelSerializer[models.Exemption]):
    class Meta:
        model = models.Exemption
        fields = "__all__"


class SuspensionSerializer(serializers.ModelSerializer[models.Suspension]):
    class Meta:
        model = models.Suspension
        fields = "__all__"


class PaymentTermsSerializer(serializers.ModelSerializer[models.PaymentTerms]):
    class Meta:
        model = models.PaymentTerms
        fields = "__all__"


class TerminationSerializer(serializers.ModelSerializer[models.Termination]):
    class Meta:
        model = models.Termination
        fields = "__all__"


class PaymentSerializer(serializers.ModelSerializer[models.Payment]):
    class Meta:
        model = models.Payment
        fields = "__all__"


class RunSerializer(serializers.ModelSerializer[models.SettlementRun]):
    class Meta:
        model = models.SettlementRun
        fields = "__all__"


class CheckSerializer(serializers.ModelSerializer[models.AvailabilityCheck]):
    cmu_code = serializers.CharField(source="cmu.code")
    commitment_mw = serializers.DecimalField(15, 3)
    all_commitments_mw = serializers.DecimalField(15, 3)
    non_available_mw = serializers.DecimalField(15, 3, allow_null=True)

    class Meta:
        model = models.AvailabilityCheck
        fields = "__all__"


class SplitSerializer(serializers.ModelSerializer[models.RevenueSplit]):
    revenue = serializers.DecimalField(15, 2, source="outcome.revenue")
    zone_code = serializers.CharField(source="outcome.border.zone_code")

    class Meta:
        model = models.RevenueSplit
        fields = "__all__"
