"""Taking bids, by whatever channel they come. A submission counts whole or not at all."""

import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TypeVar

from django.db.models import Q

from afrr.files.cim.acknowledgement import (
    UNKNOWN_PARTY,
    Code,
    Heading,
    Objection,
    list_changes,
    write_acknowledgement,
)
from afrr.files.cim.bids import objections_to
from afrr.files.cim.parts import BID_TYPES, LONGEST_ID, Party
from afrr.models import Prequalification, ReserveBid, ReserveZone, Submission, TradingDay
from afrr.queries import market
from afrr.queries.submissions import accepted, placed, scope_as_json, stored_scope
from afrr.rules import merging
from afrr.rules.bids import MOST_BIDS_AT_ONCE, beyond_prequalification
from afrr.rules.market import Bid
from afrr.rules.merging import Merge, Placed, Reach, Series
from afrr.rules.precedence import Scope, Timing, is_older, scope_of
from core import audit, inbox
from core.actor import Actor
from core.models import Organisation
from core.quantities import counted
from core.times import show_day, show_time

State = ReserveBid.State
T = TypeVar("T")
_AT_ONCE = 500


@dataclass
class Entry:
    """What was sent. If it `replaces`, its zones' other bids go; if not, only `drops` do.

    A document also has a `reach`, and the series that it `named`: those are what an update
    replaces. If an agent sent it, `principal` is the provider whose bids they are.
    """

    channel: Submission.Channel
    zones: set[str]
    bids: list[Bid]
    replaces: bool
    series: list[str]
    drops: Sequence[ReserveBid] = ()
    heading: Heading = field(default_factory=Heading)
    digest: str = ""
    reach: Reach | None = None
    named: Sequence[Series] = ()
    principal: Organisation | None = None
    warnings: Sequence[str] = ()

    @property
    def is_document(self) -> bool:
        return self.channel == Submission.Channel.DOCUMENT

    def provider(self, actor: Actor) -> Organisation:
        return self.principal or actor.party

    def agent(self, actor: Actor) -> Organisation | None:
        return actor.party if self.principal else None


@dataclass(frozen=True)
class _Effect:
    """What an entry would do, with the ids of the bids that it would end."""

    merge: Merge
    scope: Scope
    ended_ids: list[int]


def _effect(actor: Actor, day: TradingDay, entry: Entry) -> _Effect:
    reach = entry.reach or Reach(frozenset(entry.zones), 1, day.mtus)
    own = day.bids.filter(provider=entry.provider(actor))
    is_update = entry.is_document and not entry.replaces
    # An update also tells its sender of series with the same ids in other zones.
    zones = Q() if is_update else Q(zone__code__in=entry.zones)
    by_id = placed(own.filter(zones, state=State.CURRENT))
    current = list(by_id.values())
    incoming = [Placed(*each) for each in zip(entry.series, entry.bids, strict=True)]
    if entry.replaces:
        merge = merging.replace_all(current, incoming, reach)
    elif is_update:
        cancelled = sorted({each.id for each in entry.named} - set(entry.series))
        former = (
            bid
            for ids in _batches(cancelled)
            for bid in placed(own.filter(state=State.REPLACED, series__in=ids)).values()
        )
        merge = merging.update(current, incoming, reach, entry.named, former)
    else:
        dropped = [(each.zone.code, each.name) for each in entry.drops]
        merge = merging.replace_named(current, incoming, dropped)
    ended = {each.key for each in merge.ended}
    return _Effect(
        merge,
        scope_of(merge, reach, entry.named, is_complete=entry.replaces),
        [pk for pk, each in by_id.items() if each.key in ended],
    )


def _batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[at : at + _AT_ONCE] for at in range(0, len(items), _AT_ONCE))


def _gate_objection(actor: Actor, day: TradingDay) -> str:
    """The time that counts is the request's arrival, and not its turn at the lock."""
    if actor.now >= day.gate_closes_at:
        arrival, gate = (show_time(each, day.timezone) for each in (actor.now, day.gate_closes_at))
        return f"The gate closed on {gate}, and this arrived on {arrival}."
    if not day.is_under_way:
        return (
            "It arrived in time, but the day was closed before its turn came. Tell the market's"
            " operator."
        )
    return ""


