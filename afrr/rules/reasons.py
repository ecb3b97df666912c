"""Why each bid was or was not accepted, and what stopped each exchange."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from afrr.rules.bids import groups_of
from afrr.rules.clearing import Result
from afrr.rules.market import Bid, Exchange, Limit, Node
from afrr.rules.prices import margin
from core.quantities import ZERO


@dataclass(frozen=True)
class Reason:
    cause: str
    text: str


def _no_room(limit: Limit, opening: str = "") -> Reason:
    where = f"{'+'.join(limit.zones)} in MTU {limit.mtu}"
    text = f"The maximum of {limit.max_mw} MW {limit.direction} for {where} has no room for more."
    return Reason("maximum", opening + text)


class Reasons:
    """They name no other provider's bid, so each can go to its own provider."""

    def __init__(self, result: Result) -> None:
        self._prices, self._selection = result.prices, result.selection
        self._market = result.selection.market
        self._paid: dict[tuple[Node, int], tuple[Decimal, str]] = {}

    @cached_property
    def _pairs(self) -> dict[str, list[Bid]]:
        bids = self._market.bids
        return {name: [bids[at] for at in pair] for name, pair in groups_of(bids, "joint").items()}

    @cached_property
    def _chosen_in(self) -> dict[str, str]:
        return {bid.exclusive: bid.name for bid, _ in self._selection.accepted if bid.exclusive}

    @cached_property
    def _room_under(self) -> dict[Node, list[tuple[int, Limit]]]:
        found: dict[Node, list[tuple[int, Limit]]] = {}
        for limit in self._market.limits:
            if limit.max_mw is not None:
                room_mw = limit.max_mw - self._selection.procured_under(limit)
                for node in limit.nodes:
                    found.setdefault(node, []).append((room_mw, limit))
        return found

    @cached_property
    def _cheapest_left(self) -> dict[Node, Decimal | None]:
        left_mw = self._selection.left_mw
        return {
            node: min((bid.price for bid in bids if left_mw(bid)), default=None)
            for node, bids in self._market.bids_at.items()
        }

    def _price_for(self, bid: Bid) -> tuple[Decimal, str]:
        """Return the mean price over a bid's MTUs, and that price in words."""
        nodes = bid.nodes
        if (key := (nodes[0], bid.last_mtu)) not in self._paid:
            price = sum((self._prices[node] for node in nodes), ZERO) / len(nodes)
            self._paid[key] = price, f"{bid.zone}'s {'mean ' * bid.is_block}price of {price:.2f}"
        return self._paid[key]

    def _maxima_in_the_way(self, bid: Bid, step_mw: int) -> Iterator[Limit]:
        return (
            limit
            for node in bid.nodes
            for room, limit in self._room_under.get(node, ())
            if room < step_mw
        )

    def of_bid(self, bid: Bid) -> Reason:
        mw = self._selection.accepted_mw.get(bid.name, 0)
        price, zone = self._price_for(bid)
        if mw == bid.quantity_mw:
            if bid.price > price:
                return Reason(
                    "accepted", "Accepted in full, since its pair as a whole recovers its cost."
                )
            return Reason("accepted", f"Accepted in full, at {zone}.")
        if not mw and (chosen := self._chosen_in.get(bid.exclusive)):
            return Reason("exclusive", f"{chosen}, of the same bid curve, was accepted instead.")
        if not mw and bid.joint and (reason := self._of_pair(self._pairs[bid.joint])):
            return reason
        is_short = not self._selection.cut_mw.keys().isdisjoint(bid.nodes)
        if not (mw or bid.joint or is_short) and bid.price > price:
            if price or any(self._selection.procured_mw[node] for node in bid.nodes):
                return Reason("too_dear", f"Its price is above {zone}.")
            return Reason(
                "not_needed",
                f"{bid.zone} needed no bid, and no export was both possible and a gain.",
            )
        return self._left_in_the_money(bid, mw, price)

    def _of_pair(self, pair: list[Bid]) -> Reason | None:
        """Prices explain nothing where demand is cut, since a shortage outranks any cost."""
        is_short = any(bid.nodes[0] in self._selection.cut_mw for bid in pair)
        if not is_short and margin(((bid, bid.quantity_mw) for bid in pair), self._prices) < 0:
            return Reason("joint", "Its pair as a whole asks more than the two prices would pay.")
        for bid in pair:
            for limit in self._maxima_in_the_way(bid, max(bid.min_quantity_mw, 1)):
                return _no_room(limit)
        return None

    def _left_in_the_money(self, bid: Bid, mw: int, price: Decimal) -> Reason:
        taken = f"{mw} of {bid.quantity_mw} MW were accepted. " * bool(mw)
        step_mw = 1 if mw else max(bid.min_quantity_mw, 1)
        if limit := next(self._maxima_in_the_way(bid, step_mw), None):
            return _no_room(limit, taken)
        if bid.is_block:
            return Reason(
                "block",
                f"{taken}At one volume in all its MTUs, more of it would cost more than it saves.",
            )
        if not mw and bid.joint:
            return Reason("joint", "Taking both bids of its pair would cost more than it saves.")
        if step_mw > 1:
            cause = "indivisible" if bid.is_indivisible else "minimum"
            return Reason(
                cause, f"It needs at least {step_mw} MW taken, which would cost more than it saves."
            )
        if mw and bid.price == price:
            return Reason("marginal", f"{taken}It sets the price, and no more was needed.")
        accepted = self._selection.accepted_mw
        rivals = [each for each in self._market.bids_at[bid.nodes[0]] if each.name in accepted]
        if mw and not any(each.price > bid.price and not each.is_linked for each in rivals):
            return Reason(
                "marginal",
                f"{taken}No more was needed in {bid.zone}, or could be exported at a gain.",
            )
        if any(each.price == bid.price and each.is_free and each is not bid for each in rivals):
            return Reason(
                "lottery", f"{taken}A bid at the same price came before it in the lottery."
            )
        return Reason(
            "covered",
            f"{taken}Demand is covered by bids that cannot give way MW by MW, or at no greater"
            " cost.",
        )

    def of_exchange(self, exchange: Exchange) -> Reason:
        selection, border = self._selection, exchange.border
        there, value = self._prices.get(exchange.importer, ZERO), self._market.energy_values[border]
        here = self._prices.get(exchange.exporter, ZERO)
        is_used = exchange in selection.exchanges_mw
        offer = self._cheapest_left.get(exchange.exporter)
        is_short = exchange.importer in selection.cut_mw
        would_gain = offer is not None and (is_short or max(offer, here) < there)
        if (full := selection.full[border]) and (is_used or would_gain):
            how = "raised " * any(map(selection.above_mw, full))
            return Reason(
                "limit", f"The {how}limit of {', '.join(each.name for each in full)} is reached."
            )
        beats_energy = is_short or max(offer or ZERO, here) + value < there
        # From version 2, a maximum can hold back cheaper MW inside an area of one price.
        is_one_area = is_used and here == there and self._market.rule_version != "1"
        is_held_back = is_one_area and offer is not None and offer + value < there
        if (would_gain and beats_energy) or is_held_back:
            for room_mw, limit in self._room_under.get(exchange.exporter, ()):
                if room_mw < 1 and (is_short or exchange.importer not in limit.nodes):
                    return _no_room(limit)
        if is_used and here == there:
            return Reason("uncongested", "Nothing stopped it: both zones have one price.")
        if is_used or (would_gain and not beats_energy):
            return Reason(
                "energy_value", f"More would save no more than the energy value of {value:.2f}."
            )
        if would_gain:
            return Reason(
                "bid_forms", "The bids that are left could not be taken MW by MW at a gain."
            )
        return Reason("no_gain", f"{exchange.start} has no cheaper reserve to send.")
