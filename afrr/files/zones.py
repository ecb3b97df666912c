"""The energy identification codes of the Nordic bidding zones, areas and TSOs."""

from core.bidding_zones import ZONE_OF_EIC, zone_name

__all__ = [
    "COUNTRY_OF_AREA",
    "COUNTRY_OF_TSO",
    "NORDIC_MARKET_AREA",
    "NORDIC_ZONE_OF_EIC",
    "ZONE_OF_EIC",
    "zone_name",
]

NORDIC_ZONE_OF_EIC = {
    eic: zone
    for eic, zone in ZONE_OF_EIC.items()
    if zone[:2] in ("NO", "SE", "DK", "FI") and zone != "SEM"
}
NORDIC_MARKET_AREA = "10Y1001A1001A91G"
# Countries and control areas. Denmark has a code as each, and Finland's is that of its one zone.
COUNTRY_OF_AREA = {
    "10Y1001A1001A65H": "DK",
    "10Y1001A1001A796": "DK",
    "10YFI-1--------U": "FI",
    "10YNO-0--------C": "NO",
    "10YSE-1--------K": "SE",
}
# Energinet, Fingrid, Statnett and Svenska kraftnät.
COUNTRY_OF_TSO = {
    "10X1001A1001A248": "DK",
    "10X1001A1001A264": "FI",
    "10X1001A1001A38Y": "NO",
    "10X1001A1001A418": "SE",
}
