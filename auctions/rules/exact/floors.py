"""What each place must lose by itself, and the sweeps that find it."""

from collections.abc import Iterator
from contextlib import suppress

from auctions.rules.exact.adding import Adder, TooLarge
from auctions.rules.exact.network import WHOLE
from auctions.rules.exact.pricing import MOST_LOSS, Pricing
from auctions.rules.exact.sweep import Found, Sweep

_LITTLE_WORK = 20_000
_NEAR_KW = 4000


def find_floors(pricing: Pricing, limit: int | None, most_pairs: int) -> bool:
    """Fill them in, from the innermost place on. False if they leave no value within the limit."""
    box = pricing.relaxation.box
    whole = Sweep(pricing, WHOLE, pricing.spare(limit), Adder(most_pairs, may_thin=False), {})
    if not whole.may_hold_any(box):
        return False
    for place in reversed(range(1, len(box.network.places))):
        pricing.floors[place] = _floor(pricing, place, pricing.spare(limit), most_pairs)
        if pricing.spare(limit) < 0 or pricing.floors[place] > MOST_LOSS:
            return False
    return True


def _floor(pricing: Pricing, place: int, spare: int, most_pairs: int) -> int:
    """Sweep with more and more loss, until the place has a solution or too many."""
    scale, floor, loss = pricing.relaxation.scale, 0, 0
    most = min(spare // scale, MOST_LOSS)
    if any(each.loss == 0 for each in nearby(pricing, place, 0, most_pairs)):
        return 0
    with suppress(TooLarge):
        while floor <= most:
            loss, adder = min(loss, most), Adder(most_pairs, may_thin=floor > 0)
            found = Sweep(pricing, place, loss * scale, adder, {}).best(pricing.relaxation.box)
            if found and adder.is_complete:
                return found.loss // scale
            if adder.is_complete:
                floor, loss = loss + 1, next_loss(pricing, loss, adder)
            elif found and found.loss // scale < 0.9 * loss:
                most = found.loss // scale - 1
            elif loss > 1.5 * floor:
                most = int((floor * loss) ** 0.5)
            else:
                break
    return floor


def nearby(pricing: Pricing, top: int, loss: int, most_pairs: int) -> Iterator[Found]:
    """Where totals have much room, a solution close to the relaxation's is quick to find."""
    relaxation, adder = pricing.relaxation, Adder(most_pairs // 4, may_thin=True)
    sweep, box = Sweep(pricing, top, loss, adder, {}), relaxation.box
    if sweep.may_hold_any(box) and any(
        high - low > 8 * _NEAR_KW for low, high, _ in sweep.spans.values()
    ):
        flows_kw = enumerate(relaxation.flows[: len(box.windows)])
        near = box.with_windows({arc: (kw - _NEAR_KW, kw + _NEAR_KW) for arc, kw in flows_kw})
        if near and (found := Sweep(pricing, top, loss, adder, {}).best(near)):
            yield found


def next_loss(pricing: Pricing, loss: int, adder: Adder) -> int:
    """The first step is EUR 1,000 of cost, or one kW at the lowest violation price."""
    is_costly = adder.is_complete and adder.work > _LITTLE_WORK
    growth = 4 if is_costly else 16 if adder.is_complete else 64
    return max(loss * growth, 10**8 if pricing.relaxation.weights.cost else 1)
