"""Opening an auction, and closing its gate."""

import secrets
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from auctions.cautions import contracted_now, warnings_of
from auctions.jobs import CLEAR_AUCTION
from auctions.models import Auction
from auctions.operations import borders
from auctions.operations.announcing import announce, tell_of_cuts
from auctions.operations.checks import on_the_ledger, require_state, runs
from core import audit
from core.actor import Actor
from core.errors import Refused
from core.models import Job
from core.operation import lock, operation, store
from core.quantities import show_mw
from core.times import show_time
from registry.models import Application
from registry.operations import entry

State = Auction.State


def _gate(auction: Auction) -> str:
    return show_time(auction.gate_closes_at, auction.mechanism.timezone)


@on_the_ledger
def open_auction(actor: Actor, auction: Auction) -> Auction:
    require_state(auction, State.DRAFT)
    if (auction.entry_gate_closes_at or auction.gate_closes_at) <= actor.now:
        raise Refused("A time in its timetable has passed. Change the draft first.")
    period, zones = auction.period, auction.mechanism.entry_zones()
    applied = period.applications.filter(
        state__in=[Application.State.ACCEPTED, *Application.UNDECIDED]
    )
    unset = zones.filter(pk__in=applied.values("cmu__control_area__zone")).exclude(
        pk__in=period.entry_capacities.values("zone")
    )
    if unset:
        raise Refused(
            f"CMUs from {', '.join(map(str, unset))} have applied, and the TSO has set no entry"
            f" capacity from there for {period}. A missing figure is not taken as 0 MW."
        )
    offered = [
        borders.put_on_offer(actor, auction, border)
        for border in period.entry_capacities.filter(zone__in=zones).order_by("pk")
    ]
    store(auction, state=State.OPEN, opened_at=actor.now, seed=secrets.token_hex(16))
    summary = [
        f"Opened until {_gate(auction)}.",
        *(f"It offers {show_mw(each.offered_mw)} from {each.zone_code}." for each in offered),
        *warnings_of(auction, actor.now),
        f"The SHA-256 of the lottery's seed is {auction.seed_commitment}.",
    ]
    announce(actor, auction, "opened", "is open for offers", " ".join(summary))
    earlier = auction.mechanism.periods.filter(first_day__lt=period.first_day)
    tell_of_cuts(
        actor,
        auction__period__in=earlier,
        application__cmu__control_area__zone__in=zones,
        pairs__duration_years__gt=1,
    )
    return auction


@operation(by=runs)
def postpone_gate(
    actor: Actor, auction: Auction, *, gate_closes_at: datetime, reason: str
) -> Auction:
    require_state(auction, State.OPEN)
    if gate_closes_at <= max(auction.gate_closes_at, actor.now):
        raise Refused(
            f"Give a time in the future, and after {_gate(auction)}.", field="gate_closes_at"
        )
    store(auction, gate_closes_at=gate_closes_at)
    announce(
        actor,
        auction,
        "postponed",
        "closes later",
        f"The gate now closes on {_gate(auction)}. {reason}",
    )
    return auction


@operation(by=runs)
def close_gate(actor: Actor, auction: Auction, *, reason: str = "") -> Job:
    require_state(auction, State.OPEN)
    if auction.awaits_entry_sale:
        raise Refused("Sell its entry capacity first.")
    if actor.now < auction.gate_closes_at:
        if not reason:
            raise Refused(
                f"The gate is not due until {_gate(auction)}. Say why it closes early.",
                field="reason",
            )
        announce(
            actor,
            auction,
            "brought_forward",
            "has closed early",
            f"The gate was due on {_gate(auction)}, and closed early. {reason}",
        )
        auction.gate_closes_at = actor.now
    return _close(actor, auction)


def close_due_gates(now: datetime) -> None:
    """It waits a little after a gate, for offers that came in time and are still in a queue."""
    waited = now - timedelta(seconds=settings.FIRMCAP_GATE_GRACE_SECONDS)
    due = Auction.objects.filter(state=State.OPEN, gate_closes_at__lte=waited)
    for auction in list(due.exclude(entry_gate_closes_at__isnull=False, entry_sold_at=None)):
        with transaction.atomic():
            if lock(auction).state == State.OPEN and auction.gate_closes_at <= waited:
                _close(Actor(now), auction)


def _close(actor: Actor, auction: Auction) -> Job:
    audit.record(
        actor, auction, "closed", f"The gate closed. The lottery's seed is {auction.seed}."
    )
    auction.closed_at = actor.now
    return start_clearing(actor, auction)


def start_clearing(actor: Actor, auction: Auction, *, accept_unproven: bool = False) -> Job:
    asked = {"auction": auction.pk} | ({"accept_unproven": True} if accept_unproven else {})
    job = CLEAR_AUCTION.start(actor, f"Clear {auction}", asked, owner=auction.mechanism.operator)
    store(
        auction, state=State.CLOSED, is_unproven=False, job=job, contracted=contracted_now(auction)
    )
    return job


def release_entry_capacity(auction: Auction) -> None:
    borders.take_off_offer(Actor(timezone.now()), auction, f"{auction} ended")


@on_the_ledger
def cancel_auction(actor: Actor, auction: Auction, *, reason: str) -> Auction:
    require_state(auction, State.DRAFT, State.OPEN, State.CLOSED, State.PROVISIONAL, State.APPROVED)
    if not auction.is_rehearsal:
        _give_back(actor, auction, f"{auction} was cancelled")
    store(auction, state=State.CANCELLED)
    if not auction.opened_at:
        audit.record(actor, auction, "cancelled", f"Cancelled. {reason}")
        return auction
    announce(actor, auction, "cancelled", "is cancelled", f"Cancelled. {reason}")
    if not auction.is_rehearsal:
        borders.pass_to_open_auctions(actor, auction)
    return auction


def _give_back(actor: Actor, auction: Auction, why: str) -> None:
    borders.take_off_offer(actor, auction, why)
    for border in auction.borders.filter(sold_mw__gt=0).order_by("entry_capacity_id"):
        entry.take_back_unused(
            actor, border.entry_capacity, border.sold_mw, why, auction.bought_mw()
        )
    borders.undo_holding_back(actor, auction, why)
