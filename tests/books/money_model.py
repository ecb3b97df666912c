"""A plain model of the money, day by day and in cents. It uses no code of firmcap's.

It keeps only facts, and works every sum out from them. So it knows no order of settling (EUR 4).
"""

from calendar import monthrange
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction as F
from math import floor

import numpy as np

from tests.books.model import DAY_0, Books, by_day, cells, nothing

# The terms of both mechanisms.
RATE, ESCALATION_AFTER, ESCALATION = F(1, 16), 1, F(3, 2)
MONTHLY_LIMIT, ANNUAL_LIMIT, PAYBACK_LIMIT = F(5, 4), F(3, 20), F(1, 50)
FEE_CENTS_PER_MW, STRIKE_CENTS = 100_000, 50_000


def half_up(value):
    return floor(value + F(1, 2))


def cell(day):
    return (day - DAY_0).days


def months(first_day, last_day):
    while first_day <= last_day:
        end = first_day.replace(day=monthrange(first_day.year, first_day.month)[1])
        yield first_day, end
        first_day = end + timedelta(1)


def twelfth(daily_kw, cents_per_mw, month):
    return F(int(daily_kw[cells(*month)].sum()), month[1].day) * cents_per_mw / 12_000


@dataclass
class Result:
    kw: int
    kept: Counter = field(default_factory=Counter)  # by contract: kW that were terminated since
    is_exempt: bool = False


@dataclass
class Facts:
    agreed: np.ndarray  # 1 on each day for which it was agreed
    is_traded: bool = False
    origin: tuple | None = None  # of an award from abroad: auction, zone, cents, end of a sale
    fee: tuple | None = None  # its final day, and the cents under the terms


