"""Writing the movements of a border's entry capacity. Steps within other operations."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from django.db.models import Q, Sum

from core import audit
from core.actor import Actor
from core.models import AuditEvent
from core.models.bulk import lock_rows, update_rows
from core.operation import lock, store
from core.quantities import ZERO, round_mw, show_mw
from core.times import show_day
from registry.models import EntryCapacity, Holding, Mechanism, Movement
from registry.queries.positions import border_position
from registry.rules.border import ByCmu
from registry.rules.profile import NOTHING, Profile
from registry.signals import border_changed

Account = Movement.Account
Cause = Movement.Cause
Place = Account | int  # an account, or the id of the CMU that holds the MW


def lock_ledger(mechanism_id: int) -> None:
    """All who write to a mechanism's ledger take this lock first, so they take turns."""
    lock_rows(Mechanism.objects.filter(pk=mechanism_id))


class BorderBook:
    """One border's position. `move` changes it at once, and `border_book` stores the movements."""

    def __init__(self, actor: Actor, border: EntryCapacity) -> None:
        self.actor, self.border, self.position = actor, border, border_position(border)
        self._moves: list[tuple[Place, Place, Profile, Cause, str]] = []

    def move(
        self, source: Place, target: Place, mw: Decimal | Profile, cause: Cause, why: str
    ) -> None:
        """A plain figure counts for the whole period."""
        position = self.position
        if not (moved := mw if isinstance(mw, Profile) else Profile.flat(position.days, mw)):
            return
        for place, change in ((source, -moved), (target, moved)):
            if isinstance(place, int):
                position.held[place] = position.held.get(place, NOTHING) + change
            elif place == Account.ON_OFFER:
                position.on_offer_mw += change.least_mw(position.days)
            elif place == Account.HELD_BACK:
                position.held_back_mw += change.least_mw(position.days)
        if cause == Cause.TRANSFER and isinstance(target, int):
            position.receivers.append(target)
        self._moves.append((source, target, moved, cause, why))

    def take_back(self, unused: ByCmu, why: str) -> None:
        for cmu, mw in unused.items():
            self.move(cmu, Account.FREE, mw, Cause.RETURN, why)

    def shed_excess(self, why: str) -> None:
        """Above the maximum, only what contracts need may stay held."""
        if excess_mw := self.position.excess_mw:
            nothing = dict.fromkeys(sorted(self.position.held), ZERO)
            self.take_back(self.position.to_return(nothing, excess_mw), why)

    def follow_maximum(self) -> None:
        """Enter the TSO's figure, and give the contracts that stand their holdings (law MW 3)."""
        sums = self.border.movements.aggregate(
            up=Sum("quantity_mw", filter=Q(source=Account.MAXIMUM), default=ZERO),
            down=Sum("quantity_mw", filter=Q(target=Account.MAXIMUM), default=ZERO),
        )
        booked_mw = round_mw(sums["up"] - sums["down"])
        rise_mw, why = self.border.maximum_mw - booked_mw, "the TSO set its figure"
        self.move(Account.MAXIMUM, Account.FREE, max(rise_mw, ZERO), Cause.MAXIMUM, why)
        self.move(Account.FREE, Account.MAXIMUM, max(-rise_mw, ZERO), Cause.MAXIMUM, why)
        for cmu, mw in self.position.to_cover().items():
            self.move(Account.FREE, cmu, mw, Cause.ALLOCATION, "for contracts that stand")
        lost_mw = min(self.position.held_back_mw, self.position.excess_mw)
        self.move(Account.HELD_BACK, Account.FREE, lost_mw, Cause.MAXIMUM, why)

    def _amount(self, moved: Profile) -> str:
        return ", ".join(
            show_mw(mw)
            if days == self.position.days
            else f"{show_mw(mw)} from {show_day(days.first)} to {show_day(days.last)}"
            for days, mw in moved.spans()
        )

    def _holdings(self) -> dict[int, Holding]:
        cmus = {place for move in self._moves for place in move[:2] if isinstance(place, int)}
        found = {each.cmu_id: each for each in self.border.holdings.filter(cmu__in=cmus)}
        new = [Holding(entry_capacity=self.border, cmu_id=cmu) for cmu in sorted(cmus - {*found})]
        return found | {each.cmu_id: each for each in Holding.objects.bulk_create(new, 500)}

    def _events(
        self, holdings: dict[int, Holding], source: Place, target: Place, moved: Profile, why: str
    ) -> Iterator[AuditEvent]:
        """One on each holding that changes. If none does, one on the border."""
        amount, between_cmus = self._amount(moved), {type(source), type(target)} == {int}
        verbs = ("Gave", "Received") if between_cmus else ("Gave back", "Allocated")
        for place, verb, sign in zip((source, target), verbs, (-1, 1), strict=True):
            if isinstance(place, int):
                holding = holdings[place]
                event = audit.event(self.actor, holding, "changed", f"{verb} {amount}: {why}.")
                after_mw = holding.quantity_mw + sign * moved.on(self.position.days.last)
                event.changes = audit.changes(holding, {"quantity_mw": after_mw})
                holding.quantity_mw = after_mw
                yield event
        if isinstance(source, Account) and isinstance(target, Account):
            summary = f"{amount} from “{source.label}” to “{target.label}”: {why}."
            yield audit.event(self.actor, self.border, "moved", summary)

    def save(self) -> None:
        holdings, movements = self._holdings(), []
        events: list[AuditEvent] = []
        for source, target, moved, cause, why in self._moves:
            events += self._events(holdings, source, target, moved, why)
            movements += [
                Movement(
                    entry_capacity=self.border,
                    source=Account.HELD if isinstance(source, int) else source,
                    target=Account.HELD if isinstance(target, int) else target,
                    giver_id=source if isinstance(source, int) else None,
                    receiver_id=target if isinstance(target, int) else None,
                    quantity_mw=mw,
                    first_day=days.first,
                    last_day=days.last,
                    cause=cause,
                    entered_at=self.actor.now,
                    event=events[-1],
                )
                for days, mw in moved.spans()
            ]
        audit.record_all(events)
        Movement.objects.bulk_create(movements, batch_size=500)
        update_rows(Holding, holdings.values(), ["quantity_mw"])
        store(
            self.border,
            allocated_mw=self.position.held_mw,
            reserved_mw=self.position.on_offer_mw,
            held_back_mw=self.position.held_back_mw,
            excess_mw=self.position.excess_mw,
        )


@contextmanager
def border_book(
    actor: Actor, border: EntryCapacity, maximum_mw: Decimal | None = None
) -> Iterator[BorderBook]:
    """Lock a border, and store its movements at the end. `maximum_mw` sets a new figure."""
    lock_ledger(border.period.mechanism_id)
    lock(border)
    if maximum_mw is not None:
        border.maximum_mw = maximum_mw
    book = BorderBook(actor, border)
    book.follow_maximum()
    yield book
    book.save()
    border_changed.send(EntryCapacity, actor=actor, border=border)