def _why_outdated(actor: Actor, day: TradingDay, entry: Entry, scope: Scope) -> str:
    """Name a newer submission that concerns the same bids, if there is one."""
    timing, later = Timing(actor.now, entry.heading.created), Q(received_at__gt=actor.now)
    if timing.created:
        later |= Q(document_created_at__gt=min(timing.created, actor.now))
    others = accepted(day, entry.provider(actor)).filter(later)
    if entry.heading.mrid:  # revisions of one document go by their numbers
        others = others.exclude(document=entry.heading.mrid, agent=entry.agent(actor))
    for other in others:
        theirs = Timing(other.received_at, other.document_created_at)
        if not (is_older(timing, theirs) and scope.overlaps(stored_scope(other, day))):
            continue
        if not (timing.created and theirs.created) or timing.created == theirs.created:
            return "A submission that was sent after this one has overtaken it."
        is_own = entry.principal is None or other.agent_id == actor.party.pk
        newer = f"The document “{other.document}”" if is_own else "Another document"
        return (
            f"{newer} concerns the same bids, and is newer: it was created at"
            f" {theirs.created:%Y-%m-%dT%H:%M:%SZ}, and this one at"
            f" {timing.created:%Y-%m-%dT%H:%M:%SZ}."
        )
    return ""


def objections(actor: Actor, day: TradingDay, entry: Entry) -> list[Objection]:
    """List all that keeps an entry out. The caller holds the day's lock."""
    if why := _gate_objection(actor, day):
        return [Objection(Code.GATE, why)]
    effect = _effect(actor, day, entry)
    if why := _why_outdated(actor, day, entry, effect.scope):
        return [Objection(Code.VERSION, why)]
    known = {zone.code for zone in market.zones_on(day.day)}
    if unknown := sorted(entry.zones - known - {bid.zone for bid in entry.bids}):
        return [Objection(Code.DOMAIN, f"“{unknown[0]}” is not a zone of this market.")]
    if entry.is_document and effect.merge.conflicts:
        return [
            Objection(Code.MARKET_RULES, text, series) for series, text in effect.merge.conflicts
        ]
    return _against_the_rules(actor, day, entry, effect.merge, known)


def _against_the_rules(
    actor: Actor, day: TradingDay, entry: Entry, merge: Merge, known_zones: set[str]
) -> list[Objection]:
    """Check the bids that would stand afterwards, in each zone that changes."""
    zones = merge.zones
    kept = [each for each in merge.kept if each.bid.zone in zones]
    bids = [each.bid for each in (*merge.incoming, *kept)]
    if len(bids) > MOST_BIDS_AT_ONCE:
        return [
            Objection(
                Code.MARKET_RULES, f"That makes more than the limit of {MOST_BIDS_AT_ONCE:,} bids."
            )
        ]
    series = [
        *entry.series,
        *(each.series if entry.is_document else each.bid.name for each in kept),
    ]
    found = list(objections_to(bids, series, day.terms.settings(), day.mtus))
    if entry.is_document:
        sent, hint = set(entry.series), " This series would stay, so change or cancel it too."
        found = [
            each if each.series in sent else replace(each, text=each.text + hint) for each in found
        ]
    allowed_mw = market.prequalified_mw(day.day, entry.provider(actor))
    for at, why in beyond_prequalification(bids, allowed_mw, day.day, day.mtus):
        if at < len(entry.bids):
            column = "quantity_mw" if bids[at].zone in known_zones else "zone"
            found.append(Objection(Code.NO_CONTRACT, why, series[at], column))
    return found


def _warnings(actor: Actor, day: TradingDay, entry: Entry, effect: _Effect) -> Iterator[str]:
    yield from entry.warnings
    yield from (f"{series}: {text}" for series, text in effect.merge.warnings)
    if not (created := entry.heading.created):
        return
    if Timing(actor.now, created).is_ahead:
        yield "Its createdDateTime is in the future. Check your clock, and that it gives UTC."
    typed_since = day.bids.filter(
        provider=entry.provider(actor), state=State.CURRENT, submission__received_at__gt=created
    ).exclude(submission__channel=Submission.Channel.DOCUMENT)
    if count := len(set(typed_since.values_list("pk", flat=True)) & set(effect.ended_ids)):
        yield (
            f"It replaced {counted(count, 'bid')} that came by form or spreadsheet after this"
            " document was created."
        )


