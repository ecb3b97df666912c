"""Settling a delivery period: every month is worked out again, and what differs is issued."""

import hashlib
import json
import pickle
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby
from operator import attrgetter
from typing import IO, Any

from core import audit, inbox
from core.actor import Actor
from core.errors import Refused
from core.jobs import JobKind, Progress
from core.models import AuditEvent, Job, Organisation
from core.operation import lock, store
from core.quantities import ZERO, show_eur
from core.times import day_of, end_of_month, span_of
from registry.models import Cmu, DeliveryPeriod, Obligation
from settlement.files.contract import contract_text
from settlement.files.months import month_as_json
from settlement.models import Payment, PlannedCheck, SettlementRun, Statement
from settlement.queries import records
from settlement.queries.checks import with_state
from settlement.queries.statements import contracts_in, with_payments
from settlement.rules.commitments import Timeline
from settlement.rules.hours import treatment_of
from settlement.rules.payments import RULE_VERSION, CheckedHour, Month, settle

_MONEY = ("capacity_payment", "before_limits", "penalty", "termination_charge", "net")


@dataclass(frozen=True)
class Drafts:
    run: SettlementRun
    after_run: int | None
    file: IO[bytes]  # a pickled list of statements per CMU, since all of them may not fit in memory
    lists: int


class _Settler:
    def __init__(self, period: DeliveryPeriod, through: date | None, now: datetime) -> None:
        self.period, self.mechanism, self.through = period, period.mechanism, through
        self.timezone, span = self.mechanism.timezone, records.span_of_period(period)
        self.today = day_of(now, self.timezone)
        current = self.mechanism.payment_terms.filter(is_current=True).order_by("valid_from")
        self.terms = {each.rule: each for each in current.filter(valid_from__lte=period.last_day)}
        self.excuses = records.ExcusesIn(self.mechanism, span)
        self.timelines = records.timelines(contracts_in(period).values("cmu"), self.mechanism.pk)
        self.reference = None
        self.missing: dict[int, list[datetime]] = defaultdict(list)
        if terms := getattr(period, "check_terms", None):
            self.reference = terms.reference(records.stress_in(self.mechanism, span))
            lacking = with_state(terms.planned.all(), now).filter(
                state__in=[PlannedCheck.State.MISSING, PlannedCheck.State.OVERDUE]
            )
            for cmu, hour in lacking.values_list("cmu", "hour").iterator():
                self.missing[cmu].append(hour)

    def last_day_of(self, obligation: Obligation) -> date:
        """A contract that has ended early need not wait for its month to be settled."""
        contract = records.contract_of(obligation)
        ended = contract.termination and (obligation.last_day < self.today or not obligation.days)
        return max(self.through or date.min, contract.final_day if ended else date.min)

    def short_hours(self, cmu: Cmu, timeline: Timeline, last: date) -> dict[int, list[CheckedHour]]:
        """By obligation. The database leaves out the hours in which nothing can have lacked."""
        found, excuses = defaultdict(list), self.excuses.of(cmu)
        start, end = span_of(self.period.first_day, min(last, self.period.last_day), self.timezone)
        for span, owed in timeline.committed():
            rows = self.mechanism.checks.filter(
                cmu=cmu,
                is_current=True,
                hour__gte=max(span.starts_at, start),
                hour__lt=min(span.ends_at, end),
                available_mw__lt=owed.to_all_mw,
            )
            for check, hour, available_mw in rows.order_by().values_list(
                "pk", "hour", "available_mw"
            ):
                if self.reference is None:
                    raise Refused(f"Publish the terms of checks for {self.period} first.")
                treatment = treatment_of(hour, self.reference, excuses)
                for obligation, mw in owed.to_mechanism.items():
                    found[obligation].append(
                        CheckedHour(hour, mw, owed.to_all_mw, available_mw, treatment, check)
                    )
        return found

    def drafts(self, cmu: Cmu, obligations: list[Obligation]) -> Iterator[Statement]:
        last = {each.pk: self.last_day_of(each) for each in obligations}
        if max(last.values()) < self.period.first_day:
            return
        timeline = self.timelines[cmu.pk]
        hours = self.short_hours(cmu, timeline, end_of_month(max(last.values())))
        # By day and not by period, whose index would have the database scan every CMU's statements.
        days = self.period.first_day, self.period.last_day
        issued = Statement.objects.filter(
            obligation__in=obligations, first_day__range=days, correction=None
        )
        latest = {
            (each.obligation_id, each.first_day): each
            for each in issued.order_by().defer("month", "contract")
        }
        for obligation in obligations:
            contract, period = records.contract_of(obligation), self.period.days
            terms = list(self.terms)
            text = contract_text(contract, period, self.timezone, terms)
            missing = Counter(
                day_of(hour, self.timezone).replace(day=1)
                for hour in self.missing[cmu.pk]
                if obligation.pk in timeline.at(hour).to_mechanism
            )
            own = hours[obligation.pk]
            for month in settle(contract, period, self.timezone, terms, own, last[obligation.pk]):
                earlier = latest.get((obligation.pk, month.days.first))
                if draft := self._draft(month, earlier):
                    draft.obligation_id, draft.contract = obligation.pk, text
                    draft.missing_results = missing[month.days.first.replace(day=1)]
                    yield draft

    def _draft(self, month: Month, earlier: Statement | None) -> Statement | None:
        document = month_as_json(month)
        essence = [document[key] for key in (*_MONEY, "lines")]
        digest = hashlib.sha256(json.dumps(essence).encode()).hexdigest()
        if earlier.digest == digest if earlier else not (month.mw_days or month.fee):
            return None
        terms = self.terms[month.terms]
        return Statement(
            period_id=self.period.pk,
            first_day=month.days.first,
            version=earlier.version + 1 if earlier else 1,
            corrects_id=earlier.pk if earlier else None,
            terms_id=terms.pk,
            charged_mwh=sum((each.non_available_mw for each in month.lines if each.amount), ZERO),
            amount=month.net - (earlier.net if earlier else ZERO),
            month=document,
            digest=digest,
            due_on=self.today + timedelta(days=terms.payment_days),
            **{name: getattr(month, name) for name in _MONEY},
        )


def _compute(job: Job, progress: Progress) -> Drafts:
    period = DeliveryPeriod.objects.get(pk=job.parameters["period"])
    through = job.parameters["through"] and date.fromisoformat(job.parameters["through"])
    before = period.settlements.first()
    if before and before.through:  # what has been settled is always looked at again
        through = max(through or date.min, before.through)
    settler = _Settler(period, through, job.seen_at)
    contracts = list(
        contracts_in(period)
        .select_related("cmu", "termination")
        .prefetch_related("passed_on")
        .order_by("cmu_id", "pk")
    )
    end = span_of(period.first_day, through, settler.timezone)[1] if through else None
    run = SettlementRun(
        period=period,
        through=through,
        inputs_at=job.seen_at,
        contracts=len(contracts),
        issued=0,
        missing_results=sum(
            bool(end and hour < end) for own in settler.missing.values() for hour in own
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
        if drafts := list(settler.drafts(cmu, obligations)):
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
        subject = f"{len(own):,} new statement(s) for {period}"
        inbox.notify(actor, [provider], subject, body, about=Statement(pk=own[-1][0]))
    audit.record(actor, run, "settled", f"Issued {run.issued:,} statement(s).")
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
