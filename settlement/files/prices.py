"""Reference prices: read as any day-ahead prices are, and written for a replay."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from core.bidding_zones import market_zone
from core.day_ahead import Price
from core.errors import Refused
from core.prices import read_prices
from core.tables import Options, Source
from core.tables.writer import Sheet, csv_bytes
from core.times import show_time


def read_reference_prices(sources: Iterable[Source], options: Options) -> list[Price]:
    """By zone and time, with each zone under its market's name."""
    found = {each._replace(zone=market_zone(each.zone)) for each in read_prices(sources, options)}
    prices = sorted(found, key=lambda each: (each.zone, each.start))
    for one, following in pairwise(prices):
        if one.zone == following.zone and following.start < one.end:
            raise Refused(f"There are two prices for {one.zone} on {show_time(following.start)}.")
    return prices


def price_table(prices: Iterable[Price]) -> Source:
    """Each row gives its end too, so that a gap leaves no doubt about a price's length."""

    def rows() -> Iterator[tuple[object, ...]]:
        for each in prices:
            yield (
                f"{each.start:%Y-%m-%dT%H:%MZ} - {each.end:%Y-%m-%dT%H:%MZ}",
                each.zone,
                each.price,
            )

    return Source("prices.csv", csv_bytes(Sheet("prices", ["time", "zone", "price"], rows())))
