"""A zone's TSO prequalifies providers."""

from datetime import date
from typing import Any

from django.db.models import Q

from afrr.models import Prequalification, ReserveBid, ReserveZone, TradingDay
from afrr.queries import market
from afrr.rules.bids import beyond_prequalification
from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed
from core.models import Organisation, Role
from core.operation import lock, operation, store


def _check(given: Prequalification) -> Faults:
    faults, others = Faults(), Prequalification.objects.exclude(pk=given.pk)
    if Role.BSP not in given.provider.roles:
        faults.add(f"{given.provider} is not a balancing service provider.", field="provider")
    if others.filter(party_code=given.party_code).exclude(provider=given.provider).exists():
        faults.add("Another provider has this code.", field="party_code")
    overlap = Q(first_day__lte=given.last_day or date.max) & ~Q(last_day__lt=given.first_day)
    if others.filter(overlap, provider=given.provider, zone=given.zone).exists():
        faults.add(
            f"It is prequalified in {given.zone} on some of these days already. End that first.",
            field="first_day",
        )
    return faults


def _tell(actor: Actor, given: Prequalification, subject: str) -> None:
    body = f"You may hold {given.up_mw} MW up and {given.down_mw} MW down."
    inbox.notify(actor, [given.provider], subject, body, about=given)


@operation(by=market.is_tso)
def prequalify(
    actor: Actor, /, *, zone: ReserveZone, provider: Organisation, **values: Any
) -> Prequalification:
    if zone.tso != actor.party:
        raise NotAllowed
    lock(zone.market)
    given = Prequalification(zone=zone, provider=provider, **values)
    store(given, _check(given))
    audit.record(
        actor,
        given,
        "created",
        f"Prequalified for {given.up_mw} MW up and {given.down_mw} MW down.",
    )
    _tell(actor, given, f"You are prequalified for aFRR in {zone}")
    return given


def _connects(actor: Actor, given: Prequalification) -> bool:
    return actor.acts_as(Role.TSO, given.zone.tso_id)


@operation(by=_connects, locks="zone.market")
def change_prequalification(
    actor: Actor, given: Prequalification, /, **values: Any
) -> Prequalification:
    """Where the gate is still open, bids that no longer fit are withdrawn. Others are firm."""
    audit.record(actor, given, "changed", "Changed.", audit.changes(given, values))
    for name, value in values.items():
        setattr(given, name, value)
    store(given, _check(given))
    _tell(actor, given, f"Your prequalification in {given.zone} has changed")
    for day in TradingDay.objects.filter(
        state=TradingDay.State.OPEN, gate_closes_at__gt=actor.now
    ).order_by("day"):
        bids = lock(day).bids.filter(
            provider=given.provider, zone=given.zone, state=ReserveBid.State.CURRENT
        )
        standing = [bid.as_rule() for bid in bids.select_related("zone")]
        allowed_mw = market.prequalified_mw(day.day, given.provider)
        why = next(beyond_prequalification(standing, allowed_mw, day.day, day.mtus), None)
        if why and day.state == TradingDay.State.OPEN:
            system = Actor(actor.now)  # the TSO must not learn what was bid
            audit.record_all(
                audit.event(system, bid, "withdrawn", f"Withdrawn. {why[1]}") for bid in bids
            )
            bids.update(state=ReserveBid.State.REPLACED)
            subject = f"Your bids in {given.zone} for {day} are withdrawn"
            inbox.notify(
                system, [given.provider], subject, f"{why[1]} Bid again before the gate.", about=day
            )
    return given
