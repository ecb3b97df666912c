"""Entries that correct the ledger of MW. These are steps within other operations.

The caller holds the mechanism's lock. Nothing is erased: each step adds the difference.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Refused
from core.models import AuditEvent, Organisation
from core.operation import store
from core.quantities import show_eur, show_mw
from core.queries import regulators_of
from core.times import DAY, show_day, span_of
from registry.models import Application, Cmu, CommitmentEntry, LocationalArea, Obligation
from registry.operations import cover
from registry.operations.ledger import Cause, Kinds, entries_changing, negated
from registry.queries.positions import (
    Commitments,
    area_of,
    is_brought_in,
    owed_under,
    remaining,
    same_plant,
)
from registry.queries.positions.entries import profiles, touching
from registry.rules.profile import Profile
from registry.signals import commitments_corrected


def announce(
    actor: Actor,
    obligation: Obligation,
    action: str,
    summary: str,
    changes: object = None,
    old_price: Decimal | None = None,
) -> AuditEvent:
    """Record a correction, and tell those concerned. The TSO is told no price."""
    store(obligation, corrected_at=actor.now)
    event = audit.event(actor, obligation, action, summary)
    event.changes = changes or {}
    audit.record_all([event])
    area, subject, prices = obligation.cmu.control_area, f"{action.capitalize()}: {obligation}", ""
    if old_price is not None and old_price != obligation.price:
        prices = f"Its price is {show_eur(obligation.price)}, and was {show_eur(old_price)}."
        audit.record(actor, obligation, "repriced", prices, private=True)
    nras = [
        *regulators_of(obligation.period.mechanism.zone),
        *Organisation.objects.nras_of(area.country),
    ]
    inbox.notify(
        actor, [obligation.cmu.provider, *nras], subject, f"{summary} {prices}", about=obligation
    )
    inbox.notify(actor, [area.tso], subject, summary, about=obligation)
    return event


def _enter(obligation: Obligation, changes: Kinds, event: AuditEvent, **values: object) -> None:
    entries = entries_changing(obligation, changes, event, cause=Cause.CORRECTION, **values)
    CommitmentEntry.objects.bulk_create(entries)


def _tell_later_apps(obligations: Iterable[Obligation], changed: Iterable[Profile]) -> None:
    first, *others = obligations
    if spans := [days for each in changed for days, _ in each.spans()]:
        ends = min(each.first for each in spans), max(each.last for each in spans)
        starts_at, ends_at = span_of(*ends, first.period.mechanism.timezone)
        cmus = [each.cmu_id for each in (first, *others)]
        commitments_corrected.send(Obligation, cmus=cmus, starts_at=starts_at, ends_at=ends_at)


def set_days(obligation: Obligation, first_day: date, last_day: date, **values: object) -> None:
    starts_at, ends_at = span_of(first_day, last_day, obligation.period.mechanism.timezone)
    days = {"first_day": first_day, "last_day": last_day}
    store(obligation, starts_at=starts_at, ends_at=ends_at, **days, **values)


def restate(actor: Actor, obligation: Obligation, after: Kinds, event: AuditEvent) -> None:
    """Make the ledger say that this is owed under it. Its entry capacity follows."""
    changes = {is_new: after[is_new] - mw for is_new, mw in owed_under(obligation).items()}
    total = Profile.total(changes.values())
    rise = Profile.of((days, mw) for days, mw in total.spans() if mw > 0)
    # The days that fall are entered first, since the others may need what they give back.
    rising = {
        is_new: Profile.total(mw.within(days) for days, _ in rise.spans())
        for is_new, mw in changes.items()
    }
    cover.relieve(actor, obligation, rise - total, returns=True)
    _enter(obligation, {is_new: mw - rising[is_new] for is_new, mw in changes.items()}, event)
    cover.take_on(actor, obligation, {obligation.cmu: rise}, needs_figure=False)
    _enter(obligation, rising, event)
    _tell_later_apps([obligation], changes.values())


def move_to_area(
    actor: Actor, obligation: Obligation, area: LocationalArea | None, reason: str
) -> None:
    if any((owed := owed_under(obligation)).values()) and area_of(obligation) != area:
        summary = f"Its MW count in {area or 'no locational area'}. {reason}"
        audit.record_all([event := audit.event(actor, obligation, "moved", summary)])
        _enter(obligation, negated(owed), event)
        _enter(obligation, owed, event, area_id=area.pk if area else None)


def _corrected_result(obligation: Obligation, since: CommitmentEntry) -> Application | None:
    results = obligation.cmu.applications.filter(period=obligation.period)
    return results.filter(decided_at__gt=since.entered_at).first()


def _catch_up_on_area(actor: Actor, obligation: Obligation, since: CommitmentEntry) -> None:
    """While it owed nothing, it could not follow a corrected area."""
    if result := _corrected_result(obligation, since):
        move_to_area(actor, obligation, result.area, "Its result was corrected meanwhile.")


def _require_room_again(
    obligation: Obligation, back: Profile, since: CommitmentEntry, giver: Cmu | None = None
) -> None:
    """MW come back to an obligation, unless its plant has sold them again since that entry."""
    cmu, mechanism = obligation.cmu, obligation.period.mechanism
    owed = Commitments([cmu, *filter(None, [giver])])
    later = mechanism.commitments.filter(cmu__in=same_plant([cmu.pk]), pk__gt=since.pk)
    result = None if is_brought_in(obligation) else _corrected_result(obligation, since)
    for days, mw in back.spans():
        if giver:
            owed.add(giver, mechanism.pk, days, -mw)
        if conflicts := owed.conflicts(cmu, mechanism, days, giver):
            raise Refused(map(Fault, conflicts))
        needed_mw = owed.owed_mw(cmu, days & obligation.period.days, mechanism) + mw
        if result and needed_mw > result.usable_mw:
            raise Refused(
                f"{cmu.code} would owe {show_mw(needed_mw)}, and its result now qualifies it for"
                f" {show_mw(result.usable_mw)}. Correct that first."
            )
        accepted = cmu.applications.filter(
            state=Application.State.ACCEPTED,
            period__in=mechanism.periods.filter(touching(days)),
        )
        most_mw = max((each.usable_mw for each in accepted), default=cmu.capacity_mw)
        newer = later.filter(touching(days), change_mw__gt=0).exclude(obligation=obligation).last()
        if newer and (owed_mw := owed.owed_mw(cmu, days, mechanism) + mw) > most_mw:
            raise Refused(
                f"{cmu.code} has taken on {newer.obligation.reference} since. With both it would"
                f" owe {show_mw(owed_mw)}, and it can owe {show_mw(most_mw)}."
            )


def undo_trade(actor: Actor, source: Obligation, bought: Obligation, event: AuditEvent) -> None:
    """Give the seller its MW back, with their entry capacity."""
    sold = source.entries.filter(trade=bought)
    kinds = negated(profiles(sold, "is_new"))
    traded = Profile.total(kinds.values())
    since, owed_nothing = bought.entries.filter(trade=bought).latest("pk"), not remaining(source)
    _require_room_again(source, traded, since, bought.cmu)
    if source.cmu.control_area.zone_id == bought.cmu.control_area.zone_id:
        cover.pass_on(actor, bought, source.cmu, traded)
    else:
        cover.take_on(actor, source, {source.cmu: traded}, needs_figure=False)
        cover.relieve(actor, bought, traded, returns=True)
    summary = f"It owes {show_mw(bought.quantity_mw)} again, since {bought.reference} is void."
    _enter(bought, negated(owed_under(bought)), event, trade_id=bought.pk)
    _enter(source, kinds, announce(actor, source, "corrected", summary), trade_id=bought.pk)
    if owed_nothing:
        _catch_up_on_area(actor, source, since)
    _tell_later_apps([source, bought], [traded])


def resume(actor: Actor, obligation: Obligation, reason: str) -> None:
    """Reverse its termination: it runs to its agreed end again."""
    assert obligation.agreed_last_day
    ended = obligation.entries.filter(cause=Cause.TERMINATION, reversals=None).order_by("pk")
    entries, owed_nothing = list(ended), not remaining(obligation)
    back = Profile.of((each.days, -each.change_mw) for each in entries)
    if entries:
        _require_room_again(obligation, back, entries[-1])
    cover.take_on(actor, obligation, {obligation.cmu: back}, needs_figure=False)
    agreed = obligation.agreed_days
    set_days(obligation, agreed.first, agreed.last, agreed_last_day=None, agreed_ends_at=None)
    summary = f"Its termination was reversed, and it runs until {show_day(agreed.last)}. {reason}"
    event = announce(actor, obligation, "reinstated", summary)
    for each in entries:
        changes = {each.is_new: Profile.flat(each.days, -each.change_mw)}
        _enter(obligation, changes, event, reverses_id=each.pk)
    if entries and owed_nothing:
        _catch_up_on_area(actor, obligation, entries[-1])
    _tell_later_apps([obligation], [back])


def strike_out(obligation: Obligation, actor: Actor) -> None:
    """Leave it with no days. Its row keeps what had been recorded."""
    set_days(
        obligation,
        obligation.first_day,
        obligation.first_day - DAY,
        agreed_last_day=obligation.last_day,
        agreed_ends_at=obligation.ends_at,
        voided_at=actor.now,
    )
