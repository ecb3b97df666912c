"""From what is stored to the rules' dataclasses. Not scoped: callers have checked who is asking."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

from django.db.models import F

from auctions.files.folder import read_own_book
from auctions.models import Auction, Clearing, EntryBid, Offer, OfferPair
from auctions.offer_terms import ConstrainedAreas, Terms, contract_days
from auctions.rules import book as rules
from auctions.rules.book import Allocation, Book, Pair, RevenueReference
from auctions.rules.cuts import limits_kept
from auctions.rules.offers import offer_faults
from auctions.rules.ranking import rank
from auctions.rules.result import AreaResult, BorderResult, Cause, OfferType, PairResult, Result
from core.errors import Refused
from core.quantities import ZERO, show_mw
from registry.models import EntryCapacity

__all__ = [
    "ConstrainedAreas",
    "StoredBook",
    "Terms",
    "book_of",
    "cleared_book",
    "contract_days",
    "entry_bids_of",
    "result_of",
    "stored_book",
    "why_cut",
]


@dataclass(frozen=True)
class StoredBook:
    book: Book
    rows: list[OfferPair]  # behind each of the book's pairs
    exclusions: dict[str, str]
    cuts: dict[str, str] = field(default_factory=dict)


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


@dataclass
class _Fitted:
    """An offer's pairs as far as they can still be met, in the order of its rows."""

    offer: Offer
    pairs: list[Pair]
    reasons: list[str]

    @classmethod
    def of(cls, offer: Offer, terms: Terms) -> "_Fitted":
        if bars := terms.bars(offer.application, []):
            return cls(offer, [], bars)
        offered = terms.pairs(offer.application, offer.pairs.all())
        return cls(offer, *terms.fitted(offer.application, offered))

    @property
    def explanation(self) -> str:
        offered_mw = sum((row.quantity_mw for row in self.offer.pairs.all()), ZERO)
        kept_mw = sum((pair.quantity_mw for pair in self.pairs), ZERO)
        cut = f"Cut from {show_mw(offered_mw)} to {show_mw(kept_mw)}, from the dearest pair."
        return " ".join([*([cut] if kept_mw else []), *self.reasons])


def why_cut(offer: Offer) -> str:
    """How the offer would be cut, or left out, if the gate closed now."""
    terms = Terms(offer.auction, [offer.application])
    _ration_later_years([fitted := _Fitted.of(offer, terms)], terms)  # rivals' offers are sealed
    return fitted.explanation if fitted.reasons else ""


def _ration_later_years(offers: list[_Fitted], terms: Terms) -> None:
    """Where a later period has too little entry capacity, long pairs get it in rank order."""
    long_pairs = [
        (rank(pair, pair.price, terms.auction.seed), at, each)
        for each in offers
        for at, pair in enumerate(each.pairs)
        if terms.reached(pair)
    ]
    left_mw: dict[EntryCapacity, Decimal] = {}
    for _, at, each in sorted(long_pairs, key=lambda item: item[0]):
        pair = each.pairs[at]
        for later in terms.reached(pair):
            room_mw = left_mw.setdefault(later, terms.tight_years[pair.zone][later])
            if pair.quantity_mw > room_mw:
                each.pairs[at] = pair = replace(pair, quantity_mw=room_mw)
                each.reasons.append(f"Too little entry capacity from {later} is free.")
        for later in terms.reached(pair):
            left_mw[later] -= pair.quantity_mw


def book_of(auction: Auction) -> StoredBook:
    """The current offers as far as they can still be met, against net quantities."""
    offers = list(
        auction.offers.filter(state=Offer.State.CURRENT)
        .select_related("application__cmu__control_area__zone", "application__period")
        .prefetch_related("pairs", "application__cmu__units")
        .order_by("application__cmu_id")
    )
    terms = Terms(auction, (offer.application for offer in offers))
    fitted = [_Fitted.of(offer, terms) for offer in offers]
    _ration_later_years(fitted, terms)
    pairs, limits, exclusions, cuts = [], {}, {}, {}
    rows: list[OfferPair] = []
    caps = {"price_cap": auction.price_cap, "existing_price_cap": auction.existing_price_cap}
    for each in fitted:
        offer, kept = each.offer, [pair for pair in each.pairs if pair.quantity_mw]
        own = limits_kept(kept, terms.limits(offer.application), auction.existing_price_cap)
        faults = [fault.message for fault in offer_faults(kept, own, **caps)]
        if faults or not kept:
            exclusions[str(offer.pk)] = f"{offer.cmu.code}: {' '.join(faults or each.reasons)}"
            continue
        if each.reasons:
            cuts[str(offer.pk)] = f"{offer.cmu.code}: {each.explanation}"
        pairs += kept
        rows += (
            row for row, pair in zip(offer.pairs.all(), each.pairs, strict=True) if pair in kept
        )
        limits[str(offer.cmu.code)] = own
    book = Book(
        seed=auction.seed,
        demand_curve=auction.net_curve,
        pairs=tuple(pairs),
        areas=terms.areas.in_book(auction),
        entry_capacity_mw=dict(sorted(terms.entry_capacity_mw.items())),
        price_cap=auction.price_cap,
        existing_price_cap=auction.existing_price_cap,
        revenue_reference=RevenueReference(auction.revenue_reference),
        allocation=Allocation(auction.allocation),
        limits=limits,
        entry_bids=entry_bids_of(auction)[1],
        nearly_full_is_full=auction.nearly_full_is_full,
    )
    return StoredBook(book, rows, exclusions, cuts)


def cleared_book(clearing: Clearing) -> Book:
    """The book as it was cleared, read from the folder that replays it."""
    return read_own_book(bytes(clearing.folder))


def stored_book(clearing: Clearing) -> StoredBook:
    """The book as it was cleared, with the rows behind its pairs."""
    book = cleared_book(clearing)
    offered = OfferPair.objects.filter(outcomes__clearing=clearing)
    rows = {
        (row.cmu, row.price): row
        for row in offered.annotate(cmu=F("offer__application__cmu__code"))
    }
    behind: list[OfferPair] = [
        rows[key] for pair in book.pairs if (key := (pair.cmu, pair.price)) in rows
    ]
    if len(behind) < len(book.pairs):
        raise Refused("The stored offers are not those that were cleared. Clear the auction again.")
    return StoredBook(book, behind, clearing.exclusions, clearing.cuts)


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
                each.revenue_at_stake,
            )
            for each in clearing.borders.select_related("border__entry_capacity__zone")
        },
        entry_bids_accepted_mw=tuple(
            row.accepted_mw or ZERO for row in entry_bids_of(clearing.auction)[0]
        ),
        rule_version=clearing.rule_version,
        gap=clearing.gap,
    )
