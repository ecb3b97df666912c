"""What an auction asks of offers. Not scoped: callers have checked who is asking."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

from auctions.models import Auction, OfferPair, Requirement
from auctions.rules.book import Allocation, Area, Limits, Pair
from auctions.rules.cuts import Bound, cut, needs_new_capacity
from auctions.rules.net import net_mw
from auctions.rules.offers import LONGEST_YEARS, OfferFault, offer_faults
from core.quantities import ZERO, counted, show_mw
from core.times import DAY, years_after
from registry.models import Application, DeliveryPeriod, EntryCapacity, Mechanism
from registry.queries.positions import (
    Commitments,
    border_position,
    free_entry_capacity_mw,
    later_borders,
)
from registry.rules.participation import ALL_DAYS, Days


def contract_days(
    period: DeliveryPeriod, duration_years: int, first_day: date | None = None
) -> Days:
    day_after = years_after(period.last_day + DAY, duration_years - 1)
    return Days(first_day or period.first_day, day_after - DAY)


class ConstrainedAreas:
    """A mechanism's tree of areas, cut down to those that have a requirement."""

    def __init__(self, mechanism: Mechanism, requirements: Iterable[Requirement]) -> None:
        self._requirements = {each.area_id: each for each in requirements}
        self._parents = dict(mechanism.areas.values_list("pk", "parent"))

    def name_for(self, area_id: int | None) -> str:
        """The area, or its nearest ancestor, that has a requirement."""
        while area_id and area_id not in self._requirements:
            area_id = self._parents[area_id]
        return self._requirements[area_id].area.name if area_id else ""

    def in_book(self, auction: Auction | None = None) -> tuple[Area, ...]:
        """Net of what the auction deducts, if one is given."""
        areas = []
        for each in sorted(self._requirements.values(), key=lambda each: each.area.name):
            less_mw = auction.deducted_mw(each.area_id) if auction else ZERO
            areas.append(
                Area(
                    each.area.name,
                    net_mw(each.required_mw, less_mw),
                    each.violation_price,
                    self.name_for(each.area.parent_id),
                    None if each.maximum_mw is None else net_mw(each.maximum_mw, less_mw),
                )
            )
        return tuple(areas)


