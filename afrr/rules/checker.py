"""Checks a result against the rules. It shares only the input's classes with the clearing.

It reads the result as the JSON that is published, and derives everything again from the market.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from math import ceil
from typing import Any, NamedTuple

from afrr.rules.market import Bid, Limit, Market
from core.errors import Fault, Refused

Document = Mapping[str, Any]
Key = tuple[int, str, str]  # MTU, zone, direction
_CENT = Decimal("0.01")


def _exact(number: Any) -> Decimal:
    return number if isinstance(number, Decimal) else Decimal(str(number))


def _cents(amount: Decimal) -> Decimal:
    return amount.quantize(_CENT, ROUND_HALF_UP)


def _keys(bid: Bid) -> tuple[Key, ...]:
    return _keys_from(bid.first_mtu, bid.last_mtu, bid.zone, bid.direction)


@lru_cache(2**14)
def _keys_from(first_mtu: int, last_mtu: int, zone: str, direction: str) -> tuple[Key, ...]:
    return tuple((mtu, zone, str(direction)) for mtu in range(first_mtu, last_mtu + 1))


def _border(exchange: Document) -> tuple[int, str, str]:
    ends = exchange["from"], exchange["to"]
    return exchange["mtu"], *(ends if exchange["direction"] == "up" else ends[::-1])


def _ends(exchange: Document) -> tuple[Key, Key]:
    mtu, direction = exchange["mtu"], exchange["direction"]
    return (mtu, exchange["from"], direction), (mtu, exchange["to"], direction)


def _where(key: Key) -> str:
    return f"{key[1]}, {key[2]}, MTU {key[0]}"


class _Check:
    def __init__(self, market: Market, document: Document) -> None:
        self.market, self.document = market, document
        self.hours = Decimal(market.settings.mtu_minutes) / 60
        self.mw: Mapping[str, int] = document["accepted"]
        self.taken = [(bid, self.mw[bid.name]) for bid in market.bids if bid.name in self.mw]
        self.procured: Counter[Key] = Counter()
        for bid, mw in self.taken:
            for key in _keys(bid):
                self.procured[key] += mw
        self.held, self.used = self.procured.copy(), Counter[tuple[int, str, str]]()
        for each in document["exchanges"]:
            exporter, importer = _ends(each)
            self.held[exporter] -= each["mw"]
            self.held[importer] += each["mw"]
            self.used[_border(each)] += each["mw"]
        self.loads = [
            (element, sum(load * self.used[border] for border, load in element.loads.items()))
            for element in market.elements
        ]

    def feasibility(self) -> Iterator[str]:
        market = self.market
        for name in self.mw.keys() - {bid.name for bid in market.bids}:
            yield f"{name} is accepted, and is not a bid."
        for bid, mw in self.taken:
            if mw != int(mw) or not max(bid.min_quantity_mw, 1) <= mw <= bid.quantity_mw:
                yield f"{bid.name} cannot be accepted for {mw} MW."
        for name, count in Counter(bid.joint for bid, _ in self.taken if bid.joint).items():
            if count != 2:
                yield f"Only one bid of the pair {name} is accepted."
        for name, count in Counter(bid.exclusive for bid, _ in self.taken if bid.exclusive).items():
            if count > 1:
                yield f"{count} bids of the bid curve {name} are accepted."
        for each in self.document["exchanges"]:
            if (
                _border(each) not in market.energy_values
                or each["mw"] != int(each["mw"])
                or each["mw"] < 1
            ):
                yield f"{each['mw']} MW cannot go from {_where(_ends(each)[0])} to {each['to']}."
        for key in (key for key, mw in self.held.items() if mw < 0):
            yield f"{_where(key)} exports reserve that it does not have."
        for element, load in self.loads:
            if load > element.capacity_mw * element.max_percent // 100:
                yield f"{element.name} is above its highest limit in MTU {element.mtu}."
        for limit, mw in self.under_limits():
            if limit.max_mw is not None and mw > limit.max_mw:
                yield f"{'+'.join(limit.zones)} procures above its maximum in MTU {limit.mtu}."

    def under_limits(self) -> Iterator[tuple[Limit, int]]:
        for limit in self.market.limits:
            yield (
                limit,
                sum(self.procured[limit.mtu, zone, limit.direction] for zone in limit.zones),
            )

    def totals(self) -> Iterator[str]:
        market = self.market
        cost = sum(bid.price * mw * len(_keys(bid)) for bid, mw in self.taken) + sum(
            value * self.used[border] for border, value in market.energy_values.items()
        )
        cut = sum(max(mw - self.held[node], 0) for node, mw in market.demand_mw.items())
        missed = sum(max((limit.min_mw or 0) - mw, 0) for limit, mw in self.under_limits())
        above = sum(
            max(ceil(load) - int(each.capacity_mw * each.default_percent // 100), 0)
            for each, load in self.loads
        )
        for key, value in (
            ("objective", cost * self.hours),
            ("demand_cut_mw", cut),
            ("minimum_missed_mw", missed),
            ("unmet_mw", cut + missed),
            ("above_default_mw", above),
        ):
            if abs(_exact(self.document[key]) - value) > Decimal("0.000001"):
                yield f"{key} is given as {self.document[key]}, and is {value}."

    def prices_before_lifts(
        self, keys: list[Key]
    ) -> tuple[dict[Key, Decimal], list[tuple[Key, Key]]]:
        """Also the ends of each exchange within an uncongested area."""
        prices = dict.fromkeys(keys, Decimal(0))
        cheapest_left: dict[Key, Decimal] = {}
        for bid in self.market.bids:
            key, mw = _keys(bid)[0], self.mw.get(bid.name, 0)
            if bid.first_mtu == bid.last_mtu and not bid.joint:
                prices[key] = max(prices[key], bid.price) if mw else prices[key]
                is_divisible = bid.min_quantity_mw < min(2, bid.quantity_mw) and not bid.exclusive
                if is_divisible and mw < bid.quantity_mw:
                    cheapest_left[key] = min(cheapest_left.get(key, bid.price), bid.price)
        full = {
            border
            for each, load in self.loads
            for border, more in each.loads.items()
            if load + more > each.capacity_mw * each.default_percent // 100
        }
        products = defaultdict(list)
        for each in sorted(self.document["exchanges"], key=_ends):
            border: Any = _border(each)
            products[each["mtu"], each["direction"]].append(
                _Link(*_ends(each), border not in full, self.market.energy_values[border])
            )
        areas = []
        for links in products.values():
            of_bids = {key: prices[key] for link in links for key in link[:2]}
            joining = _Joining(links, of_bids, cheapest_left, self.market.rule_version)
            own = _closed(dict(of_bids), links)
            while trial := joining.next(own):
                own = trial
            prices |= own
            areas += [(a, b) for a, b, has_room, _ in links if has_room and own[a] == own[b]]
        return prices, areas

    def prices(self) -> Iterator[str]:
        given = {
            (each["mtu"], each["zone"], each["direction"]): _exact(each["price"])
            for each in self.document["prices"]
        }
        needed = {
            *self.market.demand_mw,
            *self.held,
            *(key for bid in self.market.bids for key in _keys(bid)),
        }
        if needed != given.keys():
            yield "Not every zone with demand, bids or an exchange has exactly one price."
            return
        base, areas = self.prices_before_lifts(list(given))
        linked: dict[str, list[Any]] = defaultdict(list)
        above_cost = defaultdict[str, Decimal](Decimal)
        for bid, mw in self.taken:
            whole = f"The pair {bid.joint}" if bid.joint else f"The bid {bid.name}"
            above_cost[whole] += sum((given[key] - bid.price) * mw for key in _keys(bid))
            if bid.joint or bid.first_mtu < bid.last_mtu:
                linked[whole] += [(key, mw) for key in _keys(bid)]
        yield from (f"{whole} loses money." for whole, eur in above_cost.items() if eur < 0)
        ends = [_ends(each) for each in self.document["exchanges"]]
        yield from (
            f"{_where(b)} imports from a dearer zone." for a, b in ends if given[a] > given[b]
        )
        yield from (
            f"{_where(a)} and {b[1]} are one area with two prices."
            for a, b in areas
            if given[a] != given[b]
        )
        # A rise is for a linked bid that now just recovers its cost, or is passed on from there.
        justified = {
            key
            for whole, parts in linked.items()
            if above_cost[whole] * 100 < sum(mw for _, mw in parts)
            for key, _ in parts
        }
        passes = [
            (a, b) for a, b in (*ends, *(pair[::-1] for pair in areas)) if given[a] == given[b]
        ]
        while more := {b for a, b in passes if a in justified} - justified:
            justified |= more
        for key, price in given.items():
            if (
                price != _cents(price)
                or price < base[key]
                or (price > base[key] and key not in justified)
            ):
                yield f"The price of {_where(key)} is {price}, and the rules give {base[key]}."
        yield from self.capacity_prices(given)
        yield from self.money(given)

    def money(self, prices: Mapping[Key, Decimal]) -> Iterator[str]:
        paid = {each["bid"]: _exact(each["payment"]) for each in self.document["bids"]}
        net: dict[str, Decimal] = defaultdict(Decimal)
        providers: dict[str, Decimal] = defaultdict(Decimal)
        for bid, mw in self.taken:
            due = _cents(sum(prices[key] for key in _keys(bid)) * mw * self.hours)
            net[bid.zone] += due
            providers[bid.provider] += due
            if paid.pop(bid.name) != due:
                yield f"{bid.name} is not paid its {due}."
        yield from (f"{name} is paid, and not accepted." for name, eur in paid.items() if eur)
        keys = self.market.income_keys
        for each in self.document["exchanges"]:
            exporter, importer = _ends(each)
            receives, pays = (
                _cents(prices[key] * each["mw"] * self.hours) for key in (exporter, importer)
            )
            shares = _exact(each["income_to_exporter"]), _exact(each["income_to_importer"])
            pair = exporter[1], importer[1]
            key = keys.get(pair, 1 - keys.get(pair[::-1], Decimal("0.5")))
            stated = _exact(each["exporter_receives"]), _exact(each["importer_pays"]), sum(shares)
            if (
                stated != (receives, pays, pays - receives)
                or abs(shares[0] - key * sum(shares)) * 100 >= 1
            ):
                yield f"The exchange from {_where(exporter)} to {importer[1]} does not balance."
            net[exporter[1]] -= receives + shares[0]
            net[importer[1]] += pays - shares[1]
        yield from self.accounts(net, providers)

    def accounts(
        self, net: Mapping[str, Decimal], providers: Mapping[str, Decimal]
    ) -> Iterator[str]:
        """`net` is each zone's cost."""
        money = self.document["money"]
        by_tso: dict[str, Decimal] = defaultdict(Decimal)
        for zone, eur in net.items():
            by_tso[self.market.tsos.get(zone, zone)] += eur
        for kind, costs in (("zones", net), ("tsos", by_tso)):
            given = {name: each["net_cost"] for name, each in money[kind].items()}
            yield from _differences(kind, given, costs)
        yield from _differences("providers", money["providers"], providers)
        tsos_pay = sum(_exact(each["net_cost"]) for each in money["tsos"].values())
        if tsos_pay != sum(providers.values()):
            yield "What the TSOs pay is not what the providers get."

    def capacity_prices(self, prices: Mapping[Key, Decimal]) -> Iterator[str]:
        market = self.market
        shadows = {
            (each["mtu"], each["element"]): each.get("shadow_price")
            for each in self.document["elements"]
        }
        for each in self.document["exchanges"]:
            exporter, importer = _ends(each)
            expected = difference = prices[importer] - prices[exporter]
            if market.flow_based:
                border: Any = _border(each)
                loads = (
                    (e, e.loads[border])
                    for e in market.elements
                    if e.mtu == each["mtu"] and border in e.loads
                )
                expected = sum(
                    (load * _exact(shadows[e.mtu, e.name]) for e, load in loads), Decimal(0)
                )
                expected = _cents(expected + (market.energy_values[border] if difference else 0))
            if _exact(each["capacity_price"]) != expected:
                yield (
                    f"The capacity from {_where(exporter)} to {importer[1]} should cost {expected}."
                )


