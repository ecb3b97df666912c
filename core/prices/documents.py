"""The Transparency Platform's XML: a Publication document of type A44."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from core.bidding_zones import zone_name
from core.day_ahead import Price
from core.errors import Faults, Refused
from core.prices.notes import are, were
from core.quantities import counted
from core.tables import Options, Source
from core.tables.columns import CellError
from core.tables.numbers import parse_number
from core.tables.times import parse_moment
from core.xml import Element, read_xml, text_of

_MINUTES = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}
_REPEATS_THE_LAST = "A03"
_LONGEST_PERIOD = timedelta(days=400)
_MOST_PRICES = 2_000_000


def read_document(source: Source, options: Options) -> list[Price]:
    root = read_xml(source)
    if root.tag == "Acknowledgement_MarketDocument":
        why = text_of(root, "Reason/text") or f"code {text_of(root, 'Reason/code')}"
        raise Refused(f"It holds no prices, only this reply: {why}", file=source.name)
    if root.tag != "Publication_MarketDocument" or text_of(root, "type") != "A44":
        raise Refused("It is not a price document (Publication, type A44).", file=source.name)
    faults, prices, others = Faults(), list[Price](), 0
    for series in root.iterfind("TimeSeries"):
        sequence = text_of(series, "classificationSequence_AttributeInstanceComponent.position")
        contract = text_of(series, "contract_MarketAgreement.type")
        if sequence not in ("", "1") or contract not in ("", "A01"):
            others += 1
            continue
        for period in series.iterfind("Period"):
            try:
                prices += _prices(series, period, source.name, options)
            except CellError as error:
                faults.add(f"In the period on line {period.sourceline}: {error}", file=source.name)
            if len(prices) > _MOST_PRICES:
                raise Refused(
                    f"It has more than the limit of {_MOST_PRICES:,} prices.", file=source.name
                )
    if faults:
        raise Refused(faults.found[:1])  # the other periods are most likely wrong in the same way
    if others and not prices:
        raise Refused("It holds only prices of other auctions, such as intraday.", file=source.name)
    if others:
        options.note(
            f"{source.name}: {others} series of other auctions than the day-ahead one"
            f" {were(others)} left out."
        )
    return prices


def _moment(period: Element, end: str) -> datetime:
    moment = parse_moment(text_of(period, f"timeInterval/{end}"), day_first=None)
    if moment.tzinfo is None or moment.minute % 15 or moment.second:
        raise CellError(f"Its {end} must be a quarter of an hour with Z or an offset.")
    return moment.astimezone(UTC)


def _prices(series: Element, period: Element, file: str, options: Options) -> Iterator[Price]:
    zone, resolution = zone_name(text_of(series, "in_Domain.mRID")), text_of(period, "resolution")
    unit = text_of(series, "currency_Unit.name"), text_of(series, "price_Measure_Unit.name")
    curve = text_of(series, "curveType") or "A01"
    if unit[0] != "EUR" or unit[1] not in ("MWH", ""):
        raise CellError(f"Its prices are in {' per '.join(unit)}, and must be in EUR per MWH.")
    if not zone:
        raise CellError("Its series names no zone.")
    if resolution not in _MINUTES or curve not in ("A01", _REPEATS_THE_LAST):
        raise CellError(
            f"The resolution “{resolution}” with curve type {curve} is not one of prices."
        )
    start = _moment(period, "start")
    end = _moment(period, "end")
    step = timedelta(minutes=_MINUTES[resolution])
    count, rest = divmod(end - start, step)
    if rest or not start < end <= start + _LONGEST_PERIOD:
        raise CellError(f"It must last a whole number of {resolution}, and at most 400 days.")
    points = {}
    for point in period.iterfind("Point"):
        position = text_of(point, "position")
        if (
            not (position.isdecimal() and len(position) < 9 and 1 <= int(position) <= count)
            or int(position) in points
        ):
            raise CellError(
                f"The position “{position[:20]}” is repeated, or not from 1 to {count}."
            )
        points[int(position)] = parse_number(text_of(point, "price.amount"), decimal_mark=".")
    price, missing = None, 0
    for at in range(count):
        price = points.get(at + 1, price if curve == _REPEATS_THE_LAST else None)
        if price is None:
            missing += 1
        else:
            yield Price(start + at * step, zone, _MINUTES[resolution], price)
    if missing:
        options.note(
            f"{file}: {counted(missing, 'price')} of {zone} {are(missing)} missing"
            f" after {start:%Y-%m-%dT%H:%MZ}."
        )
