"""The day as a programme. Its order comes from names and the lottery, and never from a file's."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum, auto
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from afrr.rules.market import Bid, Element, Exchange, Market, Node
from afrr.rules.selection import Selection
from afrr.rules.solver.programme import Floats, Integers, Mask, Programme, Rows

BLOCK = 0  # in place of an MTU
_FINEST_STEP = 1e-5
Terms = list[tuple[int, float]]


class Kind(IntEnum):
    VOLUME = auto()  # of a divisible bid
    SWITCH = auto()  # whether a bid, or a pair, is accepted
    EXCHANGE = auto()
    UNMET = auto()
    ABOVE = auto()


@dataclass(frozen=True)
class Model:
    """Costs are per hour. Each column and row belongs to one MTU, or to a block."""

    market: Market
    programme: Programme
    kind: Integers
    column_mtu: Integers
    row_mtu: Integers
    volume_of: dict[str, tuple[int, int]]  # a bid's column, and the MW that one of it stands for
    columns_of: dict[str, list[int]]  # with its switch, if it has one
    exchange_at: dict[Exchange, int]
    row_of: dict[Element, int]
    shortage_rows: Integers  # per MTU: the sum of unmet MW, and that of MW above default
    bid_rows: int = 0  # the first so many rows hold minimum quantities and bid curves

    @cached_property
    def column_group(self) -> Integers:
        """For each column, the first of those that are tied to it by the rows of bids."""
        matrix, group = self.programme.rows.matrix[: self.bid_rows], np.arange(len(self.kind))
        while True:
            first = np.minimum.reduceat(group[matrix.indices], matrix.indptr[:-1])
            first = np.repeat(first, np.diff(matrix.indptr))
            if np.array_equal(first, group[matrix.indices]):
                return group
            np.minimum.at(group, matrix.indices, first)

    @cached_property
    def is_block(self) -> Mask:
        found: Mask = self.column_mtu == BLOCK
        return found

    @cached_property
    def mtus(self) -> list[int]:
        found: list[int] = self.row_mtu[self.shortage_rows[:, 0]].tolist()
        return found

    def in_mtu(self, mtu: int) -> tuple[Integers, Integers]:
        return np.flatnonzero(self.column_mtu == mtu), np.flatnonzero(self.row_mtu == mtu)

    def weights(self, kind: Kind) -> Floats:
        found: Floats = (self.kind == kind).astype(np.float64)
        return found

    @cached_property
    def cost_step(self) -> float:
        """Two selections' costs differ by at least this, or count as equal."""
        values = {Decimal("0.01"), *self.market.energy_values.values()}
        return max(1 / math.lcm(*(value.as_integer_ratio()[1] for value in values)), _FINEST_STEP)

    def selection(self, values: Floats) -> Selection:
        whole = np.rint(values).astype(np.int64).tolist()
        return Selection(
            self.market,
            {name: whole[at] * mw for name, (at, mw) in self.volume_of.items() if whole[at]},
            {exchange: whole[at] for exchange, at in sorted(self.exchange_at.items()) if whole[at]},
        )

    def values(self, selection: Selection) -> Floats:
        """For the columns of bids and exchanges."""
        found = np.zeros(len(self.kind))
        for name, accepted_mw in selection.accepted_mw.items():
            column, mw = self.volume_of[name]
            found[self.columns_of[name]] = 1
            found[column] = accepted_mw / mw
        for exchange, mw in selection.exchanges_mw.items():
            found[self.exchange_at[exchange]] = mw
        return found