def _differences(kind: str, given: Mapping[str, Any], due: Mapping[str, Decimal]) -> Iterator[str]:
    for name in sorted({*given, *due}):
        if _exact(given.get(name, 0)) != due.get(name, 0):
            yield f"Among the {kind}, “{name}” should have {due.get(name, 0)}."


class _Link(NamedTuple):
    exporter: Key
    importer: Key
    has_room: bool
    energy_value: Decimal


def _closed(prices: dict[Key, Decimal], links: list[_Link]) -> dict[Key, Decimal]:
    while dearer := [link for link in links if prices[link.exporter] > prices[link.importer]]:
        for exporter, importer, _has_room, _value in dearer:
            prices[importer] = max(prices[importer], prices[exporter])
    return prices


class _Joining(NamedTuple):
    """The exchanges of one MTU and direction. `of_bids` are the prices before any is passed on."""

    links: list[_Link]
    of_bids: Mapping[Key, Decimal]
    cheapest_left: Mapping[Key, Decimal]
    rule_version: str

    def next(self, prices: dict[Key, Decimal]) -> dict[Key, Decimal] | None:
        """Return the prices with one more uncongested border, if there is one."""
        for link in sorted(self.links, key=lambda link: -prices[link.importer]):
            price = prices[link.importer]
            if link.has_room and prices[link.exporter] < price:
                trial = _closed(prices | {link.exporter: price}, self.links)
                passed_over = {
                    key: self.cheapest_left[key]
                    for key in trial
                    if trial[key] != prices[key] and self.cheapest_left.get(key, price) < price
                }
                if not passed_over or (
                    self.rule_version != "1" and self.undercut(passed_over, trial, price)
                ):
                    return trial
        return None

    def undercut(
        self, offers: Mapping[Key, Decimal], prices: Mapping[Key, Decimal], price: Decimal
    ) -> bool:
        """Tell whether an offer reaches a zone that sets `price` for less than that price."""
        cost = {key: offers.get(key, price) for key in prices if prices[key] == price}
        for _ in cost:
            for exporter, importer, has_room, value in self.links:
                if exporter in cost and importer in cost:
                    cost[exporter] = min(cost[exporter], cost[importer])
                    if has_room:
                        cost[importer] = min(cost[importer], cost[exporter] + value)
        return any(eur < price == self.of_bids[key] for key, eur in cost.items())


def _refuse(objections: list[str]) -> None:
    if objections:
        raise Refused(Fault(f"The checker objects: {text}") for text in objections[:100])


def verify_selection(market: Market, document: Document) -> None:
    """It needs only `accepted` and `exchanges`."""
    _refuse(list(_Check(market, document).feasibility()))


def verify(market: Market, document: Document) -> None:
    check = _Check(market, document)
    _refuse(list(check.feasibility()))
    _refuse([*check.totals(), *check.prices()])
