"""Entering obligations in the registry (Art. 27(2), 27(4))."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults, Refused
from core.models.bulk import lock_rows
from core.operation import lock, operation, store
from core.quantities import ZERO, counted, show_mw
from core.times import DAY, show_day, start_of, years_after
from registry.models import Application, Cmu, Obligation, Unit
from registry.operations import entry
from registry.operations.applications import is_its_operator
from registry.queries.standing import Commitments, free_entry_capacity_mw, later_borders
from registry.rules.participation import Days, peak_mw


def enter_obligations(actor: Actor, drafts: Sequence[Obligation]) -> None:
    """A step within another operation: check, store and announce obligations, all or none."""
    cmu_ids = {draft.cmu_id for draft in drafts}
    # Two mechanisms that award the same unit at the same moment take turns here.
    members = Cmu.units.through.objects.filter(cmu__in=cmu_ids)
    lock_rows(Unit.objects.filter(pk__in=members.values("unit")))
    fresh = Cmu.objects.select_related("provider", "control_area__zone", "control_area__tso")
    cmus = fresh.prefetch_related("units").in_bulk(cmu_ids)
    commitments, faults = Commitments(cmus.values()), Faults()
    for draft in drafts:
        draft.cmu = cmu = cmus[draft.cmu_id]
        bars = commitments.bars(cmu, draft.period.mechanism, draft.days)
        faults.extend(Fault(f"{cmu.code}: {bar}") for bar in bars)
        commitments.add(cmu, draft.period.mechanism_id, draft.days, draft.quantity_mw)
    faults.raise_if_any()

    for obligation in drafts:
        _require_room_in_later_years(obligation)
        _enter(actor, obligation, commitments)
    for obligation in {(each.cmu_id, each.period_id): each for each in drafts}.values():
        _cover_with_entry_capacity(actor, obligation, commitments)


def _enter(actor: Actor, obligation: Obligation, commitments: Commitments) -> None:
    cmu, mechanism = obligation.cmu, obligation.period.mechanism
    store(
        obligation,
        starts_at=start_of(obligation.first_day, mechanism.timezone),
        ends_at=start_of(obligation.last_day + DAY, mechanism.timezone),
    )
    summary = (
        f"{show_mw(obligation.quantity_mw)} for {mechanism} from {show_day(obligation.first_day)}"
        f" to {show_day(obligation.last_day)}: {obligation.origin}."
    )
    audit.record(actor, obligation, "created", f"Entered {summary}")
    body = f"{summary}\n\n{commitments.overcommitment(cmu, obligation.days) or ''}"
    told = [cmu.provider, cmu.control_area.tso]
    inbox.notify(actor, told, f"New obligation for {cmu}", body, about=obligation)


def _require_room_in_later_years(obligation: Obligation) -> None:
    if obligation.taken_from:
        return
    zone = obligation.cmu.control_area.zone
    for later in later_borders(obligation.period, zone, obligation.days):
        if obligation.quantity_mw > (free_mw := free_entry_capacity_mw(lock(later))):
            raise Refused(
                f"{obligation.cmu.code} would owe {show_mw(obligation.quantity_mw)} in"
                f" {later.period}, where only {show_mw(free_mw)} of entry capacity from {zone} are"
                " free (Art. 2(k))."
            )


def _cover_with_entry_capacity(
    actor: Actor, obligation: Obligation, commitments: Commitments
) -> None:
    """A foreign CMU holds entry capacity for all that it owes the mechanism in the period."""
    cmu, period, zone = obligation.cmu, obligation.period, obligation.cmu.control_area.zone
    if not period.mechanism.is_abroad(zone):
        return
    border = period.entry_capacities.filter(zone=zone).first()
    if border is None:
        raise Refused(f"The TSO has set no entry capacity from {zone} for {period}.")
    owed_mw = commitments.begun_in_mw(cmu, period)
    held_mw = sum((holding.quantity_mw for holding in border.holdings.filter(cmu=cmu)), ZERO)
    if owed_mw > held_mw:
        entry.allocate(actor, border, cmu, owed_mw - held_mw, obligation.origin)


@operation(by=is_its_operator)
def record_obligation(
    actor: Actor,
    application: Application,
    *,
    quantity_mw: Decimal,
    price: Decimal,
    first_day: date,
    last_day: date,
    origin: str,
    market: str = Obligation.Market.PRIMARY,
    taken_from: Obligation | None = None,
) -> Obligation:
    """For an auction that ran elsewhere, or a secondary trade."""
    cmu, period, days = application.cmu, application.period, Days(first_day, last_day)
    if application.state != Application.State.ACCEPTED:
        raise Refused("Only a CMU that was finally accepted can take on an obligation.")
    if last_day < first_day:
        raise Refused("The last day must not come before the first.", field="last_day")
    faults = Faults()
    if (
        last_day >= years_after(period.first_day, application.max_duration_years)
        and last_day > period.last_day
    ):
        faults.add(
            f"It may last {counted(application.max_duration_years, 'year')} from the start of"
            f" {period}.",
            field="last_day",
        )
    if not period.days.holds(first_day):
        faults.add(f"It must begin within {period}.", field="first_day")
    room_mw = application.usable_mw - Commitments([cmu]).owed_mw(cmu, days, period.mechanism)
    if quantity_mw > room_mw:
        faults.add(
            f"Only {show_mw(max(room_mw, ZERO))} of its qualified capacity are free on those days.",
            field="quantity_mw",
        )
    if taken_from:
        faults.extend(
            Fault(fault, "taken_from")
            for fault in _trade_faults(application, lock(taken_from), days, quantity_mw)
        )
    faults.raise_if_any()
    obligation = Obligation(
        cmu=cmu,
        period=period,
        quantity_mw=quantity_mw,
        price=price,
        first_day=first_day,
        last_day=last_day,
        market=market,
        taken_from=taken_from,
        origin=origin,
    )
    enter_obligations(actor, [obligation])
    if taken_from:
        summary = (
            f"Passed on {show_mw(quantity_mw)} from {show_day(first_day)} to {show_day(last_day)}."
        )
        audit.record(actor, taken_from, "passed_on", summary)
        told = [taken_from.cmu.provider, taken_from.cmu.control_area.tso]
        inbox.notify(actor, told, f"Part of {taken_from} was passed on", summary, about=taken_from)
    return obligation


def end_early(actor: Actor, obligation: Obligation, last_day: date, reason: str) -> None:
    """A step within a termination. The day before its first means that it never runs."""
    store(
        obligation,
        agreed_last_day=obligation.last_day,
        agreed_ends_at=obligation.ends_at,
        last_day=last_day,
        ends_at=start_of(last_day + DAY, obligation.period.mechanism.timezone),
    )
    summary = f"Terminated after {show_day(last_day)}. {reason}"
    audit.record(actor, obligation, "terminated", summary)
    told = [obligation.cmu.control_area.tso]
    inbox.notify(actor, told, f"{obligation} is terminated", summary, about=obligation)


def _trade_faults(
    buyer: Application, source: Obligation, days: Days, quantity_mw: Decimal
) -> Iterator[str]:
    if source.period.mechanism_id != buyer.period.mechanism_id or source.cmu_id == buyer.cmu_id:
        yield "It must be another CMU's obligation in the same mechanism."
    elif not (source.days.holds(days.first) and source.days.holds(days.last)):
        yield f"It runs only from {show_day(source.first_day)} to {show_day(source.last_day)}."
    else:
        sold = ((each.agreed_days, each.quantity_mw) for each in source.passed_on.all())
        left_mw = source.quantity_mw - peak_mw(sold, days)
        if quantity_mw > left_mw:
            yield f"Only {show_mw(left_mw)} of it are left to pass on for those days."
