"""Two steps with money at the same moment cannot break a law."""

from datetime import date
from decimal import Decimal as D

import pytest
from django.db.models import Q

from core.times import HOUR
from reports.treatment import availability_of
from settlement.models import AvailabilityCheck, Payment
from settlement.operations import excuses, payments, statements
from tests.books.market import breaches
from tests.books.test_races import at_once, fresh
from tests.support.money import at, balance, import_bank


@pytest.fixture
def market(committed_market):
    committed_market.payment_terms()
    committed_market.check_terms()
    yield committed_market
    assert breaches() == []


@pytest.fixture
def contract(market):
    return market.obligation(market.accepted(market.cmu("home")), 100)


def test_a_month_is_paid_once_by_two_files_and_two_forms(market, contract):
    statement = market.settle().statements.first()
    month, paid = statement.account_statement, {"amount": D(400_000), "paid_on": date(2031, 1, 9)}
    lines = "date,reference,amount", f"2031-01-09,{month.reference},-400000"
    at_once(
        *[lambda: import_bank(market, *lines)] * 2,
        lambda: statements.record_payment(market["operator"], fresh(statement), **paid),
        lambda: payments.pay_account(market["operator"], fresh(month), **paid),
    )
    assert (Payment.objects.count(), balance(market, "home")) == (1, 800_000)


def test_a_payment_is_voided_once(market, contract):
    statement, operator = market.settle().statements.first(), market["operator"]
    paid = statements.record_payment(operator, statement, amount=D(5), paid_on=date(2031, 1, 9))
    done = at_once(
        lambda: statements.void_payment(operator, fresh(paid), reason="x"),
        lambda: payments.reverse_posting(operator, fresh(paid.posting), reason="x"),
    )
    assert (sum(done), balance(market, "home")) == (1, 1_200_000)


def test_a_result_that_meets_a_termination_is_charged_or_refused(market, contract):
    is_stored, _ = at_once(
        lambda: market.check(fresh(contract.cmu), at(12, 10), 0),
        lambda: market.terminate(fresh(contract), date(2030, 11, 30)),
    )
    market.settle()
    assert balance(market, "home") == 800_000 - 200_000 * is_stored


def test_the_tallies_hold_when_results_meet_a_suspension_and_a_late_contract(market, contract):
    application = market.accepted(contract.cmu, market.define("operator", "MK", code="MK-2")[1])
    span = {"control_area": market.areas["MK"], "starts_at": at(12, 1), "ends_at": at(12, 1) + HOUR}
    done = at_once(
        *(lambda day=day: market.check(fresh(contract.cmu), at(12, day), 100) for day in (1, 2)),
        lambda: excuses.record_suspension(market["tso_mk"], reason="x", **span),
        lambda: market.obligation(fresh(application), 100),
    )
    (group,) = availability_of(Q())
    assert (all(done), AvailabilityCheck.objects.count()) == (True, 2)
    assert (group.checks, group.committed_mwh, group.non_available_mwh) == (1, 100, 50)