class MoneyBooks(Books):
    def __init__(self):
        super().__init__()
        self.facts, self.results = {}, {}  # results by CMU, mechanism and day
        self.suspended, self.prices = set(), {}  # by zone and day; prices first by mechanism
        self.sales = defaultdict(list)  # by auction: mechanism, CMU, kW by day, cents
        self.cash = Counter()  # by mechanism and party: what the operator has paid

    def buy(self, pk, cmu, mechanism, first_day, last_day, mw, price):
        super().buy(pk, cmu, mechanism, first_day, last_day, mw, price)
        self.facts[pk] = Facts(by_day([(first_day, last_day, F(1, 1000))]))

    def trade(self, pk, source, buyer, first_day, last_day, mw):
        before = self.lacks()
        super().trade(pk, source, buyer, first_day, last_day, mw)
        agreed = by_day([(first_day, last_day, F(1, 1000))])
        self.facts[pk] = Facts(agreed, True, self.facts[source].origin)
        after = self.lacks()
        assert all(after.get(key, 0) >= kw for key, kw in before.items()), "EUR 2"

    def terminate(self, pk, last_day):
        contract, facts = self.contracts[pk], self.facts[pk]
        for (cmu, _, day), result in self.results.items():
            if day > last_day and contract.cmu in self.plant(cmu):
                result.kept[pk] = int(contract.owed[cell(day)])
        cancelled = slice(cell(last_day) + 1, None)
        mean_kw = F(int(contract.owed[cancelled].sum()), int(facts.agreed[cancelled].sum()))
        final_day = max(last_day, DAY_0 + timedelta(int(facts.agreed.argmax())))
        facts.fee = final_day, half_up(mean_kw * FEE_CENTS_PER_MW / 1000)
        super().terminate(pk, last_day)

    def reinstate(self, pk):
        super().reinstate(pk)
        self.facts[pk].fee = None
        for result in self.results.values():
            result.kept[pk] = 0

    def correct(self, pk, first_day, last_day, mw, price):
        super().correct(pk, first_day, last_day, mw, price)
        self.facts[pk].agreed = by_day([(first_day, last_day, F(1, 1000))])

    def void(self, pk):
        super().void(pk)
        self.facts[pk].agreed = nothing()

    def judged(self, key):
        """By contract, the kW that its CMU owed the mechanism; and all that the plant owed."""
        (cmu, mechanism, day), plant = key, self.plant(key[0])
        owed = {
            pk: int(each.owed[cell(day)]) + self.results[key].kept[pk]
            for pk, each in self.contracts.items()
            if each.cmu in plant
        }
        is_own = lambda each: (each.cmu, each.mechanism) == (cmu, mechanism)  # noqa: E731
        return {pk: kw for pk, kw in owed.items() if kw and is_own(self.contracts[pk])}, sum(
            owed.values()
        )

    def lacks(self):
        """By contract and day, in kW."""
        found = {}
        for key, result in self.results.items():
            own, all_kw = self.judged(key)
            for pk, kw in own.items():
                found[pk, key[2]] = half_up(max(kw - F(result.kw * kw, all_kw), 0))
        return found

    def availability(self):
        """The number of checks that count, and their committed and lacking kWh."""
        sums = np.zeros(3, dtype=np.int64)
        for key, result in self.results.items():
            if (self.zone[key[0]], key[2]) not in self.suspended:
                own, all_kw = self.judged(key)
                kw = sum(own.values())
                sums += 1, kw, kw and half_up(max(kw - F(result.kw * kw, all_kw), 0))
        return sums.tolist()

    def _charged(self, pk, month):
        """Each charged hour, in order: the kW that were owed, and those that lacked."""
        contract = self.contracts[pk]
        for key in sorted(self.results):
            cmu, mechanism, day = key
            if (cmu, mechanism) == (contract.cmu, contract.mechanism) and month[0] <= day <= month[
                1
            ]:
                result, (own, all_kw) = self.results[key], self.judged(key)
                is_free = result.is_exempt or (self.zone[cmu], day) in self.suspended
                if pk in own and not is_free:
                    lack_kw = half_up(max(own[pk] - F(result.kw * own[pk], all_kw), 0))
                    yield from [(own[pk], lack_kw)] * bool(lack_kw)

    def year(self, pk, period):
        """By month: a contract's capacity payment, penalty and payback. Then its fee's rest."""
        contract, facts, year = self.contracts[pk], self.facts[pk], list(months(*period))
        counted = nothing() + 1 if facts.is_traded else facts.agreed

        def basis(kw, own):
            return sum(half_up(twelfth(counted, contract.cents, each) * kw) for each in own)

        found, hours, penalties, most_kw, paid_back, most_owed_kw = {}, 0, 0, 0, 0, 0
        for month in year:
            penalty, charged = 0, list(self._charged(pk, month))
            for _, lack_kw in charged:
                factor = ESCALATION if hours >= ESCALATION_AFTER else 1
                penalty += half_up(F(lack_kw, 1000) * RATE * contract.cents * factor)
                hours += 1
            if charged:
                most_kw = max(most_kw, month_kw := max(kw for kw, _ in charged))
                left = max(half_up(ANNUAL_LIMIT * basis(most_kw, year)) - penalties, 0)
                penalty = min(penalty, half_up(MONTHLY_LIMIT * basis(month_kw, [month])), left)
            most_owed_kw = max(most_owed_kw, int(contract.owed[cells(*month)].max()))
            payback = sum(
                half_up(F(int(contract.owed[cell(day)]), 1000) * max(cents - STRIKE_CENTS, 0))
                for (mechanism, zone, day), cents in self.prices.items()
                if (mechanism, zone) == (contract.mechanism, self.zone[contract.cmu])
                and month[0] <= day <= month[1]
            )
            if payback:
                payback = min(
                    payback, max(half_up(PAYBACK_LIMIT * basis(most_owed_kw, year)) - paid_back, 0)
                )
            penalties, paid_back = penalties + penalty, paid_back + payback
            found[month[0]] = (
                half_up(twelfth(contract.owed, contract.cents, month)),
                penalty,
                payback,
            )
        has_fee = facts.fee and period[0] <= facts.fee[0] <= period[1]
        return found, max(facts.fee[1] - penalties, 0) if has_fee else 0

    def _uses(self, mechanism, period):
        """Exact cents by auction, CMU, whether they are charged, and the border in use."""
        year, found = list(months(*period)), defaultdict(F)
        for auction, sales in self.sales.items():
            for own, cmu, daily_kw, cents in sales:
                if own == mechanism:
                    worth = sum(twelfth(daily_kw, cents, month) for month in year)
                    found[auction, cmu, True, self.zone[cmu]] += worth
        for pk, contract in self.contracts.items():
            if contract.mechanism == mechanism and (origin := self.facts[pk].origin):
                auction, zone, cents, sold_until = origin
                if period[0] > (sold_until or date.min) and contract.owed[cells(*period)].any():
                    worth = sum(twelfth(contract.owed, cents, month) for month in year)
                    used = zone if self.zone[contract.cmu] == zone else f"not {zone}"
                    found[auction, contract.cmu if sold_until else 0, bool(sold_until), used] += (
                        worth
                    )
        return found

    def revenue(self, mechanism, zone, period):
        return sum(
            half_up(cents) for key, cents in self._uses(mechanism, period).items() if key[3] == zone
        )

    def entry_charges(self, mechanism, period):
        """By CMU, for the whole period."""
        found = Counter()
        for (_, cmu, is_charged, _), cents in self._uses(mechanism, period).items():
            found[cmu] += half_up(cents) * is_charged
        return +found
