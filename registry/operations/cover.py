"""Keeping foreign commitments backed by entry capacity, in every period (laws MW 1 to 3).

These are steps within other operations. Each runs before its commitments are entered.
"""

from collections.abc import Mapping
from decimal import Decimal

from core.actor import Actor
from core.errors import Refused
from core.quantities import ZERO, show_mw
from registry.models import Cmu, EntryCapacity, Obligation
from registry.operations.border_book import BorderBook, Cause, border_book
from registry.operations.entry import allocate_all
from registry.queries.positions import borders_touched
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile


def _borders(obligation: Obligation, cmu: Cmu, mw: Profile) -> list[EntryCapacity]:
    mechanism, zone = obligation.period.mechanism, cmu.control_area.zone
    if not (mechanism.is_abroad(zone) and (spans := list(mw.spans()))):
        return []
    return list(borders_touched(mechanism.pk, zone.pk, Days(spans[0][0].first, spans[-1][0].last)))


def _owe(book: BorderBook, cmu: Cmu, change: Profile) -> None:
    position = book.position
    position.owed[cmu.pk] = position.owed.get(cmu.pk, NOTHING) + change.within(position.days)


def take_on(
    actor: Actor,
    first: Obligation,
    added: Mapping[Cmu, Profile],
    *,
    spares_holdings: bool = False,
    needs_figure: bool = True,
) -> None:
    """CMUs of one zone come to owe more: from their unused holdings, and then what is free.

    With `spares_holdings`, all that they need in their first period comes from what is free.
    """
    period, zone, total = first.period, first.cmu.control_area.zone, Profile.total(added.values())
    borders = _borders(first, first.cmu, total)
    has_figure = period in [each.period for each in borders]
    if needs_figure and period.mechanism.is_abroad(zone) and not has_figure:
        raise Refused(f"The TSO has set no entry capacity from {zone} for {period}.")
    for border in borders:
        with border_book(actor, border) as book:
            position = book.position
            unused = {} if spares_holdings and border.period == period else position.unused()
            needs_mw = {
                cmu: mw.above(unused.get(cmu.pk, NOTHING)).most_mw(position.days)
                for cmu, mw in added.items()
            }
            if border.period != period:
                _require_room_later(book, total, sum(needs_mw.values(), ZERO))
            allocate_all(book, needs_mw, first.origin)
            for cmu, mw in added.items():
                _owe(book, cmu, mw)
            _require_within_maximum(book, total)


def _require_room_later(book: BorderBook, added: Profile, need_mw: Decimal) -> None:
    border, free_mw = book.border, book.position.free_mw
    if need_mw > free_mw:
        raise Refused(
            f"{show_mw(added.most_mw(book.position.days))} more would be owed in {border.period},"
            f" where only {show_mw(free_mw)} of entry capacity from {border.zone} are free"
            " (Art. 2(k))."
        )


def _require_within_maximum(book: BorderBook, added: Profile) -> None:
    """Holdings can exceed a maximum that was lowered. They then back nothing new."""
    border, contracted = book.border, book.position.contracted
    most_mw = max((contracted.most_mw(days) for days, _ in added.spans()), default=ZERO)
    if most_mw > border.maximum_mw:
        raise Refused(
            f"{show_mw(most_mw)} would be owed from {border.zone} in {border.period}, above the"
            f" maximum entry capacity of {show_mw(border.maximum_mw)} (Art. 2(k))."
        )


def pass_on(actor: Actor, source: Obligation, buyer: Cmu, traded: Profile) -> None:
    """In a trade on one border, the entry capacity goes with the MW."""
    seller = source.cmu
    for border in _borders(source, seller, traded):
        with border_book(actor, border) as book:
            before = book.position.surplus(seller.pk)
            _owe(book, seller, -traded)
            _owe(book, buyer, traded)
            freed = book.position.surplus(seller.pk) - before
            book.move(seller.pk, buyer.pk, freed, Cause.TRADE, f"traded from {source.reference}")
            if not all(book.position.owed.get(each) for each in book.position.holders_by_day()):
                _tidy(book, {}, f"{source.reference} no longer needs it")


def relieve(actor: Actor, obligation: Obligation, ended: Profile, *, returns: bool) -> None:
    """A CMU comes to owe less on its border. If it `returns`, it gives back what that frees."""
    cmu, why = obligation.cmu, f"{obligation.reference} no longer needs it"
    for border in _borders(obligation, cmu, ended):
        with border_book(actor, border) as book:
            before_mw = book.position.unused_mw().get(cmu.pk, ZERO)
            _owe(book, cmu, -ended)
            _tidy(book, {cmu.pk: before_mw} if returns else {}, why)


def _tidy(book: BorderBook, kept_mw: Mapping[int, Decimal], why: str) -> None:
    """Take back what these CMUs have unused beyond `kept_mw`, and strand no single days.

    Days that trades left with several holders go back once together they span the period.
    """
    position, unused_mw = book.position, book.position.unused_mw()
    keeping_mw = {
        cmu: min(unused_mw.get(cmu, ZERO), kept_mw.get(cmu, Decimal("Infinity")))
        for cmu in (*kept_mw, *position.holders_by_day())
    }
    book.take_back(position.to_return(keeping_mw), why)
    book.shed_excess(why)
    for cmu in (each for each in position.holders_by_day() if not position.owed.get(each)):
        for other, mw in position.hand_overs(cmu).items():
            book.move(cmu, other, mw, Cause.RETURN, why)
