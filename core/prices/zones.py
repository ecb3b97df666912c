"""Bidding zones' names, and their energy identification codes."""

from core.countries import COUNTRIES

_CODES = """
    NO1 10YNO-1--------2    NO2 10YNO-2--------T    NO3 10YNO-3--------J    NO4 10YNO-4--------9
    NO5 10Y1001A1001A48H    SE1 10Y1001A1001A44P    SE2 10Y1001A1001A45N    SE3 10Y1001A1001A46L
    SE4 10Y1001A1001A47J    DK1 10YDK-1--------W    DK2 10YDK-2--------M    FI 10YFI-1--------U
    EE 10Y1001A1001A39I     LV 10YLV-1001A00074     LT 10YLT-1001A0008Q     PL 10YPL-AREA-----S
    DE-LU 10Y1001A1001A82H  NL 10YNL----------L     BE 10YBE----------2     FR 10YFR-RTE------C
    ES 10YES-REE------0     PT 10YPT-REN------W     AT 10YAT-APG------L     CH 10YCH-SWISSGRIDZ
    CZ 10YCZ-CEPS-----N     SK 10YSK-SEPS-----K     HU 10YHU-MAVIR----U     SI 10YSI-ELES-----O
    HR 10YHR-HEP------M     RO 10YRO-TEL------P     BG 10YCA-BULGARIA-R     GR 10YGR-HTSO-----Y
    GB 10YGB----------A     SEM 10Y1001A1001A59C
""".split()  # noqa: SIM905
ZONE_OF_EIC = dict(zip(_CODES[1::2], _CODES[::2], strict=True))
_OF_COUNTRY = {name.upper(): code for code, name in COUNTRIES.items()} | {"UNITED KINGDOM": "GB"}
_ALIASES = {"DE": "DE-LU", "DE_LU": "DE-LU", "LU": "DE-LU"} | dict.fromkeys(
    ("IE", "IE(SEM)", "IE-SEM", "IE_SEM", "XI"), "SEM"
)


def zone_name(text: str) -> str:
    """From a name in any case, an EIC, or the Transparency Platform's BZN|SE3."""
    name = " ".join(text.upper().split()).removeprefix("BZN|")
    return ZONE_OF_EIC.get(name, name)


def market_zone(text: str) -> str:
    """The bidding zone that a zone's or a country's name stands for: SEM for IE and Ireland."""
    name = zone_name(text)
    name = _OF_COUNTRY.get(name, name)
    return _ALIASES.get(name, name)
