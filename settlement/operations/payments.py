"""Recording what has been paid, and taking a wrong record back (Art. 22(1))."""

from datetime import date
from decimal import Decimal

from django.db.models import Model, Q

from core import audit, inbox
from core.actor import Actor
from core.errors import Faults, Refused
from core.models import Organisation
from core.operation import field_faults, lock, operation, store
from core.quantities import ZERO, has_more_places, round_eur, show_eur
from core.times import DAY
from registry.operations.mechanisms import operates, operates_period
from settlement.models import Account, AccountStatement, Payment, Posting, Share, Statement
from settlement.operations.cashier import Cashier, Item
from settlement.operations.ledger import Journal
from settlement.queries.money import open_items, with_amounts
from settlement.rules.collection import allocate


def is_in_the_future(actor: Actor, paid_on: date) -> bool:
    return paid_on > actor.today + DAY  # it may be tomorrow already where the bank is


def set_offs_to_void(named: list[Item]) -> str:
    """A sentence, if a correction has lowered what is open of these: money may be under way."""
    statements = Statement.objects.filter(
        Q(pk__in=[each.pk for each in named if isinstance(each, Statement)])
        | Q(account_statement__in=[each for each in named if isinstance(each, AccountStatement)])
    )
    standing = Posting.objects.filter(
        kind=Posting.Kind.SET_OFF, lines__statement__in=statements, reverses=None, reversal=None
    )
    if not (references := [each.reference for each in standing.distinct().order_by("pk")]):
        return ""
    return f" If it was paid before a set-off, void that first: {', '.join(references)}."


def _signed(
    actor: Actor, item: Item, amount: Decimal, open_now: Decimal, paid_on: date, reference: str
) -> Decimal:
    """Check a payment, and give it the direction of what is open."""
    faults = Faults()
    if amount > abs(open_now):
        why = f"Only {show_eur(abs(open_now))} are outstanding.{set_offs_to_void([item])}"
        faults.add(why, field="amount")
    if has_more_places(amount, 2):
        faults.add("Give euros and cents.", field="amount")
    if is_in_the_future(actor, paid_on):
        faults.add("This day is in the future.", field="paid_on")
    faults.extend(field_faults(Payment, {"reference": reference}))
    faults.raise_if_any()
    return amount.copy_sign(open_now)


def _require_above_zero(amount: Decimal) -> None:
    if amount <= 0:
        raise Refused("A payment is above 0.", field="amount")


@operation(by=lambda actor, each: operates_period(actor, each.period), locks="period.mechanism")
def record_payment(
    actor: Actor, statement: Statement, *, amount: Decimal, paid_on: date, reference: str = ""
) -> Payment:
    _require_above_zero(amount := Decimal(amount))
    cashier = Cashier(Journal(actor, statement.period.mechanism_id))
    open_now = sum((each.amount for each in open_items(Q(statement=statement))), ZERO)
    parts = {statement.pk: _signed(actor, statement, amount, open_now, paid_on, reference)}
    account = cashier.journal.account(Account.Kind.PROVIDER, statement.cmu.provider_id)
    cashier.pay_statements(account, [statement], parts, paid_on, reference)
    cashier.save()
    return cashier.payments[0]


_by_its_operator = operation(
    by=lambda actor, each: operates(actor, each.account.mechanism), locks="account.mechanism"
)


@_by_its_operator
def pay_account(
    actor: Actor,
    account_statement: AccountStatement,
    *,
    amount: Decimal,
    paid_on: date,
    reference: str = "",
    with_earlier: bool = False,
) -> Posting:
    """One payment for its open statements, oldest first. Those the other way are set off."""
    account, month = account_statement.account, account_statement.month
    open_now = {
        each.statement: each.amount
        for each in open_items(Q(account=account))
        if each.month == month or (with_earlier and each.month < month)
    }
    if not open_now:
        raise Refused("Nothing of it is outstanding.")
    if (total := sum(open_now.values(), ZERO)) or amount:
        _require_above_zero(amount)
    parts = allocate(open_now, _signed(actor, account_statement, amount, total, paid_on, reference))
    cashier = Cashier(Journal(actor, account.mechanism_id))
    posting = cashier.pay_statements(account, [account_statement], parts, paid_on, reference)
    cashier.save()
    return posting


@_by_its_operator
def pay_share(
    actor: Actor, share: Share, *, amount: Decimal, paid_on: date, reference: str = ""
) -> Posting:
    """If a later split has lowered a share that was paid, the payment is to the operator."""
    _require_above_zero(amount)
    open_now = round_eur(with_amounts(Share.objects.all()).get(pk=share.pk).outstanding)
    cashier = Cashier(Journal(actor, share.account.mechanism_id))
    signed = _signed(actor, share, amount, open_now, paid_on, reference)
    posting = cashier.pay_share(share, signed, paid_on, reference)
    cashier.save()
    return posting


@operation(by=lambda actor, posting: operates(actor, posting.mechanism), locks="mechanism")
def reverse_posting(actor: Actor, posting: Posting, *, reason: str) -> Posting:
    """Whole or not at all (law EUR 1): both sides of a set-off, and all that a payment covered."""
    if posting.kind not in Posting.REVERSIBLE:
        raise Refused("A statement is corrected by a later run, and a split by a later split.")
    if posting.reverses_id or Posting.objects.filter(reverses=posting).exists():
        raise Refused("It is void already.")
    payments, lines = list(posting.payments.filter(is_current=True)), posting.lines.all()
    subjects: list[Model] = [
        *payments,
        *(Statement(pk=each.statement_id) for each in payments),
        *Share.objects.filter(lines__in=lines),
        *filter(None, [posting.budget]),
    ]
    summary = f"The {posting.get_kind_display().lower()} {posting.reference} is void. {reason}"
    events = [audit.event(actor, each, "voided", summary) for each in (posting, *subjects)]
    audit.record_all(events)
    journal = Journal(actor, posting.mechanism_id)
    reversal = journal.reverse(posting, events[0])
    journal.save()
    posting.payments.update(is_current=False)
    if budget := posting.budget:
        reimbursed = lock(budget).reimbursed - lines.get(account__kind=Account.Kind.BANK).amount
        store(budget, reimbursed=reimbursed)
    told = Organisation.objects.filter(pk__in=lines.values("account__organisation"))
    inbox.notify(actor, told, f"{posting.reference} is void", summary, about=reversal)
    return reversal


@operation(
    by=lambda actor, payment: operates_period(actor, payment.statement.period),
    locks="statement.period.mechanism",
)
def void_payment(actor: Actor, payment: Payment, *, reason: str) -> Payment:
    """With everything else that its posting covers."""
    if not (payment.is_current and payment.posting):
        raise Refused("It is void already.")
    reverse_posting(actor, payment.posting, reason=reason)
    return lock(payment)
