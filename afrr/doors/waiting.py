"""What the aFRR market needs from each party, for its home page."""

from collections.abc import Iterator

from django.urls import reverse

from afrr.models import FirmnessCost, ObligationTransfer, ReserveBid, TradingDay, Withholding
from afrr.queries import market, records
from afrr.queries.steps import Progress, next_report
from afrr.rules import RULE_VERSION
from afrr.rules.timetable import USE_WITHIN
from core.actor import Actor
from core.links import link_to
from core.models import Role
from core.quantities import counted
from core.times import DAY
from core.waiting import Waiting, waiting_list

_ZONE = TradingDay.timezone
_DAYS_AHEAD = 2
_ASKED = {
    "demand": "Give demand",
    "capacity": "Give capacities",
    "prices": "Give day-ahead prices",
    "use": "Report the capacity's use",
}


def _for_provider(actor: Actor) -> Iterator[Waiting]:
    for day in (
        records.days(actor)
        .filter(state=TradingDay.State.OPEN, gate_closes_at__gt=actor.now)
        .order_by("day")[:_DAYS_AHEAD]
    ):
        if market.prequalified_on(day.day).filter(provider=actor.party).exists():
            count = day.bids.filter(provider=actor.party, state=ReserveBid.State.CURRENT).count()
            yield Waiting(
                f"{day} is open: you have {counted(count, 'bid') if count else 'no bids'} in",
                link_to(day),
                day.gate_closes_at,
                _ZONE,
            )
    asked = records.transfers(actor).filter(
        receiver=actor.party, state=ObligationTransfer.State.PENDING
    )
    yield from waiting_list(asked, "Answer: {}", due="answer_by", zone="day")


def _for_tso(actor: Actor) -> Iterator[Waiting]:
    today, operates = market.today(actor), market.operates(actor)
    near = (
        records.days(actor)
        .filter(day__range=(today - 2 * USE_WITHIN, today + (_DAYS_AHEAD + 1) * DAY))
        .exclude(state=TradingDay.State.LAPSED)
    )
    for day in near.order_by("day"):
        progress = Progress(day)
        steps = (
            [progress.use] * (day.ends_at <= actor.now)
            if day.is_cleared
            else [progress.demand, progress.capacity, progress.prices]
        )
        for step in steps:
            if any(actor.party.pk in each.owed_by for each in step.lacks):
                yield Waiting(f"{_ASKED[step.key]} in {day}", link_to(day), step.due_at, _ZONE)
        if operates and (day.has_failed or day.state == TradingDay.State.STOPPED):
            yield Waiting(f"{day} is stopped", link_to(day), progress.allocation.due_at, _ZONE)
    claimed = records.firmness_costs(actor).filter(
        curtailment__tso=actor.party, state=FirmnessCost.State.PENDING
    )
    yield from waiting_list(claimed, "Decide: {}")
    if operates:
        yield from _for_operator(actor)


def _for_operator(actor: Actor) -> Iterator[Waiting]:
    if (latest := records.terms(actor).first()) and latest.rule_version != RULE_VERSION:
        yield Waiting(
            f"Take up version {RULE_VERSION} of the aFRR algorithm, with new terms",
            reverse("reserveterms-list"),
        )
    if (report := next_report()) is None:
        yield Waiting(
            "Give the aFRR market its zones, borders and terms", reverse("reservezone-list")
        )
    elif report.due_at and report.due_at < actor.now + 31 * DAY:
        yield Waiting(
            "Send the aFRR report to the regulators",
            reverse("yearlyreport-list"),
            report.due_at,
            _ZONE,
        )


def waiting(actor: Actor) -> Iterator[Waiting]:
    if actor.has(Role.BSP):
        yield from _for_provider(actor)
    if market.is_tso(actor):
        yield from _for_tso(actor)
    if actor.has(Role.NRA):
        asked = records.withholdings(actor).filter(
            state=Withholding.State.PENDING, zone__zone__country=actor.country
        )
        yield from waiting_list(asked, "Decide: {}", due="first_day")
