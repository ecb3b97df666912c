"""Verifies the books and publishes an auction, at 1,000 and 10,000 CMUs with ten years behind.

    python -m benchmarks.books

It uses a SQLite database of its own. Every CMU has a contract in each year, and one in ten has a
single contract of ten years instead. One in five is foreign, and one in fifty has traded. In the
auction for the last year, every CMU offers two pairs. Each step runs in a process of its own.
"""

import gc
import tempfile
from datetime import date
from decimal import Decimal
from statistics import median

from benchmarks.measure import alone, print_head, print_row, timed
from benchmarks.settlement import actor, start

SIZES, YEARS, RUNS = (1000, 10_000), 10, 3


def _fleet(market, count):
    """Copies of a domestic and a Greek CMU."""
    from registry.models import Cmu, Unit, UnitVersion
    from tests.support.everything import copies

    cmus = []
    for party, many in (("home", count * 4 // 5), ("provider", count // 5)):
        cmu, names = market.cmu(party), [f"{party[0]}{at:015}" for at in range(many)]
        units = copies(Unit, cmu.units.get(), many, eic=names, name=names)
        copies(UnitVersion, cmu.units.get().latest, many, unit_id=units, eic=names)
        cmus += (own := copies(Cmu, cmu, many, code=names))
        Cmu.units.through.objects.bulk_create(
            Cmu.units.through(cmu_id=cmu, unit_id=unit)
            for cmu, unit in zip(own, units, strict=True)
        )
    return cmus


def _year(market, number, cmus):
    """Prequalifies all CMUs, and enters the year's contracts. Returns the applications' ids."""
    from registry.models import Application, Obligation
    from registry.operations.ledger import enter_obligations
    from tests.support.everything import copies

    period = market.year(number)
    market.figure(period, len(cmus) * 16)
    accepted = market.accepted(market.cmu("home"), period)
    applications = copies(Application, accepted, len(cmus), cmu_id=cmus)
    drafts = [
        Obligation(
            cmu_id=cmu,
            period=period,
            quantity_mw=Decimal(50),
            price=Decimal(40_000),
            first_day=period.first_day,
            last_day=period.last_day if at % 10 else date(2031 + YEARS, 9, 30),
            origin="An earlier auction",
        )
        for at, cmu in enumerate(cmus)
        if at % 10 or number == 2
    ]
    enter_obligations(market["operator"], drafts)
    if number == 2:
        for at in range(1, len(cmus), 50):
            buyer = Application.objects.get(pk=applications[at + 1])
            trade = {"market": "secondary", "taken_from": drafts[at], "first_day": date(2032, 3, 1)}
            market.obligation(buyer, 10, **trade)
    return applications


def prepare(home, count):
    start(home)
    from django.core.management import call_command
    from django.db import connection, transaction

    from auctions.models import Offer, OfferPair
    from tests.books.market import Market, curve

    call_command("migrate", verbosity=0)
    with transaction.atomic():
        market = Market()
        cmus = _fleet(market, count)
        for number in range(2, YEARS + 2):
            applications = _year(market, number, cmus)
        demand = curve((0, 90_000), (count * 85, 90_000))
        auction = market.opened(market.year(YEARS + 1), demand_curve=demand, quantities="gross")
        offers = Offer.objects.bulk_create(
            Offer(
                auction=auction, application_id=pk, revision=1, submitted_at=market.now, receipt=pk
            )
            for pk in applications
        )
        OfferPair.objects.bulk_create(
            OfferPair(
                offer=offer,
                price=base + at * 7919 % 30_011,
                quantity_mw=20,
                duration_years=1,
                flexible=True,
            )
            for at, offer in enumerate(offers)
            for base in (0, 40_000)
        )
        market.approved(auction)
    connection.cursor().execute("ANALYZE")


def publish(home, *, keep):
    start(home)
    from django.db import transaction
    from django.urls import reverse

    from auctions.models import Auction
    from auctions.operations import results
    from registry.models import Obligation

    operator, auction = actor("operator"), Auction.objects.get()
    reverse("home")
    gc.freeze()  # as in `serve`, which has its routes loaded too
    with transaction.atomic():
        seconds, _ = timed(lambda: results.publish(operator, auction))
        awards = Obligation.objects.filter(origin=auction.name).count()
        transaction.set_rollback(not keep)
    return seconds, awards


def publish_and_undo(home):
    return publish(home, keep=False)


def publish_for_good(home):
    return publish(home, keep=True)


def verify(home):
    start(home)
    from books.laws import breaches_in
    from registry.models import CommitmentEntry, Mechanism, Movement

    seconds, found = timed(lambda: breaches_in(Mechanism.objects.get()))
    assert found == [], found[:3]
    return seconds, CommitmentEntry.objects.count() + Movement.objects.count()


def read(home):
    """The baseline: every row of the ledger and every obligation is read, and nothing checked."""
    start(home)
    from registry.models import CommitmentEntry, Holding, Movement, Obligation

    tables = (CommitmentEntry, Movement, Obligation, Holding)
    return timed(lambda: sum(1 for each in tables for _ in each.objects.values_list().iterator()))


def measure(count):
    """By step: the median seconds, the rows, and the highest peak in MB."""
    with tempfile.TemporaryDirectory() as home:
        alone(prepare, home, count)
        steps = {
            "Publish an auction": [publish_and_undo] * (RUNS - 1) + [publish_for_good],
            "verify_books": [verify] * RUNS,
            "Merely read its rows": [read] * RUNS,
        }
        runs = {name: [alone(each, home) for each in own] for name, own in steps.items()}
    return {
        name: (median(s for (s, _), _ in own), own[0][0][1], max(mb for _, mb in own))
        for name, own in runs.items()
    }


def main():
    small, large = map(measure, SIZES)
    print_head("Step", "Rows at 10,000", "1,000 CMUs (s)", "10,000 CMUs (s)", "Growth", "Peak (MB)")
    for name, (seconds, rows, peak_mb) in large.items():
        before = small[name][0]
        figures = f"{before:.2f}", f"{seconds:.2f}", f"{seconds / before:.1f}", f"{peak_mb:.0f}"
        print_row(name, f"{rows:,}", *figures)


if __name__ == "__main__":
    main()
