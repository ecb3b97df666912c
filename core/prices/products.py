"""Telling from a file's words that its prices are not day-ahead ones in EUR per MWh."""

import re

from core.errors import Refused

_CODES = "NOK|SEK|DKK|GBP|USD|CHF|PLN|CZK|HUF|BGN|ISK|RSD|MKD|UAH|HRK"
_ALSO_WORDS = "RON|TRY|CAD|AUD|NZD|JPY|CNY|MDL|BAM|RUB"  # so only in capitals
_NAMES = "kron(?:a|e|er|or|ur)|[nsd]kr|pounds|dollars|francs|zlotys?|forints?|korun[ay]"
_SMALL = "kr|[øö]re|(?:euro?)?cents?|ct|snt"
_KWH = r"(?i:(?<![a-z\d])(?<!\d )kWh|(?<=eur)kWh|(?<=/)GWh)"  # 500 kWh is a quantity
_OTHER_UNIT = re.compile(
    rf"(?:(?<![A-Za-z])(?i:{_CODES})|(?<![A-Z])(?:{_CODES}|{_ALSO_WORDS}))(?![A-Za-z])|[£$]|zł|Kč"
    rf"|(?<![A-Z])(?:{_CODES})(?=[A-Z]?[a-z]{{3}})|(?i:(?<![a-z])(?:{_CODES})(?=pri[cs]|[mk]wh))"
    rf"|(?i:(?:(?<=price)|(?<=prices)|(?<=priser))(?:{_CODES})(?![a-z]))"
    rf"|(?i:(?<![^\W\d_])(?:{_NAMES})(?![^\W\d_]))"
    r"|(?<![^\W\d_])(?:kr|[øö]re)(?![^\W\d_]|[\W_]*(?i:s[au]nd|stad))"  # Kr.sand is a town
    r"|(?i:(?<![a-z])(?:kr|[øö]re)(?=\.?\s*(?:[/)\]]|$)))"
    rf"|(?i:(?<![a-z])(?:{_SMALL}|ore|ft|lei)(?=\.?[ _/-]*(?:(?:per|pr\.?)[ _-])?[mk]wh))"
    rf"|(?i:(?:^|(?<=[(\[])|(?<=\bin ))(?:{_SMALL}|lei)(?=[)\]]|$))|{_KWH}"
)
_EUROS = r"(?<![a-z])(?:eur|euros?)(?![a-z])|€"
_EURO = re.compile(_EUROS, re.IGNORECASE)
_LIKE_A_UNIT = re.compile(r"[^\s\d/_]{1,10}( kron\w+)?( ?(/|_|per |pr\.? ) ?[mkg]wh)?", re.I)
_STATES = r"(?<![a-z])(?:in|i|to|till?|currency|valuta|unit)[ _:-]+"
_IN_EUROS = re.compile(rf"(?:{_STATES}|\b(?:and|og|och|or) )(?:{_EUROS})(?![ /]*\w* ?=)", re.I)
_INTRADAY = re.compile(r"intra[ _-]?da[yg]|(?<![a-z])(?:ida[ _-]?[123](?!\d)|xbid(?![a-z]))", re.I)
_DAY_AHEAD = re.compile(r"day[ _-]?ahead", re.IGNORECASE)
_MARKET = re.compile(
    r"(sidc)?(intrada[yg]|dayahead|da|(el)?spot|ida[123]|xbid)(auction|continuous|market)?\d?"
)
MEANS = "firmcap needs a price for each hour, half hour or quarter, and cannot use daily means."


def other_unit(text: str) -> str:
    """Give the currency or the unit that a text names, unless it is EUR per MWh."""
    return found[0] if (found := _OTHER_UNIT.search(text)) else ""


def names_euros(text: str) -> bool:
    return bool(_EURO.search(text)) and not other_unit(text)


def is_unit(cell: str) -> bool:
    """Tell whether a cell holds only a currency or a unit of prices."""
    return bool(_LIKE_A_UNIT.fullmatch(cell) and (other_unit(cell) or _EURO.search(cell)))


def is_market(cell: str) -> bool:
    """Tell whether a cell holds only the name of a market or an auction."""
    return bool(_MARKET.fullmatch(re.sub(r"[\W_]", "", cell.casefold())))


def is_intraday(text: str) -> bool:
    """Tell whether a text names intraday prices, and no day-ahead ones."""
    return bool(_INTRADAY.search(text)) and not _DAY_AHEAD.search(text)


def check_market(text: str, where: str, file: str) -> None:
    if is_intraday(text):
        message = f"{where} “{text[:80]}” tells of intraday prices."
        raise Refused(f"{message} Give those of the day-ahead auction.", file=file)


def check_unit(text: str, where: str, file: str) -> None:
    if unit := other_unit(text):
        message = f"{where} “{text[:80]}” names {unit}, so it is not in EUR per MWh."
        raise Refused(f"{message} Export the prices in EUR.", file=file)


def check_title(text: str, where: str, file: str) -> None:
    """Refuse a title or a name that tells of other prices. One that names both kinds passes."""
    if not _EURO.search(text) or re.search(_KWH, text) or _states_another_unit(text):
        check_unit(text, where, file)
    check_market(text, where, file)


def _states_another_unit(text: str) -> bool:
    """Tell “in NOK (1 EUR = 11.7 NOK)” from “in EUR, converted from NOK”."""
    return not _IN_EUROS.search(text) and any(
        re.search(rf"{_STATES}(?:[a-z]+(?:ish|ian|sk[ae]) )?$", text[: unit.start()][-40:], re.I)
        for unit in _OTHER_UNIT.finditer(text)
    )
