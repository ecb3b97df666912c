"""A plain model of the books: arrays of kW, a cell for each day. It uses no code of firmcap's."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

import numpy as np

DAY_0, DAYS = date(2030, 10, 1), 23 * 366


def kw(mw):
    return int(mw * 1000)


def cells(first_day, last_day):
    return slice((first_day - DAY_0).days, (last_day - DAY_0).days + 1)


def nothing():
    return np.zeros(DAYS, dtype=np.int64)


def by_day(rows):
    """From rows of a first day, a last day and MW."""
    found = nothing()
    for first_day, last_day, mw in rows:
        found[cells(first_day, last_day)] += kw(mw)
    return found


@dataclass
class Contract:
    cmu: int
    mechanism: int
    cents: int
    owed: np.ndarray
    source: int | None = None
    sold: np.ndarray = field(default_factory=nothing)  # what it has passed on
    ended: np.ndarray = field(default_factory=nothing)  # what its termination took


@dataclass
class Border:
    days: slice
    maximum_kw: int = 0
    stood: np.ndarray = field(default_factory=nothing)  # when a lower figure was set, and since
    loose_kw: int = 0  # sales, transfers and trades can leave a holding that no contract needs


class Books:
    def __init__(self):
        self.contracts = {}
        self.zone, self.eics = {}, {}  # by CMU
        self.sizes = defaultdict(list)  # by EIC: each time of approval, with its kW
        self.borders = {}  # by mechanism, zone and period
        self.bought, self.paid = defaultdict(nothing), defaultdict(nothing)  # by mechanism

    def owed(self, mechanism=None, cmus=None, zone=None):
        return sum(
            (
                each.owed
                for each in self.contracts.values()
                if mechanism in (None, each.mechanism)
                and (cmus is None or each.cmu in cmus)
                and zone in (None, self.zone[each.cmu])
            ),
            nothing(),
        )

    def plant(self, cmu):
        return {other for other, eics in self.eics.items() if eics & self.eics[cmu]}

    def size_kw(self, cmu, hour=None):
        total = 0
        for eic in self.eics[cmu]:
            before = [size for at, size in self.sizes[eic] if hour is None or at <= hour]
            total += before[-1] if before else self.sizes[eic][0][1]
        return total

    def buy(self, pk, cmu, mechanism, first_day, last_day, mw, price):
        contract = Contract(cmu, mechanism, int(price * 100), by_day([(first_day, last_day, mw)]))
        self.contracts[pk] = contract
        self.bought[mechanism] += contract.owed
        self.paid[mechanism] += contract.owed * contract.cents

    def trade(self, pk, source, buyer, first_day, last_day, mw):
        """It changes neither what is bought nor what is paid."""
        seller, moved = self.contracts[source], by_day([(first_day, last_day, mw)])
        seller.owed -= moved
        seller.sold += moved
        assert seller.owed.min() >= 0, "More was passed on than was owed."
        self.contracts[pk] = Contract(buyer, seller.mechanism, seller.cents, moved, source)
        self._loosen(seller, moved)

    def _loosen(self, seller, moved):
        for (mechanism, zone, _), border in self.borders.items():
            if (mechanism, zone) == (seller.mechanism, self.zone[seller.cmu]):
                border.loose_kw += moved[border.days].max()

    def terminate(self, pk, last_day):
        contract, after = self.contracts[pk], slice((last_day - DAY_0).days + 1, None)
        self.bought[contract.mechanism][after] -= contract.owed[after]
        self.paid[contract.mechanism][after] -= contract.owed[after] * contract.cents
        contract.ended[after], contract.owed[after] = contract.owed[after], 0

    def _restate(self, pk, owed, cents):
        contract = self.contracts[pk]
        assert owed.min() >= 0, "More was passed on than was owed."
        self.bought[contract.mechanism] += owed - contract.owed
        self.paid[contract.mechanism] += owed * cents - contract.owed * contract.cents
        contract.owed, contract.cents = owed, cents
        for other, bought in self.contracts.items():
            if bought.source == pk:
                self._restate(other, bought.owed, cents)

    def reinstate(self, pk):
        contract = self.contracts[pk]
        self._restate(pk, contract.owed + contract.ended, contract.cents)
        contract.ended = nothing()

    def correct(self, pk, first_day, last_day, mw, price):
        agreed = by_day([(first_day, last_day, mw)])
        self._restate(pk, agreed - self.contracts[pk].sold, int(price * 100))

    def void(self, pk):
        contract = self.contracts[pk]
        assert not contract.sold.any()
        if seller := self.contracts.get(contract.source):
            seller.sold -= contract.owed
            self._loosen(contract, contract.owed)
            self._restate(contract.source, seller.owed + contract.owed, seller.cents)
        self._restate(pk, nothing(), contract.cents)

    def set_figure(self, mechanism, zone, period, days, mw):
        is_first = (mechanism, zone, period) not in self.borders
        border = self.borders.setdefault((mechanism, zone, period), Border(days))
        if is_first or kw(mw) < border.maximum_kw:
            border.stood = self.owed(mechanism, zone=zone)
        border.maximum_kw = kw(mw)
