"""Settling a delivery period: at once, or by a draft that the operator sees first (Art. 22(1))."""

from datetime import date
from typing import Any

from core import audit
from core.actor import Actor
from core.errors import NotAllowed, Refused
from core.jobs import JobKind
from core.models import Job, Role
from core.operation import any_of, lock, operation, store
from core.times import end_of_month
from registry.models import DeliveryPeriod
from registry.operations.mechanisms import operates_period
from settlement.jobs import DRAFT, SETTLE
from settlement.models import SettlementDraft
from settlement.operations.payments import record_payment, void_payment
from settlement.queries.records import contracts_in
from settlement.queries.statements import first_day_to_settle, last_day_to_settle
from settlement.rules.terms import in_force

__all__ = ["discard_draft", "issue_draft", "record_payment", "settle", "void_payment"]


@operation(by=any_of(Role.OPERATOR))
def settle(
    actor: Actor, *, period: DeliveryPeriod, month: date | None = None, as_draft: bool = False
) -> Job:
    """Up to that month, or to the latest that is over. Earlier months are looked at again."""
    if not operates_period(actor, lock(period)):
        raise NotAllowed
    through = _through(actor, period, month)
    if not (first_day := first_day_to_settle(period)):
        raise Refused(f"No contract runs in {period}.", field="period")
    terminated = contracts_in(period).filter(termination__isnull=False)
    if not (through or terminated.exists() or period.statements.exists()):
        raise Refused(f"No month of {period} is over yet.", field="period")
    dated = period.mechanism.payment_terms.filter(is_current=True)
    in_force((each.rule for each in dated), first_day)
    if as_draft:
        return _start(actor, DRAFT, f"Draft the settlement of {period}", period, through)
    return _start(actor, SETTLE, f"Settle {period}", period, through)


def _through(actor: Actor, period: DeliveryPeriod, month: date | None) -> date | None:
    latest = last_day_to_settle(actor, period)
    if not month:
        return latest
    wanted = min(end_of_month(month), period.last_day)
    if wanted < period.first_day or month.replace(day=1) > period.last_day:
        raise Refused(f"This month is not in {period}.", field="month")
    if not latest or wanted > latest:
        raise Refused("This month is not over yet.", field="month")
    return wanted


def _start(
    actor: Actor,
    kind: JobKind[Any],
    title: str,
    period: DeliveryPeriod,
    through: date | None,
    **more: int,
) -> Job:
    """The caller holds the period's lock."""
    active = Job.objects.filter(
        kind__in=[SETTLE.name, DRAFT.name], state__in=[Job.State.QUEUED, Job.State.RUNNING]
    )
    if active.filter(parameters__period=period.pk).exists():
        raise Refused(f"{period} is being settled already.", field="period")
    title += f" up to {through:%B %Y}" if through else ""
    job = kind.start(actor, title, {"period": period.pk, "through": through, **more})
    audit.record(actor, job, "started", f"Started: {title}.")
    return job


_on_a_draft = operation(
    by=lambda actor, draft: operates_period(actor, draft.period), locks="period"
)


def _require_open(draft: SettlementDraft) -> None:
    if draft.state != SettlementDraft.State.DRAFT:
        raise Refused(f"This draft has been {draft.state} already.")


@_on_a_draft
def issue_draft(actor: Actor, draft: SettlementDraft) -> Job:
    """The job works it out again, and issues nothing if a statement would differ from the draft."""
    _require_open(draft)
    return _start(actor, SETTLE, f"Issue {draft}", draft.period, draft.through, draft=draft.pk)


@_on_a_draft
def discard_draft(actor: Actor, draft: SettlementDraft) -> SettlementDraft:
    _require_open(draft)
    audit.record(actor, draft, "discarded", "Discarded.")
    return store(draft, state=SettlementDraft.State.DISCARDED)
