"""What a reliability option pays back when the price is above its strike (Art. 1(i))."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from core.day_ahead import Price
from core.quantities import ZERO, round_eur
from settlement.rules.hours import Span


class ReferencePrices:
    """Prices by zone. Within a zone, they do not overlap."""

    def __init__(self, prices: Iterable[Price] = ()) -> None:
        self._by_zone: dict[str, list[Price]] = defaultdict(list)
        for each in sorted(prices):
            self._by_zone[each.zone].append(each)
        self._scanned: dict[tuple[str, Span, Decimal], tuple[list[Price], list[Span]]] = {}

    def scan(self, zone: str, span: Span, strike_price: Decimal) -> tuple[list[Price], list[Span]]:
        """The span's prices above the strike, and its gaps. Most contracts ask the same."""
        if (key := (zone, span, strike_price)) not in self._scanned:
            own = self._by_zone[zone]
            first, last = (
                bisect_left(own, end, key=lambda each: each.start)
                for end in (span.starts_at, span.ends_at)
            )
            within = own[first:last]
            above = [each for each in within if each.price > strike_price]
            self._scanned[key] = above, list(_gaps(within, span))
        return self._scanned[key]


def _gaps(prices: Iterable[Price], span: Span) -> Iterator[Span]:
    known_until = span.starts_at
    for each in prices:
        if each.start > known_until:
            yield Span(known_until, each.start)
        known_until = each.end
    if known_until < span.ends_at:
        yield Span(known_until, span.ends_at)


@dataclass(frozen=True)
class PaybackLine:
    start: datetime
    minutes: int
    price: Decimal
    commitment_mw: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Payback:
    """One month, by one zone's prices."""

    zone: str
    strike_price: Decimal
    lines: Sequence[PaybackLine]
    missing: Sequence[Span]
    limit: Decimal | None  # for the delivery period
    paid_before: Decimal

    @property
    def before_limit(self) -> Decimal:
        return sum((line.amount for line in self.lines), ZERO)

    @property
    def amount(self) -> Decimal:
        if self.limit is None:
            return self.before_limit
        return min(self.before_limit, max(self.limit - self.paid_before, ZERO))

    def amount_outside(self, gaps: Sequence[Span]) -> Decimal:
        """For a comparison with another zone's, which has no price in those gaps."""

        def is_outside(line: PaybackLine) -> bool:
            end = line.start + timedelta(minutes=line.minutes)
            return not any(gap.starts_at < end and line.start < gap.ends_at for gap in gaps)

        return min(sum((line.amount for line in filter(is_outside, self.lines)), ZERO), self.amount)

    @property
    def missing_hours(self) -> Decimal:
        gaps = sum((each.ends_at - each.starts_at for each in self.missing), timedelta())
        return Decimal(gaps // timedelta(minutes=1)) / 60


class PaybackYear:
    """One contract's paybacks in a delivery period. Give it the months in order."""

    def __init__(self, prices: ReferencePrices, years_payment: Callable[[Decimal], Decimal]):
        """`years_payment` gives the period's capacity payment for so many MW."""
        self._prices, self._years_payment = prices, years_payment
        self._paid, self._most_mw = ZERO, ZERO

    def month(
        self,
        zone: str,
        owed: Iterable[tuple[Span, Decimal]],
        strike_price: Decimal,
        annual_limit: Decimal | None,
    ) -> Payback:
        """MW x hours x (price - strike), whether or not the capacity was available."""
        lines, missing = [], []
        for span, mw in owed:
            above, gaps = self._prices.scan(zone, span, strike_price)
            missing += gaps
            self._most_mw = max(self._most_mw, mw)
            for start, _, minutes, price in above:
                amount = round_eur(mw * minutes * (price - strike_price) / 60)
                lines.append(PaybackLine(start, minutes, price, mw, amount))
        limit = None
        if annual_limit is not None:
            limit = round_eur(annual_limit * self._years_payment(self._most_mw))
        payback = Payback(zone, strike_price, lines, missing, limit, self._paid)
        self._paid += payback.amount
        return payback
