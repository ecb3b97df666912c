"""Bytes to text."""

import codecs
import io
from dataclasses import replace
from itertools import islice

from core.errors import Refused
from core.tables.columns import Options
from core.tables.sources import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]


def decode(source: Source, options: Options) -> str:
    return text_and_encoding(source, options)[0]


def text_and_encoding(source: Source, options: Options) -> tuple[str, str]:
    encoding = _marked_encoding(source.content) or options.encoding
    try:
        text = source.content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise Refused(f"It is not valid {encoding} text.", file=source.name) from error
        # A code page's letters pair up into valid UTF-8 only now and then.
        lenient = source.content.decode(errors="replace")
        if len(lenient) - len(lenient.encode("ascii", "ignore")) >= 2 * lenient.count("\ufffd"):
            line = source.content.count(b"\n", 0, error.start) + 1
            message = (
                f"Line {line} is not UTF-8, though other text looks like it. Save it as UTF-8, or"
                " state its encoding."
            )
            raise Refused(message, file=source.name) from error
        encoding = _code_page(source)
        options.note(f"{source.name} is not UTF-8. It was read as {encoding}: check its accents.")
        return text_and_encoding(source, replace(options, encoding=encoding))
    if "\0" in text:
        raise Refused("It is not a text file or a workbook.", file=source.name)
    return text.lstrip("\ufeff").rstrip("\x1a"), (encoding or "utf-8").removesuffix("-sig").upper()


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start[1::2].count(0) > len(start) / 3:
        return "utf-16-le"
    if start[0::2].count(0) > len(start) / 3:
        return "utf-16-be"
    return None


def _code_page(source: Source) -> str:
    from charset_normalizer import from_bytes

    # Only lines with an accent tell, and a few of them may be lost among a long table's numbers.
    telling = b"\n".join(
        islice((line for line in io.BytesIO(source.content) if not line.isascii()), 2000)
    )
    matches = from_bytes(telling[: 2**18], cp_isolation=_CODE_PAGES, threshold=1.0)
    best = matches.best()
    if best is None:
        raise Refused("Its text encoding is unknown. Save it as UTF-8.", file=source.name)
    # A few accents fit several code pages equally well; the western one is the most common.
    for match in matches:
        if "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos:
            return "cp1252"
    return best.encoding


def opening_of(content: bytes) -> bytes:
    """Give a text's first characters, without a byte-order mark, spaces or UTF-16's zeros."""
    return content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
