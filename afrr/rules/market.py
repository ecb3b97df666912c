"""One trading day's input: bids, demand, the grid and limits. MTUs count from 1."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from functools import cached_property, lru_cache
from typing import NamedTuple

from afrr.rules import RULE_VERSION


class Direction(StrEnum):
    UP = "up"
    DOWN = "down"


class Node(NamedTuple):
    """What has one demand and one price."""

    mtu: int
    zone: str
    direction: Direction


class Border(NamedTuple):
    """In the direction in which energy would flow."""

    mtu: int
    start: str
    end: str


class Exchange(NamedTuple):
    """Reserve that `start` holds for `end`."""

    mtu: int
    start: str
    end: str
    direction: Direction

    @classmethod
    def over(cls, border: Border) -> tuple["Exchange", "Exchange"]:
        """Downward reserve, once activated, sends energy against the exchange."""
        mtu, start, end = border
        return cls(mtu, start, end, Direction.UP), cls(mtu, end, start, Direction.DOWN)

    @property
    def border(self) -> Border:
        ends = (self.start, self.end) if self.direction is Direction.UP else (self.end, self.start)
        return Border(self.mtu, *ends)

    @property
    def exporter(self) -> Node:
        return Node(self.mtu, self.start, self.direction)

    @property
    def importer(self) -> Node:
        return Node(self.mtu, self.end, self.direction)


@dataclass(frozen=True)
class Settings:
    mtu_minutes: int = 60
    seed: str = "0"
    max_quantity_mw: int = 999
    max_price: Decimal = Decimal(9999)  # also the technical price limit of CZC Art. 7(5)
    indivisible_below_mw: int = 50
    joint_allowed: bool = True  # NMR Art. 4(3)
    default_percent: Decimal = Decimal(10)  # CZC Art. 5(1)(a)
    max_percent: Decimal = Decimal(20)  # CZC Art. 5(1)(b)

    @property
    def mtu_hours(self) -> Decimal:
        return Decimal(self.mtu_minutes) / 60


@dataclass(frozen=True)
class Bid:
    """Its price is in EUR per MW per hour."""

    name: str
    zone: str
    direction: Direction
    first_mtu: int
    last_mtu: int
    quantity_mw: int
    min_quantity_mw: int
    price: Decimal
    joint: str = ""
    exclusive: str = ""
    provider: str = ""

    @property
    def is_block(self) -> bool:
        return self.last_mtu > self.first_mtu

    @property
    def is_linked(self) -> bool:
        """In the sense of NMR Art. 4(2), so that it sets no price by itself."""
        return self.is_block or bool(self.joint)

    @property
    def is_indivisible(self) -> bool:
        return self.min_quantity_mw == self.quantity_mw

    @property
    def is_free(self) -> bool:
        """Fully divisible, and tied to no other bid or MTU."""
        return self.min_quantity_mw <= 1 and not (
            self.is_indivisible or self.is_linked or self.exclusive
        )

    @property
    def nodes(self) -> list[Node]:
        return _nodes(self.zone, self.direction, self.first_mtu, self.last_mtu)


@lru_cache(2**14)
def _nodes(zone: str, direction: Direction, first_mtu: int, last_mtu: int) -> list[Node]:
    """List the nodes of a bid. Thousands of bids share a few hundred of these lists."""
    return [Node(mtu, zone, direction) for mtu in range(first_mtu, last_mtu + 1)]


@dataclass(frozen=True)
class Element:
    """What limits exchanges: a border itself, or under flow-based a critical network element.

    `loads` are the MW that one MW over each border puts on it. None is negative: nothing relieves.
    """

    mtu: int
    name: str
    capacity_mw: Decimal
    default_percent: Decimal
    max_percent: Decimal
    loads: Mapping[Border, Decimal] = field(hash=False)

    @property
    def default_mw(self) -> int:
        return int(self.capacity_mw * self.default_percent // 100)

    @property
    def most_mw(self) -> int:
        return int(self.capacity_mw * self.max_percent // 100)


@dataclass(frozen=True)
class Limit:
    """On what a set of zones procures (CZC Art. 5(2))."""

    mtu: int
    zones: tuple[str, ...]
    direction: Direction
    min_mw: int | None
    max_mw: int | None

    @property
    def nodes(self) -> list[Node]:
        return [Node(self.mtu, zone, self.direction) for zone in self.zones]


@dataclass(frozen=True)
class Market:
    settings: Settings
    bids: Sequence[Bid]
    demand_mw: Mapping[Node, int]
    energy_values: Mapping[Border, Decimal]  # the borders over which reserve may be exchanged
    elements: Sequence[Element]
    limits: Sequence[Limit] = ()
    flow_based: bool = False
    tsos: Mapping[str, str] = field(default_factory=dict)  # by zone; by default each is its own
    income_keys: Mapping[tuple[str, str], Decimal] = field(default_factory=dict)  # the first's part
    rule_version: str = RULE_VERSION

    @cached_property
    def by_lottery(self) -> list[Bid]:
        """The order among equal bids. It depends on the seed and their names alone."""
        seed = self.settings.seed
        return sorted(
            self.bids, key=lambda bid: hashlib.sha256(f"{seed}/{bid.name}".encode()).digest()
        )

    @cached_property
    def bids_at(self) -> Mapping[Node, list[Bid]]:
        found = defaultdict(list)
        for bid in self.by_lottery:
            for node in bid.nodes:
                found[node].append(bid)
        return dict(found)

    @cached_property
    def elements_under(self) -> Mapping[Border, list[Element]]:
        found: dict[Border, list[Element]] = {border: [] for border in self.energy_values}
        for element in self.elements:
            for border in element.loads:
                found[border].append(element)
        return found


def net_transfer_limit(
    border: Border, capacity_mw: Decimal, default: Decimal, most: Decimal
) -> Element:
    name = f"{border.start} to {border.end}"
    return Element(border.mtu, name, capacity_mw, default, most, {border: Decimal(1)})


def flow_based_loads(
    ptdfs: Mapping[str, Decimal], borders: Sequence[Border]
) -> dict[Border, Decimal]:
    """From zone-to-slack PTDFs. An exchange may not be activated, so it relieves nothing."""
    loads = {each: ptdfs[each.start] - ptdfs[each.end] for each in borders}
    return {border: load for border, load in loads.items() if load > 0}
