"""Which bids are valid (NMR Art. 4 and 5(1))."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from afrr.rules.market import Bid, Direction, Node, Settings
from core.quantities import has_more_places, show
from core.times import show_day

MOST_BIDS_AT_ONCE = 20_000
NOT_A_PAIR = "must be a pair of one upward and one downward bid."


def groups_of(bids: Sequence[Bid], column: str) -> dict[str, list[int]]:
    """By name, the positions of the bids in each `joint` pair, or each `exclusive` bid curve."""
    groups = defaultdict(list)
    for at, bid in enumerate(bids):
        if name := getattr(bid, column):
            groups[name].append(at)
    return groups


def most_accepted_mw(bids: Iterable[Bid]) -> Counter[Node]:
    """Of a bid curve, only its largest bid counts."""
    total, largest = Counter[Node](), Counter[tuple[Node, str]]()
    for bid in bids:
        for node in bid.nodes:
            if bid.exclusive:
                largest[node, bid.exclusive] = max(largest[node, bid.exclusive], bid.quantity_mw)
            else:
                total[node] += bid.quantity_mw
    for (node, _), mw in largest.items():
        total[node] += mw
    return total


def beyond_prequalification(
    bids: Sequence[Bid], prequalified_mw: Mapping[tuple[str, str], int], day: date, mtus: int
) -> Iterator[tuple[int, str]]:
    """Each as the bid's position, and the cause. The MW are by zone and direction."""

    def is_in_the_day(bid: Bid) -> bool:
        return 1 <= bid.first_mtu <= bid.last_mtu <= mtus

    most_mw = most_accepted_mw(filter(is_in_the_day, bids))
    for at, bid in enumerate(bids):
        if (limit_mw := prequalified_mw.get((bid.zone, bid.direction))) is None:
            yield at, f"You are not prequalified in {bid.zone} on {show_day(day)}."
        elif is_in_the_day(bid):
            node = max(bid.nodes, key=most_mw.__getitem__)
            if most_mw[node] > limit_mw:
                cause = (
                    f"Your bids {bid.direction} in {bid.zone} come to {most_mw[node]} MW in MTU"
                    f" {node.mtu}, and you are prequalified for {limit_mw} MW."
                )
                yield at, cause


def bid_faults(
    bids: Sequence[Bid], settings: Settings, mtus: int
) -> Iterator[tuple[int, str, str]]:
    """Each as the bid's position, the column, and the cause."""
    for at, bid in enumerate(bids):
        yield from ((at, *fault) for fault in _faults_of(bid, settings, mtus))
    for column in ("joint", "exclusive"):
        for name, members in groups_of(bids, column).items():
            if problem := _group_problem(column, [bids[at] for at in members]):
                yield from ((at, column, f"“{name}” {problem}") for at in members)


def _faults_of(bid: Bid, settings: Settings, mtus: int) -> Iterator[tuple[str, str]]:
    if not 1 <= bid.quantity_mw <= settings.max_quantity_mw:
        yield "quantity_mw", f"A bid is from 1 to {settings.max_quantity_mw} MW."
    if not 0 <= bid.min_quantity_mw <= bid.quantity_mw:
        yield "min_quantity_mw", f"The minimum is from 0 to the bid's {bid.quantity_mw} MW."
    elif bid.is_indivisible and bid.quantity_mw >= settings.indivisible_below_mw:
        yield (
            "min_quantity_mw",
            f"Only a bid under {settings.indivisible_below_mw} MW may be indivisible.",
        )
    if not 0 <= bid.price <= settings.max_price or has_more_places(bid.price, 2):
        yield (
            "price",
            f"A price is from 0 to {show(settings.max_price)}, with at most two decimals.",
        )
    if bid.last_mtu < bid.first_mtu:
        yield "last_mtu", "The last MTU must not come before the first."
    elif bid.first_mtu < 1 or bid.last_mtu > mtus:
        yield "first_mtu" if bid.first_mtu < 1 else "last_mtu", f"The day's MTUs are 1 to {mtus}."
    if bid.joint and not settings.joint_allowed:
        yield "joint", "Joint pairs need the regulators' exemption (NMR Art. 4(3))."


def _group_problem(kind: str, bids: list[Bid]) -> str:
    if any(bid.is_block for bid in bids):
        return "has a block in it. A pair or a bid curve lies within one MTU."
    if len({(bid.zone, bid.first_mtu) for bid in bids}) > 1:
        return "must lie within one zone and one MTU."
    if len({bid.provider for bid in bids}) > 1:
        return "is used by more than one provider. Give each provider's group its own name."
    if kind == "joint" and sorted(bid.direction for bid in bids) != sorted(Direction):
        return NOT_A_PAIR
    if kind == "joint" and bids[0].exclusive and bids[0].exclusive == bids[1].exclusive:
        return "could never be accepted, since its two bids exclude each other."
    return ""