def _summary(day: TradingDay, zones: Iterable[str], merge: Merge) -> str:
    counts = ", ".join(
        f"{sum(map(len, by_zone.values())):,} {kind}" for kind, by_zone in merge.changes().items()
    )
    return (
        f"Accepted: {counted(len(merge.incoming), 'bid')} in {', '.join(zones)} for"
        f" {show_day(day.day)}, in place of {len(merge.ended):,}: {counts}."
    )


def _reply(actor: Actor, submission: Submission, heading: Heading, found: list[Objection]) -> str:
    sender = heading.sender
    if sender == UNKNOWN_PARTY and (
        own := Prequalification.objects.filter(provider=actor.party).first()
    ):
        sender = Party.of(own.party_code)
    return write_acknowledgement(
        str(submission.receipt),
        actor.now,
        replace(heading, sender=sender, receiver=Party(market.the_market().eic)),
        found,
        submission.summary,
        [*submission.warnings, *(list_changes(submission.changes) if submission.changes else ())],
    ).decode()


def _store_bids(
    submission: Submission, day: TradingDay, effect: _Effect, zones: Mapping[str, ReserveZone]
) -> None:
    for ids in _batches(effect.ended_ids):
        ReserveBid.objects.filter(pk__in=ids).update(state=State.REPLACED)
    # A bid that is revised by hand stays in its series, so that a later update finds it.
    by_hand = submission.channel != Submission.Channel.DOCUMENT
    earlier = {each.key: each.series for each in effect.merge.ended if by_hand}
    ReserveBid.objects.bulk_create(
        (
            ReserveBid(
                **{
                    **asdict(each.bid),
                    "zone": zones[each.bid.zone],
                    "provider": submission.provider,
                },
                series=earlier.get(each.key, each.series),
                submission=submission,
                day=day,
            )
            for each in effect.merge.incoming
        ),
        batch_size=_AT_ONCE,
    )
    day.forget_clearing()


def acknowledge(
    actor: Actor, day: TradingDay | None, entry: Entry, found: Sequence[Objection] = ()
) -> Submission:
    """Store the reply, and with no objection, the bids."""
    heading, found = entry.heading, list(dict.fromkeys(found))
    submission = Submission(
        provider=entry.provider(actor),
        agent=entry.agent(actor),
        day=day,
        channel=entry.channel,
        replaces=entry.replaces,
        state=Submission.State.REJECTED if found else Submission.State.ACCEPTED,
        received_at=actor.now,
        receipt=uuid.uuid4(),
        document=heading.mrid[:LONGEST_ID],
        document_type=heading.type if heading.type in BID_TYPES else "",
        document_created_at=heading.created,
        revision=int(heading.revision) if heading.revision and not found else None,
        digest=entry.digest,
        summary="Rejected as a whole. Your earlier bids stand.",
        objections=[
            {"code": each.code, "series": each.series, "text": each.text} for each in found
        ],
    )
    effect = _effect(actor, day, entry) if day and not found else None
    codes = {each.zone for each in effect.scope.spans} if effect and not entry.replaces else None
    zones = {zone.code: zone for zone in market.zones_on().filter(code__in=codes or entry.zones)}
    if day and effect:
        submission.summary = _summary(day, zones, effect.merge)
        submission.changes, submission.scope = effect.merge.changes(), scope_as_json(effect.scope)
        submission.warnings = list(_warnings(actor, day, entry, effect))
    submission.acknowledgement = _reply(actor, submission, heading, found)
    submission.save()
    submission.zones.set(zones.values())
    audit.record(
        actor, submission, submission.state, f"{submission.summary} Receipt {submission.receipt}."
    )
    if day and effect:
        _store_bids(submission, day, effect, zones)
    if entry.principal:
        subject = f"Bids that your agent {actor.party} sent were {submission.state}"
        inbox.notify(actor, [entry.principal], subject, submission.summary, about=submission)
    return submission


def name_faults(bid: Bid) -> Iterator[tuple[str, str]]:
    for column, name in (("bid", bid.name), ("joint", bid.joint), ("exclusive", bid.exclusive)):
        if len(name) > LONGEST_ID or not name.isprintable():
            yield column, f"A name is one line of at most {LONGEST_ID} characters."
