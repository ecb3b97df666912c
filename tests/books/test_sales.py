"""A plant changes owner, with or without its contracts."""

from datetime import UTC, date, datetime, timedelta

import pytest

from registry.operations import applications, mechanisms, sales, units
from registry.queries.positions import contracted, remaining
from tests.books.market import held
from tests.support.world import refused


@pytest.fixture
def contract(market):
    assert market.entry_capacity
    application = market.accepted(new_mw=100, max_duration_years=10)
    return market.obligation(application, 100, last_day=date(2040, 9, 30))


def test_with_its_contracts_the_buyer_owes_and_is_paid_from_the_agreed_day(market, contract):
    unit = contract.cmu.units.get()
    sale = market.sell(unit, "rival", with_contracts=True, contracts_from=date(2031, 2, 1))
    bought = market.org("rival").units.get()
    assert (bought.eic, bought.state, bought.legal_name) == (unit.eic, "eligible", "rival SA")
    assert "Record the trade" in market.client("operator").get("/").text
    moved = market.record(sale.trades.get())
    assert (moved.cmu, moved.first_day, moved.last_day, moved.price) == (
        bought.cmus.get(),
        date(2031, 2, 1),
        date(2040, 9, 30),
        48_000,
    )
    assert held(market.period, contract.cmu, moved.cmu) == [0, 100]
    market.payment_terms()
    market.now = datetime(2031, 3, 2, tzinfo=UTC)
    market.settle()
    months = [
        market.client(each).get("/api/v1/statements/").json()["count"]
        for each in ("provider", "rival")
    ]
    assert months == [4, 1]
    # Its new MW stay used up under the new owner.
    again = market.accepted(moved.cmu, market.year(2), new_mw=100, max_duration_years=10)
    with refused("Only 0 MW"):
        market.obligation(again, 1)


def test_contracts_that_are_recorded_late_move_from_the_next_day(market, contract):
    sale = market.sell(contract.cmu.units.get(), "rival", with_contracts=True)
    market.now += timedelta(days=5)
    assert market.record(sale.trades.get()).first_day == date(2031, 1, 15)


def test_without_them_the_seller_still_owes_and_the_plant_is_not_sold_twice(market, contract):
    unit = contract.cmu.units.get()
    sale = market.sell(unit, "rival")
    assert (sale.trades.count(), remaining(contract).least_mw(contract.days)) == (0, 100)
    assert "still owes" in market.org("provider").notices.first().body
    with refused("Only 0 MW"):
        market.obligation(market.accepted(market.org("rival").cmus.get()), 1)
    with refused("has been sold"):
        units.change_unit(market["provider"], unit, name="Mine")
    with refused("has been sold"):
        units.submit_unit(market["provider"], unit)
    with refused("“Sold”"):
        market.accepted(contract.cmu, market.year(2))


def test_a_plant_that_is_bought_back_gets_its_old_records(market, contract):
    unit = contract.cmu.units.get()
    market.sell(unit, "rival")
    market.sell(market.org("rival").units.get(), "provider")
    assert (market.org("provider").units.get(), market.org("provider").cmus.count()) == (unit, 1)
    assert market.accepted(contract.cmu, market.year(2)).state == "accepted"


def test_a_sale_is_checked(market):
    one, other = market.unit("home"), market.unit("home")
    market.obligation(market.accepted(market.cmu("home", of=[one, other])), 150)

    def propose(unit=one, **values):
        return sales.propose_sale(market["home"], unit, **{"buyer_name": "org RIVAL ", **values})

    for values, words in (
        ({"buyer_name": "Org home"}, "No other capacity provider"),
        ({"buyer_name": "Org rcc"}, "No other capacity provider"),
        ({"with_contracts": True}, "only with all its units"),
        ({"contracts_from": date(2032, 1, 1)}, "in a sale with contracts"),
        ({"other_units": [market.unit("rival")]}, "only your own units"),
        ({"unit": market.submitted("home")}, "cannot be sold"),
    ):
        with refused(words):
            propose(**values)
    sales.withdraw_sale(market["home"], propose())
    sale = propose(with_contracts=True, other_units=[other])
    with refused("in the open sale"):
        propose(other)
    with refused("legal name", field="legal_name"):
        sales.answer_sale(market["rival"], sale, answer="accepted")
    company = {"answer": "accepted", "legal_name": "R", "company_number": "1"}
    draft = market.draft("rival", zone="MK", eic=one.eic)
    with refused("a registration of its own"):
        sales.answer_sale(market["rival"], sale, **company)
    units.discard_draft(market["rival"], draft)
    sales.answer_sale(market["rival"], sale, **company)
    assert "Record the sale" in market.client("tso_mk").get("/").text
    units.change_unit(market["home"], one, name="Renamed")
    with refused("a change that is not decided"):
        sales.decide_sale(market["tso_mk"], sale, decision="recorded")
    assert (
        sales.decide_sale(market["tso_mk"], sale, decision="rejected", reason="x").state
        == "rejected"
    )


def test_what_is_left_moves_even_if_the_contract_changed_since_the_sale(market, contract):
    day = date(2031, 3, 1)
    earlier = market.agreed(contract, market.accepted(market.cmu("home")).cmu, 1, day, day)
    sale = market.sell(contract.cmu.units.get(), "rival", with_contracts=True)
    market.record(earlier)
    market.terminate(contract, date(2031, 8, 31))
    with refused("has yet to decide"):
        market.sell(market.org("rival").units.get(), "home")
    moved = []
    while trade := sale.trades.filter(state="accepted").last():
        moved.append(market.record(trade))
    assert [(each.last_day, each.quantity_mw) for each in moved] == [
        (date(2031, 2, 28), 100),
        (day, 99),
        (date(2031, 8, 31), 100),
    ]


def test_two_cmus_of_one_plant_both_follow_it(market):
    large, small = market.unit("home", mw=99), market.unit("home", mw=1)
    contract = market.obligation(market.accepted(market.cmu("home", of=[large, small])), 100)
    market.trade(contract, market.accepted(market.cmu("home", of=[large])).cmu, 99)
    sale = market.sell(large, "rival", with_contracts=True, other_units=[small])
    assert sorted(market.record(each).quantity_mw for each in sale.trades.all()) == [1, 99]


def test_a_contract_stays_in_its_area_and_waits_for_the_buyers_own_application(market):
    area = mechanisms.add_area(market["operator"], market.mechanism, name="City")
    contract = market.obligation(market.accepted(market.cmu("home"), area=area), 100)
    sale = market.sell(contract.cmu.units.get(), "rival", with_contracts=True)
    own = market.application(market.org("rival").cmus.get())
    with refused("has applied itself"):
        market.record(sale.trades.get())
    applications.prequalify(market["operator"], own, result="accepted", derating_factor=1)
    market.record(sale.trades.get())
    assert contracted(market.mechanism, contract.days).least_mw(contract.days, area.pk) == 100
