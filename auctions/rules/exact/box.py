"""A part of the search: bounds on each lot, and on each place's totals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from auctions.rules.exact.network import Network, Window


@dataclass(frozen=True)
class Box:
    network: Network
    least_kw: list[int]
    most_kw: list[int]
    open: list[int]  # the lots whose bounds differ, in rank order
    windows: list[Window]  # by arc of a place
    base_kw: list[int]  # by arc of a group: the sum of `least_kw`
    base_cost: int = 0
    keeps_violation: bool = False  # its bounds alone hold the violation cost at its least

    @classmethod
    def whole(cls, network: Network) -> "Box":
        sizes_kw = [lot.size_kw for lot in network.lots]
        every, nothing = list(range(len(sizes_kw))), [0] * len(network.ends)
        return cls(network, [0] * len(sizes_kw), sizes_kw, every, network.windows, nothing)

    @property
    def open_lumps(self) -> list[int]:
        return [n for n in self.open if not self.network.lots[n].flexible]

    def within(self, bounds: Mapping[int, Window]) -> "Box | None":
        """Narrow these lots. A CMU's other lots follow. None if nothing is left."""
        lots, least, most = self.network.lots, self.least_kw[:], self.most_kw[:]
        for n, (low_kw, high_kw) in bounds.items():
            size_kw, offer = lots[n].size_kw, self.network.offer_of[n]
            if low_kw > least[n]:
                least[n] = low_kw if lots[n].flexible else max(low_kw, size_kw)
                for cheaper in offer[: offer.index(n)]:
                    least[cheaper] = lots[cheaper].size_kw
            if high_kw < most[n]:
                most[n] = high_kw if lots[n].flexible else min(high_kw, 0)
                for dearer in offer[offer.index(n) + 1 :]:
                    most[dearer] = 0
            if any(least[each] > most[each] for each in offer):
                return None
        base_kw, cost = self.base_kw[:], self.base_cost
        for n in self.open:
            if rise_kw := least[n] - self.least_kw[n]:
                base_kw[self.network.arc_of[n]] += rise_kw
                cost += rise_kw * lots[n].cost_cents
        still_open = [n for n in self.open if least[n] < most[n]]
        return replace(
            self, least_kw=least, most_kw=most, open=still_open, base_kw=base_kw, base_cost=cost
        )

    def holding(self, kw: Mapping[int, int]) -> "Box | None":
        return self.within({n: (each, each) for n, each in kw.items()})

    def with_windows(self, windows: Mapping[int, Window]) -> "Box | None":
        narrow = self.windows[:]
        for arc, (low_kw, high_kw) in windows.items():
            narrow[arc] = max(narrow[arc][0], low_kw), min(narrow[arc][1], high_kw)
        return replace(self, windows=narrow) if all(low <= high for low, high in narrow) else None

    def is_unlocked(self, n: int) -> bool:
        """Whether its CMU's cheaper inflexible lots are sure to clear."""
        gate = self.network.problem.gates[n]
        return gate is None or self.least_kw[gate] > 0
