"""Who sees what of the market. Until the gate has closed, a bid is its provider's alone."""

from django.db.models import Count, Q, QuerySet

from afrr import models
from afrr.queries import market
from core.actor import Actor
from core.models import Role

_ALL, _NONE = Q(pk__isnull=False), Q(pk__in=[])


def _overseen(actor: Actor, condition: Q = _ALL) -> Q:
    return condition if market.oversees(actor) else _NONE


def _own(actor: Actor, *fields: str) -> Q:
    return actor.view(bsp=Q(*((field, actor.organisation) for field in fields), _connector=Q.OR))


def _regulated(actor: Actor, zone: str) -> Q:
    return actor.view(nra=Q(**{f"{zone}__zone__country": actor.country}))


def markets(_actor: Actor) -> QuerySet[models.ReserveMarket]:
    return models.ReserveMarket.objects.select_related("operator")


def zones(_actor: Actor) -> QuerySet[models.ReserveZone]:
    return market.zones_on()


def borders(_actor: Actor) -> QuerySet[models.ReserveBorder]:
    return market.borders_on()


def terms(_actor: Actor) -> QuerySet[models.ReserveTerms]:
    return models.ReserveTerms.objects.select_related("consultation", "market")


def consultations(_actor: Actor) -> QuerySet[models.Consultation]:
    return models.Consultation.objects.all()


def days(_actor: Actor) -> QuerySet[models.TradingDay]:
    return models.TradingDay.objects.select_related("terms", "market", "job", "result")


def price_files(actor: Actor) -> QuerySet[models.PriceFile]:
    return models.PriceFile.objects.filter(_overseen(actor)).select_related("tso")


def prequalifications(actor: Actor) -> QuerySet[models.Prequalification]:
    seen = (
        _own(actor, "provider")
        | actor.view(tso=Q(zone__tso=actor.organisation))
        | _regulated(actor, "zone")
    )
    return models.Prequalification.objects.filter(seen).select_related("provider", "zone")


def agents(actor: Actor) -> QuerySet[models.BiddingAgent]:
    rows = models.BiddingAgent.objects.filter(_own(actor, "provider", "agent"))
    return rows.select_related("provider", "agent").alias(active=Q(revoked_at=None))


def submissions(actor: Actor) -> QuerySet[models.Submission]:
    """List submissions. An agent sees those that it sent, but not what became of their bids."""
    seen = _own(actor, "provider", "agent") | _overseen(actor, Q(day__closed_at__isnull=False))
    rows = models.Submission.objects.filter(seen).defer("acknowledgement", "scope")
    return rows.select_related("provider", "agent", "day").prefetch_related("zones")


def bids(actor: Actor) -> QuerySet[models.ReserveBid]:
    seen = _own(actor, "provider") | _overseen(actor, Q(day__closed_at__isnull=False))
    rows = models.ReserveBid.objects.filter(seen).select_related("provider", "zone", "day")
    return rows.alias(standing=~Q(state=models.ReserveBid.State.REPLACED))


def transfers(actor: Actor) -> QuerySet[models.ObligationTransfer]:
    seen = _own(actor, "giver", "receiver") | _overseen(
        actor, Q(state=models.ObligationTransfer.State.ACCEPTED)
    )
    return models.ObligationTransfer.objects.filter(seen).select_related(
        "day", "giver", "receiver", "zone"
    )


def curtailments(actor: Actor) -> QuerySet[models.Curtailment]:
    return models.Curtailment.objects.filter(_overseen(actor)).select_related(
        "day", "tso", "border__start", "border__end"
    )


def firmness_costs(actor: Actor) -> QuerySet[models.FirmnessCost]:
    return models.FirmnessCost.objects.filter(_overseen(actor)).select_related(
        "tso",
        "curtailment__day",
        "curtailment__tso",
        "curtailment__border__start",
        "curtailment__border__end",
    )


def statements(actor: Actor) -> QuerySet[models.ReserveStatement]:
    """The operator, which issues them, and the regulators see all."""
    sees_all = market.operates(actor) or (actor.has(Role.NRA) and market.oversees(actor))
    rows = models.ReserveStatement.objects.filter(_ALL if sees_all else Q(party=actor.organisation))
    return rows.select_related("day", "party")


def rises(actor: Actor) -> QuerySet[models.LimitRise]:
    return models.LimitRise.objects.filter(_overseen(actor)).select_related(
        "day", "border__start", "border__end"
    )


def withholdings(actor: Actor) -> QuerySet[models.Withholding]:
    rows = models.Withholding.objects.filter(_overseen(actor)).select_related("zone__zone", "tso")
    return rows.annotate(bid_count=Count("bids")).order_by("-pk")


def reports(actor: Actor) -> QuerySet[models.YearlyReport]:
    return models.YearlyReport.objects.filter(
        _overseen(actor, _ALL if market.is_tso(actor) else Q(sent_at__isnull=False))
    )
