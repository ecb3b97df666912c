"""How the market's uploads were understood."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from afrr.files.bid_sheet import BID_SHEET
from afrr.files.folder import row_of
from afrr.files.inputs import TABLES
from afrr.operations.bid_files import MOST_BYTES
from afrr.queries.messages import read_document
from afrr.rules.day_ahead import MARKET_TIMEZONE
from afrr.rules.series import name_mtus
from core.prices import is_table, read_prices
from core.tables import Stream
from core.tables.preview import Reading, beginning_of, preview_table
from core.times import show_day, show_time
from core.uploads import options_of, source_of, stream_of
from core.xml import is_xml


def of_figures(values: Mapping[str, Any]) -> Iterator[Reading]:
    yield preview_table(stream_of(values["file"]), TABLES[values["table"]], options_of(values))


def of_bids(values: Mapping[str, Any]) -> Iterator[Reading]:
    if not is_xml(source := source_of(values["file"], MOST_BYTES)):
        yield preview_table(Stream.of(source), BID_SHEET, options_of(values))
        return
    document = read_document(source)
    reading = Reading(source.name, row_count=len(document.bids))
    if document.day:
        reading.facts = {
            "Trading day": show_day(document.day),
            "Bids of": document.subject,
        }
        if document.is_complete:
            reading.facts["Zones whose bids it replaces"] = ", ".join(sorted(document.zones))
        else:
            reading.facts["Series that it updates"] = f"{len(document.named):,}"
        if document.interval:
            start, end = (show_time(each, MARKET_TIMEZONE) for each in document.interval)
            reading.facts["Period"] = f"{start} to {end}"
        reading.notes += document.warnings
        reading.notes += [
            f"{series} has quantity 0 in {name_mtus(mtus)}."
            for series, mtus in document.zeros.items()
        ]
    reading.show(
        [each.name for each in BID_SHEET],
        (row_of(bid, BID_SHEET) for bid in document.bids),
    )
    yield reading


def of_prices(values: Mapping[str, Any]) -> Iterator[Reading]:
    source, options = source_of(values["file"]), options_of(values)
    reading = Reading(source.name)
    if is_table(source):
        source, reading.is_partial = beginning_of(Stream.of(source), (), options)
    prices = read_prices([source], replace(options, note=reading.notes.append))
    reading.row_count = len(prices)
    reading.facts = {"Zones": ", ".join(sorted({each.zone for each in prices}))}
    reading.show(["start", "zone", "minutes", "price (EUR/MWh)"], prices, MARKET_TIMEZONE)
    yield reading
