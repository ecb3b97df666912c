"""Taking bids, by whatever channel they come. A submission counts whole or not at all."""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import count
from typing import Any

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
from afrr.files.zones import zone_name
from afrr.models import Prequalification, ReserveBid, Submission, TradingDay
from afrr.queries import market
from afrr.rules.bids import MOST_BIDS_AT_ONCE, beyond_prequalification
from afrr.rules.market import Bid, Direction
from core import audit
from core.actor import Actor
from core.errors import Fault, Refused
from core.models import Role
from core.operation import any_of, operation
from core.tables.cells import tidy
from core.times import show_day, show_time

Rows = Sequence[Mapping[str, Any]]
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
            f"Accepted: {len(entry.bids):,} bid(s) in {', '.join(zones)} for {show_day(day.day)},"
            f" in place of {ended:,}."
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


def _typed_bids(actor: Actor, day: TradingDay, zone: str, rows: Rows) -> list[Bid]:
    """One with no name is given the next that is free."""
    taken = {row.get("bid") for row in rows} | set(
        day.bids.filter(provider=actor.party).values_list("name", flat=True)
    )
    free = (name for number in count(1) if (name := f"bid-{number}") not in taken)
    return [
        Bid(
            str(tidy(row.get("bid"))) or next(free),
            zone,
            Direction(row["direction"]),
            row["first_mtu"],
            row["first_mtu"] if row.get("last_mtu") is None else row["last_mtu"],
            row["quantity_mw"],
            row.get("min_quantity_mw") or 0,
            row["price"],
            str(tidy(row.get("joint"))),
            str(tidy(row.get("exclusive"))),
        )
        for row in rows
    ]


def _enter(
    actor: Actor,
    day: TradingDay,
    zone: str,
    rows: Rows,
    *,
    replaces: bool,
    drops: Sequence[ReserveBid] = (),
) -> Submission:
    bids = _typed_bids(actor, day, zone := zone_name(zone), rows)
    entry = Entry(
        Submission.Channel.FORM, {zone}, bids, replaces, [bid.name for bid in bids], drops
    )
    faults, row_of = [], dict[str, int]()
    for number, bid in enumerate(bids, start=1):
        if row_of.setdefault(bid.name, number) != number:
            faults.append(Fault(f"Bid {number}: bid {row_of[bid.name]} has the same name.", "bids"))
        faults += [Fault(f"Bid {number}: {text}", "bids") for _, text in name_faults(bid)]
    for each in objections(actor, day, entry):
        number = row_of.get(each.series, 0)
        faults.append(Fault(f"Bid {number}: {each.text}", "bids") if number else Fault(str(each)))
    if faults:
        raise Refused(faults)
    return acknowledge(actor, day, entry)


@operation(by=any_of(Role.BSP))
def add_bids(actor: Actor, day: TradingDay, *, zone: str, bids: Rows) -> Submission:
    """One with the name of a standing bid replaces it."""
    if not bids:
        raise Refused("Give at least one bid.", field="bids")
    return _enter(actor, day, zone, bids, replaces=False)


@operation(by=any_of(Role.BSP))
def replace_bids(actor: Actor, day: TradingDay, *, zone: str, bids: Rows) -> Submission:
    """With none, it withdraws all in the zone."""
    return _enter(actor, day, zone, bids, replaces=True)


def _made_it(actor: Actor, bid: ReserveBid) -> bool:
    return actor.acts_as(Role.BSP, bid.provider_id)


def _require_standing(bid: ReserveBid) -> None:
    if bid.state == State.REPLACED:
        raise Refused("This bid has been replaced or withdrawn.")


@operation(by=_made_it, locks="day")
def revise_bid(actor: Actor, bid: ReserveBid, /, **values: Any) -> Submission:
    _require_standing(bid)
    row = {**asdict(bid.as_rule()), "bid": bid.name, **values}
    return _enter(actor, bid.day, bid.zone.code, [row], replaces=False)


@operation(by=_made_it, locks="day")
def withdraw_bid(actor: Actor, bid: ReserveBid) -> Submission:
    """The other bid of a joint pair goes with it."""
    _require_standing(bid)
    pair = bid.day.bids.filter(
        provider=bid.provider, zone=bid.zone, state=State.CURRENT, joint=bid.joint
    )
    return _enter(
        actor, bid.day, bid.zone.code, [], replaces=False, drops=list(pair) if bid.joint else [bid]
    )
