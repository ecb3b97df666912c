"""Law EUR 3: no euro is shared that the operator did not charge or save in that period."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from auctions.models import Auction, BorderOutcome, EntryBid
from books.laws.days import Span, kw
from books.laws.money import cents, in_eur, worth
from books.laws.rows import CERTAINLY_BEFORE, Breach, Rows
from books.laws.statements import latest_runs
from registry.models import DeliveryPeriod, EntryCapacity
from settlement.models import RevenueSplit


class _Use(NamedTuple):
    """kW that yield a price per MW per year on a border. `payer` is the CMU that is charged."""

    auction: Auction
    zone: int | None
    span: Span
    price: Fraction
    payer: int | None
    entry: int = 0


def _bought(rows: Rows) -> Iterator[_Use]:
    bids = EntryBid.objects.filter(
        auction__period__mechanism=rows.mechanism,
        auction__is_rehearsal=False,
        is_current=True,
        accepted_mw__gt=0,
    ).exclude(auction__state="cancelled")
    for bid in bids.select_related("auction__period", "application__cmu__control_area"):
        auction, cmu = bid.auction, bid.application.cmu
        zone, period = cmu.control_area.zone_id, auction.period
        price = auction.borders.get(entry_capacity__zone=zone).sale_price or 0
        days = (auction.first_day or period.first_day).toordinal(), period.last_day.toordinal()
        yield _Use(
            auction, zone, (*days, kw(bid.accepted_mw or Decimal(0))), Fraction(price), cmu.pk
        )


def _awarded(rows: Rows) -> Iterator[_Use]:
    outcomes = BorderOutcome.objects.filter(
        border__auction__period__mechanism=rows.mechanism,
        border__auction__state="published",
        border__auction__is_rehearsal=False,
        clearing__is_current=True,
        allocated_mw__gt=0,
    ).select_related("border__auction__period", "border__entry_capacity")
    by_origin = {
        (e.border.auction.period_id, e.border.auction.name, e.border.entry_capacity.zone_id): e
        for e in outcomes
    }
    awards = {each.obligation for each in rows.entries if each.cause == "award" and each.zone}
    for entry in rows.entries:
        contract = rows.contracts.get(entry.obligation)
        while contract and contract.taken_from:
            contract = rows.contracts.get(contract.taken_from)
        if not (contract and contract.id in awards):
            continue
        if not (outcome := by_origin.get((contract.period, contract.origin, contract.zone or 0))):
            continue
        auction, zone = outcome.border.auction, entry.zone if entry.zone == contract.zone else None
        if auction.entry_sold_at:  # its own period is paid for by the buyers
            first = max(entry.first, auction.period.last_day.toordinal() + 1)
            span, price = (first, entry.last, entry.kw), Fraction(outcome.price)
            yield _Use(auction, zone, span, price, entry.cmu, entry.id)
        else:
            saved = Fraction(outcome.revenue) / Fraction(outcome.allocated_mw)
            yield _Use(auction, zone, entry.span, saved, None, entry.id)


def _worth(uses: list[_Use], period: DeliveryPeriod, last: int | None = None) -> Fraction:
    days = period.first_day.toordinal(), last or period.last_day.toordinal()
    return sum((worth([each.span], each.price, *days) for each in uses), Fraction(0))


def only_what_was_earned_is_shared(rows: Rows) -> Iterator[Breach]:
    uses = [*_bought(rows), *_awarded(rows)]
    splits: dict[EntryCapacity, list[RevenueSplit]] = defaultdict(list)
    current = RevenueSplit.objects.filter(
        entry_capacity__period__mechanism=rows.mechanism, is_current=True
    )
    for split in current.select_related("entry_capacity__period").order_by("pk"):
        splits[split.entry_capacity].append(split)
    for border, own in splits.items():
        here = [each for each in uses if each.zone == border.zone_id]
        is_inherited = all(each.postings.filter(is_inherited=True).exists() for each in own)
        abroad = sum(cents(e.neighbour) + sum(cents(o["amount"]) for o in e.owners) for e in own)
        shared, earned = abroad + sum(cents(each.host) for each in own), _worth(here, border.period)
        # Each buyer's charge and each auction's saving is rounded by itself.
        if shared > earned + Fraction(len({(each.auction, each.payer) for each in here}), 2):
            text = f"{border}: {in_eur(shared)} are shared, and {in_eur(earned)} charged or saved."
            yield Breach("EUR 3", text, is_inherited)
        if abroad and not 0 < border.maximum_mw <= border.allocated_mw:
            text = f"{border}: revenue goes abroad, and its maximum is not all allocated."
            yield Breach("EUR 3", text, is_inherited)
    yield from _sales_are_charged(rows, uses)


def _sales_are_charged(rows: Rows, uses: list[_Use]) -> Iterator[Breach]:
    sales = Auction.objects.filter(period__mechanism=rows.mechanism, entry_sold_at__isnull=False)
    for run in latest_runs(rows) if sales.exists() else ():
        assert run.through and run.last_entry is not None
        known_at = run.inputs_at - CERTAINLY_BEFORE
        by_cmu = defaultdict(list)
        for each in (each for each in uses if each.payer):
            by_cmu[each.payer].append(each)
        latest = run.period.statements.filter(obligation=None, correction=None)
        charged: dict[int | None, int] = defaultdict(int)
        for cmu, amount in latest.values_list("cmu", "entry_charge"):
            charged[cmu] += cents(amount)
        for payer, own in by_cmu.items():
            if any(
                e.entry > run.last_entry or (e.auction.entry_sold_at or known_at) > known_at
                for e in own
            ):
                continue  # the next run's
            due = _worth(own, run.period, run.through.toordinal())
            if charged[payer] < due - Fraction(len({each.auction for each in own}), 2):
                yield Breach(
                    "EUR 3",
                    f"{run.period}: {rows.codes[payer or 0]} is charged {in_eur(charged[payer])}"
                    f" for entry capacity that was sold for {in_eur(due)}.",
                )
