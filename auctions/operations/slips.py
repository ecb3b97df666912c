"""Renaming an auction, and deleting a rehearsal."""

from django.db.models import Q

from auctions.jobs import WHAT_IF
from auctions.models import Auction, WhatIf
from auctions.operations.announcing import participants
from auctions.operations.checks import on_the_ledger
from core import audit, inbox, jobs, references
from core.actor import Actor
from core.errors import Refused
from core.links import link_to
from core.models import Job, Notice
from core.operation import operation
from registry.models import CommitmentEntry


@on_the_ledger
def rename_auction(actor: Actor, auction: Auction, *, name: str) -> Auction:
    """Its awards name it as their origin, so they follow."""
    before = auction.name
    references.rename(actor, auction, name)
    awards = auction.mechanism.commitments.filter(cause=CommitmentEntry.Cause.AWARD)
    auction.period.obligations.filter(origin=before, pk__in=awards.values("obligation")).update(
        origin=auction.name
    )
    if auction.opened_at and before != auction.name:
        subject = f"{before} is called {auction} from now on"
        inbox.notify(actor, participants(auction), subject, about=auction)
    return auction


@operation(by=lambda actor, what_if: actor.organisation == what_if.organisation)
def rename_what_if(actor: Actor, what_if: WhatIf, *, name: str) -> WhatIf:
    references.rename(actor, what_if, name)
    return what_if


@on_the_ledger
def delete_rehearsal(actor: Actor, auction: Auction) -> None:
    """Delete it with its offers, results and notices. The audit trail keeps its events."""
    if not auction.is_rehearsal:
        raise Refused("Only a rehearsal can be deleted. A real auction is cancelled.")
    _cancel_jobs(actor, auction)
    what_ifs = WhatIf.objects.filter(clearing__auction=auction)
    parts = (what_ifs, auction.clearings, auction.offers, auction.entry_bids, auction.concessions)
    links = [link_to(auction), *(link_to(row) for rows in parts for row in rows.all())]
    for at in range(0, len(links), 500):
        Notice.objects.filter(link__in=links[at : at + 500]).delete()
        Job.objects.filter(result_link__in=links[at : at + 500]).update(result_link="")
    for rows in parts:
        rows.all().delete()
    summary = f"Deleted {auction}, with its offers and results."
    audit.record(actor, auction.period, "rehearsal_deleted", summary, private=not auction.opened_at)
    if auction.opened_at:
        inbox.notify(
            actor, participants(auction), f"{auction} is deleted", summary, about=auction.period
        )
    auction.delete()


def _cancel_jobs(actor: Actor, auction: Auction) -> None:
    clearings = list(auction.clearings.values_list("pk", flat=True))
    own = Q(pk=auction.job_id) | Q(kind=WHAT_IF.name, parameters__clearing__in=clearings)
    # A job that is storing its result holds its own row, and waits for the auction's.
    active = Job.objects.filter(own, finished_at=None)
    free = list(active.select_for_update(skip_locked=True))
    if len(free) < active.count():
        raise Refused("A result of it is being stored. Try again in a moment.")
    for job in free:
        jobs.end(job, Job.State.CANCELLED, actor.now)
