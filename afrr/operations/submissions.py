"""Taking bids, by whatever channel they come. A submission counts whole or not at all."""

import uuid
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace

from django.db.models import QuerySet

from afrr.files.cim.acknowledgement import (
    UNKNOWN_PARTY,
    Code,
    Heading,
    Objection,
    write_acknowledgement,
)
from afrr.files.cim.bids import objections_to
from afrr.files.cim.parts import LONGEST_ID, Party
from afrr.models import Prequalification, ReserveBid, Submission, TradingDay
from afrr.queries import market
from afrr.rules.bids import MOST_BIDS_AT_ONCE, beyond_prequalification
from afrr.rules.market import Bid
from core import audit
from core.actor import Actor
from core.quantities import counted
from core.times import show_day, show_time

State = ReserveBid.State


@dataclass
class Entry:
    """What a provider sent. If it `replaces`, its zones' other bids go; if not, only `drops` do."""

    channel: Submission.Channel
    zones: set[str]
    bids: list[Bid]
    replaces: bool
    series: list[str]
    drops: Sequence[ReserveBid] = ()
    heading: Heading = field(default_factory=Heading)
    digest: str = ""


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


def _is_overtaken(actor: Actor, day: TradingDay, entry: Entry) -> bool:
    """Only additions of different bids come to the same in either order."""
    later = day.submissions.filter(
        provider=actor.party,
        state=Submission.State.ACCEPTED,
        received_at__gt=actor.now,
        zones__code__in=entry.zones,
    )
    return any(
        entry.replaces or replaced or name is None or name in entry.series
        for replaced, name in set(later.values_list("replaces", "bids__name"))
    )


def _outgoing(
    actor: Actor, day: TradingDay, entry: Entry
) -> tuple[QuerySet[ReserveBid], list[Bid]]:
    """The standing bids that it ends, and those of its zones that stay."""
    standing = day.bids.filter(
        provider=actor.party, state=State.CURRENT, zone__code__in=entry.zones
    )
    if entry.replaces:
        return standing, []
    named = {(bid.zone, bid.name) for bid in entry.bids}
    named |= {(each.zone.code, each.name) for each in entry.drops}
    ended, kept = [], []
    for each in standing.select_related("zone"):
        if (each.zone.code, each.name) in named:
            ended.append(each.pk)
        else:
            kept.append(each.as_rule())
    return standing.filter(pk__in=ended), kept


def objections(actor: Actor, day: TradingDay, entry: Entry) -> list[Objection]:
    """The caller holds the day's lock."""
    if why := _gate_objection(actor, day):
        return [Objection(Code.GATE, why)]
    if _is_overtaken(actor, day, entry):
        return [
            Objection(Code.VERSION, "A submission that you sent after this one has overtaken it.")
        ]
    known = {zone.code for zone in market.zones_on(day.day)}
    if unknown := sorted(entry.zones - known - {bid.zone for bid in entry.bids}):
        return [Objection(Code.DOMAIN, f"“{unknown[0]}” is not a zone of this market.")]
    _, kept = _outgoing(actor, day, entry)
    bids, series = [*entry.bids, *kept], [*entry.series, *(bid.name for bid in kept)]
    if len(bids) > MOST_BIDS_AT_ONCE:
        return [
            Objection(
                Code.MARKET_RULES, f"That makes more than the limit of {MOST_BIDS_AT_ONCE:,} bids."
            )
        ]
    found = list(objections_to(bids, series, day.terms.settings(), day.mtus))
    allowed_mw = market.prequalified_mw(day.day, actor.party)
    for at, why in beyond_prequalification(bids, allowed_mw, day.day, day.mtus):
        if at < len(entry.bids):
            column = "quantity_mw" if bids[at].zone in known else "zone"
            found.append(Objection(Code.NO_CONTRACT, why, series[at], column))
    return found


def acknowledge(
    actor: Actor, day: TradingDay | None, entry: Entry, found: Sequence[Objection] = ()
) -> Submission:
    """Store the reply, and with no objection, the bids."""
    zones = {zone.code: zone for zone in market.zones_on().filter(code__in=entry.zones)}
    summary = "Rejected as a whole. Your earlier bids stand."
    if day and not found:
        ended = _outgoing(actor, day, entry)[0].update(state=State.REPLACED)
        summary = (
            f"Accepted: {counted(len(entry.bids), 'bid')} in {', '.join(zones)} for"
            f" {show_day(day.day)}, in place of {ended:,}."
        )
    heading, receipt, found = entry.heading, uuid.uuid4(), list(dict.fromkeys(found))
    sender = heading.sender
    if sender == UNKNOWN_PARTY and (
        own := Prequalification.objects.filter(provider=actor.party).first()
    ):
        sender = Party.of(own.party_code)
    addressed = replace(heading, sender=sender, receiver=Party(market.the_market().eic))
    submission = Submission.objects.create(
        provider=actor.party,
        day=day,
        channel=entry.channel,
        replaces=entry.replaces,
        state=Submission.State.REJECTED if found else Submission.State.ACCEPTED,
        received_at=actor.now,
        receipt=receipt,
        document=heading.mrid[:LONGEST_ID],
        revision=int(heading.revision) if heading.revision and not found else None,
        digest=entry.digest,
        summary=summary,
        objections=[
            {"code": each.code, "series": each.series, "text": each.text} for each in found
        ],
        acknowledgement=write_acknowledgement(
            str(receipt), actor.now, addressed, found, summary
        ).decode(),
    )
    submission.zones.set(zones.values())
    audit.record(actor, submission, submission.state, f"{summary} Receipt {receipt}.")
    if day and not found:
        ReserveBid.objects.bulk_create(
            (
                ReserveBid(
                    **{**asdict(bid), "zone": zones[bid.zone], "provider": actor.party},
                    series=series,
                    submission=submission,
                    day=day,
                )
                for bid, series in zip(entry.bids, entry.series, strict=True)
            ),
            batch_size=500,
        )
        day.forget_clearing()
    return submission


def name_faults(bid: Bid) -> Iterator[tuple[str, str]]:
    for column, name in (("bid", bid.name), ("joint", bid.joint), ("exclusive", bid.exclusive)):
        if len(name) > LONGEST_ID or not name.isprintable():
            yield column, f"A name is one line of at most {LONGEST_ID} characters."
