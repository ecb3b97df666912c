"""Studies are for those who make, use or verify them: RCCs, TSOs and NRAs."""

from datetime import date, timedelta

from django.conf import settings
from django.db.models import Q, QuerySet

from adequacy.models import Contribution, Recommendation, Simulation, Study, ZoneResult
from core.actor import Actor
from core.models import Zone
from registry.models import DeliveryPeriod
from registry.queries.mechanisms import periods, regulated


def _readers(actor: Actor) -> Q:
    return actor.view(rcc=Q(), tso=Q(), nra=Q())


def studies(actor: Actor) -> QuerySet[Study]:
    return Study.objects.filter(_readers(actor)).select_related("author")


def simulations(actor: Actor) -> QuerySet[Simulation]:
    return Simulation.objects.filter(_readers(actor)).select_related("author", "study")


def importable() -> list[str]:
    """The folders and zips that an administrator has put on the server."""
    entries = settings.FIRMCAP_IMPORTS.glob("[!.]*")
    return sorted(each.name for each in entries if each.is_dir() or each.suffix.lower() == ".zip")


def zone_results(actor: Actor) -> QuerySet[ZoneResult]:
    return ZoneResult.objects.filter(_readers(actor)).select_related("study")


def contributions(actor: Actor) -> QuerySet[Contribution]:
    return Contribution.objects.filter(_readers(actor)).select_related("result__study")


def recommendations(actor: Actor) -> QuerySet[Recommendation]:
    seen = actor.view(
        rcc=Q(),
        tso=Q(period__mechanism__tso=actor.organisation),
        nra=regulated(actor, "period__mechanism") | Q(zone__country=actor.country),
    )
    return Recommendation.objects.filter(seen).select_related(
        "period__mechanism__zone", "zone", "contribution", "result__study", "author"
    )


def due_for_recommendation(actor: Actor) -> QuerySet[DeliveryPeriod]:
    """Coming periods open to foreign capacity, with no recommendation in a year (Art. 10(4))."""
    recent = Recommendation.objects.filter(issued_at__gt=actor.now - timedelta(days=365))
    coming = periods(actor).filter(mechanism__open_to_foreign=True, first_day__gt=actor.today)
    return coming.exclude(pk__in=recent.values("period"))


def between(zone: Zone, neighbour: Zone) -> QuerySet[Contribution]:
    """A study's zones are matched to the platform's by their codes."""
    return Contribution.objects.filter(
        result__zone__iexact=zone.code, neighbour__iexact=neighbour.code
    )


def national_for(recommendation: Recommendation) -> QuerySet[Contribution]:
    """The same border in national studies, on which a TSO may base its figure (Art. 10(7))."""
    return (
        between(recommendation.period.mechanism.zone, recommendation.zone)
        .filter(result__study__scenario=Study.Scenario.NATIONAL)
        .select_related("result__study")
    )


def latest_central(
    zone: Zone, neighbour: Zone, on: date, period: DeliveryPeriod | None = None
) -> Contribution | None:
    """The border in the latest central study that was approved by that day (Art. 14(2)(b)).

    A study for other years than the period's is taken only if there is no other.
    """
    central = between(zone, neighbour).filter(
        result__study__scenario__in=Study.FOR_REVENUE_KEY, result__study__approved_on__lte=on
    )
    latest_first = list(
        central.order_by("-result__study__approved_on", "-result__study_id").select_related(
            "result__study"
        )
    )
    fitting = (
        each
        for each in latest_first
        if not (period and each.result.study.is_for_other_years(period))
    )
    return next(fitting, latest_first[0] if latest_first else None)


def unused_studies(actor: Actor) -> QuerySet[Study]:
    """The actor's own, from which entry capacity could be recommended and has not been."""
    used = Recommendation.objects.exclude(result=None).values("result__study")
    return actor.party.studies.filter(scenario__in=Study.FOR_ENTRY_CAPACITY).exclude(pk__in=used)
