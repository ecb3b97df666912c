"""A day's MW by place: what TSOs asked, what a provider must hold, and what a border has left."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db.models import Q

from afrr.models import (
    ObligationTransfer,
    ReserveBorder,
    TradingDay,
)
from afrr.queries.handovers import reserved
from afrr.rules.firmness import Uses
from afrr.rules.market import Direction, Node
from afrr.rules.series import Run, runs
from core.models import Organisation


def obligations_mw(
    day: TradingDay, provider: Organisation, *, less_offered: bool = False
) -> Counter[Node]:
    """Its accepted bids, with what it has taken over, and without what it has transferred."""
    held = Counter[Node]()
    for bid in day.bids.filter(provider=provider, accepted_mw__gt=0).select_related("zone"):
        held.update(dict.fromkeys(bid.as_rule().nodes, bid.accepted_mw or 0))
    counted = Q(state=ObligationTransfer.State.ACCEPTED) & (
        Q(giver=provider) | Q(receiver=provider)
    )
    if less_offered:
        counted |= Q(state=ObligationTransfer.State.PENDING, giver=provider)
    for each in day.transfers.filter(counted).select_related("zone"):
        for mtu in each.mtus:
            sign = -1 if each.giver_id == provider.pk else 1
            held[Node(mtu, each.zone.code, Direction(each.direction))] += sign * each.quantity_mw
    return held


def obligations_in_runs(day: TradingDay, provider: Organisation) -> Iterator[Run]:
    held_mw = obligations_mw(day, provider)
    for zone, direction in sorted({node[1:] for node in held_mw}):
        by_mtu = [held_mw[Node(mtu, zone, direction)] for mtu in range(1, day.mtus + 1)]
        yield from (
            Run("obligation", zone, direction, first, last, mw)
            for first, last, mw in runs(by_mtu)
            if mw
        )


def left_of(day: TradingDay, border: ReserveBorder) -> dict[int, Uses]:
    """Find what each use has left of a border, by MTU. Released capacity counts as energy's."""
    lost = defaultdict[int, Decimal](Decimal)
    for earlier in day.curtailments.filter(border=border, is_withdrawn=False):
        for share in earlier.by_mtu:
            lost[share["mtu"]] += share["energy_mw"]
    return {
        row.mtu: Uses(
            row.energy_mw + up.plus(down).released_mw - lost[row.mtu],
            up.available_mw,
            down.available_mw,
        )
        for row, up, down in reserved([day], border)
    }


def figures_in_runs(day: TradingDay) -> Iterator[Run]:
    for each in day.inputs.all():
        yield from (
            Run(each.kind, each.place, each.direction, first, last, mw)
            for first, last, mw in runs(each.mw)
            if mw is not None
        )
