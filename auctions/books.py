"""From what is stored to the rules' dataclasses. Not scoped: callers have checked who is asking."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from auctions.files.folder import read_own_book
from auctions.models import Auction, Clearing, EntryBid, Offer, OfferPair, Requirement
from auctions.rules import book as rules
from auctions.rules.book import Allocation, Area, Book, Limits, Pair, RevenueReference
from auctions.rules.offers import LONGEST_YEARS, OfferFault, offer_faults
from auctions.rules.result import AreaResult, BorderResult, Cause, OfferType, PairResult, Result
from core.quantities import ZERO
from core.times import years_after
from registry.models import Application, DeliveryPeriod, Mechanism
from registry.queries.standing import Commitments, free_entry_capacity_mw, later_borders
from registry.rules.participation import Days


def contract_days(period: DeliveryPeriod, duration_years: int) -> Days:
    day_after = years_after(period.last_day + timedelta(days=1), duration_years - 1)
    return Days(period.first_day, day_after - timedelta(days=1))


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

    def in_book(self) -> tuple[Area, ...]:
        return tuple(
            Area(
                each.area.name,
                each.required_mw,
                each.violation_price,
                self.name_for(each.area.parent_id),
                each.maximum_mw,
            )
            for each in sorted(self._requirements.values(), key=lambda each: each.area.name)
        )


class Terms:
    """What an auction asks of these CMUs' offers, when they offer and again when it clears."""

    def __init__(self, auction: Auction, applications: Iterable[Application]) -> None:
        self.auction = auction
        self.commitments = Commitments(application.cmu for application in applications)
        self.concessions = {each.application_id: each for each in auction.concessions.all()}
        self.areas = ConstrainedAreas(
            auction.mechanism, auction.requirements.select_related("area")
        )
        borders = auction.borders.select_related("entry_capacity__zone")
        self.entry_capacity_mw = {border.zone_code: border.offered_mw for border in borders}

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
        auction, concession = self.auction, self.concessions.get(application.pk)
        days = contract_days(auction.period, duration_years)
        owed_mw = self.commitments.owed_mw(application.cmu, days, auction.mechanism)
        return Limits(
            qualified_mw=max(application.usable_mw - owed_mw, ZERO),
            existing_mw=max(application.existing_mw - owed_mw, ZERO),
            max_duration_years=application.max_duration_years,
            unit_price_cap=concession.unit_price_cap if concession else None,
            holding_mw=self._unused_holding_mw(application),
        )

    def _unused_holding_mw(self, application: Application) -> Decimal | None:
        """After an explicit sale, a foreign CMU offers up to what it holds, transfers included."""
        cmu, period = application.cmu, self.auction.period
        if self.auction.allocation != Allocation.EXPLICIT or not self.zone_code(application):
            return None
        holding = cmu.holdings.filter(entry_capacity__period=period).first()
        return self.commitments.unused_mw(holding) if holding else ZERO

    def bars(self, application: Application, pairs: Sequence[Pair]) -> list[str]:
        """Why the CMU cannot offer at all."""
        auction, zone = self.auction, self.zone_code(application)
        if (
            application.state != Application.State.ACCEPTED
            or application.period_id != auction.period_id
        ):
            return [f"{application.cmu} has not been accepted for {auction.period}."]
        days = contract_days(auction.period, _longest(pairs))
        bars = self.commitments.bars(application.cmu, auction.mechanism, days)
        if zone and zone not in self.entry_capacity_mw:
            bars.append(f"This auction has no entry capacity from {zone}.")
        elif zone and _longest(pairs) > 1:
            # The clearing knows one year's limit, so later years must have room for all of it.
            bars += [
                f"A foreign contract cannot reach into {later.period}, which has less free entry"
                f" capacity from {zone} than this auction offers. Offer fewer years."
                for later in later_borders(auction.period, application.cmu.control_area.zone, days)
                if free_entry_capacity_mw(later) < self.entry_capacity_mw[zone]
            ]
        return bars

    def faults(self, application: Application, pairs: Sequence[Pair]) -> list[OfferFault]:
        return offer_faults(
            pairs,
            self.limits(application, _longest(pairs)),
            price_cap=self.auction.price_cap,
            existing_price_cap=self.auction.existing_price_cap,
        )


