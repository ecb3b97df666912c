"""`verify_books` names each breach of the laws of money. The rows are changed behind its back."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.db.models import F

from registry.models import EntryCapacity
from settlement.models import (
    AvailabilityCheck,
    Payment,
    Posting,
    PostingLine,
    RevenueSplit,
    Statement,
)
from settlement.operations import payments, statements
from tests.books.market import breaches
from tests.books.test_money_sequences import explicit, long_award, split
from tests.support.money import at

LINES, STATEMENTS = PostingLine.objects, Statement.objects


@pytest.fixture
def books(unchecked):
    """A sale that is shared, a lack, a payment that was voided, and a backdated termination."""
    market = unchecked
    long_award(market, **explicit(market))
    split(market, market.period)
    market.check_terms()
    market.payment_terms()
    home = market.period.obligations.get(cmu__provider=market.org("home"))
    market.check(home.cmu, at(12, 10), 0)
    market.now += timedelta(hours=1)
    first = market.settle().statements.filter(obligation=home).last()
    for amount in (5, 7):
        paid = statements.record_payment(
            market["operator"], first, amount=D(amount), paid_on=market.now.date()
        )
    payments.reverse_posting(market["operator"], paid.posting, reason="A slip")
    market.terminate(home, date(2030, 11, 30))
    market.settle()
    assert breaches() == []


def forget_the_lack():
    for each in STATEMENTS.filter(version=2, penalty__gt=0):
        STATEMENTS.filter(pk=each.pk).update(month=each.month | {"lines": []})


def reverse_half():
    LINES.filter(posting__reverses__isnull=False).update(amount=F("amount") / 7)


@pytest.mark.parametrize(
    ("change", "law", "words"),
    [
        (lambda: LINES.filter(account__kind="bank").update(amount=1), "EUR 1", "add up to"),
        (lambda: LINES.filter(posting__kind="revenue").delete(), "EUR 1", "has no lines"),
        (lambda: Posting.objects.update(amount=1), "EUR 1", "not that of its lines"),
        (reverse_half, "EUR 1", "does not reverse all"),
        (lambda: Payment.objects.update(is_current=True), "Ledger", "or from its payments"),
        (lambda: Payment.objects.update(amount=10**9), "Ledger", "which is more than it"),
        (lambda: LINES.update(account_statement=None), "Ledger", "statements of account"),
        (lambda: RevenueSplit.objects.update(host=0), "Ledger", "from its current split"),
        (forget_the_lack, "EUR 2", "its result stands"),
        (lambda: STATEMENTS.filter(version=2).update(penalty=0), "EUR 2", "penalties fell"),
        (lambda: AvailabilityCheck.objects.update(judged_before_entry=None), "EUR 2", "undoes"),
        (lambda: RevenueSplit.objects.update(host=F("host") + 1), "EUR 3", "charged or saved"),
        (lambda: EntryCapacity.objects.update(maximum_mw=201), "EUR 3", "not all allocated"),
        (lambda: STATEMENTS.update(entry_charge=0), "EUR 3", "that was sold for EUR 1,500,000"),
        (lambda: STATEMENTS.filter(version=2).update(amount=0), "EUR 4", "not the difference"),
        (lambda: STATEMENTS.update(capacity_payment=1), "EUR 4", "its MW earn EUR 833,333.33"),
    ],
)
def test_each_breach_is_named(books, change, law, words):
    change()
    assert any(each.startswith(f"{law}: ") and words in each for each in breaches()), breaches()


def test_a_posting_is_never_changed(books):
    for row in (Posting.objects.first(), LINES.first()):
        with pytest.raises(TypeError, match="never changed"):
            row.save()
