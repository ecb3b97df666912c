"""Telling from a file's words that its prices are not day-ahead ones in EUR per MWh."""

import re

from core.errors import Refused

_CODES = "NOK|SEK|DKK|GBP|USD|CHF|PLN|CZK|HUF|BGN|ISK|RSD|MKD|UAH"
_OTHER_UNIT = re.compile(
    rf"(?:(?<![A-Za-z])(?i:{_CODES})|(?<![A-Z])(?:{_CODES}|RON|TRY))(?![A-Za-z])|[£$]|zł|Kč"
    r"|(?i:(?<![a-z])(?:kr|kroner|kronor|[øö]re)(?=\.?\s*(?:[/)\]]|$)))"
    r"|(?i:(?<=/)[kG]Wh|(?<=per[ _])kWh)"
)
_EURO = re.compile(r"(?<![a-z])(eur|euros?)(?![a-z])|€", re.IGNORECASE)
_INTRADAY = re.compile(r"intra[ _-]?day|(?<![a-z])ida[ _-]?[123](?!\d)", re.IGNORECASE)
_DAY_AHEAD = re.compile(r"day[ _-]?ahead", re.IGNORECASE)
MEANS = "firmcap needs a price for each hour, half hour or quarter, and cannot use daily means."


def other_unit(text: str) -> str:
    """Give the currency or the unit that a text names, unless it is EUR per MWh."""
    return found[0] if (found := _OTHER_UNIT.search(text)) else ""


def names_euros(text: str) -> bool:
    return bool(_EURO.search(text)) and not other_unit(text)


def check_unit(text: str, where: str, file: str) -> None:
    if unit := other_unit(text):
        message = f"{where} “{text[:80]}” names {unit}, so it is not in EUR per MWh."
        raise Refused(f"{message} Export the prices in EUR.", file=file)


def check_title(text: str, where: str, file: str) -> None:
    """Refuse a title or a name that tells of other prices. One that names both kinds passes."""
    if not _EURO.search(text) or other_unit(text).lower().endswith("wh"):
        check_unit(text, where, file)
    if _INTRADAY.search(text) and not _DAY_AHEAD.search(text):
        message = f"{where} “{text[:80]}” tells of intraday prices."
        raise Refused(f"{message} Give those of the day-ahead auction.", file=file)
