"""Chains of lots that fill one after the other, and their first tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import gcd

import numpy as np

from auctions.rules.exact.adding import Adder
from auctions.rules.exact.box import Box
from auctions.rules.exact.network import Window
from auctions.rules.exact.relaxation import Relaxation
from auctions.rules.exact.tables import KW, LOSS, Table, leaf


@dataclass(frozen=True)
class Step:
    """A lot's open kW. Its figures are per kW, except for an inflexible lot's rank."""

    lot: int
    kw: int
    is_flexible: bool
    is_apart: bool
    rate: int
    rank: int


@dataclass(frozen=True)
class Chain:
    steps: tuple[Step, ...]

    @property
    def kw(self) -> int:
        return sum(step.kw for step in self.steps)

    @property
    def count(self) -> int:
        return 1 + sum(step.kw if step.is_flexible else 1 for step in self.steps)

    @property
    def spacing_kw(self) -> int:
        return gcd(*(1 if step.is_flexible else step.kw for step in self.steps))

    @property
    def is_tied(self) -> bool:
        """Whether only its total matters: it loses nothing, however much of it clears."""
        return not any(step.rate or step.is_apart for step in self.steps)

    @property
    def least_loss(self) -> int:
        return min((abs(step.rate) * step.kw for step in self.steps), default=0)

    def lumps(self, kw: int) -> Iterator[int]:
        for step in self.steps:
            if (kw := kw - step.kw) >= 0 and not step.is_flexible:
                yield step.lot

    def table(self, window: Window, most_loss: int, adder: Adder) -> Table:
        start = [0, 0, 0, sum(-step.rate * step.kw for step in self.steps if step.rate < 0), 0]
        at = np.array(start, np.int64)[:, None]
        pieces = [at]
        for step in self.steps:
            unit = np.array([[1], [step.is_apart], [0], [step.rate], [-step.rank]], np.int64)
            if step.is_flexible:
                before_kw = int(at[KW, 0])
                first, last = max(window[0] - before_kw, 1), min(window[1] - before_kw, step.kw)
                if (stride := max(last - first, 0) // (8 * adder.most_pairs) + 1) > 1:
                    adder.give_up()
                pieces.append(at + unit * np.arange(first, last + 1, stride))
                at = at + unit * step.kw
            else:
                at = at + unit * np.array([[step.kw]] * 4 + [[1]])
                pieces.append(at)
        values = np.concatenate(pieces, axis=1)
        fits = (values[KW] >= window[0]) & (values[KW] <= window[1]) & (values[LOSS] <= most_loss)
        return leaf(values, self.lumps).only(fits)

    def reaching(self, totals: int) -> int:
        """Add it to a set of totals, which has bit n set if n kW can be reached."""
        reached = last = totals
        for step in self.steps:
            if step.is_flexible:
                spread, width = last, 1
                while width <= step.kw:
                    shift = min(width, step.kw + 1 - width)
                    spread, width = spread | spread << shift, width + shift
                reached |= spread
            last <<= step.kw
            reached |= last
        return reached

    def most_kw_leaving(self, kw: int, totals: int) -> int:
        """The most that it can give towards `kw`, so that the rest is one of the totals."""
        end_kw = self.kw
        for step in reversed(self.steps):
            first_kw, most_kw = end_kw - (step.kw - 1) * step.is_flexible, min(end_kw, kw)
            rest = totals >> kw - most_kw
            if rest and (found := most_kw + 1 - (rest & -rest).bit_length()) >= first_kw:
                return found
            end_kw -= step.kw
        return 0


def chains_of(
    box: Box, prices: Relaxation, lots: Sequence[int], ranks: Mapping[int, int]
) -> list[Chain]:
    """One for each CMU, and for a group's flexible lots that no inflexible one holds back."""
    network, found = box.network, defaultdict(list)
    for n in lots:
        lot, rate, is_apart = network.lots[n], prices.rates[n], network.is_apart[n]
        is_free = lot.flexible and box.is_unlocked(n)
        kw = box.most_kw[n] - box.least_kw[n]
        step = Step(n, kw, lot.flexible, is_apart, rate, ranks.get(n, 0))
        found[(is_apart, is_apart or not rate) if is_free else lot.cmu].append(step)
    return [Chain(tuple(steps)) for steps in found.values()]


def tied_table(chains: Sequence[Chain], window: Window) -> Table:
    """Every total of tied chains, by a subset sum on bits. It knows nothing of ranks."""
    mask, later = (2 << window[1]) - 1, [1]
    for chain in reversed(chains):
        later.append(chain.reaching(later[-1]) & mask)
    low_kw = max(window[0], 0)
    wanted = later.pop() >> low_kw
    bits = np.frombuffer(wanted.to_bytes(wanted.bit_length() // 8 + 1, "little"), np.uint8)
    totals = np.flatnonzero(np.unpackbits(bits, bitorder="little").view(bool))
    values = np.zeros((5, len(totals)), np.int64)
    values[KW] = totals + low_kw

    def lumps(kw: int) -> Iterator[int]:
        for chain, rest in zip(chains, reversed(later), strict=True):
            own_kw = chain.most_kw_leaving(kw, rest)
            yield from chain.lumps(own_kw)
            kw -= own_kw

    return leaf(values, lumps)