class _Builder:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.columns: list[tuple[Kind, int, int]] = []  # with its MTU and its upper bound
        self.cost: list[float] = []
        self.rows: list[tuple[int, float, float, Terms]] = []
        self.procured: dict[Node, Terms] = defaultdict(list)
        self.volume_of: dict[str, tuple[int, int]] = {}
        self.columns_of: dict[str, list[int]] = {}
        self.exchange_at: dict[Exchange, int] = {}
        self.slacks: dict[tuple[int, Kind], Terms] = defaultdict(list)

    def column(self, kind: Kind, mtu: int, upper: int, cost: float = 0) -> int:
        self.columns.append((kind, mtu, upper))
        self.cost.append(cost)
        return len(self.cost) - 1

    def slack(self, kind: Kind, mtu: int, upper: int, sign: int) -> Terms:
        if not upper:
            return []
        self.slacks[mtu, kind].append((column := self.column(kind, mtu, upper), 1))
        return [(column, sign)]

    def row(self, mtu: int, terms: Terms, least: float = -math.inf, most: float = math.inf) -> int:
        self.rows.append((mtu, least, most, terms))
        return len(self.rows) - 1

    def bids(self) -> None:
        pairs: dict[str, int] = {}
        curves: dict[tuple[int, str], Terms] = defaultdict(list)
        for bid in self.market.by_lottery:
            mtu, switch = BLOCK if bid.is_block else bid.first_mtu, pairs.get(bid.joint)
            is_tied = bid.joint or bid.exclusive
            if switch is None and (is_tied or bid.is_indivisible or bid.min_quantity_mw > 1):
                switch = self.column(Kind.SWITCH, mtu, 1)
            if switch is not None and bid.joint:
                pairs[bid.joint] = switch
            if switch is not None and bid.exclusive:
                curves[mtu, bid.exclusive].append((switch, 1))
            column, mw = self.volume_of[bid.name] = self.volume(bid, mtu, switch)
            self.columns_of[bid.name] = [column] if switch is None else [column, switch]
            self.cost[column] += float(bid.price) * mw * len(nodes := bid.nodes)
            for node in nodes:
                self.procured[node].append((column, mw))
        for (mtu, _), switches in curves.items():
            self.row(mtu, switches, most=1)

    def volume(self, bid: Bid, mtu: int, switch: int | None) -> tuple[int, int]:
        if switch is not None and bid.is_indivisible:
            return switch, bid.quantity_mw
        column = self.column(Kind.VOLUME, mtu, bid.quantity_mw)
        if switch is not None:
            self.row(mtu, [(column, 1), (switch, -bid.quantity_mw)], most=0)
            self.row(mtu, [(column, 1), (switch, -max(bid.min_quantity_mw, 1))], least=0)
        return column, 1

    def balances(self) -> None:
        market, traded = self.market, defaultdict[Node, Terms](list)
        offered: Counter[int] = Counter()
        for node, bids in market.bids_at.items():
            offered[node.mtu] += sum(bid.quantity_mw for bid in bids)
        for border, value in sorted(market.energy_values.items()):
            limits = (
                int(each.most_mw / each.loads[border]) for each in market.elements_under[border]
            )
            upper = min([offered[border.mtu], *limits])
            for exchange in Exchange.over(border):
                column = self.column(Kind.EXCHANGE, border.mtu, upper, float(value))
                self.exchange_at[exchange] = column
                traded[exchange.importer].append((column, 1))
                traded[exchange.exporter].append((column, -1))
        for node in sorted({*market.demand_mw, *traded}):
            demand_mw = market.demand_mw.get(node, 0)
            cut = self.slack(Kind.UNMET, node.mtu, demand_mw, 1)
            self.row(node.mtu, self.procured[node] + traded[node] + cut, least=demand_mw)

    def element(self, element: Element) -> int:
        loads = [
            (self.exchange_at[exchange], float(load))
            for border, load in sorted(element.loads.items())
            for exchange in Exchange.over(border)
        ]
        above = self.slack(Kind.ABOVE, element.mtu, element.most_mw - element.default_mw, -1)
        return self.row(element.mtu, loads + above, most=element.default_mw)

    def limits(self) -> None:
        for limit in sorted(self.market.limits, key=repr):
            procured = [term for node in limit.nodes for term in self.procured[node]]
            if limit.max_mw is not None:
                self.row(limit.mtu, procured, most=limit.max_mw)
            if limit.min_mw:
                missed = self.slack(Kind.UNMET, limit.mtu, limit.min_mw, 1)
                self.row(limit.mtu, procured + missed, least=limit.min_mw)

    def shortage_rows(self, mtus: Iterable[int]) -> Integers:
        kinds = Kind.UNMET, Kind.ABOVE
        rows = [[self.row(mtu, self.slacks[mtu, kind], least=0) for kind in kinds] for mtu in mtus]
        return np.array(rows, np.int64).reshape(-1, 2)


def _fields(records: Iterable[tuple[float, ...]], size: int, kind: type[Any]) -> NDArray[Any]:
    """Return an array for each field of the records."""
    return np.fromiter(chain.from_iterable(records), kind).reshape(-1, size).T.copy()


def build(market: Market) -> Model:
    builder = _Builder(market)
    builder.bids()
    bid_rows = len(builder.rows)
    builder.balances()
    elements = sorted(market.elements, key=lambda each: (each.mtu, each.name))
    row_of = {element: builder.element(element) for element in elements}
    builder.limits()
    mtus = sorted(
        {1, *(row[0] for row in builder.rows), *(each[1] for each in builder.columns)} - {BLOCK}
    )
    for mtu in mtus:  # HiGHS takes no part that has no column
        builder.column(Kind.SWITCH, mtu, 0)
    shortage_rows = builder.shortage_rows(mtus)

    kind, column_mtu, upper = _fields(builder.columns, 3, np.int64)
    row_mtu, least, most = _fields((row[:3] for row in builder.rows), 3, np.float64)
    columns, weights = _fields(chain.from_iterable(row[3] for row in builder.rows), 2, np.float64)
    starts = np.cumsum([0, *(len(row[3]) for row in builder.rows)])
    matrix = csr_array((weights, columns.astype(np.int32), starts), (len(least), len(kind)))
    programme = Programme(
        np.array(builder.cost, np.float64),
        np.zeros(len(kind)),
        upper.astype(np.float64),
        Rows(matrix, least, most),
    )
    return Model(
        market,
        programme,
        kind,
        column_mtu,
        row_mtu.astype(np.int64),
        builder.volume_of,
        builder.columns_of,
        builder.exchange_at,
        row_of,
        shortage_rows,
        bid_rows,
    )
