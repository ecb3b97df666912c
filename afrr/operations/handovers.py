"""Handing allocated capacity over to activation, and releasing it (CZC Art. 3(7) and (8))."""

from decimal import Decimal

from django.db.models import F, Max

from afrr.models import DayInput, Handover, Release, ReserveBorder, TradingDay
from afrr.operations.limits import runs_border
from afrr.operations.transfers import require_mtus
from afrr.queries import market
from afrr.queries.handovers import reserved
from afrr.rules.market import Direction
from afrr.rules.series import name_mtus
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.operation import operation, store
from core.quantities import show_mw

_LAST_REVISION = 999  # the most that a CIM document can have


def hand_over(actor: Actor, day: TradingDay) -> None:
    """Make the first revision for each border of a day that was just cleared."""
    highest = day.allocations.values_list("border").annotate(mw=Max(F("up_mw") + F("down_mw")))
    Handover.objects.bulk_create(
        Handover(day=day, border_id=border, highest_mw=mw, revised_at=actor.now)
        for border, mw in highest.order_by("border")
    )


def revise(actor: Actor, day: TradingDay, border: ReserveBorder, why: str) -> None:
    """Make a new revision of a border's handover. The caller holds the day's lock."""
    handover = day.handovers.get(border=border)
    if handover.revision == _LAST_REVISION:
        raise Refused(f"A handover has at most {_LAST_REVISION} revisions.")
    store(handover, revision=handover.revision + 1, revised_at=actor.now)
    audit.record(actor, handover, "revised", f"Revision {handover.revision}. {why}")


def _tell(actor: Actor, release: Release, action: str, summary: str) -> None:
    day, border = release.handover.day, release.handover.border
    audit.record(actor, release, action, summary)
    revise(actor, day, border, summary)
    told = [border.start.tso, border.end.tso, market.the_market().operator]
    inbox.notify(actor, told, f"{action.title()}: {release}", summary, about=release)


def _require_room(actor: Actor, release: Release) -> None:
    day, border, mw = release.handover.day, release.handover.border, release.released_mw
    if over := [mtu for mtu in release.mtus if day.end_of(mtu) <= actor.now]:
        raise Refused(f"Delivery is over in {name_mtus(over)}.", field="first_mtu")
    used = day.inputs.filter(kind=DayInput.Kind.USE, place=str(border)).first()
    free = {
        row.mtu: min(
            (up if release.direction == Direction.UP else down).available_mw,
            up.plus(down).available_mw - ((used.mw[row.mtu - 1] if used else 0) or 0),
        )
        for row, up, down in reserved([day], border)
    }
    if short := [mtu for mtu in release.mtus if mw > free[mtu]]:
        least = max(min(free[mtu] for mtu in short), Decimal(0))
        raise Refused(
            f"{release.get_direction_display()}ward reserve has less than that unused in"
            f" {name_mtus(short)}: at most {show_mw(least)} can go in all of them.",
            field="released_mw",
        )


@operation(by=lambda actor, handover: runs_border(actor, handover.border), locks="day")
def release_capacity(
    actor: Actor,
    handover: Handover,
    *,
    direction: str,
    first_mtu: int,
    last_mtu: int,
    released_mw: Decimal,
    reason: str,
) -> Release:
    """Release capacity that activation will not need. The day's payments stand."""
    require_mtus(handover.day, first_mtu, last_mtu)
    if released_mw <= 0:
        raise Refused("Give more than 0 MW.", field="released_mw")
    release = Release(
        handover=handover,
        direction=direction,
        first_mtu=first_mtu,
        last_mtu=last_mtu,
        released_mw=released_mw,
        reason=reason,
        tso=actor.party,
        recorded_at=actor.now,
    )
    _require_room(actor, release)
    summary = f"{show_mw(released_mw)} for {direction}ward reserve are released in {release.when}."
    _tell(actor, store(release), "recorded", f"{summary} {reason}")
    return release


@operation(
    by=lambda actor, release: runs_border(actor, release.handover.border), locks="handover.day"
)
def withdraw_release(actor: Actor, release: Release, *, reason: str) -> Release:
    """Give released capacity back to aFRR, as after a slip."""
    day, border = release.handover.day, release.handover.border
    if release.is_withdrawn:
        raise Refused("This release is withdrawn already.")
    if day.end_of(release.first_mtu) <= actor.now:
        raise Refused("Its first MTU is over, so others may have used the capacity.")
    if day.curtailments.filter(
        border=border,
        is_withdrawn=False,
        recorded_at__gte=release.recorded_at,
        first_mtu__lte=release.last_mtu,
        last_mtu__gte=release.first_mtu,
    ).exists():
        raise Refused("A later curtailment was shared out with this release. Withdraw that first.")
    store(release, is_withdrawn=True)
    _tell(actor, release, "withdrawn", f"The release in {release.when} is withdrawn. {reason}")
    return release
