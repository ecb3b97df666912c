"""Entering commitments in the ledger of MW. These are steps within other operations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from core import audit, inbox
from core.actor import Actor
from core.errors import Fault, Faults
from core.models import AuditEvent
from core.models.bulk import lock_rows
from core.operation import store
from core.quantities import ZERO, show_mw
from core.times import DAY, show_day, span_of, start_of
from registry.models import Application, Cmu, CommitmentEntry, Obligation, Unit
from registry.operations import cover
from registry.operations.border_book import lock_ledger
from registry.queries.positions import Commitments, owed_under, same_plant
from registry.queries.trading import area_after
from registry.rules.participation import Days
from registry.rules.profile import NOTHING, Profile
from registry.signals import obligations_entered

Cause = CommitmentEntry.Cause
Kinds = Mapping[bool, Profile]  # existing MW under False, and new MW under True


class Purchase(NamedTuple):
    """An obligation that the mechanism buys, and so is not traded."""

    obligation: Obligation
    new_mw: Decimal
    area_id: int | None


def lock_plants(cmu_ids: Iterable[int]) -> None:
    """Two mechanisms that contract the same plant take turns here, as does a change of its data.

    So does a check's result, which locks its CMU.
    """
    cmu_ids = list(cmu_ids)
    lock_rows(Cmu.objects.filter(pk__in=same_plant(cmu_ids)))
    eics = Cmu.units.through.objects.filter(cmu__in=cmu_ids).values("unit__eic")
    lock_rows(Unit.objects.filter(eic__in=eics))


def enter_obligations(
    actor: Actor,
    drafts: Sequence[Obligation],
    *,
    cause: str = Cause.RECORDING,
    new_mw: Sequence[Decimal] | None = None,
    spares_holdings: bool = False,
) -> None:
    """Check, store and announce obligations, all or none.

    `new_mw` is the part of each that is new capacity. By default existing MW are used first.
    With `spares_holdings`, foreign CMUs get free entry capacity even if they have unused MW.
    """
    for mechanism_id in sorted({draft.period.mechanism_id for draft in drafts}):
        lock_ledger(mechanism_id)
    sellers = [draft.taken_from.cmu for draft in drafts if draft.taken_from]
    cmu_ids = {draft.cmu_id for draft in drafts}
    lock_plants({*cmu_ids, *(each.pk for each in sellers)})
    related = ("provider", "control_area__zone", "control_area__tso", "units")
    cmus = Cmu.objects.prefetch_related(*related).in_bulk(cmu_ids)
    since = min((draft.first_day for draft in drafts), default=date.max)
    commitments = Commitments([*cmus.values(), *sellers], since)
    applications = _applications(drafts)
    faults, bought = Faults(), []
    for at, draft in enumerate(drafts):
        draft.cmu = cmus[draft.cmu_id]
        faults.extend(Fault(f"{draft.cmu.code}: {bar}") for bar in _bars(draft, commitments))
        if application := applications.get((draft.cmu_id, draft.period_id)):
            application.cmu, application.period = draft.cmu, draft.period
        if not draft.taken_from:
            part_mw = new_mw[at] if new_mw else new_part_mw(draft, application, commitments)
            bought.append(Purchase(draft, part_mw, application.area_id if application else None))
        commitments.add(draft.cmu, draft.period.mechanism_id, draft.days, draft.quantity_mw)
    faults.raise_if_any()

    _cover(actor, [each.obligation for each in bought], spares_holdings)
    _buy(actor, bought, cause, commitments)
    for draft in drafts:
        if draft.taken_from:
            application = applications.get((draft.cmu_id, draft.period_id))
            area = area_after(draft.taken_from, draft.cmu, application)
            _trade(actor, draft.taken_from, draft, area.pk if area else None, commitments)
    obligations_entered.send(Obligation, obligations=drafts)


def enter_standing(actor: Actor, purchases: Sequence[Purchase]) -> None:
    """Enter contracts that were made before the registry was. The caller has checked them.

    Foreign ones need entry capacity only in the periods that have a figure (law MW 3).
    """
    drafts = [each.obligation for each in purchases]
    _cover(actor, drafts, spares_holdings=False, needs_figure=False)
    owed = Commitments({each.cmu for each in drafts})
    _buy(actor, purchases, Cause.MOVE, owed)
    obligations_entered.send(Obligation, obligations=drafts)


def _bars(draft: Obligation, owed: Commitments) -> list[str]:
    """What stands against an obligation. Traded MW leave the seller's commitments first."""
    mechanism = draft.period.mechanism
    seller = draft.taken_from.cmu if draft.taken_from else None
    if seller:
        owed.add(seller, mechanism.pk, draft.days, -draft.quantity_mw)
    return owed.bars(draft.cmu, mechanism, draft.days, seller)


