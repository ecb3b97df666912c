"""The course of a trading day. Periodic tasks move it on, and the operator may step in."""

import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction

from afrr.jobs.benefit import start_estimate
from afrr.jobs.clearing import CLEAR_DAY
from afrr.models import Announcement, ReserveBid, ReserveMarket, ReserveTerms, TradingDay
from afrr.operations.announcing import announce
from afrr.queries import market
from afrr.queries.steps import Progress
from afrr.rules import timetable
from afrr.rules.timetable import Lack, Step
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.operation import lock, operation, store
from core.quantities import counted
from core.times import DAY, HOUR, show_time

State = TradingDay.State
_MOST_DAYS_AHEAD = 14
_LEAD_TIME = timedelta(minutes=15)  # a reading of "reasonable" in NMR Art. 3(10)
_LACKS_LISTED = 40


def open_due_days(now: datetime) -> None:
    actor = Actor(now)
    ahead = [market.today(actor) + count * DAY for count in range(1, _MOST_DAYS_AHEAD + 1)]

    def due() -> list[TradingDay]:
        opened = set(TradingDay.objects.filter(day__in=ahead).values_list("day", flat=True))
        all_terms = list(ReserveTerms.objects.all())
        return [
            TradingDay(
                market_id=terms.market_id,
                day=day,
                terms=terms,
                gate_closes_at=timetable.on_the_eve(day, terms.gate_time),
            )
            for count, day in enumerate(ahead, start=1)
            if (terms := next((each for each in all_terms if each.first_day <= day), None))
            and count <= terms.opens_days_before
            and day not in opened
        ]

    if due():
        with transaction.atomic():
            lock(ReserveMarket.objects.get())
            for day in due():
                store(day, opened_at=now, seed=secrets.token_hex(16))
                summary = (
                    f"The gate is open until {_gate(day)}. The SHA-256 of the lottery's seed is"
                    f" {day.seed_commitment}."
                )
                audit.record(actor, day, "opened", summary)


def _gate(day: TradingDay) -> str:
    return show_time(day.gate_closes_at, day.timezone)


def _alert(actor: Actor, day: TradingDay, subject: str, lacks: Iterable[Lack], advice: str) -> None:
    """Each TSO is told what it can give, and the operator all."""
    lacks = list(lacks)
    for tso in market.tsos():
        own = [
            each.text
            for each in lacks
            if tso.pk in each.owed_by or tso.pk == day.market.operator_id
        ]
        if own or tso.pk == day.market.operator_id:
            more = [f"And {len(own) - _LACKS_LISTED} more."] * (len(own) > _LACKS_LISTED)
            inbox.notify(
                actor, [tso], subject, "\n".join([*own[:_LACKS_LISTED], *more, advice]), about=day
            )


def _lapse(actor: Actor, day: TradingDay, why: str) -> TradingDay:
    store(day, state=State.LAPSED, job=None)
    standing = day.bids.filter(state=ReserveBid.State.CURRENT)
    standing.update(state=ReserveBid.State.NOT_ACCEPTED, reason="The day was not cleared.")
    announce(
        actor,
        day,
        Announcement.Kind.GATE,
        f"{day} is not cleared",
        f"{why} No bid is accepted.",
        day.day,
    )
    return day


def _move_on(actor: Actor, day: TradingDay) -> None:
    if actor.now >= day.day_ahead_gate:
        _lapse(actor, day, "It had no result by the day-ahead gate.")
        return
    if day.state == State.OPEN:
        store(day, state=State.CLOSED, closed_at=actor.now)
        audit.record(actor, day, "closed", f"The gate closed on {_gate(day)}.")
    if day.job_id:
        return
    if not (lacks := Progress(day).lacks):
        job = CLEAR_DAY.start(actor, f"Clear {day}", {"day": day.pk}, owner=day.market.operator)
        store(day, state=State.CLOSED, job=job)
    elif day.state != State.STOPPED:
        store(day, state=State.STOPPED)
        audit.record(
            actor,
            day,
            "stopped",
            f"The clearing is stopped, for lack of {counted(len(lacks), 'input')}.",
        )
        _alert(
            actor,
            day,
            f"Stopped: {day}",
            lacks,
            "Nothing is taken as zero. The clearing starts by itself once all is in.",
        )


