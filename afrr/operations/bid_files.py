"""Bids from a spreadsheet or a CIM document."""

from hashlib import sha256
from typing import Any

from django.core.files import File

from afrr.files.bid_sheet import read_bid_sheet
from afrr.files.cim.acknowledgement import UNKNOWN_PARTY, Code, Objection
from afrr.files.cim.bids import BidDocument
from afrr.models import ReserveBid, Submission, TradingDay
from afrr.operations.submissions import Entry, acknowledge, name_faults, objections
from afrr.queries import agents, market
from afrr.queries.messages import read_document
from afrr.queries.submissions import accepted, stored_scope
from core import audit
from core.actor import Actor
from core.errors import Faults
from core.models import Organisation, Role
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
    """Take a CIM document, or a spreadsheet that replaces the bids in each zone that it names."""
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


def _principal(actor: Actor, document: BidDocument) -> tuple[Organisation | None, list[Objection]]:
    """Find the provider for which an agent sent it, and why the sender had no right to, if so."""
    sender, subject = document.heading.sender.code.upper(), document.subject.upper()
    own = agents.own_codes(actor.party)
    if document.heading.sender == UNKNOWN_PARTY or {sender, subject} <= own:
        return None, []
    if subject in own or subject == sender:
        text = f"The sender “{sender[:40]}” is not a code under which you are prequalified."
        if agents.appointments_of(actor).filter(party_code=sender).exists():
            text += " As an agent, give the provider's code as subject_MarketParticipant."
        return None, [Objection(Code.SENDER, text)]
    if (principal := agents.principal(actor, sender, subject)) is None:
        text = (  # the same, whether or not any provider has that code
            f"The subject “{subject[:40]}” is not one of your codes, nor that of a provider that"
            f" has appointed you as its agent under “{sender[:40]}”."
        )
        return None, [Objection(Code.SENDER, text)]
    if principal.suspended_at or Role.BSP not in principal.roles:
        return principal, [Objection(Code.NO_CONTRACT, f"{principal} may not bid at present.")]
    return principal, [
        Objection(Code.SENDER, "Its provider is not the document's subject.", series)
        for series, code in document.providers.items()
        if code != subject
    ]


def _still_stands(sent: Submission, day: TradingDay) -> bool:
    scope, later = stored_scope(sent, day), accepted(day, sent.provider).filter(pk__gt=sent.pk)
    return not (
        sent.bids.filter(state=ReserveBid.State.REPLACED).exists()
        or any(scope.overlaps(stored_scope(each, day)) for each in later)
    )


def _receive(actor: Actor, source: Source, chosen: TradingDay | None) -> Submission:
    document = read_document(source)
    heading, day = document.heading, _day_of(document, chosen)
    principal, unauthorised = _principal(actor, document)
    document.objections += unauthorised
    entry = Entry(
        Submission.Channel.DOCUMENT,
        document.zones,
        document.bids,
        document.is_complete,
        document.series,
        heading=heading,
        digest=sha256(source.content).hexdigest(),
        named=document.named,
        principal=principal,
        warnings=document.warnings,
    )
    if day is None or day.day != document.day:
        return acknowledge(actor, day, entry, document.objections)
    revisions = accepted(day, entry.provider(actor)).filter(
        channel=entry.channel, document=heading.mrid, agent=entry.agent(actor)
    )
    if last := revisions.order_by("revision").last():
        if last.digest == entry.digest and _still_stands(last, day):  # the reply was lost
            audit.record(actor, last, "repeated", "It was sent again, and changed nothing.")
            return last
        if not document.objections and int(heading.revision) <= (last.revision or 0):
            document.object(
                Code.VERSION,
                f"Revision {last.revision} of this document came before. Give a higher revision, or"
                " a new mRID.",
            )
    if not unauthorised and document.has_mtus_of(day.terms.mtu_minutes):
        # An area may have zones that join the market only later.
        trading = {zone.code for zone in market.zones_on(day.day)}
        entry.zones = document.zones = document.zones & trading or document.zones
        entry.reach = document.reach(day.terms.mtu_minutes)
        document.objections += objections(actor, day, entry)
    return acknowledge(actor, day, entry, document.objections)
