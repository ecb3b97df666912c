"""Bids from a spreadsheet or a CIM document."""

from hashlib import sha256
from typing import Any

from django.core.files import File

from afrr.files.bid_sheet import read_bid_sheet
from afrr.files.cim.acknowledgement import Code
from afrr.files.cim.bids import BidDocument, read_bid_document
from afrr.models import Prequalification, ReserveBid, Submission, TradingDay
from afrr.operations.submissions import Entry, acknowledge, name_faults, objections
from afrr.queries import market
from core import audit
from core.actor import Actor
from core.errors import Faults
from core.models import Role
from core.operation import any_of, lock, operation
from core.tables import Source
from core.times import show_day
from core.uploads import options_of, source_of
from core.xml import is_xml

MOST_BYTES = 32 * 2**20


@operation(by=any_of(Role.BSP))
def upload_bids(
    actor: Actor, /, day: TradingDay, *, file: "File[Any]", **spelling: str
) -> Submission:
    """It replaces the provider's bids in each zone that it names."""
    source = source_of(file, MOST_BYTES)
    if is_xml(source):
        return _receive(actor, source, day)
    faults = Faults()
    table, bids = read_bid_sheet(source, faults, options_of(spelling))
    numbers = [str(number) for number in table.row_numbers]
    entry = Entry(
        Submission.Channel.SHEET,
        {bid.zone for bid in bids},
        bids,
        True,
        numbers,
        digest=sha256(source.content).hexdigest(),
    )
    for number, bid in zip(table.row_numbers, bids, strict=True):
        for column, text in name_faults(bid):
            table.fault(number, column, text)
    for each in objections(actor, day, entry):
        if table.whole or each.column != "joint":  # its partner may be a row that could not be read
            table.fault(int(each.series) if each.series else None, each.column, each.text)
    faults.raise_if_any()
    entry.series = [bid.name for bid in bids]
    return acknowledge(actor, day, entry)


@operation(by=any_of(Role.BSP))
def receive_document(actor: Actor, *, file: "File[Any]") -> Submission:
    """It names its own day, and is answered whether it is accepted or not."""
    return _receive(actor, source_of(file, MOST_BYTES), None)


def _day_of(document: BidDocument, chosen: TradingDay | None) -> TradingDay | None:
    if document.day is None:
        return None
    if chosen and chosen.day != document.day:
        document.object(
            Code.INTERVAL,
            f"It is for {show_day(document.day)}, and was sent for {show_day(chosen.day)}.",
        )
        return chosen
    if day := chosen or TradingDay.objects.filter(day=document.day).first():
        return lock(day)
    document.object(Code.GATE, f"The gate for {show_day(document.day)} is not open.")
    return None


def _still_stands(sent: Submission) -> bool:
    later = Submission.objects.filter(
        provider=sent.provider,
        day=sent.day,
        state=sent.state,
        zones__in=sent.zones.all(),
        pk__gt=sent.pk,
    )
    return not (later.exists() or sent.bids.filter(state=ReserveBid.State.REPLACED).exists())


def _receive(actor: Actor, source: Source, chosen: TradingDay | None) -> Submission:
    document = read_bid_document(source, {zone.eic: zone.code for zone in market.zones_on()})
    heading = document.heading
    digest = sha256(source.content).hexdigest()
    day = _day_of(document, chosen)
    sent = Submission.objects.filter(
        provider=actor.party,
        document=heading.mrid,
        state=Submission.State.ACCEPTED,
        channel=Submission.Channel.DOCUMENT,
    )
    if last := sent.filter(day=day).order_by("revision").last():
        if last.digest == digest and _still_stands(last):  # a retry, after the reply was lost
            audit.record(actor, last, "repeated", "It was sent again, and changed nothing.")
            return last
        if not document.objections and int(heading.revision) <= (last.revision or 0):
            document.object(
                Code.VERSION,
                f"Revision {last.revision} of this document came before. Give a higher revision, or"
                " a new mRID.",
            )
    own_codes = Prequalification.objects.filter(provider=actor.party).values_list(
        "party_code", flat=True
    )
    if document.day and heading.sender.code.upper() not in own_codes:
        document.object(
            Code.SENDER,
            f"The sender “{heading.sender.code[:40]}” is not a code under which you are"
            " prequalified.",
        )
    entry = Entry(
        Submission.Channel.DOCUMENT,
        document.zones,
        document.bids,
        True,
        document.series,
        heading=heading,
        digest=digest,
    )
    if day and day.day == document.day and document.has_mtus_of(day.terms.mtu_minutes):
        document.objections += objections(actor, day, entry)
    return acknowledge(actor, day, entry, document.objections)
