from typing import Any

from rest_framework import serializers

from settlement import models
from settlement.models.accounts import PaymentState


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
    cmu_code = serializers.CharField(source="cmu.code")
    provider = serializers.IntegerField(source="cmu.provider_id")
    provider_name = serializers.CharField(source="cmu.provider.name")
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
    obligation = serializers.IntegerField(source="contract.pk")

    class Meta:
        model = models.Termination
        exclude = ("reinstated",)


class PaymentSerializer(serializers.ModelSerializer[models.Payment]):
    class Meta:
        model = models.Payment
        fields = "__all__"


class RunSerializer(serializers.ModelSerializer[models.SettlementRun]):
    class Meta:
        model = models.SettlementRun
        exclude = ("last_entry", "last_check", "last_price_file")


class CheckSerializer(serializers.ModelSerializer[models.AvailabilityCheck]):
    cmu_code = serializers.CharField(source="cmu.code")
    commitment_mw = serializers.DecimalField(15, 3)
    all_commitments_mw = serializers.DecimalField(15, 3)
    non_available_mw = serializers.DecimalField(15, 3, allow_null=True)

    class Meta:
        model = models.AvailabilityCheck
        exclude = ("judged_before_entry",)


class SplitSerializer(serializers.ModelSerializer[models.RevenueSplit]):
    zone_code = serializers.CharField(source="entry_capacity.zone.code")
    period = serializers.IntegerField(source="entry_capacity.period_id")

    class Meta:
        model = models.RevenueSplit
        fields = "__all__"


def _euros(**options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(17, 2, **options)


class DraftSerializer(serializers.ModelSerializer[models.SettlementDraft]):
    class Meta:
        model = models.SettlementDraft
        exclude = ("digest",)


class AccountSerializer(serializers.ModelSerializer[models.Account]):
    holder = serializers.CharField()
    balance = _euros(help_text="Above 0, the operator owes it.")

    class Meta:
        model = models.Account
        fields = "__all__"


class LineSerializer(serializers.ModelSerializer[models.PostingLine]):
    class Meta:
        model = models.PostingLine
        fields = "__all__"


class AccountStatementSerializer(serializers.ModelSerializer[models.AccountStatement]):
    reference = serializers.CharField()
    provider = serializers.IntegerField(source="account.organisation_id")
    provider_name = serializers.CharField(source="account.holder")
    mechanism = serializers.IntegerField(source="account.mechanism_id")
    opening_balance = _euros()
    stated = _euros(help_text="The sum of its statements.")
    payments = _euros()
    closing_balance = _euros()
    outstanding = _euros(help_text="What is open now of its own statements.")
    due_on = serializers.DateField(allow_null=True)
    state = serializers.ChoiceField(PaymentState.choices)

    class Meta:
        model = models.AccountStatement
        fields = "__all__"


class FullAccountStatementSerializer(AccountStatementSerializer):
    lines = LineSerializer(many=True)


class PostingSerializer(serializers.ModelSerializer[models.Posting]):
    reference = serializers.CharField()
    is_reversed = serializers.BooleanField()

    class Meta:
        model = models.Posting
        exclude = ("bank_key",)


class FullPostingSerializer(PostingSerializer):
    lines = LineSerializer(many=True)


class ShareSerializer(serializers.ModelSerializer[models.Share]):
    reference = serializers.CharField()
    holder = serializers.CharField(source="account.holder")
    amount = _euros()
    paid = _euros()
    outstanding = _euros(help_text="Below 0, it is owed back to the operator.")

    class Meta:
        model = models.Share
        fields = "__all__"


class BankFileSerializer(serializers.ModelSerializer[models.BankFile]):
    class Meta:
        model = models.BankFile
        fields = "__all__"


class ReferencePriceFileSerializer(serializers.ModelSerializer[models.ReferencePriceFile]):
    class Meta:
        model = models.ReferencePriceFile
        fields = "__all__"


class ReferencePriceSerializer(serializers.ModelSerializer[models.ReferencePrice]):
    class Meta:
        model = models.ReferencePrice
        fields = "__all__"


class OutageFileSerializer(serializers.ModelSerializer[models.OutageFile]):
    class Meta:
        model = models.OutageFile
        exclude = ("proposals", "revisions", "plants")


class OutageFileDetailSerializer(serializers.ModelSerializer[models.OutageFile]):
    class Meta:
        model = models.OutageFile
        exclude = ("revisions", "plants")
