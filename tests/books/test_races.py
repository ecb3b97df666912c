"""Two operations at the same moment cannot break a law."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from decimal import Decimal as D

import pytest
from django.db import connection

from auctions.operations import gate, results
from core.errors import Refused
from registry.models import Obligation
from registry.operations import holdings, units, verification
from registry.queries.positions import contracted
from settlement.models import AvailabilityCheck
from tests.books.market import accounts, breaches, curve


@pytest.fixture
def market(committed_market):
    committed_market.payment_terms()
    yield committed_market
    assert breaches() == []


def fresh(row):
    return type(row).objects.get(pk=row.pk)


def at_once(*actions):
    """Each on its own connection. Returns which succeeded; a deadlock is an error."""
    barrier = threading.Barrier(len(actions))

    def attempt(action):
        barrier.wait()
        try:
            action()
        except Refused:
            return False
        finally:
            connection.close()
        return True

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(attempt, actions))


def test_long_contracts_of_different_years_cannot_both_take_a_later_one(market):
    periods = [market.year(number) for number in (2, 3, 4)]
    for each in periods:
        market.figure(each, 200)
    terms = {"new_mw": 150, "max_duration_years": 5}
    applications = [market.accepted(market.cmu(mw=150), each, **terms) for each in periods]
    last = {"last_day": periods[-1].last_day}
    assert (
        sum(
            at_once(
                *(lambda e=each: market.obligation(fresh(e), 150, **last) for each in applications)
            )
        )
        == 1
    )
    assert accounts(periods[-1]) == (50, 0, 0, 150)


def test_the_same_mw_are_not_passed_on_twice(market):
    contract = market.obligation(market.accepted(market.cmu("home")), 100)
    buyers = [market.accepted(market.cmu("home")) for _ in range(3)]

    def take(buyer):
        return lambda: market.obligation(
            fresh(buyer), 60, market="secondary", taken_from=fresh(contract)
        )

    assert sum(at_once(*map(take, buyers))) == 1


def test_a_holding_is_not_both_returned_and_used(market):
    market.figure(market.period, 100)
    greek = market.accepted()
    home = market.accepted(market.cmu("home"))
    market.obligation(home, 100, market="secondary", taken_from=market.obligation(greek, 100))
    holding, other = greek.cmu.holdings.get(), market.accepted(market.cmu("rival"))
    done = at_once(
        lambda: holdings.return_holding(market["provider"], fresh(holding), quantity_mw=D(100)),
        lambda: market.obligation(fresh(greek), 100),
        lambda: market.obligation(fresh(other), 100),
    )
    assert sum(done[1:]) == 1


def test_a_figure_a_trade_a_termination_and_two_auctions_all_take_turns(market):
    first, second = market.year(2), market.year(3)
    market.figure(first, 200)
    terms = {"new_mw": 100, "max_duration_years": 5}
    contract = market.obligation(
        market.accepted(period=first, **terms), 100, last_day=date(2035, 9, 30)
    )
    trade = market.agreed(
        contract,
        market.accepted(market.cmu("rival"), second).cmu,
        50,
        second.first_day,
        second.last_day,
    )
    auctions = [market.opened(first) for _ in range(3)]
    done = at_once(
        lambda: market.figure(fresh(second), 80),
        lambda: market.record(fresh(trade)),
        lambda: market.terminate(fresh(contract), date(2032, 9, 30)),
        *(
            lambda e=each: gate.cancel_auction(market["operator"], fresh(e), reason="x")
            for each in auctions[:2]
        ),
    )
    assert [done[0], *done[2:]] == [True] * 4
    assert (accounts(first), accounts(second)[3]) == ((0, 0, 100, 100), 50 * done[1])


def test_two_gross_auctions_are_not_both_published(market):
    period, values = market.year(2), {"quantities": "gross", "demand_curve": curve((0, 9), (80, 9))}
    auctions = [market.opened(period, **values) for _ in range(2)]
    for auction in auctions:
        market.offer(auction, market.accepted(market.cmu("home"), period), (1, 100))
        market.approved(auction)
    assert (
        sum(
            at_once(
                *(lambda e=each: results.publish(market["operator"], fresh(e)) for each in auctions)
            )
        )
        == 1
    )
    assert contracted(market.mechanism, period.days).total.most_mw() == 80


def test_two_mechanisms_do_not_take_one_unit_in_different_cmus(market):
    market.figure(market.period, 200)
    shared = market.unit()
    alone = market.accepted(market.cmu(of=[shared]))
    together = market.accepted(market.cmu(of=[shared, market.unit()]), market.greek_period)
    assert (
        sum(
            at_once(*(lambda e=each: market.obligation(fresh(e), 50) for each in (alone, together)))
        )
        == 1
    )


def test_a_publication_and_a_smaller_unit_take_turns(market):
    home, auction = market.accepted(market.cmu("home")), market.opened(market.period)
    market.offer(auction, home, (1, 100))
    market.approved(auction)
    unit = units.change_unit(market["home"], home.cmu.units.get(), capacity_mw=D(10))
    units.submit_unit(market["home"], unit)
    published, approved = at_once(
        lambda: results.publish(market["operator"], fresh(auction)),
        lambda: verification.decide_registration(
            market["tso_mk"], fresh(unit), decision="approved"
        ),
    )
    assert (approved, Obligation.objects.count()) == (True, published)


def test_a_trade_comes_before_a_lack_or_not_at_all(market):
    contract = market.obligation(market.accepted(market.cmu("home")), 100)
    buyer, hour = market.accepted(market.cmu("home")), datetime(2030, 12, 10, 17, tzinfo=UTC)
    traded, checked = at_once(
        lambda: market.obligation(
            fresh(buyer), 100, market="secondary", taken_from=fresh(contract)
        ),
        lambda: market.check(fresh(contract.cmu), hour, 0),
    )
    assert (checked, AvailabilityCheck.objects.count()) == (True, 1)
    assert Obligation.objects.count() == 1 + traded
