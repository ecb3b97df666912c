"""Issuing statements, and recording what has been paid (Art. 22(1))."""

from datetime import date
from decimal import Decimal

from django.db.models import Min

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, NotAllowed, Refused
from core.models import Job, Role
from core.operation import any_of, lock, operation, store
from core.quantities import show_eur
from core.times import DAY, end_of_month, show_day
from registry.models import DeliveryPeriod
from registry.operations.mechanisms import operates_period
from settlement.jobs import SETTLE
from settlement.models import Payment, Statement
from settlement.queries.records import contracts_in
from settlement.queries.statements import last_day_to_settle, with_payments
from settlement.rules.terms import in_force


@operation(by=any_of(Role.OPERATOR))
def settle(actor: Actor, *, period: DeliveryPeriod, month: date | None = None) -> Job:
    """Up to that month, or to the latest that is over. Earlier months are looked at again."""
    if not operates_period(actor, lock(period)):
        raise NotAllowed
    through, contracts = last_day_to_settle(actor, period), contracts_in(period)
    if month:
        wanted = min(end_of_month(month), period.last_day)
        if wanted < period.first_day or month.replace(day=1) > period.last_day:
            raise Refused(f"This month is not in {period}.", field="month")
        if not through or wanted > through:
            raise Refused("This month is not over yet.", field="month")
        through = wanted
    first_day = contracts.aggregate(day=Min("first_day"))["day"]
    if not first_day:
        raise Refused(f"No contract runs in {period}.", field="period")
    if not through and not contracts.filter(termination__isnull=False).exists():
        raise Refused(f"No month of {period} is over yet.", field="period")
    dated = period.mechanism.payment_terms.filter(is_current=True)
    in_force((each.rule for each in dated), max(first_day, period.first_day))
    active = Job.objects.filter(kind=SETTLE.name, state__in=[Job.State.QUEUED, Job.State.RUNNING])
    if active.filter(parameters__period=period.pk).exists():
        raise Refused(f"{period} is being settled already.", field="period")
    title = f"Settle {period}" + (f" up to {through:%B %Y}" if through else "")
    job = SETTLE.start(actor, title, {"period": period.pk, "through": through})
    audit.record(actor, job, "started", f"Started: {title}.")
    return job


@operation(by=lambda actor, statement: operates_period(actor, statement.period))
def record_payment(
    actor: Actor, statement: Statement, *, amount: Decimal, paid_on: date, reference: str = ""
) -> Payment:
    faults = Faults()
    open_now = with_payments(Statement.objects.all(), actor.today).get(pk=statement.pk).outstanding
    if amount > open_now:
        faults.add(f"Only {show_eur(open_now)} are outstanding.", field="amount")
    if paid_on > actor.today + DAY:  # it may be tomorrow already where the bank is
        faults.add("This day is in the future.", field="paid_on")
    payment = Payment(statement=statement, amount=amount, paid_on=paid_on, reference=reference)
    store(payment, faults)
    what = "Paid" if statement.amount > 0 else "Collected"
    _tell(actor, payment, "paid", f"{what} {show_eur(amount)} on {show_day(paid_on)}. {reference}")
    return payment


@operation(
    by=lambda actor, payment: operates_period(actor, payment.statement.period), locks="statement"
)
def void_payment(actor: Actor, payment: Payment, *, reason: str) -> Payment:
    if not payment.is_current:
        raise Refused("It is void already.")
    store(payment, is_current=False)
    _tell(actor, payment, "voided", f"The record of {show_eur(payment.amount)} is void. {reason}")
    return payment


def _tell(actor: Actor, payment: Payment, action: str, summary: str) -> None:
    statement = payment.statement
    audit.record_all(audit.event(actor, each, action, summary) for each in (payment, statement))
    provider = statement.obligation.cmu.provider
    inbox.notify(actor, [provider], f"Payment for {statement}", summary, about=statement)
