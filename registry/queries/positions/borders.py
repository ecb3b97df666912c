"""A border's entry capacity in a delivery period."""

from collections import defaultdict
from decimal import Decimal

from django.db.models import QuerySet

from core.models import Zone
from core.quantities import ZERO, show_mw
from core.times import DAY
from registry.models import CommitmentEntry, DeliveryPeriod, EntryCapacity, Holding, Movement
from registry.queries.positions.entries import profiles, touching
from registry.rules.border import BorderPosition
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile

Account = Movement.Account


def border_position(border: EntryCapacity) -> BorderPosition:
    days = border.period.days
    moved: dict[tuple[str, int | None], list[tuple[Days, Decimal]]] = defaultdict(list)
    receivers = []
    fields = ("first_day", "last_day", "quantity_mw", "source", "giver", "target", "receiver")
    rows = border.movements.order_by("pk").values_list(*fields, "cause")
    for first, last, mw, source, giver, target, receiver, cause in rows:
        moved[source, giver].append((Days(first, last), -mw))
        moved[target, receiver].append((Days(first, last), mw))
        if cause == Movement.Cause.TRANSFER:
            receivers.append(receiver)
    entries = CommitmentEntry.objects.filter(
        touching(days), mechanism=border.period.mechanism_id, zone=border.zone_id
    )
    return BorderPosition(
        days=days,
        maximum_mw=border.maximum_mw,
        held_back_mw=Profile.of(moved[Account.HELD_BACK, None]).most_mw(),
        on_offer_mw=Profile.of(moved[Account.ON_OFFER, None]).most_mw(),
        held={cmu: Profile.of(each) for (_, cmu), each in moved.items() if cmu},
        owed={cmu: each.within(days) for cmu, each in profiles(entries, "cmu").items()},
        receivers=receivers,
    )


def free_entry_capacity_mw(border: EntryCapacity) -> Decimal:
    return border_position(border).free_mw


def borders_touched(mechanism_id: int, zone_id: int, days: Days) -> QuerySet[EntryCapacity]:
    """A border's figures for the periods that have any of these days."""
    return (
        EntryCapacity.objects.filter(
            period__mechanism=mechanism_id,
            zone=zone_id,
            period__first_day__lte=days.last,
            period__last_day__gte=days.first,
        )
        .select_related("period__mechanism", "zone")
        .order_by("period__first_day")
    )


def later_borders(period: DeliveryPeriod, zone: Zone, days: Days) -> QuerySet[EntryCapacity]:
    """The figures already set for later periods that a contract over these days runs into."""
    later = Days(period.last_day + DAY, days.last)
    return borders_touched(period.mechanism_id, zone.pk, later).exclude(period=period)


def uncovered(holding: Holding) -> str | None:
    """A warning, if its CMU owes more than it holds."""
    position, cmu = border_position(holding.entry_capacity), holding.cmu
    if not (lack := position.uncovered().get(cmu.pk)):
        return None
    day = next(lack.spans())[0].first
    return (
        f"{cmu.code} owes {show_mw(position.owed[cmu.pk].on(day))} in"
        f" {holding.entry_capacity.period}, and holds only"
        f" {show_mw(position.held.get(cmu.pk, NOTHING).on(day))} of entry capacity. A transfer"
        " moves no obligation: the receiver can use those MW only by taking the obligation"
        " over in a trade."
    )


def unused_mw(holding: Holding) -> Decimal:
    """The MW of a holding that no obligation needs on any day."""
    return border_position(holding.entry_capacity).unused_mw().get(holding.cmu_id, ZERO)
