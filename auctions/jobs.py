"""Clearing an auction in the background."""

import json
from dataclasses import asdict

from django.conf import settings

from auctions.books import StoredBook, book_of
from auctions.cautions import border_warnings
from auctions.files.folder import input_hash, published_result, read_own_book, replay_zip
from auctions.files.results import gap_warnings, result_as_json
from auctions.models import Auction, BorderOutcome, Clearing, PairOutcome, WhatIf
from auctions.rules.book import Book
from auctions.rules.checker import verify
from auctions.rules.comparison import compare
from auctions.rules.result import Result
from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.jobs import JobKind, Progress, upload_of
from core.models import Job
from core.operation import lock, store
from core.queries import regulators_of


def _clear(job: Job, progress: Progress) -> tuple[StoredBook, Result]:
    progress(0.05, "Reading the offers")
    stored = book_of(Auction.objects.get(pk=job.parameters["auction"]))
    accepts = job.parameters.get("accept_unproven", False)
    return stored, _checked_result(stored.book, progress, accept_unproven=accepts)


def _checked_result(book: Book, progress: Progress, *, accept_unproven: bool = False) -> Result:
    from auctions.rules.clearing import clear

    progress(0.2, f"Clearing {len(book.pairs):,} pairs")
    result = clear(
        book, time_limit_seconds=settings.FIRMCAP_SOLVER_SECONDS, accept_unproven=accept_unproven
    )
    progress(0.9, "Checking the result independently")
    verify(book, result)
    return result


def _keep(actor: Actor, job: Job, computed: tuple[StoredBook, Result]) -> Auction:
    stored, result = computed
    auction = lock(Auction.objects.get(pk=job.parameters["auction"]))
    if auction.state != Auction.State.CLOSED or auction.job_id != job.pk:
        raise Refused("The auction has moved on since this job began.")
    clearing = Clearing.objects.create(
        auction=auction,
        cleared_at=actor.now,
        clearing_price=result.clearing_price,
        cleared_mw=result.cleared_mw,
        net_social_welfare=result.net_social_welfare,
        violation_cost=result.violation_cost,
        areas={name: asdict(area) for name, area in result.areas.items()},
        exclusions=stored.exclusions,
        cuts=stored.cuts,
        violation_cost_gap=result.gap.violation_cost if result.gap else None,
        net_social_welfare_gap=result.gap.net_social_welfare if result.gap else None,
        rule_version=result.rule_version,
        input_hash=input_hash(stored.book),
        folder=replay_zip(stored.book, result),
    )
    PairOutcome.objects.bulk_create(
        PairOutcome(
            clearing=clearing,
            pair=row,
            cut_to_mw=pair.quantity_mw if pair.quantity_mw < row.quantity_mw else None,
            type=each.type,
            cleared_mw=each.cleared_mw,
            paid_price=each.paid_price,
            cause=each.cause,
            reason=each.reason,
        )
        for row, pair, each in zip(stored.rows, stored.book.pairs, result.pairs, strict=True)
    )
    for border in auction.borders.all():
        figures = asdict(result.borders[border.zone_code])
        del figures["entry_capacity_mw"]
        BorderOutcome.objects.create(clearing=clearing, border=border, **figures)
    store(auction, state=Auction.State.PROVISIONAL, is_unproven=not clearing.is_proven)

    system = Actor(actor.now)
    audit.record(
        system,
        auction,
        "cleared",
        "Cleared, and independently checked. The result awaits the NRA's approval.",
    )
    told = [auction.mechanism.operator, *regulators_of(auction.mechanism.zone)]
    body = "\n\n".join([*gap_warnings(result.gap), *border_warnings(clearing)])
    inbox.notify(system, told, f"{auction} has a provisional result", body, about=auction)
    _tell_of_cuts(system, auction, stored)
    return auction


def _tell_of_cuts(actor: Actor, auction: Auction, stored: StoredBook) -> None:
    for what, reasons in (("cut", stored.cuts), ("left out", stored.exclusions)):
        inbox.send_all(
            notice
            for offer in auction.offers.filter(pk__in=reasons).select_related(
                "application__cmu__provider"
            )
            for notice in inbox.notices(
                actor,
                [offer.cmu.provider],
                f"The offer of {offer.cmu.code} in {auction} was {what}",
                reasons[str(offer.pk)],
                about=offer,
            )
        )


CLEAR_AUCTION = JobKind("clear_auction", _clear, _keep)


def _suppose(job: Job, progress: Progress) -> tuple[Book, Result]:
    upload = upload_of(job, "book")
    assert upload
    book = read_own_book(upload.content)
    return book, _checked_result(book, progress, accept_unproven=True)  # it awards nothing


def _keep_what_if(actor: Actor, job: Job, computed: tuple[Book, Result]) -> WhatIf:
    clearing = Clearing.objects.get(pk=job.parameters["clearing"])
    comparison = compare(published_result(bytes(clearing.folder)), result_as_json(*computed))
    warnings = {"warnings": list(gap_warnings(computed[1].gap))}
    what_if = WhatIf.objects.create(
        clearing=clearing,
        organisation=job.organisation,
        name=job.parameters["name"],
        created_at=actor.now,
        assumptions=job.parameters["assumptions"],
        comparison=json.loads(json.dumps(comparison | warnings, default=float)),
        folder=replay_zip(*computed),
    )
    audit.record(actor, what_if, "computed", "Cleared, and independently checked.")
    return what_if


WHAT_IF = JobKind("what_if", _suppose, _keep_what_if)
