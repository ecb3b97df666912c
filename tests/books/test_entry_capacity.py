"""Laws MW 1 to 3: holding back, returning, and figures that are set late or low."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from auctions.operations import entry_sale, gate
from registry.operations import holdings
from tests.books.market import accounts, held
from tests.support.world import refused

MARCH = date(2032, 3, 1), date(2032, 3, 31)


@pytest.fixture
def period(market):
    market.figure(market.year(2), 200)
    return market.year(2)


def only(market, mw):
    return [{"zone": market.zones["GR"], "quantity_mw": D(mw)}]


def long_contract(market, period, mw):
    application = market.accepted(market.cmu(mw=300), period, new_mw=300, max_duration_years=10)
    return market.obligation(application, mw, last_day=date(2041, 9, 30))


def test_what_an_auction_holds_back_is_for_a_later_one(market, period):
    greek = market.accepted(market.cmu(mw=300), period)
    early = market.opened(period, entry_limits=only(market, 120))
    assert accounts(period) == (0, 80, 120, 0)
    market.offer(early, greek, (1, 100))
    market.published(early)
    assert accounts(period) == (20, 80, 0, 100)
    with refused("only 20 MW are free", "80 MW are held back"):
        market.obligation(greek, 21)
    border = period.entry_capacities.get()
    for values, words in (
        ({"quantity_mw": D(81)}, "at most the 80 MW"),
        ({"quantity_mw": D(0)}, "more than 0"),
        ({"quantity_mw": D(-1)}, "more than 0"),
        ({"reason": " "}, "Say why"),
    ):
        with refused(words):
            given = {"quantity_mw": D(5), "reason": "A tender"} | values
            holdings.release_held_back(market["operator"], border, **given)
    holdings.release_held_back(market["operator"], border, quantity_mw=D(5), reason="A tender")
    market.obligation(greek, 25)
    assert market.opened(period).borders.get().offered_mw == 75


def test_a_limit_is_checked_and_ends_with_its_auction(market, period):
    for limits, words in (
        (only(market, 1) * 2, "listed twice"),
        ([{"zone": market.zones["MK"], "quantity_mw": D(1)}], "takes no capacity from MK"),
    ):
        with refused(words):
            market.opened(period, entry_limits=limits)
    with refused("must lie within", field="first_day"):
        market.opened(period, first_day=period.last_day + timedelta(1))
    gate.cancel_auction(
        market["operator"], market.opened(period, entry_limits=only(market, 1)), reason="x"
    )
    assert accounts(period) == (200, 0, 0, 0)


def test_what_comes_back_goes_on_up_to_the_limit_and_only_before_the_gate(market, period):
    greek, first = market.accepted(market.cmu(), period), market.opened(period)
    late = market.opened(period, gate_closes_at=market.now + timedelta(hours=1))
    second = market.opened(period, entry_limits=only(market, 130))
    market.offer(first, greek, (1, 50))
    market.now += timedelta(hours=2)
    market.published(first)
    assert [each.borders.get().offered_mw for each in (late, second)] == [0, 130]
    assert accounts(period) == (20, 0, 130, 50)


def test_unused_mw_are_returned_or_reclaimed_and_used_ones_are_not(market, period):
    greek = market.accepted(market.cmu(mw=200), period)
    closes = market.now + timedelta(hours=1)
    auction = market.opened(period, allocation="explicit", entry_gate_closes_at=closes)
    entry_sale.bid(
        market["provider"],
        auction,
        application=greek,
        bids=[{"price": D(9), "quantity_mw": D(200)}],
    )
    entry_sale.sell(market["operator"], auction, reason="All are in")
    market.offer(auction, greek, (1, 120))
    market.published(auction)
    market.lose(greek.cmu.units.get())
    url = f"/api/v1/holdings/{greek.cmu.holdings.get().pk}"
    provider, operator = market.client("provider"), market.client("operator")
    for mw in (0, 81):
        assert "at most the 80 MW" in provider.post(f"{url}/return/", {"quantity_mw": mw}).text
    assert provider.post(f"{url}/return/", {"quantity_mw": 30}).json()["quantity_mw"] == 170
    assert operator.post(f"{url}/reclaim/", {"quantity_mw": 50}).status_code == 400
    operator.post(f"{url}/reclaim/", {"quantity_mw": 50, "reason": "It is closed"})
    assert "It is closed" in market.org("provider").notices.first().body
    assert accounts(period) == (80, 0, 0, 120)


def test_mw_that_back_a_givers_contract_can_be_neither_returned_nor_used_on_other_days(
    market, period
):
    contract = market.obligation(market.accepted(market.cmu(mw=200), period), 200)
    receiver = market.accepted(market.cmu("rival", mw=400), period)
    market.transfer(contract.cmu.holdings.get(), receiver.cmu, 200)
    market.trade(contract, receiver.cmu, 200, *MARCH)
    holding = receiver.cmu.holdings.get()
    with refused("at most the 0 MW"):
        holdings.return_holding(market["rival"], holding, quantity_mw=D(1))
    with refused("only 0 MW are free"):
        market.obligation(receiver, 1, first_day=date(2032, 4, 1))
    market.terminate(contract)
    assert market.obligation(receiver, 200, first_day=date(2032, 4, 1))


def test_a_termination_returns_only_the_periods_that_it_no_longer_touches(market, period):
    contract, later = long_contract(market, period, 150), [market.year(3), market.year(4)]
    for each in later:
        market.figure(each, 200)
    market.terminate(contract, date(2032, 10, 1))
    assert [accounts(each)[3] for each in (period, *later)] == [150, 150, 0]


def test_a_trade_of_one_month_on_a_full_border_strands_nothing(market, period):
    contract = market.obligation(market.accepted(market.cmu(mw=200), period), 200)
    buyer, third = (market.accepted(market.cmu("rival"), period).cmu for _ in range(2))
    bought = market.trade(contract, buyer, 50, *MARCH)
    resold = market.trade(bought, third, 20, date(2032, 3, 10))
    assert accounts(period) == (0, 0, 0, 200)
    assert "Held by day" in market.client("rival").get(f"/holdings/{buyer.holdings.get().pk}/").text
    taken = []
    for each in (contract, bought, resold):
        market.terminate(each)
        taken.append(accounts(period)[3])
    assert taken == [50, 20, 0]


def test_contracts_stand_above_a_later_figure_and_the_excess_is_shown(market, period):
    contract, later = long_contract(market, period, 150), market.year(3)
    border = market.figure(later, 100)
    assert (accounts(later), border.excess_mw) == ((0, 0, 0, 150), 50)
    assert (
        "exceed it by 50 MW" in market.client("rival").get(f"/entry-capacities/{border.pk}/").text
    )
    newcomer = market.accepted(market.cmu("rival"), later)
    with refused("only 0 MW are free"):
        market.obligation(newcomer, 1)
    market.trade(contract, newcomer.cmu, 10, later.first_day, later.last_day)
    home = market.accepted(market.cmu("home"), later).cmu
    market.trade(contract, home, 30, later.first_day, later.last_day)
    assert held(later, contract.cmu, newcomer.cmu) == [110, 10]
    assert market.figure(later, 130).free_mw == 10


def test_days_that_a_termination_frees_take_nothing_new_above_the_maximum(market, period):
    contract, later = long_contract(market, period, 150), market.year(3)
    market.figure(later, 100)
    market.terminate(contract, date(2032, 12, 31))
    again = market.accepted(contract.cmu, later)
    with refused("above the maximum entry capacity of 100 MW"):
        market.obligation(again, 101, first_day=date(2033, 1, 1))
    assert market.obligation(again, 100, first_day=date(2033, 1, 1))


def test_a_figure_falls_below_contracts_only_in_a_year_to_come_and_with_nothing_else_out(
    market, period
):
    contract = market.obligation(market.accepted(market.cmu(mw=200), period), 150)
    assert market.figure(period, 140).excess_mw == 10
    market.figure(period, 200)
    market.trade(contract, market.accepted(market.cmu("home"), period).cmu, 20)
    with refused("reclaim the 20 MW"):
        market.figure(period, 140)
    assert market.entry_capacity
    market.obligation(market.accepted(), 100)
    with refused("Delivery in MK-CM Y1 has begun"):
        market.figure(market.period, 99)


def test_a_later_figure_covers_trades_that_were_recorded_before_it(market, period):
    contract, later = long_contract(market, period, 150), market.year(3)
    buyer = market.accepted(market.cmu("rival"), later).cmu
    market.trade(contract, buyer, 50, date(2033, 3, 1), later.last_day)
    market.figure(later, 200)
    assert (accounts(later), held(later, contract.cmu, buyer)) == ((50, 0, 0, 150), [100, 50])


def test_the_days_of_a_terminated_buyer_go_back_to_a_holder_that_can_pass_them_on(market, period):
    contract = market.obligation(market.accepted(market.cmu(mw=200), period), 200)
    buyer, third = (market.accepted(market.cmu("rival", mw=200), period) for _ in range(2))
    second_day = period.first_day + timedelta(1)
    market.terminate(market.trade(contract, buyer.cmu, 200, second_day))
    assert held(period, contract.cmu, buyer.cmu) == [200, 0]
    market.transfer(contract.cmu.holdings.get(), third.cmu, 200)
    assert market.obligation(third, 200, first_day=second_day)


def test_a_cancelled_auction_leaves_held_back_what_an_earlier_one_held_back(market, period):
    first = market.opened(period, entry_limits=only(market, 50))
    gate.cancel_auction(market["operator"], market.opened(period), reason="x")
    assert accounts(period) == (0, 150, 50, 0)
    gate.cancel_auction(market["operator"], first, reason="x")
    assert accounts(period) == (200, 0, 0, 0)
