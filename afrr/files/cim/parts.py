"""What the documents have in common."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal

from lxml import etree

from afrr.rules.market import Direction
from core.xml import Element

AFRR_PROCESS = "A51"
DIRECTION_CODES = {Direction.UP: "A01", Direction.DOWN: "A02"}
COMPLETE_SET = "B40"
BID_TYPES = (COMPLETE_SET, "A24", "A37")
REVISION = "[1-9][0-9]{0,2}"
ALLOCATOR, PROVIDER, AGENT, PUBLIC = "A34", "A46", "A39", "A33"
LONGEST_ID, LONGEST_PARTY, LONGEST_REASON = 60, 16, 512
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Party:
    code: str
    scheme: str = "A01"

    @classmethod
    def of(cls, code: str) -> "Party":
        """From an EIC, or a GS1 number."""
        return cls(code, "A10" if code.isdigit() and len(code) == 13 else "A01")


def start_document(name: str, namespace: str) -> Element:
    return etree.Element(name, nsmap={None: f"urn:iec62325.351:tc57wg16:{namespace}"})


def as_bytes(root: Element) -> bytes:
    return bytes(etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True))


def add(parent: Element, tag: str, value: object = None, **attributes: str) -> Element:
    child = etree.SubElement(parent, tag, attributes)
    if isinstance(value, datetime):
        value = f"{value.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    if value is not None:
        child.text = _NOT_XML.sub(
            "\ufffd", f"{value:f}" if isinstance(value, Decimal) else str(value)
        )
    return child


def add_party(parent: Element, side: str, party: Party, role: str) -> None:
    code = party.code[:LONGEST_PARTY]
    add(parent, f"{side}_MarketParticipant.mRID", code, codingScheme=party.scheme)
    add(parent, f"{side}_MarketParticipant.marketRole.type", role)


def add_area(parent: Element, tag: str, eic: str) -> None:
    add(parent, tag, eic, codingScheme="A01")


def add_interval(parent: Element, tag: str, start: datetime, end: datetime) -> None:
    interval = add(parent, tag)
    for name, moment in (("start", start), ("end", end)):
        add(interval, name, f"{moment.astimezone(UTC):%Y-%m-%dT%H:%MZ}")


def add_reason(parent: Element, code: str, text: str) -> None:
    reason = add(parent, "Reason")
    add(reason, "code", code)
    add(reason, "text", text[:LONGEST_REASON])