def _longest(pairs: Sequence[Pair]) -> int:
    return min(max([1, *(pair.duration_years for pair in pairs)]), LONGEST_YEARS)


@dataclass(frozen=True)
class StoredBook:
    book: Book
    rows: list[OfferPair]  # behind each of the book's pairs
    exclusions: dict[str, str]


def entry_bids_of(auction: Auction) -> tuple[list[EntryBid], tuple[rules.EntryBid, ...]]:
    """The bids in force, as rows and as the rules take them."""
    current = auction.entry_bids.filter(is_current=True).order_by("application__cmu_id", "-price")
    rows = list(current.select_related("application__cmu__control_area__zone"))
    bids = (
        rules.EntryBid(
            str(row.application.cmu.code),
            row.application.cmu.control_area.zone.code,
            row.price,
            row.quantity_mw,
        )
        for row in rows
    )
    return rows, tuple(bids)


def book_of(auction: Auction) -> StoredBook:
    """The current offers that may still be awarded."""
    offers = list(
        auction.offers.filter(state=Offer.State.CURRENT)
        .select_related("application__cmu__control_area__zone")
        .prefetch_related("pairs", "application__cmu__units")
        .order_by("application__cmu_id")
    )
    terms = Terms(auction, (offer.application for offer in offers))
    pairs, limits, exclusions = [], {}, {}
    rows: list[OfferPair] = []
    for offer in offers:
        application = offer.application
        offered = terms.pairs(application, offer.pairs.all())
        if bars := terms.bars(application, offered) or [
            fault.message for fault in terms.faults(application, offered)
        ]:
            exclusions[str(offer.pk)] = f"{offer.cmu.code}: {' '.join(bars)}"
        else:
            pairs += offered
            rows += offer.pairs.all()
            limits[str(offer.cmu.code)] = terms.limits(application, _longest(offered))
    book = Book(
        seed=auction.seed,
        demand_curve=auction.curve,
        pairs=tuple(pairs),
        areas=terms.areas.in_book(),
        entry_capacity_mw=dict(sorted(terms.entry_capacity_mw.items())),
        price_cap=auction.price_cap,
        existing_price_cap=auction.existing_price_cap,
        revenue_reference=RevenueReference(auction.revenue_reference),
        allocation=Allocation(auction.allocation),
        limits=limits,
        entry_bids=entry_bids_of(auction)[1],
    )
    return StoredBook(book, rows, exclusions)


def cleared_book(clearing: Clearing) -> Book:
    """The book as it was cleared, read from the folder that replays it."""
    return read_own_book(bytes(clearing.folder))


def result_of(clearing: Clearing, stored: StoredBook) -> Result:
    """The result as it is stored, which is what would be published."""
    outcomes = {outcome.pair_id: outcome for outcome in clearing.pairs.all()}
    pairs = [
        (pair.cmu, outcomes[row.pk])
        for pair, row in zip(stored.book.pairs, stored.rows, strict=True)
        if row.pk in outcomes
    ]
    return Result(
        clearing_price=clearing.clearing_price,
        cleared_mw=clearing.cleared_mw,
        net_social_welfare=clearing.net_social_welfare,
        violation_cost=clearing.violation_cost,
        pairs=tuple(
            PairResult(
                cmu,
                OfferType(each.type),
                each.cleared_mw,
                each.paid_price,
                Cause(each.cause),
                each.reason,
            )
            for cmu, each in pairs
        ),
        areas={
            name: AreaResult(**{key: Decimal(mw) for key, mw in area.items()})
            for name, area in clearing.areas.items()
        },
        borders={
            each.border.zone_code: BorderResult(
                each.border.offered_mw,
                each.allocated_mw,
                each.cleared_mw,
                each.full,
                each.price,
                each.revenue,
            )
            for each in clearing.borders.select_related("border__entry_capacity__zone")
        },
        entry_bids_accepted_mw=tuple(
            row.accepted_mw or ZERO for row in entry_bids_of(clearing.auction)[0]
        ),
        rule_version=clearing.rule_version,
    )
