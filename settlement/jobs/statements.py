"""Settling a delivery period: its statements are drafted, and then issued all at once."""

import pickle
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import IO, Any

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.jobs import JobKind, Progress
from core.models import AuditEvent, Job, Organisation
from core.operation import lock, store
from core.quantities import counted, show_eur
from core.times import span_of
from registry.models import DeliveryPeriod
from settlement.jobs.drafting import Drafter
from settlement.models import Payment, SettlementRun, Statement
from settlement.queries.records import contracts_in
from settlement.queries.statements import with_payments
from settlement.rules.payments import RULE_VERSION


@dataclass(frozen=True)
class Drafts:
    run: SettlementRun
    after_run: int | None
    file: IO[bytes]  # a pickled list of statements per CMU, since all of them may not fit in memory
    lists: int


def _compute(job: Job, progress: Progress) -> Drafts:
    period = DeliveryPeriod.objects.get(pk=job.parameters["period"])
    through = job.parameters["through"] and date.fromisoformat(job.parameters["through"])
    before = period.settlements.first()
    if before and before.through:  # what has been settled is always looked at again
        through = max(through or date.min, before.through)
    drafter = Drafter(period, through, job.seen_at)
    contracts = list(
        contracts_in(period)
        .select_related("cmu", "termination")
        .prefetch_related("entries")
        .order_by("cmu_id", "pk")
    )
    end = span_of(period.first_day, through, drafter.timezone)[1] if through else None
    run = SettlementRun(
        period=period,
        through=through,
        inputs_at=job.seen_at,
        contracts=len(contracts),
        issued=0,
        missing_results=sum(
            bool(end and hour < end) for own in drafter.missing.values() for hour in own
        ),
        rule_version=RULE_VERSION,
    )
    file, lists, done = tempfile.TemporaryFile(), 0, 0  # noqa: SIM115  (`_store` closes it)
    for at, (cmu, own) in enumerate(groupby(contracts, attrgetter("cmu"))):
        if at % 10 == 0:
            progress(
                0.9 * done / len(contracts), f"Settled {done:,} of {len(contracts):,} contracts"
            )
        obligations = list(own)
        if drafts := list(drafter.drafts(cmu, obligations)):
            pickle.dump((cmu.provider_id, drafts), file)
            lists, run.issued = lists + 1, run.issued + len(drafts)
        done += len(obligations)
    return Drafts(run, before.pk if before else None, file, lists)


def _store(actor: Actor, _job: Job, drafts: Drafts) -> SettlementRun:
    run, period = drafts.run, lock(drafts.run.period)
    if period.settlements.values_list("pk", flat=True).first() != drafts.after_run:
        raise Refused("Another settlement of this period has ended meanwhile. Settle it again.")
    store(run)
    amounts: dict[int, list[Any]] = defaultdict(list)
    with drafts.file as file:
        file.seek(0)
        for _ in range(drafts.lists):
            provider, statements = pickle.load(file)  # noqa: S301  (written just now, by `_compute`)
            for statement in statements:
                statement.run, statement.issued_at = run, actor.now
            Statement.objects.bulk_create(statements, batch_size=50)
            audit.record_all(event for each in statements for event in _events(actor, each))
            for correction in (each for each in statements if each.corrects_id):
                _set_off(actor, correction)
            amounts[provider] += [(each.pk, each.amount) for each in statements]
    for provider in Organisation.objects.filter(pk__in=amounts):
        own = amounts[provider.pk]
        total = sum(amount for _, amount in own)
        body = f"In all, {show_eur(abs(total))} are due {'from' if total < 0 else 'to'} you."
        subject = f"{counted(len(own), 'new statement')} for {period}"
        inbox.notify(actor, [provider], subject, body, about=Statement(pk=own[-1][0]))
    audit.record(actor, run, "settled", f"Issued {counted(run.issued, 'statement')}.")
    return run


def _set_off(actor: Actor, correction: Statement) -> None:
    """Against what is unpaid the other way for its month, or a reversed penalty would stay due."""
    month = Statement.objects.filter(
        obligation=correction.obligation_id, first_day=correction.first_day
    )
    left = abs(correction.amount)
    for earlier in with_payments(month, actor.today).defer("month", "contract").order_by("version"):
        if earlier.amount * correction.amount < 0 and (amount := min(left, earlier.outstanding)):
            left -= amount
            for own, other in ((earlier, correction), (correction, earlier)):
                reference = f"Set off against {other.reference}"
                Payment.objects.create(
                    statement=own, amount=amount, paid_on=actor.today, reference=reference
                )
                audit.record(actor, own, "set_off", f"{reference}: {show_eur(amount)}.")


def _events(actor: Actor, statement: Statement) -> Iterator[AuditEvent]:
    yield audit.event(actor, statement, "issued", f"Issued, for {show_eur(statement.amount)}.")
    if statement.corrects_id:
        summary = f"Corrected by {statement.reference}, for {show_eur(statement.amount)}."
        yield audit.event(actor, Statement(pk=statement.corrects_id), "corrected", summary)


SETTLE = JobKind("settle", _compute, _store, queue=Job.Queue.LONG)
