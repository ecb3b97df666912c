"""How much each place may lose, if a solution is to stay within a limit."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from auctions.rules.exact.box import Box
from auctions.rules.exact.network import WHOLE
from auctions.rules.exact.relaxation import Relaxation
from auctions.rules.exact.tables import KW_BITS

MOST_LOSS = 1 << 60


@dataclass
class Pricing:
    """A relaxation, and what each place is known to lose on top of the places within it."""

    relaxation: Relaxation
    most_violation: int | None
    check_time: Callable[[], None]
    floors: dict[int, int] = field(default_factory=dict)

    @cached_property
    def fits_a_table(self) -> bool:
        """Whether any loss is safe in 64 bits. If not, branching does the work alone."""
        network, relaxation = self.relaxation.network, self.relaxation
        limits_kw = (abs(kw) for each in network.penalties for kw in (each.least_kw, each.most_kw))
        most_kw = network.offered_kw + max(limits_kw)
        steepest = max(map(abs, relaxation.rates.values()), default=0) + network.demand.top_cents
        for penalty, price in zip(network.penalties, relaxation.prices, strict=False):
            steepest += 2 * penalty.price + abs(price)
        return network.offered_kw < 1 << KW_BITS and steepest * most_kw < MOST_LOSS

    def spare(self, limit: int | None) -> int:
        """What the floors leave of the loss that a solution within this value may have."""
        scale = self.relaxation.scale
        if limit is None:
            return MOST_LOSS * scale
        return limit - self.relaxation.floor - sum(self.floors.values()) * scale

    def narrowed(self, limit: int | None) -> Box | None:
        """The part of the relaxation's box that can hold a solution within this value."""
        if limit is None:
            return self.relaxation.box
        if (spare := self.spare(limit)) < 0:
            return None
        return self.relaxation.narrowed(self.relaxation.box, self.most_losses(WHOLE, spare))

    def most_losses(self, top: int, loss: int) -> list[int | None]:
        """By place within `top`: what its own lots and totals may lose, with their floors."""
        return [
            loss // self.relaxation.scale
            + sum(self.floors.get(each, 0) for each in place.lineage[: place.lineage.index(top)])
            if top in place.lineage
            else None
            for place in self.relaxation.network.places
        ]
