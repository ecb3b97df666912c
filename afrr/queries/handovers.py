"""What each border has for activation: its allocation, less curtailments and releases."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from afrr.files.cim.handover import write_handover
from afrr.files.cim.parts import Party
from afrr.files.cim.results import Occasion
from afrr.models import Allocation, Curtailment, Handover, Release, ReserveBorder, TradingDay
from afrr.queries import market
from afrr.rules.firmness import Reserved
from afrr.rules.market import Direction
from core.actor import Actor

Days = QuerySet[TradingDay] | list[TradingDay]
_Sums = defaultdict[tuple[int, int, int, str], Decimal]  # MW by day, border, MTU and direction


def handovers(actor: Actor) -> QuerySet[Handover]:
    rows = Handover.objects.select_related(
        "day__terms", "day__market", "border__start", "border__end"
    )
    return rows if market.oversees(actor) else rows.none()


def releases(actor: Actor) -> QuerySet[Release]:
    rows = Release.objects.select_related(
        "tso", "handover__day", "handover__border__start", "handover__border__end"
    )
    return rows if market.oversees(actor) else rows.none()


def reserved(
    days: Days, border: ReserveBorder | None = None
) -> Iterator[tuple[Allocation, Reserved, Reserved]]:
    """List each allocation with what became of its MW for upward and for downward reserve."""
    where: dict[str, Any] = {"day__in": days} | ({"border": border} if border else {})
    curtailed, released = _Sums(Decimal), _Sums(Decimal)
    for lost in Curtailment.objects.filter(is_withdrawn=False, **where):
        for share in lost.by_mtu:
            for each in Direction:
                curtailed[lost.day_id, lost.border_id, share["mtu"], each] += share[f"{each}_mw"]
    in_force = Release.objects.filter(
        is_withdrawn=False, handover__in=Handover.objects.filter(**where)
    )
    for given in in_force.select_related("handover"):
        for mtu in given.mtus:
            key = given.handover.day_id, given.handover.border_id, mtu, given.direction
            released[key] += given.released_mw
    rows = Allocation.objects.filter(**where).select_related("day", "border__start", "border__end")
    for row in rows:
        up, down = ((row.day_id, row.border_id, row.mtu, each) for each in Direction)
        yield (
            row,
            Reserved(row.up_mw, curtailed[up], released[up]),
            Reserved(row.down_mw, curtailed[down], released[down]),
        )


def rows(days: Days, border: ReserveBorder | None = None) -> Iterator[dict[str, Any]]:
    """List the handovers as a table, with a row for each border and MTU."""
    revisions = {
        (day, border): revision
        for day, border, revision in Handover.objects.filter(day__in=days).values_list(
            "day", "border", "revision"
        )
    }
    for row, up, down in reserved(days, border):
        both = up.plus(down)
        yield {
            "day": row.day.day,
            "mtu": row.mtu,
            "start": row.start,
            "from": row.border.start.code,
            "to": row.border.end.code,
            **both._asdict(),
            "available_mw": both.available_mw,
            "up_mw": up.available_mw,
            "down_mw": down.available_mw,
            "revision": revisions[row.day_id, row.border_id],
        }


def document(handover: Handover) -> bytes:
    day, border = handover.day, handover.border
    occasion = Occasion(
        day.day,
        day.terms.mtu_minutes,
        handover.revised_at,
        Party(day.market.eic),
        day.market.area_eic,
    )
    by_mtu = [up.plus(down) for _, up, down in reserved([day], border)]
    return write_handover(occasion, border.start.eic, border.end.eic, handover.revision, by_mtu)
