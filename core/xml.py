"""Reading users' XML. No entity is resolved, and nothing is fetched."""

from typing import TypeAlias

from lxml import etree

from core.errors import Refused
from core.tables import Options, Source, limits
from core.tables.text import decode, opening_of

Element: TypeAlias = etree._Element
_DOCTYPE = "It has a DOCTYPE, which no market document has."
_WIDE_MARKS = (b"\xff\xfe", b"\xfe\xff")


def is_xml(source: Source) -> bool:
    return opening_of(source.content).startswith(b"<")


def read_xml(source: Source) -> Element:
    """The root, with names stripped of their namespaces."""
    limits.check_size(source.name, len(source.content), limits.MAX_XML_BYTES)
    limits.check_count(source.name, source.content.count(b"<"), limits.MAX_XML_TAGS, "tags")
    content, encoding = source.content.removeprefix(b"\xef\xbb\xbf"), None
    # Editors change a file's encoding, and leave what it declares.
    if content.startswith(_WIDE_MARKS) or b"\0" in content[:4] or b"utf-16" in content[:80].lower():
        content, encoding = decode(source, Options()).encode(), "utf-8"
    if b"<!DOCTYPE" in content:
        raise Refused(_DOCTYPE, file=source.name)
    parser = etree.XMLParser(
        encoding=encoding,
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(content.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        if "depth" in error.msg:
            raise limits.too_many(source.name, limits.MAX_XML_DEPTH, "levels of depth") from error
        raise Refused(f"It is not well-formed XML: {error.msg}.", file=source.name) from error
    if root.getroottree().docinfo.doctype:  # in an encoding that hid it
        raise Refused(_DOCTYPE, file=source.name)
    for element in root.iter():
        element.tag = etree.QName(element).localname
    return root


def text_of(parent: Element, path: str) -> str:
    return (parent.findtext(path) or "").strip()
