"""Bidding zones' names, and their energy identification codes."""

import re

from core.countries import COUNTRIES
from core.europe import ZONES

ZONE_OF_EIC = {zone.eic: code for code, zone in ZONES.items()}
_OF_COUNTRY = {name.upper(): code for code, name in COUNTRIES.items()} | {"UNITED KINGDOM": "GB"}
_ALIASES = {"DE": "DE-LU", "DE_LU": "DE-LU", "LU": "DE-LU"} | dict.fromkeys(
    ("IE", "IE(SEM)", "IE-SEM", "IE_SEM", "XI"), "SEM"
)
# Nord Pool's towns, and SMARD's names in German and English.
_PUBLISHED = """
    NO1: Oslo; NO2: Kr.sand, Kristiansand, Norwegen 2, Norway 2; NO3: Molde, Tr.heim, Trondheim;
    NO4: Tromsø, Tromso; NO5: Bergen; SE4: Schweden 4, Sweden 4; DK1: Dänemark 1, Denmark 1;
    DK2: Dänemark 2, Denmark 2; DE-LU: GER, Deutschland/Luxemburg, Germany/Luxembourg;
    DE-AT-LU: DE/AT/LU, DE_AT_LU, DE-AT-LU;
    AT: Österreich, Austria; BE: Belgien, Belgium; CH: Schweiz, Switzerland;
    CZ: Tschechien, Czech Republic; FR: Frankreich, France; HU: Ungarn, Hungary;
    IT-NORD: Italien (Nord), Northern Italy; NL: Niederlande, Netherlands; PL: Polen, Poland;
    SI: Slowenien, Slovenia
"""
_OF_PUBLISHED = {
    name.strip().upper(): code.strip()
    for code, names in (each.split(":") for each in _PUBLISHED.split(";"))
    for name in names.split(",")
}
_OF_LETTERS = {code.replace("-", ""): code for code in ZONES}
_LIKE_A_ZONE = re.compile(
    r"(BZN\|)?[A-Z]{2}(\d[A-Z]?|M|[-_][A-Z0-9_-]+)?|\d\dY[A-Z0-9-]{13}|.", re.IGNORECASE
)
_AFTER_THE_ZONE = re.compile(r"(\s+price)?(\s*[(\[].*[)\]])?$", re.IGNORECASE)
_AROUND_THE_ZONE = re.compile(
    r"^price[ _]|([ _](day.?ahead[ _]|spot[ _]?)?price)?"
    r"([ _](EUR|€)(([/_ ]|[ _]per[ _])?MWh)?)?(\s*[(\[].*[)\]])?$",
    re.IGNORECASE,
)
# Short headings of row numbers, times and flags, which only look like zones.
_NO_ZONE = re.compile(r"(?i:(id|nr|ix|pk|tz|ts|dt|yr|wk|mw)([-_].*)?|is_.*)|[nN]o|\W|_")


def zone_name(text: str) -> str:
    """From a name in any case, an EIC, or the Transparency Platform's BZN|SE3."""
    name = " ".join(text.upper().split()).removeprefix("BZN|")
    return ZONE_OF_EIC.get(name, name)


def known_zone(text: str) -> str:
    """Give the European zone that a price file means, as by SE_4 or Oslo, or else nothing."""
    name = zone_name(text)
    return _OF_PUBLISHED.get(name) or _OF_LETTERS.get(re.sub("[_-]", "", name), "")


def price_zone(text: str) -> str:
    return known_zone(text) or zone_name(text)


def zone_heading(heading: str) -> str:
    """Give the zone whose prices a heading announces, or nothing if it looks like no zone's."""
    bare = _AFTER_THE_ZONE.sub("", heading, count=1)
    known = known_zone(bare) or known_zone(heading.partition("[")[0])
    known = known or known_zone(_AROUND_THE_ZONE.sub("", heading))
    is_like = _LIKE_A_ZONE.fullmatch(bare) and not _NO_ZONE.fullmatch(bare)
    return known or (zone_name(bare) if is_like else "")


def market_zone(text: str) -> str:
    """The bidding zone that a zone's or a country's name stands for: SEM for IE and Ireland."""
    name = price_zone(text)
    name = _OF_COUNTRY.get(name, name)
    return _ALIASES.get(name, name)