def _buy(actor: Actor, purchases: Sequence[Purchase], cause: str, owed: Commitments) -> None:
    events = _store(actor, [each.obligation for each in purchases], owed)
    entries = (
        entry
        for (obligation, new_mw, area_id), event in zip(purchases, events, strict=True)
        for entry in entries_for(
            obligation,
            {
                False: Profile.flat(obligation.days, obligation.quantity_mw - new_mw),
                True: Profile.flat(obligation.days, new_mw),
            },
            event,
            cause=cause,
            contract_id=obligation.pk,
            area_id=area_id,
        )
    )
    CommitmentEntry.objects.bulk_create(entries, batch_size=500)


def _applications(drafts: Sequence[Obligation]) -> dict[tuple[int, int], Application]:
    rows = Application.objects.filter(
        period__in={draft.period_id for draft in drafts}, cmu__in={draft.cmu_id for draft in drafts}
    )
    return {(each.cmu_id, each.period_id): each for each in rows}


def new_part_mw(draft: Obligation, application: Application | None, owed: Commitments) -> Decimal:
    """The part of it that is new capacity. Existing MW are used first."""
    if draft.last_day > draft.period.last_day:
        return draft.quantity_mw
    if application is None:
        return ZERO
    return max(draft.quantity_mw - owed.room(application, draft.days).existing_mw, ZERO)


def _cover(
    actor: Actor, drafts: Sequence[Obligation], spares_holdings: bool, needs_figure: bool = True
) -> None:
    by_border = defaultdict(list)
    for draft in drafts:
        by_border[draft.period_id, draft.cmu.control_area.zone_id].append(draft)
    for own in by_border.values():
        added: dict[Cmu, Profile] = {}
        for each in own:
            mw = Profile.flat(each.days, each.quantity_mw)
            added[each.cmu] = added.get(each.cmu, NOTHING) + mw
        cover.take_on(
            actor, own[0], added, spares_holdings=spares_holdings, needs_figure=needs_figure
        )


def _store(actor: Actor, drafts: Sequence[Obligation], owed: Commitments) -> list[AuditEvent]:
    """Store obligations, and tell their providers and TSOs. Returns the event of each."""
    for each in drafts:
        timezone = each.period.mechanism.timezone
        each.starts_at, each.ends_at = span_of(each.first_day, each.last_day, timezone)
    Obligation.objects.bulk_create(drafts, batch_size=500)
    events, notices = [], []
    for each in drafts:
        summary = (
            f"{show_mw(each.quantity_mw)} for {each.period.mechanism} from"
            f" {show_day(each.first_day)} to {show_day(each.last_day)}: {each.origin}."
        )
        events.append(audit.event(actor, each, "created", f"Entered {summary}"))
        body = f"{summary}\n\n{owed.overcommitment(each.cmu, each.days) or ''}"
        told = [each.cmu.provider, each.cmu.control_area.tso]
        notices += inbox.notices(actor, told, f"New obligation for {each.cmu}", body, about=each)
    audit.record_all(events)
    inbox.send_all(notices)
    return events


