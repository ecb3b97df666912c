"""The Nordic bidding zones' energy identification codes."""

from core.prices.zones import ZONE_OF_EIC, zone_name

__all__ = ["NORDIC_MARKET_AREA", "NORDIC_ZONE_OF_EIC", "ZONE_OF_EIC", "zone_name"]

NORDIC_ZONE_OF_EIC = {
    eic: zone
    for eic, zone in ZONE_OF_EIC.items()
    if zone[:2] in ("NO", "SE", "DK", "FI") and zone != "SEM"
}
NORDIC_MARKET_AREA = "10Y1001A1001A91G"
