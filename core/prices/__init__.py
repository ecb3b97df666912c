"""Day-ahead price files, in any of their published forms."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePosixPath

from core.day_ahead import Price
from core.errors import Faults, Refused
from core.prices.documents import read_document
from core.prices.notes import were
from core.prices.products import check_title
from core.prices.replies import as_table, is_json
from core.prices.tables import read_price_table
from core.quantities import counted
from core.tables import Options, Source
from core.tables.web_pages import is_html
from core.xml import is_xml


def read_prices(sources: Iterable[Source], options: Options) -> list[Price]:
    """In time order. Where a time has prices of two lengths, the shorter are kept."""
    faults, prices = Faults(), []
    for source in sources:
        try:
            found = _read(source, options)
            if not found:
                raise Refused("It holds no day-ahead price.", file=source.name)
            prices += [(each, source.name) for each in found]
        except Refused as refusal:
            faults.extend(refusal.faults)
    kept: dict[tuple[object, ...], Price] = {}
    spoiled = set[str]()
    for each, file in prices:
        other = kept.setdefault(each[:3], each)
        if other.price != each.price and file not in spoiled:
            spoiled.add(file)
            when = f"{each.zone} at {each.start:%Y-%m-%dT%H:%MZ}"
            faults.add(
                f"There are two prices for {when}: {other.price} and {each.price}.", file=file
            )
    faults.raise_if_any()
    return sorted(_without_coarser(list(kept.values()), options))


def is_table(source: Source) -> bool:
    """Tell a table, whose beginning can be read alone, from XML, HTML and JSON."""
    return not (is_xml(source) or is_json(source))


def _read(source: Source, options: Options) -> list[Price]:
    check_title(PurePosixPath(source.name).name, "Its name", source.name)
    if is_json(source):
        as_written = replace(options, decimal_mark=".", encoding=None, header_row=None, sheet=None)
        return read_price_table(as_table(source, options), as_written)
    is_document = is_xml(source) and not is_html(source.content)
    return (read_document if is_document else read_price_table)(source, options)


def _without_coarser(prices: list[Price], options: Options) -> list[Price]:
    lengths = sorted({each.minutes for each in prices})
    if len(lengths) == 1:
        return prices
    kept, covered, dropped = [], set[tuple[object, ...]](), Counter[str]()
    for each in sorted(prices, key=lambda each: each.minutes):
        quarters = {(each.zone, start) for start in each.quarters}
        if covered.isdisjoint(quarters):
            kept.append(each)
            covered |= quarters
        else:
            dropped[each.zone] += 1
    for zone, count in dropped.items():
        options.note(
            f"{zone}: {counted(count, 'price')} {were(count)} left out,"
            " since shorter ones cover that time."
        )
    return kept
