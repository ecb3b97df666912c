"""Tables in HTML, which some sites hand out under the name of a workbook."""

import re

from core.tables.limits import MAX_XML_BYTES, check_size
from core.tables.sources import Source
from core.tables.text import opening_of

_START = re.compile(rb"<(!doctype html|html|head|meta|style|body|table)\b", re.IGNORECASE)


def is_html(content: bytes) -> bool:
    return bool(_START.match(opening_of(content)))


def rows_in_html(source: Source, text: str) -> list[list[str]]:
    """Give the rows of all its tables. Nothing that the page refers to is fetched."""
    from lxml import etree

    check_size(source.name, len(source.content), MAX_XML_BYTES)
    root = etree.fromstring(text.encode(), etree.HTMLParser(encoding="utf-8", no_network=True))
    return [
        ["".join(cell.itertext()) for cell in row if cell.tag in ("td", "th")]
        for row in (() if root is None else root.iter("tr"))
    ]
