"""The market's parts and parties, as they are on a given day."""

from datetime import date

from django.db.models import Q, QuerySet

from afrr.models import Prequalification, ReserveBorder, ReserveMarket, ReserveTerms, ReserveZone
from afrr.rules.day_ahead import MARKET_TIMEZONE
from afrr.rules.market import Direction
from core.actor import Actor
from core.errors import Refused
from core.models import Organisation, Role
from core.times import day_of


def today(actor: Actor) -> date:
    return day_of(actor.now, MARKET_TIMEZONE)


def the_market() -> ReserveMarket:
    if market := ReserveMarket.objects.select_related("operator").first():
        return market
    raise Refused("There is no aFRR market yet. The registry operator founds it.")


def terms_on(day: date) -> ReserveTerms | None:
    return ReserveTerms.objects.filter(first_day__lte=day).first()


def zones_on(day: date = date.max) -> QuerySet[ReserveZone]:
    return ReserveZone.objects.filter(first_day__lte=day).select_related("tso", "zone")


def borders_on(day: date = date.max) -> QuerySet[ReserveBorder]:
    rows = ReserveBorder.objects.filter(first_day__lte=day)
    return rows.select_related("start__tso", "end__tso").prefetch_related("defaults")


def prequalified_on(day: date) -> QuerySet[Prequalification]:
    lasts = Q(last_day=None) | Q(last_day__gte=day)
    return Prequalification.objects.filter(
        lasts, first_day__lte=day, zone__first_day__lte=day
    ).select_related("zone")


def prequalified_mw(day: date, provider: Organisation) -> dict[tuple[str, str], int]:
    """By zone and direction."""
    return {
        (each.zone.code, direction): mw
        for each in prequalified_on(day).filter(provider=provider)
        for direction, mw in ((Direction.UP, each.up_mw), (Direction.DOWN, each.down_mw))
    }


def tsos() -> QuerySet[Organisation]:
    connecting = ReserveZone.objects.values("tso")
    operating = ReserveMarket.objects.values("operator")
    return Organisation.objects.filter(Q(pk__in=connecting) | Q(pk__in=operating))


def regulators() -> QuerySet[Organisation]:
    return Organisation.objects.having(Role.NRA).filter(
        country__in=ReserveZone.objects.values("zone__country")
    )


def providers(day: date) -> QuerySet[Organisation]:
    """Those that are prequalified on that day or later."""
    lasting = Prequalification.objects.exclude(last_day__lt=day)
    return Organisation.objects.filter(pk__in=lasting.values("provider"))


def operates(actor: Actor, *_targets: object) -> bool:
    return actor.has(Role.TSO) and ReserveMarket.objects.filter(operator=actor.party).exists()


def zones_given_by(actor: Actor, day: date = date.max) -> QuerySet[ReserveZone]:
    """List the zones whose input a TSO gives: its own, or all if it operates the market."""
    return zones_on(day).filter(Q(tso=actor.party) | Q(market__operator=actor.party))


def is_tso(actor: Actor, *_targets: object) -> bool:
    """Of this market."""
    return actor.has(Role.TSO) and tsos().filter(pk=actor.party.pk).exists()


def oversees(actor: Actor, *_targets: object) -> bool:
    return is_tso(actor) or (
        actor.has(Role.NRA) and regulators().filter(pk=actor.party.pk).exists()
    )


def takes_part(actor: Actor) -> bool:
    return actor.has(Role.BSP) or oversees(actor)
