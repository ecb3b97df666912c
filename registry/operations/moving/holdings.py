"""Entry capacity that is held, and that no contract needs."""

from collections import defaultdict

from core.actor import Actor
from core.errors import Refused
from core.quantities import ZERO, show_mw
from core.tables import Row
from core.tables.columns import key_of
from registry.models import EntryCapacity
from registry.operations.border_book import Account, Cause, border_book
from registry.operations.moving.walk import KnownAlready, NotNow, Walk
from registry.queries.positions import border_position
from registry.rules.border import ByCmu
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile

_WHY = "brought in"


def holding(walk: Walk, row: Row) -> None:
    period, zone, mw = walk.period(row), walk.zone(row), row["unused_mw"]
    actor = walk.turn(walk.mechanism(row).operator)
    if not (border := period.entry_capacities.filter(zone=zone).first()):
        raise Refused(f"There is no entry capacity from {zone} for {period}.", field="zone")
    cmu, _ = _holder_and_days(walk, row, border)
    if cmu and border.pk in walk.borders_by_day:
        return
    rows = [
        each for each in walk.tables["holdings"] if each["cmu"] and _border(each) == _border(row)
    ]
    if cmu and any(each["first_day"] or each["last_day"] for each in rows):
        _hold_by_day(actor, border, _unused(walk, rows, border))
        walk.borders_by_day.add(border.pk)
        return
    position = border_position(border)
    now_mw = position.unused_mw().get(cmu, ZERO) if cmu else position.held_back_mw
    if now_mw == mw:
        raise KnownAlready
    if now_mw > mw or mw - now_mw > position.free_mw:
        message = f"{show_mw(now_mw)} are here already, and {show_mw(position.free_mw)} are free."
        raise Refused(message, field="unused_mw")
    with border_book(actor, border) as book:
        book.move(Account.FREE, cmu or Account.HELD_BACK, mw - now_mw, Cause.ALLOCATION, _WHY)


def _border(row: Row) -> list[str]:
    return [key_of(row[name] or "") for name in ("mechanism", "period", "zone")]


def _holder_and_days(walk: Walk, row: Row, border: EntryCapacity) -> tuple[int | None, Days]:
    cmu, whole = row["cmu"] and walk.cmu(row), border.period.days
    days = Days(row["first_day"] or whole.first, row["last_day"] or whole.last)
    if cmu and cmu.control_area.zone != border.zone:
        raise Refused(f"{cmu} does not stand in {border.zone}.", field="cmu")
    if not days or days & whole != days:
        raise Refused(f"Its days must lie within {border.period}, in order.", field="first_day")
    if not cmu and days != whole:
        raise Refused("MW are held back for the whole period.", field="first_day")
    return cmu.pk if cmu else None, days


def _unused(walk: Walk, rows: list[Row], border: EntryCapacity) -> ByCmu:
    spans = defaultdict(list)
    for row in rows:
        try:
            cmu, days = _holder_and_days(walk, row, border)
        except Refused:
            raise NotNow from None  # that row gets its own fault
        if cmu is None or row["unused_mw"] is None:
            raise NotNow
        spans[cmu].append((days, row["unused_mw"]))
    return {cmu: Profile.of(own) for cmu, own in spans.items()}


def _hold_by_day(actor: Actor, border: EntryCapacity, unused: ByCmu) -> None:
    """All of a border's holdings at once, since their sum is the same on every day."""
    now = border_position(border)
    if unused == {cmu: mw for cmu, mw in now.unused().items() if mw}:
        raise KnownAlready
    cmus = sorted({*unused, *now.owed, *now.held})
    held = {cmu: now.held.get(cmu, NOTHING) for cmu in cmus}
    wanted = {cmu: now.owed.get(cmu, NOTHING) + unused.get(cmu, NOTHING) for cmu in cmus}
    total = Profile.total(wanted.values())
    least_mw, most_mw = total.least_mw(now.days), total.most_mw()
    if least_mw != most_mw:
        raise Refused(
            f"Contracts and unused MW from {border.zone} must add up to the same on every day."
            f" They give from {show_mw(least_mw)} to {show_mw(most_mw)}.",
            field="unused_mw",
        )
    is_less = any(wanted[cmu].most_mw() < held[cmu].most_mw() for cmu in cmus)
    if is_less or not 0 <= most_mw - now.held_mw <= now.free_mw:
        raise Refused(
            f"{show_mw(now.held_mw)} are held already, and {show_mw(now.free_mw)} are free. No"
            " holding is lowered here.",
            field="unused_mw",
        )
    with border_book(actor, border) as book:
        book.take_back({cmu: held[cmu].above(wanted[cmu]) for cmu in cmus}, _WHY)
        for cmu in cmus:
            book.move(Account.FREE, cmu, wanted[cmu].above(held[cmu]), Cause.ALLOCATION, _WHY)
