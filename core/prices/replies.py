"""The JSON of Nord Pool's API and of Energi Data Service, as the tables that they stand for."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from core.errors import Refused
from core.prices.products import check_title
from core.tables import Options, Source
from core.tables.limits import MAX_XML_BYTES, check_size
from core.tables.text import decode, opening_of
from core.tables.writer import Sheet, csv_bytes

_ENTRIES = ("multiAreaEntries", "multiIndexEntries")
_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?")
_UNKNOWN = "It is JSON, but not prices as Nord Pool's API or Energi Data Service gives them."


def is_json(source: Source) -> bool:
    start = opening_of(source.content)
    return b"".join(start.split()).startswith((b'{"', b"{}", b"[{", b"[]"))


def as_table(source: Source, options: Options) -> Source:
    """Give a row for each record or price, below one header."""
    check_size(source.name, len(source.content), MAX_XML_BYTES)
    try:
        reply = json.loads(decode(source, options), parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise Refused(f"It is not valid JSON: {error}.", file=source.name) from error
    try:
        rows = [row for each in _listed(reply) for row in _rows(each, source.name, options)]
        headings = list(dict.fromkeys(key for row in rows for key in row))
        cells = [[_cell(row.get(key)) for key in headings] for row in rows]
    except (AttributeError, KeyError, TypeError) as error:
        raise Refused(_UNKNOWN, file=source.name) from error
    if not rows:
        raise Refused("It holds no day-ahead price.", file=source.name)
    return Source(source.name, csv_bytes(Sheet("", headings, cells)))


def _listed(reply: Any) -> list[Any]:
    return reply if isinstance(reply, list) else [reply]


def _cell(value: Any) -> str | Decimal:
    """A number stays one, or its minus sign would be guarded as a formula's."""
    if isinstance(value, dict | list):
        raise TypeError
    text = "" if value is None else str(value)
    is_number = len(text) < 25 and _NUMBER.fullmatch(text)
    return Decimal(text) if is_number else text


def _rows(reply: dict[str, Any], file: str, options: Options) -> Iterator[dict[str, Any]]:
    if key := next((key for key in _ENTRIES if key in reply), None):
        yield from _of_nord_pool(reply, reply[key], file, options)
    elif "deliveryArea" in reply:
        yield from _of_one_area(reply, file, options)
    elif "records" in reply:
        yield from reply["records"]
    elif "PriceArea" in reply:
        yield reply
    else:
        raise KeyError


def _of_one_area(reply: dict[str, Any], file: str, options: Options) -> Iterator[dict[str, Any]]:
    """Give the rows of one area and day in version 2 of Nord Pool's API."""
    check_title(reply.get("market", ""), "Its market", file)
    area, status = reply["deliveryArea"], reply.get("status") or "Final"
    if status != "Final":
        options.note(f"{file}: the prices of {area} are {status.lower()}, not final.")
    for entry in reply["prices"]:
        yield {
            "time": f"{entry['deliveryStart']} - {entry['deliveryEnd']}",
            "zone": area,
            "price": entry["price"],
            "currency": reply["currency"],
            "unit": reply.get("unit"),
        }


def _of_nord_pool(
    reply: dict[str, Any], entries: list[Any], file: str, options: Options
) -> Iterator[dict[str, Any]]:
    check_title(reply.get("market", ""), "Its market", file)
    for each in reply.get("areaStates", ()):
        if each["state"] != "Final":
            areas = ", ".join(each["areas"])
            options.note(f"{file}: the prices of {areas} are {each['state'].lower()}, not final.")
    for entry in entries:
        time = f"{entry['deliveryStart']} - {entry['deliveryEnd']}"
        for area, price in entry["entryPerArea"].items():
            yield {"time": time, "zone": area, "price": price, "currency": reply["currency"]}
