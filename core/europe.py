"""Europe's bidding zones as of 2026, with the EICs of ENTSO-E's list of areas."""

from typing import NamedTuple


class BiddingZone(NamedTuple):
    code: str
    eic: str
    country: str
    timezone: str
    name: str


_ZONES = """
    AL       10YAL-KESH-----5  AL  Europe/Tirane       Albania
    AT       10YAT-APG------L  AT  Europe/Vienna       Austria
    BA       10YBA-JPCC-----D  BA  Europe/Sarajevo     Bosnia and Herzegovina
    BE       10YBE----------2  BE  Europe/Brussels     Belgium
    BG       10YCA-BULGARIA-R  BG  Europe/Sofia        Bulgaria
    CH       10YCH-SWISSGRIDZ  CH  Europe/Zurich       Switzerland
    CY       10YCY-1001A0003J  CY  Asia/Nicosia        Cyprus
    CZ       10YCZ-CEPS-----N  CZ  Europe/Prague       Czechia
    DE-LU    10Y1001A1001A82H  DE  Europe/Berlin       Germany and Luxembourg
    DK1      10YDK-1--------W  DK  Europe/Copenhagen   Western Denmark
    DK2      10YDK-2--------M  DK  Europe/Copenhagen   Eastern Denmark
    EE       10Y1001A1001A39I  EE  Europe/Tallinn      Estonia
    ES       10YES-REE------0  ES  Europe/Madrid       Spain
    FI       10YFI-1--------U  FI  Europe/Helsinki     Finland
    FR       10YFR-RTE------C  FR  Europe/Paris        France
    GB       10YGB----------A  GB  Europe/London       Great Britain
    GR       10YGR-HTSO-----Y  GR  Europe/Athens       Greece
    HR       10YHR-HEP------M  HR  Europe/Zagreb       Croatia
    HU       10YHU-MAVIR----U  HU  Europe/Budapest     Hungary
    IT-CALA  10Y1001C--00096J  IT  Europe/Rome         Calabria
    IT-CNOR  10Y1001A1001A70O  IT  Europe/Rome         Central-northern Italy
    IT-CSUD  10Y1001A1001A71M  IT  Europe/Rome         Central-southern Italy
    IT-NORD  10Y1001A1001A73I  IT  Europe/Rome         Northern Italy
    IT-SARD  10Y1001A1001A74G  IT  Europe/Rome         Sardinia
    IT-SICI  10Y1001A1001A75E  IT  Europe/Rome         Sicily
    IT-SUD   10Y1001A1001A788  IT  Europe/Rome         Southern Italy
    LT       10YLT-1001A0008Q  LT  Europe/Vilnius      Lithuania
    LV       10YLV-1001A00074  LV  Europe/Riga         Latvia
    MD       10Y1001A1001A990  MD  Europe/Chisinau     Moldova
    ME       10YCS-CG-TSO---S  ME  Europe/Podgorica    Montenegro
    MK       10YMK-MEPSO----8  MK  Europe/Skopje       North Macedonia
    MT       10Y1001A1001A93C  MT  Europe/Malta        Malta
    NL       10YNL----------L  NL  Europe/Amsterdam    Netherlands
    NO1      10YNO-1--------2  NO  Europe/Oslo         Eastern Norway
    NO2      10YNO-2--------T  NO  Europe/Oslo         Southern Norway
    NO3      10YNO-3--------J  NO  Europe/Oslo         Central Norway
    NO4      10YNO-4--------9  NO  Europe/Oslo         Northern Norway
    NO5      10Y1001A1001A48H  NO  Europe/Oslo         Western Norway
    PL       10YPL-AREA-----S  PL  Europe/Warsaw       Poland
    PT       10YPT-REN------W  PT  Europe/Lisbon       Portugal
    RO       10YRO-TEL------P  RO  Europe/Bucharest    Romania
    RS       10YCS-SERBIATSOV  RS  Europe/Belgrade     Serbia
    SE1      10Y1001A1001A44P  SE  Europe/Stockholm    Sweden, Luleå
    SE2      10Y1001A1001A45N  SE  Europe/Stockholm    Sweden, Sundsvall
    SE3      10Y1001A1001A46L  SE  Europe/Stockholm    Sweden, Stockholm
    SE4      10Y1001A1001A47J  SE  Europe/Stockholm    Sweden, Malmö
    SEM      10Y1001A1001A59C  IE  Europe/Dublin       Ireland and Northern Ireland
    SI       10YSI-ELES-----O  SI  Europe/Ljubljana    Slovenia
    SK       10YSK-SEPS-----K  SK  Europe/Bratislava   Slovakia
    TR       10YTR-TEIAS----W  TR  Europe/Istanbul     Türkiye
    UA       10Y1001C--000182  UA  Europe/Kyiv         Ukraine
    XK       10Y1001C--00100H  XK  Europe/Belgrade     Kosovo
"""
# A zone, then its neighbours that come later in the alphabet. Links being built are left out.
_BORDERS = """
    AL GR ME XK;  AT CH CZ DE-LU HU IT-NORD SI;  BA HR ME RS;  BE DE-LU FR GB NL;
    BG GR MK RO RS TR;  CH DE-LU FR IT-NORD;  CZ DE-LU PL SK;  DE-LU DK1 DK2 FR NL NO2 PL SE4;
    DK1 DK2 GB NL NO2 SE3;  DK2 SE4;  EE FI LV;  ES FR PT;  FI NO4 SE1 SE3;  FR GB IT-NORD;
    GB NL NO2 SEM;  GR IT-SUD MK TR;  HR HU RS SI;  HU RO RS SI SK UA;  IT-CALA IT-SICI IT-SUD;
    IT-CNOR IT-CSUD IT-NORD IT-SARD;  IT-CSUD IT-SARD IT-SUD ME;  IT-NORD SI;  IT-SICI MT;
    LT LV PL SE4;  MD RO UA;  ME RS XK;  MK RS XK;  NL NO2;  NO1 NO2 NO3 NO5 SE3;  NO2 NO5;
    NO3 NO4 NO5 SE2;  NO4 SE1 SE2;  PL SE4 SK UA;  RO RS UA;  RS XK;  SE1 SE2;  SE2 SE3;  SE3 SE4;
    SK UA
"""

ZONES = {
    zone.code: zone
    for zone in (BiddingZone(*line.split(maxsplit=4)) for line in _ZONES.strip().splitlines())
}
BORDERS = [
    (first, other) for first, *others in map(str.split, _BORDERS.split(";")) for other in others
]
