"""The codes that show a bid document to be meant for this market."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

from stdnum.eu import eic

from afrr.files.zones import (
    COUNTRY_OF_AREA,
    COUNTRY_OF_TSO,
    NORDIC_MARKET_AREA,
    NORDIC_ZONE_OF_EIC,
)

AUCTION = "AFRR_CAPACITY_MARKET"
_OTHER_MARKETS = re.compile("MFRR|FCR|FFR|ENERGY|ACTIVATION|PICASSO|(?<![A-Z])(EAM|RR)(?![A-Z])")


def is_this_auction(mrid: str) -> bool:
    """Accept any spelling that names aFRR, and neither another product nor its energy."""
    return "AFRR" in mrid.upper() and not _OTHER_MARKETS.search(mrid.upper())


@dataclass(frozen=True)
class Addresses:
    """A market's zones, area and operator. With no `operator`, any EIC may be the receiver."""

    zone_of_eic: Mapping[str, str]
    area: str = NORDIC_MARKET_AREA
    operator: str = ""

    @cached_property
    def _zones_of_country(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for code, zone in self.zone_of_eic.items():
            # A Nordic zone's name begins with its country, whatever this market calls it.
            found[NORDIC_ZONE_OF_EIC.get(code, zone)[:2]].add(zone)
        return found

    def zones_in(self, area: str) -> set[str]:
        """List the market's zones in a zone, a country, a control area or the market area."""
        if zone := self.zone_of_eic.get(area := area.upper()):
            return {zone}
        if area == self.area:
            return set(self.zone_of_eic.values())
        countries = (
            COUNTRY_OF_TSO.values()
            if area == NORDIC_MARKET_AREA
            else [COUNTRY_OF_AREA.get(area, "")]
        )
        return {zone for each in countries for zone in self._zones_of_country.get(each, ())}

    def receiver_problem(self, receiver: str, zones: Collection[str]) -> str:
        """Say why a document for these zones cannot have this receiver, or nothing if it can."""
        code, shown = receiver.upper(), f"Its receiver is “{receiver[:40]}”"
        if not self.operator:
            return "" if eic.is_valid(code) else f"{shown}, which is not an EIC."
        own_zones = self._zones_of_country.get(COUNTRY_OF_TSO.get(code, ""), set())
        if code == self.operator or (own_zones and own_zones.issuperset(zones)):
            return ""
        return f"{shown}. Address it to this market's operator, {self.operator}."
