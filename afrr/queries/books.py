"""A stored day as the market that the rules clear."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from io import BytesIO

from afrr.files.folder import read_market
from afrr.files.replay import write_market
from afrr.models import DayInput, FlowDomain, ReserveBid, ReserveBorder, ReserveZone, TradingDay
from afrr.queries import market
from afrr.queries.prices import EnergyValues, energy_values
from afrr.queries.steps import Progress
from afrr.rules.market import (
    Bid,
    Border,
    Direction,
    Element,
    Limit,
    Market,
    Node,
    net_transfer_limit,
)
from core.errors import Fault, Refused
from core.tables import Bundle, Options, Source

Kind = DayInput.Kind


@dataclass(frozen=True)
class Book:
    """`market` is read from `files`, so that what is cleared is what will be replayed."""

    market: Market
    files: list[Source]
    bids: dict[str, ReserveBid]
    zones: dict[str, ReserveZone]
    borders: dict[tuple[str, str], ReserveBorder]
    values: dict[ReserveBorder, EnergyValues]


def prefix_of(bid: ReserveBid) -> str:
    """Providers choose their names, and a day needs them unique."""
    return f"{bid.zone.code}/{bid.provider_id}/"


def _named(row: ReserveBid) -> Bid:
    bid, prefix = row.as_rule(), prefix_of(row)
    return replace(
        bid,
        name=prefix + bid.name,
        joint=bid.joint and prefix + bid.joint,
        exclusive=bid.exclusive and prefix + bid.exclusive,
        provider=f"{row.provider_id}: {' '.join(row.provider.name.split())}",
    )


def _limits(inputs: list[DayInput], mtus: int) -> list[Limit]:
    given = {each.key: each.mw for each in inputs}
    limits = []
    for place, direction in sorted(
        {key[1:] for key in given if key[0] in (Kind.MINIMUM, Kind.MAXIMUM)}
    ):
        bounds = (
            given.get((kind, place, direction), [None] * mtus)
            for kind in (Kind.MINIMUM, Kind.MAXIMUM)
        )
        for mtu, pair in enumerate(zip(*bounds, strict=True), start=1):
            least, most = (None if mw is None else int(mw) for mw in pair)
            if pair != (None, None):
                limits.append(
                    Limit(mtu, tuple(place.split("+")), Direction(direction), least, most)
                )
    return limits


def _each_mtu(given: DayInput) -> list[tuple[int, Decimal]]:
    found = [(mtu, mw) for mtu, mw in enumerate(given.mw, start=1) if mw is not None]
    assert len(found) == len(given.values)
    return found


def _capacities(
    day: TradingDay, borders: list[ReserveBorder], inputs: list[DayInput]
) -> Iterator[Element]:
    given = {each.place: each for each in inputs if each.kind == Kind.CAPACITY}
    for border in borders:
        percents = border.default_percent(day.day), day.terms.settings().max_percent
        for mtu, mw in _each_mtu(given[str(border)]):
            yield net_transfer_limit(Border(mtu, *border.codes), mw, *percents)


def _domain(day: TradingDay) -> list[Source]:
    with Bundle.unzip(str(day), BytesIO(FlowDomain.objects.get(day=day).tables)) as bundle:
        return [bundle.read(path) for path in bundle.paths]


def book_of(day: TradingDay) -> Book:
    if lacks := Progress(day).lacks:
        raise Refused(Fault(each.text) for each in lacks)
    zones = {each.code: each for each in market.zones_on(day.day)}
    borders = list(market.borders_on(day.day))
    inputs = list(day.inputs.all())
    settings = day.terms.settings(day.seed)
    values = energy_values(day, borders)
    standing = day.bids.filter(state=ReserveBid.State.CURRENT).select_related("zone", "provider")
    bids = {_named(row): row for row in standing}
    demand = {
        Node(mtu, each.place, Direction(each.direction)): int(mw)
        for each in inputs
        if each.kind == Kind.DEMAND
        for mtu, mw in _each_mtu(each)
    }
    energy = {
        Border(mtu, *border.codes): value
        for border in borders
        for mtu, value in enumerate(values[border].values, start=1)
    }
    flow_based = day.terms.flow_based
    drafted = Market(
        settings,
        sorted(bids, key=lambda bid: bid.name),
        demand,
        energy,
        [] if flow_based else list(_capacities(day, borders, inputs)),
        _limits(inputs, day.mtus),
        flow_based,
        tsos={code: zone.tso.name for code, zone in zones.items()},
        income_keys={
            each.codes: each.income_percent / 100
            for each in borders
            if each.start.code < each.end.code
        },
        rule_version=day.terms.rule_version,  # the algorithm that was published (NMR Art. 10(1))
    )
    files = write_market(str(day), drafted, _domain(day) if flow_based else ())
    return Book(
        read_market(Bundle.of(str(day), files), Options(decimal_mark=".")),
        files,
        {bid.name: row for bid, row in bids.items()},
        zones,
        {each.codes: each for each in borders},
        values,
    )
