"""The order in which one place's chains and inner tables are added up."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import log2, prod

from auctions.rules.exact.adding import Adder
from auctions.rules.exact.chains import Chain, tied_table
from auctions.rules.exact.network import Window
from auctions.rules.exact.tables import LOSS, Table, single
from auctions.rules.exact.type_c import Premium

_MOST_BITS = 1 << 30  # that the sets of totals of one place may hold together, which is 128 MB
_MOST_TOTALS = 1 << 22
_LONG = 64  # columns of a flexible chain
_LARGE = 4096  # columns of a table that makes up a half by itself


class Nothing(Exception):
    """No solution is within the loss."""


def total_span(spans: Iterable[Window]) -> Window:
    lows_kw, highs_kw = zip((0, 0), *spans, strict=True)
    return sum(lows_kw), sum(highs_kw)


def _less(window: Window, span: Window) -> Window:
    """What must be reached first, if something within the span is added later."""
    return window[0] - span[1], window[1] - span[0]


@dataclass
class Summing:
    adder: Adder
    check_time: Callable[[], None]
    aim_kw: int  # of the tied chains, in the relaxation
    floor: int  # what the place is known to lose
    premium: Premium | None  # None if no solution with more of type C may be passed over

    def best_sums(
        self, tables: list[Table], chains: list[Chain], window: Window, most_loss: int
    ) -> Table:
        """The place's table, before its own totals are priced."""
        apart = [each for each in chains if any(step.is_apart for step in each.steps)]
        is_mixed = any(not step.is_apart for each in apart for step in each.steps)
        many = prod(each.count for each in chains) > self.adder.most_pairs // 8
        if (
            len(tables) > 1
            or is_mixed
            or not (self.premium and many and 0 < len(apart) < len(chains))
        ):
            return self._by_little_loss(tables, chains, window, most_loss)
        rest = [each for each in chains if each not in apart]
        reach = total_span([tables[0].span, (0, sum(each.kw for each in rest))])
        type_c = self._sums([single(0)], apart, _less(window, reach), most_loss)
        others = self._by_little_loss(tables, rest, _less(window, type_c.span), most_loss)
        sums = self.adder.add_type_c(others, type_c, window, most_loss, self.premium)
        if not sums:
            raise Nothing
        return sums

    def _by_little_loss(
        self, tables: list[Table], chains: list[Chain], window: Window, most_loss: int
    ) -> Table:
        """Every total of the window is often reached at little loss. Then no more is tried."""
        ways = prod(chain.count for chain in chains if chain.is_tied)
        is_plain = len(tables) == 1 and not any(s.is_apart for each in chains for s in each.steps)
        is_easy = ways > _LARGE or window[1] - window[0] < _LONG
        if is_plain and is_easy and sum(not each.is_tied for each in chains) > 3:
            least = min(max(int(tables[0].values[LOSS, 0]), self.floor), most_loss)
            for loss in sorted(
                {least + (most_loss - least >> n) for n in (12, 7, 3)} - {most_loss}
            ):
                with suppress(Nothing):
                    sums = self._sums(tables, chains, window, loss)
                    if len(sums) > window[1] - window[0]:
                        return sums
        return self._sums(tables, chains, window, most_loss)

    def _sums(
        self, tables: list[Table], chains: list[Chain], window: Window, most_loss: int
    ) -> Table:
        own = _less(window, total_span(each.span for each in tables))
        tied = [each for each in chains if each.is_tied]
        if not self._has_many_ways(tied, own):
            tied = []
        all_kw, lumpy, long = sum(chain.kw for chain in chains), [*tables], list[Table]()
        for chain in sorted(chains, key=lambda each: -each.least_loss):
            if not (tied and chain.is_tied):
                reach = _less(own, (0, all_kw - chain.kw))
                if not (table := chain.table(reach, most_loss, self.adder)):
                    raise Nothing
                (long if len(table) > _LONG else lumpy).append(table)
        if tied:
            rest = total_span(each.span for each in (*lumpy, *long))
            lumpy += self._tied_tables(tied, _less(window, rest))
        # Long chains come last, since they would multiply every table on the way.
        first = self._by_halves(lumpy, _less(window, total_span(e.span for e in long)), most_loss)
        return self.in_turn([first, *sorted(long, key=len, reverse=True)], window, most_loss)

    def _has_many_ways(self, tied: list[Chain], window: Window) -> bool:
        ways, limit = prod(chain.count for chain in tied), self.adder.most_pairs
        tied_kw, width_kw = sum(chain.kw for chain in tied), window[1] - window[0] + 1
        is_crowded = ways * min(width_kw, tied_kw) > limit // 8 * tied_kw
        return len(tied) > 1 and (ways > limit**2 >> 12 or is_crowded)

    def _tied_tables(self, chains: list[Chain], window: Window) -> list[Table]:
        """Of too many, the first are taken as far as the relaxation does, and the last are left."""
        self.adder.is_ranked, tables = False, []
        low_kw, high_kw = max(window[0], 0), min(window[1], sum(chain.kw for chain in chains))
        if len(chains) * high_kw > _MOST_BITS or high_kw - low_kw > _MOST_TOTALS:
            self.adder.give_up()
            room_kw = min(max(self.aim_kw, low_kw), high_kw) - _MOST_TOTALS // 4
            count = first_kw = 0
            while count < len(chains) and first_kw + chains[count].kw < room_kw:
                count, first_kw = count + 1, first_kw + chains[count].kw
            lumps = [n for chain in chains[:count] for n in chain.lumps(chain.kw)]
            tables = [single(first_kw, lumps=lumps)]
            chains = [each for each in chains[count:] if each.kw < _MOST_TOTALS]
            chains = chains[: _MOST_BITS // _MOST_TOTALS]
            low_kw, high_kw = low_kw - first_kw, min(high_kw - first_kw, _MOST_TOTALS // 2)
        if high_kw < 0 or not (table := tied_table(chains, (low_kw, high_kw))):
            raise Nothing
        return [*tables, table]

    def _by_halves(self, parts: list[Table], window: Window, most_loss: int) -> Table:
        """Two halves meet in the middle, where the window is narrowest."""
        halves: tuple[list[int], list[int]] = [], []
        sizes = [0.0, 0.0]
        for at in sorted(range(len(parts)), key=lambda each: -len(parts[each])):
            side = int(sizes[1] < sizes[0] or (sizes[0] > log2(_LARGE) and len(halves[0]) == 1))
            halves[side].append(at)
            sizes[side] += log2(len(parts[at]))
        one, other = ([parts[at] for at in sorted(half)] or [single(0)] for half in halves)
        last = self.in_turn(other, _less(window, total_span(e.span for e in one)), most_loss)
        first = self.in_turn(one, _less(window, last.span), most_loss)
        return self.in_turn([first, last], window, most_loss)

    def in_turn(self, parts: Sequence[Table], window: Window, most_loss: int) -> Table:
        table, *rest = parts
        low_kw, high_kw = total_span(each.span for each in rest)
        for part in rest:
            self.check_time()
            low_kw, high_kw = low_kw - part.span[0], high_kw - part.span[1]
            if not self.adder.is_complete and len(part) < _LONG:
                table = table.thinned(self.adder.most_pairs // 32 + 1)
            if not (
                table := self.adder.add(table, part, _less(window, (low_kw, high_kw)), most_loss)
            ):
                raise Nothing
        return table