class Terms:
    """What an auction asks of these CMUs' offers, when they offer and again when it clears."""

    def __init__(self, auction: Auction, applications: Iterable[Application]) -> None:
        self.auction = auction
        self.commitments = Commitments((each.cmu for each in applications), auction.days.first)
        self.concessions = {each.application_id: each for each in auction.concessions.all()}
        self.areas = ConstrainedAreas(
            auction.mechanism, auction.requirements.select_related("area")
        )
        self.borders = list(auction.borders.select_related("entry_capacity__zone"))
        self.entry_capacity_mw = {border.zone_code: border.offered_mw for border in self.borders}

    def days(self, duration_years: int = 1) -> Days:
        return contract_days(self.auction.period, duration_years, self.auction.first_day)

    def zone_code(self, application: Application) -> str:
        zone = application.cmu.control_area.zone
        return zone.code if self.auction.mechanism.is_abroad(zone) else ""

    def pairs(self, application: Application, offered: Iterable[OfferPair]) -> list[Pair]:
        concession = self.concessions.get(application.pk)
        return [
            Pair(
                cmu=str(application.cmu.code),
                price=each.price,
                quantity_mw=each.quantity_mw,
                duration_years=each.duration_years,
                flexible=each.flexible,
                area=self.areas.name_for(application.area_id),
                zone=self.zone_code(application),
                exempt=bool(concession and concession.exempt),
                clean=application.is_clean,
            )
            for each in offered
        ]

    def limits(self, application: Application, duration_years: int = 1) -> Limits:
        """MW that the CMU owes this mechanism already cannot be sold again."""
        room = self.commitments.room(application, self.days(duration_years))
        concession = self.concessions.get(application.pk)
        is_sold = self.auction.allocation == Allocation.EXPLICIT and self.zone_code(application)
        return Limits(
            qualified_mw=room.total_mw,
            existing_mw=room.existing_mw,
            max_duration_years=application.max_duration_years,
            unit_price_cap=concession.unit_price_cap if concession else None,
            holding_mw=self._unused_mw.get(application.cmu_id, ZERO) if is_sold else None,
        )

    @cached_property
    def _unused_mw(self) -> dict[int, Decimal]:
        """After an explicit sale, a foreign CMU offers up to what it holds, transfers included.

        MW that became unused in another way count only as far as sold ones are left over.
        """
        bought_mw, found = self.auction.bought_mw(), {}
        if self.auction.is_rehearsal:  # its sale makes no holding
            return bought_mw
        for border in self.borders:
            position = border_position(border.entry_capacity)
            unused_mw = {cmu: mw.least_mw(self.days()) for cmu, mw in position.unused().items()}
            own_mw = {cmu: min(mw, bought_mw.get(cmu, ZERO)) for cmu, mw in unused_mw.items()}
            left_mw = border.sold_mw - sum(own_mw.values())
            for cmu in dict.fromkeys([*reversed(position.receivers), *unused_mw]):
                more_mw = min(unused_mw[cmu] - own_mw[cmu], left_mw)
                found[cmu], left_mw = own_mw[cmu] + more_mw, left_mw - more_mw
        return found

    @cached_property
    def tight_years(self) -> dict[str, dict[EntryCapacity, Decimal]]:
        """By zone, the later periods with less free entry capacity than this auction offers.

        The clearing knows only its own period's limit, so it cannot keep theirs.
        """
        found = {}
        for border in self.borders:
            later = later_borders(self.auction.period, border.entry_capacity.zone, ALL_DAYS)
            free_mw = {each: free_entry_capacity_mw(each) for each in later}
            found[border.zone_code] = {
                each: mw for each, mw in free_mw.items() if mw < border.offered_mw
            }
        return found

    def reached(self, pair: Pair) -> list[EntryCapacity]:
        """The tight later periods into which a pair's contract would run."""
        if not pair.zone or pair.duration_years == 1:
            return []
        last_day = self.days(_years(pair)).last
        return [each for each in self.tight_years[pair.zone] if each.period.first_day <= last_day]

    def bars(self, application: Application, pairs: Sequence[Pair]) -> list[str]:
        """Why the CMU cannot make this offer at all."""
        auction, zone = self.auction, self.zone_code(application)
        if (
            application.state != Application.State.ACCEPTED
            or application.period_id != auction.period_id
        ):
            return [f"{application.cmu} has not been accepted for {auction.period}."]
        longest = max(pairs, key=_years, default=None)
        days = self.days(_years(longest) if longest else 1)
        bars = self.commitments.bars(application.cmu, auction.mechanism, days)
        if zone and zone not in self.entry_capacity_mw:
            bars.append(f"This auction has no entry capacity from {zone}.")
        elif longest:
            bars += [
                f"A foreign contract cannot reach into {later.period}, which has less free entry"
                f" capacity from {zone} than this auction offers. Offer fewer years."
                for later in self.reached(longest)
            ]
        return bars

    def faults(self, application: Application, pairs: Sequence[Pair]) -> list[OfferFault]:
        """What is wrong with a new offer, in its first year or a later one."""
        found = offer_faults(
            pairs,
            self.limits(application),
            price_cap=self.auction.price_cap,
            existing_price_cap=self.auction.existing_price_cap,
        )
        if found:
            return found
        kept, reasons = cut(pairs, self._later_years(application, pairs))
        too_large = (at for at, pair in enumerate(pairs) if pair != kept[at])
        return [OfferFault(at, "quantity_mw", " ".join(reasons)) for at in too_large]

    def fitted(
        self, application: Application, pairs: Sequence[Pair]
    ) -> tuple[list[Pair], list[str]]:
        """An offer that was valid when made, cut to what can still be met, with the reasons."""
        return cut(pairs, self._bounds(application, pairs))

    def _bounds(self, application: Application, pairs: Sequence[Pair]) -> Iterator[Bound]:
        limits, cap = self.limits(application), self.auction.existing_price_cap
        free_mw, held_mw = limits.qualified_mw or ZERO, limits.holding_mw
        yield from self._later_years(application, pairs)
        new_mw = free_mw - limits.existing_mw
        yield Bound(
            new_mw,
            f"Only {show_mw(new_mw)} of the CMU are new capacity with no contract.",
            lambda pair: needs_new_capacity(pair, limits, cap),
        )
        yield Bound(
            free_mw, f"Only {show_mw(free_mw)} of its qualified de-rated capacity are free."
        )
        if held_mw is not None:
            yield Bound(held_mw, f"It holds only {show_mw(held_mw)} of unused entry capacity.")

    def _later_years(self, application: Application, pairs: Sequence[Pair]) -> Iterator[Bound]:
        for years in sorted(set(map(_years, pairs)) - {1}, reverse=True):
            days, lasting = self.days(years), counted(years, "year")
            bars = self.commitments.bars(application.cmu, self.auction.mechanism, days)
            if years > application.max_duration_years:
                bars.append(f"The CMU is not qualified for {lasting}.")
            new_mw = ZERO if bars else self.commitments.room(application, days).new_mw
            why = (
                f"For {lasting}, only {show_mw(new_mw)} of its qualified de-rated capacity are new"
                " and have no contract."
            )
            yield Bound(new_mw, " ".join(bars) or why, partial(_lasts, years))


def _lasts(years: int, pair: Pair) -> bool:
    return _years(pair) >= years


def _years(pair: Pair) -> int:
    return min(max(pair.duration_years, 1), LONGEST_YEARS)
