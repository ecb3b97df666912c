from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from afrr import models
from afrr.queries import handovers, market
from afrr.queries.positions import figures_in_runs, obligations_in_runs
from afrr.queries.steps import Progress


def _serializer(
    model: type[Any], *, exclude: tuple[str, ...] = (), **extra: Any
) -> type[serializers.ModelSerializer[Any]]:
    """With every field but those excluded, and the extra ones."""
    meta = type(
        "Meta", (), {"model": model, **({"exclude": exclude} if exclude else {"fields": "__all__"})}
    )
    return type(
        f"{model.__name__}Serializer", (serializers.ModelSerializer,), {"Meta": meta, **extra}
    )


def _date() -> serializers.DateField:
    return serializers.DateField(source="day.day", allow_null=True)


def _eur(**kwargs: Any) -> serializers.DecimalField:
    return serializers.DecimalField(15, 2, **kwargs)


class _Step(serializers.Serializer[Any]):
    key = serializers.CharField()
    title = serializers.CharField()
    standing = serializers.CharField()
    due_at = serializers.DateTimeField(allow_null=True)
    done_at = serializers.DateTimeField(allow_null=True)
    missing = serializers.ListField(child=serializers.CharField())
    note = serializers.CharField()


class _Run(serializers.Serializer[Any]):
    kind = serializers.CharField()
    place = serializers.CharField()
    direction = serializers.CharField()
    first_mtu = serializers.IntegerField()
    last_mtu = serializers.IntegerField()
    mw = serializers.DecimalField(10, 3)


class _Result(serializers.ModelSerializer[models.DayResult]):
    class Meta:
        model = models.DayResult
        exclude = ("id", "day", "exchange_lines", "tsos", "folder")


class DaySerializer(serializers.ModelSerializer[models.TradingDay]):
    mtus = serializers.IntegerField()
    mtu_minutes = serializers.IntegerField(source="terms.mtu_minutes")
    seed = serializers.CharField(
        source="revealed_seed", allow_null=True, help_text="Null until the day is cleared."
    )
    seed_commitment = serializers.CharField(help_text="The seed's SHA-256.")
    result = _Result(allow_null=True)

    class Meta:
        model = models.TradingDay
        exclude = ("market", "job", "alerted")


class DayDetailSerializer(DaySerializer):
    steps = serializers.SerializerMethodField()
    figures = serializers.SerializerMethodField(
        help_text="What the TSOs have given. A provider sees its obligations."
    )

    @extend_schema_field(_Step(many=True))
    def get_steps(self, day: models.TradingDay) -> Any:
        progress, now = Progress(day), self.context["actor"].now
        steps = (
            {
                **vars(each),
                "standing": each.standing(now),
                "missing": [lack.text for lack in each.lacks],
            }
            for each in (*progress.of_the_day(), *progress.notices())
        )
        return _Step(steps, many=True).data

    @extend_schema_field(_Run(many=True))
    def get_figures(self, day: models.TradingDay) -> Any:
        actor = self.context["actor"]
        return _Run(
            figures_in_runs(day)
            if market.oversees(actor)
            else obligations_in_runs(day, actor.party),
            many=True,
        ).data


class _Share(serializers.Serializer[Any]):
    mtu = serializers.IntegerField()
    energy_mw = serializers.DecimalField(10, 3)
    up_mw = serializers.DecimalField(10, 3)
    down_mw = serializers.DecimalField(10, 3)


class _HandedOver(serializers.Serializer[Any]):
    mtu = serializers.IntegerField()
    start = serializers.DateTimeField()
    allocated_mw = serializers.IntegerField()
    curtailed_mw = serializers.DecimalField(10, 3)
    released_mw = serializers.DecimalField(10, 3)
    available_mw = serializers.DecimalField(10, 3)
    up_mw = serializers.DecimalField(10, 3, help_text="Of the available MW.")
    down_mw = serializers.DecimalField(10, 3, help_text="Of the available MW.")


class HandoverSerializer(serializers.ModelSerializer[models.Handover]):
    date = _date()
    border_name = serializers.CharField(source="border")

    class Meta:
        model = models.Handover
        fields = "__all__"


class HandoverDetailSerializer(HandoverSerializer):
    by_mtu = serializers.SerializerMethodField()

    @extend_schema_field(_HandedOver(many=True))
    def get_by_mtu(self, handover: models.Handover) -> Any:
        return _HandedOver(handovers.rows([handover.day], handover.border), many=True).data


class _Line(serializers.Serializer[Any]):
    item = serializers.CharField()
    detail = serializers.CharField()
    mwh = _eur(allow_null=True)
    amount = _eur()


def _names_by_zone() -> serializers.DictField:
    return serializers.DictField(child=serializers.ListField(child=serializers.CharField()))


class _BidChanges(serializers.Serializer[Any]):
    added = _names_by_zone()
    changed = _names_by_zone()
    withdrawn = _names_by_zone()


class _SentBid(serializers.ModelSerializer[models.ReserveBid]):
    bid = serializers.CharField(source="name")
    zone = serializers.CharField()

    class Meta:
        model = models.ReserveBid
        fields = ("bid", "series", "zone", "direction", *models.ReserveBid.TERMS)


class SubmissionSerializer(serializers.ModelSerializer[models.Submission]):
    date = _date()
    zones: Any = serializers.StringRelatedField(many=True)
    provider_name = serializers.CharField(source="provider.name")
    agent_name = serializers.CharField(source="agent.name", allow_null=True)
    changes = _BidChanges(allow_null=True, help_text="The names of the bids, by zone.")
    warnings = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = models.Submission
        exclude = ("acknowledgement", "scope")


class SubmissionDetailSerializer(SubmissionSerializer):
    bids = _SentBid(source="sent_bids", many=True, help_text="As they were sent.")


MarketSerializer = _serializer(models.ReserveMarket, exclude=("is_the_one",))
ZoneSerializer = _serializer(models.ReserveZone, exclude=("market",))
BorderSerializer = _serializer(
    models.ReserveBorder,
    name=serializers.CharField(source="__str__"),
    latest_default_percent=serializers.DecimalField(5, 2),
)
TermsSerializer = _serializer(models.ReserveTerms, exclude=("market",))
ConsultationSerializer = _serializer(models.Consultation)
PrequalificationSerializer = _serializer(
    models.Prequalification, zone_code=serializers.CharField(source="zone.code")
)
PriceFileSerializer = _serializer(models.PriceFile)
AgentSerializer = _serializer(
    models.BiddingAgent,
    provider_name=serializers.CharField(source="provider.name"),
    agent_name=serializers.CharField(source="agent.name"),
)
BidSerializer = _serializer(
    models.ReserveBid,
    exclude=("name", "withholding"),
    bid=serializers.CharField(source="name"),
    date=_date(),
    zone=serializers.CharField(),
)
TransferSerializer = _serializer(
    models.ObligationTransfer, date=_date(), zone=serializers.CharField()
)
CurtailmentSerializer = _serializer(
    models.Curtailment, date=_date(), shares=_Share(source="by_mtu", many=True)
)
ReleaseSerializer = _serializer(models.Release)
CostSerializer = _serializer(models.FirmnessCost, claimed=_eur())
StatementSerializer = _serializer(
    models.ReserveStatement, date=_date(), lines=_Line(source="items", many=True)
)
RiseSerializer = _serializer(models.LimitRise, date=_date())
WithholdingSerializer = _serializer(models.Withholding, bid_count=serializers.IntegerField())
ReportSerializer = _serializer(models.YearlyReport)