def run_due_days(now: datetime) -> None:
    """It waits a little after a gate, for bids that came in time and are still in a queue."""
    waited = now - timedelta(seconds=settings.FIRMCAP_GATE_GRACE_SECONDS)
    for day in TradingDay.objects.filter(
        state__in=TradingDay.UNDER_WAY, gate_closes_at__lte=waited
    ).order_by("day"):
        with transaction.atomic():
            if lock(day).is_under_way and day.gate_closes_at <= waited:
                _move_on(Actor(now), day)


def _watched(day: TradingDay) -> list[tuple[Step, timedelta]]:
    """With how long before its deadline each is warned of."""
    progress = Progress(day)
    if day.is_cleared:
        return [(progress.use, 2 * DAY)]
    return [
        (progress.demand, 18 * HOUR),
        (progress.capacity, 20 * HOUR),
        (progress.allocation, HOUR),
    ]


def send_alerts(now: datetime) -> None:
    """Once as a deadline nears, and once when it has passed."""
    near = TradingDay.objects.filter(
        gate_closes_at__range=(now - timetable.USE_WITHIN - 7 * DAY, now + DAY)
    ).exclude(state=State.LAPSED)
    for day in near.select_related("market", "terms"):
        for step, ahead in _watched(day):
            if step.done_at or not step.due_at or now < step.due_at - ahead:
                continue
            word = "Late" if now > step.due_at else "Due soon"
            with transaction.atomic():
                if (key := f"{word} {step.key}") not in lock(day).alerted:
                    store(day, alerted=[*day.alerted, key])
                    deadline = f"The deadline is {show_time(step.due_at, day.timezone)}."
                    _alert(Actor(now), day, f"{word}: {step.key} in {day}", step.lacks, deadline)


def _require_under_way(day: TradingDay) -> None:
    if not day.is_under_way:
        raise Refused("The day is over, and a result is firm (Methodology, Art. 9(2)).")


def _move_gate(
    actor: Actor, day: TradingDay, closes_at: datetime, what: str, reason: str
) -> TradingDay:
    if closes_at <= day.gate_closes_at or closes_at < actor.now + _LEAD_TIME:
        raise Refused(
            f"Give a time after {_gate(day)}, and at least 15 minutes from now.",
            field="gate_closes_at",
        )
    if closes_at >= day.allocation_due_at:
        raise Refused(
            "It must close before the allocation is due, on"
            f" {show_time(day.allocation_due_at, day.timezone)}.",
            field="gate_closes_at",
        )
    if day.closed_at:
        reason += " TSOs could read the bids after the first gate, and may correct their figures."
    store(day, state=State.OPEN, gate_closes_at=closes_at, closed_at=None, job=None, alerted=[])
    announce(
        actor,
        day,
        Announcement.Kind.GATE,
        f"The gate of {day} is {what}",
        f"It now closes on {_gate(day)}. {reason}",
        day.day,
    )
    return day


@operation(by=market.operates)
def delay_gate(
    actor: Actor, day: TradingDay, *, gate_closes_at: datetime, reason: str
) -> TradingDay:
    if day.state != State.OPEN:
        raise Refused("The gate has closed. Until the day is cleared, you can reopen it.")
    return _move_gate(
        actor,
        day,
        gate_closes_at,
        "delayed" if actor.now < day.gate_closes_at else "reopened",
        reason,
    )


@operation(by=market.operates)
def reopen_gate(
    actor: Actor, day: TradingDay, *, gate_closes_at: datetime, reason: str
) -> TradingDay:
    _require_under_way(day)
    if actor.now < day.gate_closes_at:
        raise Refused("The gate is still open. You can delay it.")
    return _move_gate(actor, day, gate_closes_at, "reopened", reason)


@operation(by=market.operates)
def run_again(actor: Actor, day: TradingDay) -> TradingDay:
    """The clearing, or the estimate of the benefit, after its job failed or was cancelled."""
    if not day.has_failed:
        raise Refused("No job of this day has failed.")
    audit.record(actor, day, "restarted", "The job was started again.")
    if day.is_cleared:
        return store(day, job=start_estimate(actor, day))
    _move_on(actor, store(day, job=None))
    return day


@operation(by=market.operates)
def cancel_day(actor: Actor, day: TradingDay, *, reason: str) -> TradingDay:
    _require_under_way(day)
    return _lapse(actor, day, f"The operator has cancelled it. {reason}")
