"""Verifying one mechanism's books in the background."""

from dataclasses import asdict

from books.laws import Breach, breaches_in
from books.models import Verification
from core import audit, inbox
from core.actor import Actor
from core.errors import MOST_FAULTS_SHOWN
from core.jobs import JobKind, Progress
from core.models import Job
from core.operation import store
from core.queries import regulators_of
from registry.models import Mechanism

_NAMED_IN_A_NOTICE = 20


def _verify(job: Job, progress: Progress) -> list[Breach]:
    progress(0.1, "Checking every law")
    return breaches_in(Mechanism.objects.get(pk=job.parameters["mechanism"]))


def _keep(actor: Actor, job: Job, found: list[Breach]) -> Verification:
    mechanism = Mechanism.objects.get(pk=job.parameters["mechanism"])
    found = sorted(found, key=lambda each: each.is_inherited)
    new = [each for each in found if not each.is_inherited]
    earlier = Verification.objects.filter(mechanism=mechanism).first()
    verification = store(
        Verification(mechanism=mechanism, verified_at=actor.now),
        breaches=len(new),
        inherited=len(found) - len(new),
        findings=[asdict(each) for each in found[:MOST_FAULTS_SHOWN]],
    )
    summary = f"Breaches: {len(new):,}. Inherited: {verification.inherited:,}."
    audit.record(actor, verification, "verified", summary)
    # A breach is told every day. What is inherited is told once.
    if new or (found and not earlier):
        inbox.notify(
            Actor(actor.now),
            [mechanism.operator, *regulators_of(mechanism.zone)],
            f"The books of {mechanism} {'break a law' if new else 'have inherited breaches'}",
            "\n".join(map(str, found[:_NAMED_IN_A_NOTICE])),
            about=verification,
        )
    return verification


VERIFY_BOOKS = JobKind("verify_books", _verify, _keep, queue=Job.Queue.LONG)