def entries_for(
    obligation: Obligation, kinds: Kinds, event: AuditEvent, **values: object
) -> Iterator[CommitmentEntry]:
    mechanism, zone = obligation.period.mechanism, obligation.cmu.control_area.zone
    for is_new, profile in kinds.items():
        for days, mw in profile.spans():
            starts_at, ends_at = span_of(days.first, days.last, mechanism.timezone)
            yield CommitmentEntry(
                cmu_id=obligation.cmu_id,
                mechanism_id=mechanism.pk,
                obligation_id=obligation.pk,
                zone_id=zone.pk if mechanism.is_abroad(zone) else None,
                is_new=is_new,
                change_mw=mw,
                first_day=days.first,
                last_day=days.last,
                starts_at=starts_at,
                ends_at=ends_at,
                entered_at=event.at,
                event_id=event.pk,
                **values,
            )


def entries_changing(
    obligation: Obligation, changes: Kinds, event: AuditEvent, **values: object
) -> Iterator[CommitmentEntry]:
    """Entries that change what is owed under an obligation, in the area where its MW count."""
    place = obligation.entries.values("contract_id", "area_id").latest("pk")
    return entries_for(obligation, changes, event, **(place | values))


def negated(kinds: Kinds) -> Kinds:
    return {is_new: -mw for is_new, mw in kinds.items()}


def _trade(
    actor: Actor, source: Obligation, bought: Obligation, area_id: int | None, owed: Commitments
) -> None:
    """The seller's existing MW go first. They stay new or existing in the buyer's hands."""
    traded = Profile.flat(bought.days, bought.quantity_mw)
    if source.cmu.control_area.zone_id == bought.cmu.control_area.zone_id:
        cover.pass_on(actor, source, bought.cmu, traded)
    else:
        cover.take_on(actor, bought, {bought.cmu: traded})
        cover.relieve(actor, source, traded, returns=False)
    existing = traded.capped_by(owed_under(source)[False])
    kinds = {False: existing, True: traded - existing}
    (created,) = _store(actor, [bought], owed)
    summary = (
        f"Passed on {show_mw(bought.quantity_mw)} from {show_day(bought.first_day)} to"
        f" {show_day(bought.last_day)}."
    )
    audit.record_all([sold := audit.event(actor, source, "passed_on", summary)])
    both = {"cause": Cause.TRADE, "trade_id": bought.pk}
    out = list(entries_changing(source, negated(kinds), sold, **both))
    into = entries_for(
        bought, kinds, created, contract_id=out[0].contract_id, area_id=area_id, **both
    )
    CommitmentEntry.objects.bulk_create([*out, *into])
    told = [source.cmu.provider, source.cmu.control_area.tso]
    inbox.notify(actor, told, f"Part of {source} was passed on", summary, about=source)


def end_early(actor: Actor, obligation: Obligation, last_day: date, reason: str) -> None:
    """A step within a termination. The day before its first means that it never runs."""
    mechanism, cancelled = obligation.period.mechanism, Days(last_day + DAY, obligation.last_day)
    lock_ledger(mechanism.pk)
    kinds = {is_new: mw.within(cancelled) for is_new, mw in owed_under(obligation).items()}
    cover.relieve(actor, obligation, Profile.total(kinds.values()), returns=True)
    store(
        obligation,
        agreed_last_day=obligation.last_day,
        agreed_ends_at=obligation.ends_at,
        last_day=last_day,
        ends_at=start_of(last_day + DAY, mechanism.timezone),
    )
    summary = f"Terminated after {show_day(last_day)}. {reason}"
    audit.record_all([event := audit.event(actor, obligation, "terminated", summary)])
    entries = entries_changing(obligation, negated(kinds), event, cause=Cause.TERMINATION)
    CommitmentEntry.objects.bulk_create(entries)
    told = [obligation.cmu.control_area.tso]
    inbox.notify(actor, told, f"{obligation} is terminated", summary, about=obligation)
