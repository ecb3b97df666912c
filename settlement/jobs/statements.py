"""Settling a delivery period: its statements are worked out, then shown as a draft or issued."""

import pickle
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import IO, Any

from django.db.models import Q, QuerySet

from core import audit
from core.actor import Actor
from core.errors import Refused
from core.jobs import JobKind, Progress
from core.models import Job
from core.operation import lock, store
from core.quantities import ZERO, counted, show_eur
from core.times import span_of
from registry.models import Cmu, DeliveryPeriod, Obligation
from registry.operations.border_book import lock_ledger
from settlement.jobs.drafting import Drafter
from settlement.jobs.summary import Summary, price_gaps
from settlement.models import SettlementDraft, SettlementRun, Statement
from settlement.operations.issuing import issue
from settlement.queries.records import contracts_in
from settlement.rules.payments import RULE_VERSION

State = SettlementDraft.State


@dataclass(frozen=True)
class Drafts:
    run: SettlementRun
    after_run: int | None
    file: IO[bytes]  # a pickled list of statements per CMU, since all of them may not fit in memory
    lists: int
    summary: Summary = field(default_factory=lambda: Summary(None))
    missing_prices: list[dict[str, Any]] = field(default_factory=list)

    def by_cmu(self) -> Iterator[tuple[int, list[Statement]]]:
        """Each with its provider's id."""
        with self.file as file:
            file.seek(0)
            for _ in range(self.lists):
                yield pickle.load(file)  # noqa: S301  (written just now, by `_compute`)


def _contracts(period: DeliveryPeriod) -> QuerySet[Obligation]:
    """Those that run in it, and those that a correction has taken out of it."""
    stated = period.statements.filter(obligation__corrected_at__isnull=False).values("obligation")
    return contracts_in(period) | Obligation.objects.filter(pk__in=stated)


def _contracts_by_cmu(period: DeliveryPeriod) -> dict[int, list[Obligation]]:
    related = ("termination", "period__mechanism__zone", "cmu__control_area__zone")
    found = defaultdict(list)
    for each in (
        _contracts(period).select_related(*related).prefetch_related("entries").order_by("pk")
    ):
        found[each.cmu_id].append(each)
    return found


def _compute(job: Job, progress: Progress) -> Drafts:
    period = DeliveryPeriod.objects.get(pk=job.parameters["period"])
    through = job.parameters["through"] and date.fromisoformat(job.parameters["through"])
    before = period.settlements.first()
    if before and before.through:  # what has been settled is always looked at again
        through = max(through or date.min, before.through)
    drafter, summary = (
        Drafter(period, through, job.seen_at),
        Summary(before.through if before else None),
    )
    contracts = _contracts_by_cmu(period)
    cmus = Cmu.objects.filter(
        Q(pk__in=_contracts(period).values("cmu")) | Q(pk__in=drafter.purchases)
    )
    every = list(cmus.select_related("provider", "control_area__tso").order_by("pk"))
    end = span_of(period.first_day, through, drafter.timezone)[1] if through else None
    file, lists = tempfile.TemporaryFile(), 0  # noqa: SIM115  (its reader closes it)
    for done, cmu in enumerate(every):
        if done % 10 == 0:
            progress(0.9 * done / len(every), f"Settled {done:,} of {len(every):,} CMUs")
        statements = list(drafter.drafts(cmu, contracts.get(cmu.pk, [])))
        summary.add(
            cmu, statements, [hour for hour in drafter.missing[cmu.pk] if end and hour < end]
        )
        if statements:
            pickle.dump((cmu.provider_id, statements), file)
            lists += 1
    gaps = list(price_gaps(drafter.missing_prices))
    run = SettlementRun(
        period=period,
        through=through,
        inputs_at=job.seen_at,
        contracts=sum(map(len, contracts.values())),
        issued=sum(each["statements"] for each in summary.totals),
        missing_results=sum(each["checks"] for each in summary.missing_results),
        missing_price_hours=sum((each["hours"] for each in gaps), ZERO),
        rule_version=RULE_VERSION,
        last_entry=drafter.last_entry,
        last_check=drafter.last_check,
        last_price_file=drafter.last_price_file,
    )
    return Drafts(run, before.pk if before else None, file, lists, summary, gaps)


def _locked_period(drafts: Drafts) -> DeliveryPeriod:
    lock_ledger(drafts.run.period.mechanism_id)
    period = lock(drafts.run.period)
    if period.settlements.values_list("pk", flat=True).first() != drafts.after_run:
        raise Refused("Another settlement of this period has ended meanwhile. Settle it again.")
    return period


def _replace_open_drafts(actor: Actor, period: DeliveryPeriod, by: object) -> None:
    for draft in period.drafts.filter(state=State.DRAFT):
        store(draft, state=State.REPLACED)
        audit.record(actor, draft, "replaced", f"Replaced by {by}.")


def _keep_draft(actor: Actor, _job: Job, drafts: Drafts) -> SettlementDraft:
    drafts.file.close()
    run, summary, period = drafts.run, drafts.summary, _locked_period(drafts)
    _replace_open_drafts(actor, period, "a later draft")
    shown = ("amount", "totals", "months", "changes", "missing_results", "digest")
    draft = store(
        SettlementDraft(period=period, through=run.through, inputs_at=run.inputs_at),
        statements=run.issued,
        missing_prices=drafts.missing_prices,
        **{name: getattr(summary, name) for name in shown},
    )
    text = f"Drafted {counted(run.issued, 'statement')}, for {show_eur(summary.amount)} in all."
    audit.record(actor, draft, "drafted", text)
    return draft


def _issue(actor: Actor, job: Job, drafts: Drafts) -> SettlementRun:
    period, run = _locked_period(drafts), drafts.run
    draft = period.drafts.filter(pk=job.parameters.get("draft", 0)).first()
    if draft and draft.state != State.DRAFT:
        raise Refused(f"The draft has been {draft.state} meanwhile, so nothing was issued.")
    if draft and draft.digest != drafts.summary.digest:
        raise Refused(
            "The records have changed since the draft, and so would its statements. Nothing was"
            " issued. Make a new draft."
        )
    issue(actor, store(run), drafts.by_cmu())
    if draft:
        store(draft, state=State.ISSUED, run=run)
        audit.record(actor, draft, "issued", f"Issued as {run}.")
    _replace_open_drafts(actor, period, run)
    return run


DRAFT = JobKind("draft_settlement", _compute, _keep_draft, queue=Job.Queue.LONG)
SETTLE = JobKind("settle", _compute, _issue, queue=Job.Queue.LONG)
