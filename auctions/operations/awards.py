"""From a result to obligations. If what cleared still fits, the result stands (law MW 6)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from auctions.books import StoredBook
from auctions.models import Auction
from auctions.offer_terms import Terms
from auctions.operations.borders import take_off_offer
from auctions.rules.book import Pair
from auctions.rules.cuts import limits_kept, new_parts_mw
from auctions.rules.result import PairResult, Result
from core.actor import Actor
from core.errors import Fault, Refused
from core.quantities import ZERO, show_mw
from registry.models import Application, CommitmentEntry, Obligation
from registry.operations.ledger import enter_obligations, lock_plants
from registry.queries.positions import contracted
from registry.queries.positions.entries import touching

_AGAIN = "Clear the auction again."
Won = list[tuple[Pair, PairResult]]  # each pair with the MW that it cleared


def enter_awards(actor: Actor, auction: Auction, stored: StoredBook, result: Result) -> None:
    """A step within the publication, which holds the ledger's lock."""
    drafts, new_mw = _checked_awards(auction, stored, result)
    take_off_offer(actor, auction, f"{auction} was published")
    # What was bought in another auction of the period is for the offers in that one.
    selling = auction.period.auctions.filter(
        state__in=Auction.UNDER_WAY, entry_sold_at__isnull=False, is_rehearsal=False
    )
    spares = not auction.entry_sold_at and selling.exists()
    cause = CommitmentEntry.Cause.AWARD
    try:
        enter_obligations(actor, drafts, cause=cause, new_mw=new_mw, spares_holdings=spares)
    except Refused as refusal:
        raise Refused(Fault(f"{each} {_AGAIN}") for each in refusal.faults) from refusal


def _checked_awards(
    auction: Auction, stored: StoredBook, result: Result
) -> tuple[list[Obligation], list[Decimal]]:
    """Each award, and the part of it that is new capacity."""
    winners = _winners(auction, stored, result)
    terms = Terms(auction, winners)
    unmet = [why for each, won in winners.items() for why in _unmet(terms, each, won)]
    if changes := [*unmet, *_overbought(auction, result)]:
        raise Refused(" ".join(["What cleared no longer fits.", *changes, _AGAIN]))
    drafts, new_mw = [], []
    for application, won in winners.items():
        pairs = [pair for pair, _ in won]
        limits = limits_kept(pairs, terms.limits(application), auction.existing_price_cap)
        new_mw += new_parts_mw(pairs, limits.existing_mw)
        drafts += [_award(terms, application, *each) for each in won]
    return drafts, new_mw


def _winners(auction: Auction, stored: StoredBook, result: Result) -> dict[Application, Won]:
    """Read once their plants are locked, so that none can shrink before the commit."""
    won: dict[str, Won] = defaultdict(list)
    for pair, outcome in zip(stored.book.pairs, result.pairs, strict=True):
        if outcome.cleared_mw:
            won[pair.cmu].append((replace(pair, quantity_mw=outcome.cleared_mw), outcome))
    applications = auction.period.applications.filter(cmu__code__in=won).order_by("cmu_id")
    lock_plants(applications.values_list("cmu", flat=True))
    rows = applications.select_related("cmu").prefetch_related(
        "cmu__control_area__zone", "cmu__units"
    )
    return {each: won[str(each.cmu.code)] for each in rows}


def _unmet(terms: Terms, application: Application, won: Won) -> Iterator[str]:
    pairs = [pair for pair, _ in won]
    reasons = terms.bars(application, []) or terms.fitted(application, pairs)[1]
    if terms.areas.name_for(application.area_id) != pairs[0].area:
        reasons.append("It was cleared in another area.")
    if reasons:
        yield f"{application.cmu.code}: {' '.join(reasons)}"


def _overbought(auction: Auction, result: Result) -> Iterator[str]:
    """Gross quantities were made net by what was contracted then. More may be, now."""
    if not (auction.is_gross and auction.contracted and result.cleared_mw):
        return
    since = auction.mechanism.commitments.filter(
        touching(auction.days), pk__gt=auction.contracted["last_entry"]
    )
    if award := since.filter(cause=CommitmentEntry.Cause.AWARD).first():
        yield f"{award.obligation.origin} has bought capacity for the same days since the clearing."
    position = contracted(auction.mechanism, auction.days)
    for each in auction.requirements.select_related("area"):
        area, now_mw = result.areas[each.area.name], position.least_mw(auction.days, each.area_id)
        has_grown = now_mw > (each.contracted_mw or ZERO) and area.cleared_mw
        if has_grown and each.maximum_mw is not None and now_mw + area.cleared_mw > each.maximum_mw:
            yield (
                f"{show_mw(now_mw)} are contracted in {each.area} by now, so the result would pass"
                f" its maximum of {show_mw(each.maximum_mw)}."
            )


def _award(terms: Terms, application: Application, pair: Pair, outcome: PairResult) -> Obligation:
    days = terms.days(pair.duration_years)
    assert outcome.paid_price is not None
    return Obligation(
        cmu_id=application.cmu_id,
        period=terms.auction.period,
        quantity_mw=pair.quantity_mw,
        price=outcome.paid_price,
        first_day=days.first,
        last_day=days.last,
        origin=terms.auction.name,
        warning="It was awarded in an unproven result." * terms.auction.is_unproven,
    )
