"""Allocating entry capacity, and taking it back. These are steps within other operations."""

from collections.abc import Mapping
from decimal import Decimal

from django.utils import timezone

from core.actor import Actor
from core.errors import Refused
from core.quantities import ZERO, show_mw
from core.times import day_of
from registry.models import Cmu, EntryCapacity, Holding
from registry.operations.border_book import Account, BorderBook, Cause, border_book
from registry.queries.positions import border_position
from registry.queries.positions.entries import profiles, touching
from registry.rules.profile import Profile


def set_maximum(actor: Actor, border: EntryCapacity, maximum_mw: Decimal) -> None:
    """Contracts stand if the figure falls below them. The caller holds the ledger's lock."""
    if maximum_mw < border.maximum_mw:
        _require_room_to_fall(actor, border, maximum_mw)
    with border_book(actor, border, maximum_mw) as book:
        book.shed_excess("the maximum fell")


def _require_room_to_fall(actor: Actor, border: EntryCapacity, maximum_mw: Decimal) -> None:
    position, period = border_position(border), border.period
    taken_mw = position.held_mw + position.on_offer_mw
    if maximum_mw >= taken_mw:
        return
    taken = f"{show_mw(taken_mw)} are allocated or on offer in an auction already."
    if position.on_offer_mw:
        raise Refused(f"{taken} That auction must end first.", field="set_mw")
    if unused_mw := sum(position.unused_mw().values(), ZERO):
        raise Refused(
            f"{taken} The operator must first reclaim the {show_mw(unused_mw)} that are unused.",
            field="set_mw",
        )
    own = period.mechanism.commitments.filter(
        touching(period.days), zone=border.zone_id, contract__period=period
    )
    own_mw = Profile.total(profiles(own, "zone").values()).most_mw()
    if maximum_mw < own_mw and day_of(actor.now, period.mechanism.timezone) >= period.first_day:
        raise Refused(f"{taken} Delivery in {period} has begun.", field="set_mw")


def reserve_free(border: EntryCapacity) -> Decimal:
    """Put all that is free on offer, so that nothing else can allocate it meanwhile."""
    with border_book(Actor(timezone.now()), border) as book:
        free_mw = book.position.free_mw
        book.move(Account.FREE, Account.ON_OFFER, free_mw, Cause.AUCTION, "reserved")
    return free_mw


def release(border: EntryCapacity, quantity_mw: Decimal) -> None:
    """Make MW that `reserve_free` put on offer free again."""
    with border_book(Actor(timezone.now()), border) as book:
        if quantity_mw > book.position.on_offer_mw:
            raise Refused(f"Only {show_mw(book.position.on_offer_mw)} are on offer.")
        book.move(Account.ON_OFFER, Account.FREE, quantity_mw, Cause.AUCTION, "released")


def allocate_all(book: BorderBook, needs_mw: Mapping[Cmu, Decimal], origin: str) -> None:
    """Give these CMUs free entry capacity, never beyond the maximum (Art. 2(k))."""
    border, free_mw = book.border, book.position.free_mw
    for cmu, mw in needs_mw.items():
        if mw > free_mw:
            raise Refused(
                f"{cmu.code} needs {show_mw(mw)} more of entry capacity from {border.zone} in"
                f" {border.period}, and only {show_mw(free_mw)} are free (Art. 2(k))."
                f"{_where_the_rest_is(book)} It can take over another CMU's obligation on this"
                " border, or be transferred MW that no obligation needs."
            )
        free_mw -= mw
        book.move(Account.FREE, cmu.pk, mw, Cause.ALLOCATION, origin)


def _where_the_rest_is(book: BorderBook) -> str:
    aside = {
        "on offer in an auction": book.position.on_offer_mw,
        "held back": book.position.held_back_mw,
    }
    return "".join(f" {show_mw(mw)} are {where}." for where, mw in aside.items() if mw)


def allocate(
    actor: Actor, border: EntryCapacity, cmu: Cmu, quantity_mw: Decimal, origin: str
) -> Holding:
    with border_book(actor, border) as book:
        allocate_all(book, {cmu: quantity_mw}, origin)
    return Holding.objects.get_or_create(entry_capacity=border, cmu=cmu)[0]


def credit(
    actor: Actor, border: EntryCapacity, cmu: Cmu, change_mw: Decimal, summary: str
) -> Holding:
    """Raise a CMU's holding from what is free, or lower it."""
    if change_mw >= 0:
        return allocate(actor, border, cmu, change_mw, summary.rstrip("."))
    with border_book(actor, border) as book:
        give_back(book, cmu, -change_mw, summary.rstrip("."))
    return border.holdings.get(cmu=cmu)


def give_back(book: BorderBook, cmu: Cmu, quantity_mw: Decimal, why: str) -> None:
    unused_mw = book.position.unused_mw().get(cmu.pk, ZERO)
    if not 0 < quantity_mw <= unused_mw:
        raise Refused(
            f"Give more than 0, and at most the {show_mw(unused_mw)} that no obligation needs.",
            field="quantity_mw",
        )
    book.move(cmu.pk, Account.FREE, quantity_mw, Cause.RETURN, why)


def take_back_unused(
    actor: Actor,
    border: EntryCapacity,
    most_mw: Decimal,
    why: str,
    bought_mw: Mapping[int, Decimal] | None = None,
) -> None:
    """Take unused MW from their buyers, and then from those to whom transfers may have moved them.

    If the buyers are not named, it takes them from any holder.
    """
    with border_book(actor, border) as book:
        unused_mw, receivers = book.position.unused_mw(), reversed(book.position.receivers)
        first = unused_mw if bought_mw is None else bought_mw
        for cmu, own_mw in (*first.items(), *((each, most_mw) for each in receivers)):
            if back_mw := min(unused_mw.get(cmu, ZERO), own_mw, most_mw):
                book.move(cmu, Account.FREE, back_mw, Cause.RETURN, why)
                unused_mw[cmu], most_mw = unused_mw[cmu] - back_mw, most_mw - back_mw
