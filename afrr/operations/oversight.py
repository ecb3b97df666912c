"""Withholding bids from publication, and the report to the regulators."""

from datetime import date
from typing import Any

from afrr.jobs.reports import DRAW_UP_REPORT
from afrr.models import ReserveZone, TradingDay, Withholding, YearlyReport
from afrr.queries import market
from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed, Refused
from core.models import Job, Role
from core.operation import operation, store
from core.times import DAY, show_day, years_after

State = Withholding.State


@operation(by=market.is_tso)
def ask_to_withhold(
    actor: Actor, /, *, zone: ReserveZone, first_day: date, **values: Any
) -> Withholding:
    if zone.tso != actor.party:
        raise NotAllowed
    faults = Faults()
    if last := TradingDay.objects.filter(
        state=TradingDay.State.CLEARED, day__gte=first_day
    ).first():
        faults.add(
            f"The bids for {show_day(last.day)} are public already. Give a later day.",
            field="first_day",
        )
    asked = store(Withholding(zone=zone, tso=actor.party, first_day=first_day), faults, **values)
    audit.record(
        actor, asked, "requested", "Approval was asked for. Until it comes, bids are published."
    )
    inbox.notify(
        actor,
        market.regulators().filter(country=zone.zone.country),
        f"To approve: {asked}",
        asked.grounds,
        about=asked,
    )
    return asked


def _regulates(actor: Actor, asked: Withholding) -> bool:
    return actor.has(Role.NRA) and actor.country == asked.zone.zone.country


@operation(by=_regulates, does_task=True)
def decide_withholding(
    actor: Actor, asked: Withholding, *, decision: str, reason: str = ""
) -> Withholding:
    """A withholding that was approved can be declined later, which ends it for the days to come."""
    if asked.state in (decision, State.DECLINED):
        raise Refused(f"It is {asked.state} already.")
    if decision == State.DECLINED and not reason:
        raise Refused("Say why you decline it.", field="reason")
    store(asked, state=decision, reason=reason)
    audit.record(actor, asked, decision, f"{asked.get_state_display()}. {reason}")
    inbox.notify(actor, [asked.tso], f"{asked.get_state_display()}: {asked}", reason, about=asked)
    return asked


@operation(by=market.operates)
def draw_up_report(actor: Actor, *, first_day: date, last_day: date, proposals: str = "") -> Job:
    if not first_day <= last_day < years_after(first_day, 2) - DAY:
        raise Refused("A report runs forward, for less than two years.", field="last_day")
    if not TradingDay.objects.filter(
        state=TradingDay.State.CLEARED, day__range=(first_day, last_day)
    ).exists():
        raise Refused("No day was cleared in this time.", field="last_day")
    parameters = {"first_day": first_day, "last_day": last_day, "proposals": proposals}
    job = DRAW_UP_REPORT.start(
        actor, f"Draw up the aFRR report to {show_day(last_day)}", parameters
    )
    audit.record(actor, job, "started", "Started.")
    return job


@operation(by=market.operates)
def send_report(actor: Actor, report: YearlyReport, *, proposals: str) -> YearlyReport:
    if report.sent_at:
        raise Refused("It has been sent already.")
    store(report, sent_at=actor.now, proposals=proposals)
    audit.record(actor, report, "sent", "Sent to the regulators.")
    inbox.notify(actor, [*market.regulators(), *market.tsos()], f"aFRR: {report}", about=report)
    return report
