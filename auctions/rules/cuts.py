"""Cutting an offer to what can still be met (law MW 6)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from auctions.rules.book import Limits, Pair
from core.quantities import ZERO


@dataclass(frozen=True)
class Bound:
    """The pairs that it covers may add up to `most_mw`."""

    most_mw: Decimal
    why: str
    covers: Callable[[Pair], bool] = lambda _pair: True


def cut(pairs: Sequence[Pair], bounds: Iterable[Bound]) -> tuple[list[Pair], list[str]]:
    """Cut from the dearest pair, inflexible or not. Returns all pairs in place, and the reasons."""
    kept, reasons = list(pairs), []
    rising = sorted(range(len(pairs)), key=lambda at: pairs[at].price)
    for bound in bounds:
        left_mw = bound.most_mw
        for at in (at for at in rising if bound.covers(kept[at])):
            if kept[at].quantity_mw > left_mw:
                kept[at] = replace(kept[at], quantity_mw=left_mw)
                reasons.append(bound.why)
            left_mw -= kept[at].quantity_mw
    return kept, list(dict.fromkeys(reasons))


def needs_new_capacity(pair: Pair, limits: Limits, existing_price_cap: Decimal | None) -> bool:
    """Existing capacity is for one year, within its cap or the unit's own."""
    cap = existing_price_cap if limits.unit_price_cap is None else limits.unit_price_cap
    return pair.duration_years > 1 or (cap is not None and pair.price > cap)


def limits_kept(pairs: Sequence[Pair], limits: Limits, existing_cap: Decimal | None) -> Limits:
    """The limits for an offer that was valid when made.

    MW that it offered as new stay new, even if the CMU's existing MW have changed since.
    """
    as_new = [each for each in pairs if needs_new_capacity(each, limits, existing_cap)]
    if not as_new:
        return limits
    below_mw = sum((each.quantity_mw for each in pairs if each not in as_new), ZERO)
    existing_mw, own_cap = min(limits.existing_mw, below_mw), limits.unit_price_cap
    if not existing_mw and own_cap is not None and any(each.price > own_cap for each in as_new):
        own_cap = None  # it held for the existing MW, and none are left
    return replace(limits, existing_mw=existing_mw, unit_price_cap=own_cap)


def new_parts_mw(cleared: Sequence[Pair], existing_mw: Decimal) -> list[Decimal]:
    """The part of each of a CMU's pairs that is new. Its cheapest MW are the existing ones."""
    parts = [ZERO] * len(cleared)
    for at, pair in sorted(enumerate(cleared), key=lambda item: item[1].price):
        parts[at] = max(pair.quantity_mw - existing_mw, ZERO)
        existing_mw = max(existing_mw - pair.quantity_mw, ZERO)
    return parts
