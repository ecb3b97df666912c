"""Keeping the books of entry capacity. These are steps within other operations' transactions."""

from decimal import Decimal

from core import audit
from core.actor import Actor
from core.errors import Refused
from core.operation import lock, store
from core.quantities import show_mw
from registry.models import Cmu, EntryCapacity, Holding
from registry.queries.standing import Commitments, free_entry_capacity_mw


def reserve_free(border: EntryCapacity) -> Decimal:
    """Set aside for an auction all that is free, so that nothing else can allocate it meanwhile."""
    free_mw = free_entry_capacity_mw(lock(border))
    store(border, reserved_mw=border.reserved_mw + free_mw)
    return free_mw


def release(border: EntryCapacity, quantity_mw: Decimal) -> None:
    store(lock(border), reserved_mw=border.reserved_mw - quantity_mw)


def allocate(
    actor: Actor, border: EntryCapacity, cmu: Cmu, quantity_mw: Decimal, origin: str
) -> Holding:
    free_mw = free_entry_capacity_mw(lock(border))
    if quantity_mw > free_mw:
        raise Refused(
            f"{cmu.code} needs {show_mw(quantity_mw)} more of entry capacity from {border.zone},"
            f" and only {show_mw(free_mw)} are free (Art. 2(k)). A holder can transfer some to it"
            " first."
        )
    store(border, allocated_mw=border.allocated_mw + quantity_mw)
    return credit(actor, border, cmu, quantity_mw, f"Allocated {show_mw(quantity_mw)}: {origin}.")


def credit(
    actor: Actor, border: EntryCapacity, cmu: Cmu, change_mw: Decimal, summary: str
) -> Holding:
    """The caller holds the border's lock, and keeps `allocated_mw` equal to the sum of holdings."""
    holding, _ = Holding.objects.get_or_create(entry_capacity=border, cmu=cmu)
    values = {"quantity_mw": holding.quantity_mw + change_mw}
    audit.record(actor, holding, "changed", summary, audit.changes(holding, values))
    return store(holding, **values)


def take_back_unused(actor: Actor, border: EntryCapacity, most_mw: Decimal, why: str) -> None:
    """From whoever holds it now, since transfers may have moved it."""
    holdings = lock(border).holdings.order_by("pk").prefetch_related("cmu__units")
    commitments = Commitments(each.cmu for each in holdings)
    for holding in holdings:
        if back_mw := min(commitments.unused_mw(holding), most_mw):
            most_mw -= back_mw
            credit(actor, border, holding.cmu, -back_mw, f"Gave back {show_mw(back_mw)}: {why}.")
            store(border, allocated_mw=border.allocated_mw - back_mw)
