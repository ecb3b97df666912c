"""Storing a run's statements, and posting them. These are steps within the settlement's job."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import Q

from core import audit, inbox
from core.actor import Actor
from core.models import Organisation
from core.quantities import ZERO, counted, show_eur
from core.times import DAY, day_of
from registry.models import Obligation
from settlement.models import (
    Account,
    AccountStatement,
    Posting,
    PostingLine,
    SettlementRun,
    Statement,
)
from settlement.operations.cashier import Cashier
from settlement.operations.ledger import Journal
from settlement.queries.money import open_items

_STATEMENTS_AT_ONCE = 200


def issue(actor: Actor, run: SettlementRun, by_cmu: Iterable[tuple[int, list[Statement]]]) -> None:
    """`by_cmu` gives each CMU's statements, with its provider's id."""
    journal, (earliest, latest) = Journal(actor, run.period.mechanism_id), _months(actor, run)
    issued: dict[int, list[tuple[int, Decimal]]] = defaultdict(list)
    batch: list[Statement] = []
    for provider, statements in by_cmu:
        account = journal.account(Account.Kind.PROVIDER, provider)
        for each in statements:
            month = min(max(each.first_day.replace(day=1), earliest), latest)
            each.account_statement = journal.account_statement(account.pk, month)
            each.account_statement.account = account
            each.run, each.issued_at = run, actor.now
            issued[provider].append((each.account_statement.pk, each.amount))
        if len(batch := batch + statements) >= _STATEMENTS_AT_ONCE:
            _store(journal, batch)
            batch = []
    _store(journal, batch)
    for party in Organisation.objects.filter(pk__in=issued):
        _tell(actor, run, party, issued[party.pk])
    audit.record(actor, run, "settled", f"Issued {counted(run.issued, 'statement')}.")


def _months(actor: Actor, run: SettlementRun) -> tuple[date, date]:
    """The first and last month whose statement of account this run may add to.

    Corrections stand in the first month that is new, and nothing in a month that is not over.
    """
    today = day_of(actor.now, run.period.mechanism.timezone)
    last = run.through or today.replace(day=1) - DAY
    before = run.period.settlements.exclude(pk=run.pk).first()
    first = before.through + DAY if before and before.through else date.min
    return first.replace(day=1), last.replace(day=1)


def _store(journal: Journal, statements: list[Statement]) -> None:
    actor = journal.actor
    Statement.objects.bulk_create(statements, batch_size=50)
    events = []
    for each in statements:
        amount = show_eur(each.amount)
        events.append(event := audit.event(actor, each, "issued", f"Issued, for {amount}."))
        if each.corrects:
            summary = f"Corrected by {each.reference}, for {amount}. {each.reason}"
            events.append(audit.event(actor, each.corrects, "corrected", summary))
        if lines := journal.against(Account.Kind.OPERATOR, _lines(each)):
            what = (
                Obligation(pk=each.obligation_id).reference
                if each.obligation_id
                else "Entry capacity"
            )
            text = f"{each.reference}: {what}, {each.first_day:%B %Y}"
            journal.post(Posting.Kind.STATEMENT, text, lines, event)
    audit.record_all(events)
    journal.save()
    cashier = Cashier(journal)
    for correction in (each for each in statements if each.corrects_id):
        _set_off(cashier, correction)
    cashier.save()


def _lines(statement: Statement) -> list[PostingLine]:
    on = statement.account_statement
    assert on
    return [
        PostingLine(
            account=on.account, kind=kind, amount=amount, statement=statement, account_statement=on
        )
        for kind, amount in statement.differences.items()
        if amount
    ]


def _set_off(cashier: Cashier, correction: Statement) -> None:
    """Against what is unpaid the other way for its month, or a reversed penalty would stay due."""
    month = Statement.objects.filter(
        cmu=correction.cmu_id,
        obligation=correction.obligation_id,
        period=correction.period_id,
        first_day=correction.first_day,
    )
    assert correction.account_statement
    account, left = correction.account_statement.account, abs(correction.amount)
    for earlier in open_items(Q(statement__in=month)):
        if earlier.amount * correction.amount < 0 and (amount := min(left, abs(earlier.amount))):
            left -= amount
            cashier.set_off(
                account, correction, earlier.statement, amount.copy_sign(earlier.amount)
            )


def _tell(
    actor: Actor, run: SettlementRun, provider: Organisation, issued: list[tuple[int, Decimal]]
) -> None:
    total = sum((amount for _, amount in issued), ZERO)
    body = f"In all, {show_eur(abs(total))} are due {'from' if total < 0 else 'to'} you."
    subject = f"{counted(len(issued), 'new statement')} for {run.period}"
    latest = AccountStatement.objects.filter(pk__in={pk for pk, _ in issued}).latest("month")
    inbox.notify(actor, [provider], subject, body, about=latest)
