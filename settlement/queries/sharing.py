"""What the split of a border's revenue rests on. Not scoped: callers have checked who is asking."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from adequacy.models import Contribution
from adequacy.queries import latest_central
from auctions.models import BorderOutcome
from auctions.queries import published_borders
from core.quantities import ZERO, round_eur, round_mw
from core.times import day_of
from registry.models import DeliveryPeriod, EntryCapacity, Movement
from settlement.queries.allocations import allocations_in
from settlement.rules.revenue import Condition, sharing_conditions


class BorderYear:
    """One border in one delivery period, as the records stand now."""

    def __init__(self, border: EntryCapacity) -> None:
        self.border, self.period = border, border.period
        self.allocations = allocations_in(self.period, border.zone_id)

    @cached_property
    def revenue(self) -> Decimal:
        return sum((each.revenue(self.period.days) for each in self.allocations), ZERO)

    @property
    def is_fully_allocated(self) -> bool:
        """What an auction left on a border that it counted as full does not matter."""
        full = published_borders().filter(border__entry_capacity=self.border, full=True)
        left_mw = max((each.border.offered_mw - each.allocated_mw for each in full), default=ZERO)
        return 0 < self.border.maximum_mw <= self.border.allocated_mw + left_mw

    @cached_property
    def neighbours_periods(self) -> list[DeliveryPeriod]:
        """Those of the mechanisms across this border that overlap ours."""
        rows = DeliveryPeriod.objects.filter(
            mechanism__zone=self.border.zone_id,
            first_day__lte=self.period.last_day,
            last_day__gte=self.period.first_day,
        )
        return list(rows.select_related("mechanism"))

    def conditions(self, *, admitted_elsewhere: bool = False) -> list[Condition]:
        """The host's side was met, or it would have allocated nothing."""
        host, days = self.period.mechanism.zone, self.period.days
        open_there = [each for each in self.neighbours_periods if each.mechanism.open_to_foreign]
        direct = [e for e in open_there if host not in e.mechanism.direct_interconnectors.all()]
        is_open = days.is_covered_by(each.days for each in open_there)
        return sharing_conditions(
            host_open=True,
            neighbour_open=is_open or admitted_elsewhere,
            interconnector_takes_part=is_open and not days.is_covered_by(e.days for e in direct),
            fully_allocated=self.is_fully_allocated,
        )

    @cached_property
    def allocated_on(self) -> date:
        """The day of its latest auction. Earlier years' contracts get theirs with its figure."""
        times = [each.allocated_at for each in self.allocations]
        if not any(each.border.entry_capacity_id == self.border.pk for each in self.allocations):
            held = self.border.movements.filter(cause=Movement.Cause.ALLOCATION).order_by("pk")
            times += held.values_list("entered_at", flat=True)[:1]
        return day_of(max(times), self.period.mechanism.timezone)

    def central_study(self) -> Contribution | None:
        host = self.period.mechanism.zone
        return latest_central(host, self.border.zone, self.allocated_on, self.period)

    def latest_outcome(self) -> BorderOutcome | None:
        own = published_borders().filter(border__entry_capacity=self.border)
        return own.order_by("border__auction__published_at").last()

    def itemised(self) -> list[dict[str, Any]]:
        days = self.period.days
        return [
            {
                "auction": each.border.auction_id,
                "name": each.border.auction.name,
                "is_sold": each.is_sold,
                "mw": round_mw(each.mw_years(days)),
                "price": round_eur(each.price),
                "amount": each.revenue(days),
                "above_saving": round_eur(each.mw_years(days) * (each.price - each.saving)),
            }
            for each in self.allocations
        ]
