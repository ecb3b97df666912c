"""An independent check of a result against its book.

It derives every constraint, price and sum again from the rules, and shares only the dataclasses
with the clearing (import-linter holds that). It shows that a result is allowed and rightly priced;
that no other is better is the solver's proof, of which it tests only the nearest cases.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from itertools import pairwise

from auctions.rules.book import Area, Book, Pair
from auctions.rules.neighbours import better_neighbours, curve_value, price_counted
from auctions.rules.result import PairResult, Result
from core.errors import Fault, Refused

_ZERO = Decimal(0)
_KW_MW = Decimal("0.001")
_HALF_A_KW_MW = Decimal("0.0005")
_HALF_CENT = Fraction(1, 200)


class _Line:
    def __init__(self, pair: Pair, outcome: PairResult, entered_mw: Decimal) -> None:
        self.pair, self.outcome = pair, outcome
        self.entered_mw, self.mw = entered_mw, outcome.cleared_mw

    def __str__(self) -> str:
        return f"{self.pair.cmu} at {self.pair.price}"


def verify(book: Book, result: Result) -> None:
    if found := list(objections(book, result)):
        raise Refused(Fault(f"The independent check objects: {each}") for each in found)


def objections(book: Book, result: Result) -> Iterator[str]:
    if [pair.cmu for pair in book.pairs] != [outcome.cmu for outcome in result.pairs]:
        yield "the result does not list the pairs that were offered."
        return
    if set(result.areas) != {area.name for area in book.areas}:
        yield "the result does not list the auction's areas."
        return
    if set(result.borders) != set(book.entry_capacity_mw):
        yield "the result does not list the auction's borders."
        return
    entered_mw = _entered_mw(book)
    lines = [_Line(*each) for each in zip(book.pairs, result.pairs, entered_mw, strict=True)]
    lines.sort(key=lambda line: line.pair.price)
    clearing_price = _clearing_price(book, lines)
    yield from _differs("the clearing price", result.clearing_price, clearing_price)
    yield from _pairs(lines, clearing_price)
    yield from _areas(book, result, lines)
    yield from _borders_and_pay(book, result, lines, clearing_price)
    yield from _totals(book, result, lines)
    if book.rule_version != "1":  # its results had a tolerance
        yield from better_neighbours(book, result, entered_mw)


def _differs(what: str, stated: object, derived: object) -> Iterator[str]:
    if stated != derived:
        yield f"{what} is given as {stated}, and should be {derived}."


def _money_differs(what: str, stated: Decimal, derived: Decimal | Fraction) -> Iterator[str]:
    if abs(Fraction(stated) - Fraction(derived)) > _HALF_CENT:
        yield f"{what} is given as {stated}, and should be {float(derived):.2f}."


def _ticket(book: Book, cmu: str) -> bytes:
    return sha256(f"{book.seed}:{cmu}".encode()).digest()


def _entered_mw(book: Book) -> list[Decimal]:
    entered = {at: pair.quantity_mw for at, pair in enumerate(book.pairs)}
    for zone, left in book.entry_capacity_mw.items() if book.allocation == "pre-auction" else ():
        queue = sorted(
            (p.price, not p.clean, p.duration_years, _ticket(book, p.cmu), at)
            for at, p in enumerate(book.pairs)
            if p.zone == zone
        )
        out = set()
        for *_, at in queue:
            pair = book.pairs[at]
            if pair.cmu in out or (not pair.flexible and pair.quantity_mw > left):
                out.add(pair.cmu)
                entered[at] = _ZERO
            entered[at] = min(entered[at], left)
            left -= entered[at]
    return list(entered.values())


def _curve_wants_more(book: Book, after_mw: Decimal, price: Decimal) -> bool:
    """Whether the curve is at or above a price for some stretch beyond a quantity."""
    if book.rule_version != "1":
        after_mw += _HALF_A_KW_MW  # the next kW is worth the price at its middle
    for (start, high), (end, low) in pairwise(book.demand_curve.points):
        if start <= after_mw < end:
            above = (high - price) * (end - start) - (high - low) * (after_mw - start)
            return above > 0 or (above == 0 and (high == low or book.rule_version != "1"))
    return False


def _clearing_price(book: Book, lines: list[_Line]) -> Decimal:
    taken: dict[str, Decimal] = defaultdict(Decimal)
    price = _ZERO
    for line in lines:
        zone, mw = line.pair.zone, line.entered_mw
        if zone:
            mw = min(mw, book.entry_capacity_mw[zone] - taken[zone])
        if mw > 0:
            if not _curve_wants_more(book, sum(taken.values(), _ZERO), line.pair.price):
                break
            taken[zone] += mw
            price = line.pair.price
    return price


def _pairs(lines: list[_Line], clearing_price: Decimal) -> Iterator[str]:
    unfilled: set[str] = set()
    for line in lines:
        pair = line.pair
        long_type = "B" if pair.price <= clearing_price else "C" if pair.exempt else "D"
        type_ = "A" if pair.duration_years == 1 else long_type
        if line.outcome.type != type_:
            yield from _differs(f"the type of {line}", line.outcome.type, type_)
        if not 0 <= line.mw <= line.entered_mw or line.mw % _KW_MW:
            yield f"{line} clears {line.mw} MW of the {line.entered_mw} MW that entered."
        if line.mw and type_ == "D":
            yield f"{line} is of type D, and clears."
        if not pair.flexible and line.mw not in (0, pair.quantity_mw):
            yield f"{line} is inflexible, and clears in part."
        if line.mw and pair.cmu in unfilled:
            yield f"{line} clears before a cheaper pair of its CMU has cleared in full."
        if line.mw < pair.quantity_mw:
            unfilled.add(pair.cmu)


def _names_within(book: Book, area: Area) -> set[str]:
    children = (each for each in book.areas if each.parent == area.name)
    return {area.name}.union(*(_names_within(book, child) for child in children))


def _areas(book: Book, result: Result, lines: list[_Line]) -> Iterator[str]:
    cost = _ZERO
    for area in book.areas:
        names, stated = _names_within(book, area), result.areas[area.name]
        inside = [line for line in lines if line.pair.area in names and line.outcome.type != "D"]
        primary = [line for line in inside if line.outcome.type != "C"]
        cleared = sum((line.mw for line in inside), _ZERO)
        short = max(area.required_mw - cleared, _ZERO)
        over = _ZERO if area.maximum_mw is None else max(cleared - area.maximum_mw, _ZERO)
        primary_short = max(area.required_mw - sum(line.mw for line in primary), _ZERO)
        must_clear = []
        if sum(line.pair.quantity_mw for line in primary) < area.required_mw:
            primary_short = _ZERO
            must_clear = [line for line in inside if line.outcome.type == "A"]
        if sum(line.pair.quantity_mw for line in inside) < area.required_mw:
            must_clear = inside
        for line in must_clear:
            if line.mw < line.pair.quantity_mw:
                yield f"{line} must clear in full for {area.name}."
        yield from _differs(
            f"{area.name} (cleared, short, over, short in A and B)",
            (stated.cleared_mw, stated.shortfall_mw, stated.excess_mw, stated.primacy_shortfall_mw),
            (cleared, short, over, primary_short),
        )
        cost += area.violation_price * (short + over + primary_short)
    yield from _money_differs("the violation cost", result.violation_cost, cost)


def _explicit_sale(book: Book, result: Result, zone: str) -> tuple[Decimal, Decimal, bool]:
    """MW sold, their price, and whether the result accepts the right bids."""
    left, price, right = book.entry_capacity_mw[zone], _ZERO, True
    stated = dict(enumerate(result.entry_bids_accepted_mw))
    queue = sorted((-b.price, _ticket(book, b.cmu), at) for at, b in enumerate(book.entry_bids))
    for *_, at in queue:
        if (bid := book.entry_bids[at]).zone == zone:
            mw = min(bid.quantity_mw, left)
            left, price = left - mw, bid.price if mw else price
            right = right and stated.get(at) == mw
    return book.entry_capacity_mw[zone] - left, _ZERO if left else price, right


def _borders_and_pay(
    book: Book, result: Result, lines: list[_Line], clearing_price: Decimal
) -> Iterator[str]:
    market_price = defaultdict(lambda: clearing_price)
    for zone, capacity in book.entry_capacity_mw.items():
        stated = result.borders[zone]
        winners = [line for line in lines if line.mw and line.pair.zone == zone]
        cleared = allocated = sum((line.mw for line in winners), _ZERO)
        price, revenue, is_full = clearing_price, _ZERO, False
        turned_away = any(
            line.pair.price < clearing_price
            and capacity >= line.pair.quantity_mw > capacity - cleared
            for line in lines
            if line.pair.zone == zone and not line.mw and not line.pair.flexible
        )
        if book.allocation == "explicit":
            allocated, price, right = _explicit_sale(book, result, zone)
            revenue, is_full = allocated * price, 0 < capacity == allocated
            if not right:
                yield f"the wrong bids for entry capacity from {zone} are accepted."
        elif winners and (cleared == capacity or (turned_away and book.nearly_full_is_full)):
            last_foreign = max(line.pair.price for line in winners)
            price = market_price[zone] = min(last_foreign, clearing_price)
            spread = clearing_price - price
            if book.revenue_reference == "dearest_cleared":
                spread = max(line.pair.price for line in lines if line.mw) - last_foreign
            revenue, is_full = spread * cleared, True
        if cleared > min(capacity, allocated):
            yield f"{cleared} MW clear from {zone}, more than its entry capacity allows."
        yield from _differs(
            f"the border with {zone} (allocated, cleared, price, full)",
            (stated.allocated_mw, stated.cleared_mw, stated.price, stated.full),
            (allocated, cleared, price, is_full),
        )
        yield from _money_differs(f"the revenue from {zone}", stated.revenue, revenue)
    for line in lines:
        paid = max(line.pair.price, market_price[line.pair.zone]) if line.mw else None
        if line.outcome.paid_price != paid:
            yield from _differs(f"the pay of {line}", line.outcome.paid_price, paid)


def _totals(book: Book, result: Result, lines: list[_Line]) -> Iterator[str]:
    total = sum((line.mw for line in lines), _ZERO)
    yield from _differs("the cleared total", result.cleared_mw, total)
    cost = sum(line.mw * price_counted(book, line.pair, line.outcome) for line in lines if line.mw)
    welfare = curve_value(book, Fraction(total)) - Fraction(cost)
    yield from _money_differs("Net Social Welfare", result.net_social_welfare, welfare)
