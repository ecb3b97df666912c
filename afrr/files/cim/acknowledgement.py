"""The reply to bids: Acknowledgement 8.1."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from afrr.files.cim import parts
from afrr.files.cim.parts import Party, add, add_party, add_reason

UNKNOWN_PARTY = Party("UNKNOWN")


class Code(StrEnum):
    """Reasons of ENTSO-E's code list."""

    ACCEPTED = "A01"
    REJECTED = "A02"
    INTERVAL = "A04"
    NO_CONTRACT = "A05"
    RESOLUTION = "A41"
    QUANTITY = "A42"
    POSITION = "A49"
    VERSION = "A51"
    RECEIVER = "A53"
    SERIES_ID = "A55"
    GATE = "A57"
    MARKET_RULES = "A59"
    BUSINESS_TYPE = "A62"
    MISSING = "A69"
    SENDER = "A78"
    PROCESS = "A79"
    DOMAIN = "A80"
    UNREADABLE = "A94"
    INFORMATION = "A95"
    PRICE = "B51"


@dataclass(frozen=True)
class Objection:
    """To one series of bids, or with none named, to the whole document."""

    code: Code
    text: str
    series: str = ""
    column: str = ""

    def __str__(self) -> str:
        return f"{self.series}: {self.text}" if self.series else self.text


@dataclass(frozen=True)
class Heading:
    """What a received document says of itself, as it was written."""

    mrid: str = ""
    revision: str = ""
    type: str = ""
    process: str = ""
    created: datetime | None = None
    sender: Party = UNKNOWN_PARTY
    receiver: Party = UNKNOWN_PARTY
    subject: Party = UNKNOWN_PARTY
    sender_role: str = ""


def write_acknowledgement(
    mrid: str,
    now: datetime,
    heading: Heading,
    objections: Sequence[Objection],
    summary: str,
    notes: Iterable[str] = (),
) -> bytes:
    """Write the reply, which repeats only those parts of the heading that are sure to be valid."""
    root = parts.start_document(
        "Acknowledgement_MarketDocument", "451-1:acknowledgementdocument:8:1"
    )
    add(root, "mRID", mrid)
    add(root, "createdDateTime", now)
    add_party(root, "sender", heading.receiver, parts.ALLOCATOR)
    role = parts.AGENT if heading.sender_role == parts.AGENT else parts.PROVIDER
    add_party(root, "receiver", heading.sender, role)
    for tag, value, valid in (
        ("mRID", heading.mrid, f".{{1,{parts.LONGEST_ID}}}"),
        ("revisionNumber", heading.revision, parts.REVISION),
        ("type", heading.type, "|".join(parts.BID_TYPES)),
        ("process.processType", heading.process, "A4[67]|A5[12]"),
    ):
        if re.fullmatch(valid, value):
            add(root, f"received_MarketDocument.{tag}", value)
    if heading.created:
        add(root, "received_MarketDocument.createdDateTime", heading.created)
    by_series = defaultdict(list)
    for each in dict.fromkeys(objections):
        by_series[each.series].append(each)
    to_the_whole = by_series.pop("", [])
    for name, own in by_series.items():
        series = add(root, "Rejected_TimeSeries")
        add(series, "mRID", name[: parts.LONGEST_ID])
        for each in own:
            add_reason(series, each.code, each.text)
    add_reason(root, Code.REJECTED if objections else Code.ACCEPTED, summary)
    for each in to_the_whole:
        add_reason(root, each.code, each.text)
    for note in notes:
        add_reason(root, Code.INFORMATION, note)
    return parts.as_bytes(root)


def list_changes(changes: Mapping[str, Mapping[str, Sequence[str]]]) -> Iterator[str]:
    """Name the added, changed and withdrawn bids by zone, in texts that each fit in a reason."""
    for kind in ("added", "changed", "withdrawn"):
        for zone, (first, *rest) in changes[kind].items():
            opening = f"{kind.capitalize()} in {zone}: "
            text = opening + first
            for name in rest:
                if len(text) + len(name) + 2 > parts.LONGEST_REASON:
                    yield text
                    text = opening + name
                else:
                    text += f", {name}"
            yield text
