"""Law MW 4: trades that providers agree, and those that the operator records directly."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

import pytest

from registry.models import Obligation
from registry.operations import mechanisms, trades
from tests.support.world import refused

FEBRUARY = date(2031, 2, 1), date(2031, 2, 28)


@pytest.fixture
def contract(market):
    assert market.entry_capacity
    return market.obligation(market.accepted(), 100)


@pytest.fixture
def buyer(market):
    return market.accepted(market.cmu("rival"))


def test_a_trade_over_the_api_is_paid_at_the_contracts_price(market, contract, buyer):
    def post(party, path, **values):
        return market.client(party).post(f"/api/v1/{path}/", values, "application/json").json()

    trade = post(
        "provider",
        f"obligations/{contract.pk}/trade",
        buyer_code=buyer.cmu.code.lower(),
        quantity_mw=25,
        first_day="2031-02-01",
        last_day="2031-02-28",
        agreed_price=480_000,
    )
    assert "Accept or decline the trade" in market.client("rival").get("/").text
    assert post("rival", f"trades/{trade['id']}/answer", answer="accepted")["state"] == "accepted"
    assert "Record the trade" in market.client("operator").get("/").text
    made = post("operator", f"trades/{trade['id']}/decide", decision="recorded")["result"]
    for party, prices in (("rival", (48_000, 480_000)), ("tso_gr", (None, None))):
        seen = market.client(party).get(f"/api/v1/obligations/{made}/").json()
        assert (seen["price"], seen["agreed_price"]) == prices
    market.payment_terms()
    market.now = datetime(2031, 3, 2, tzinfo=UTC)
    february = market.settle().statements.filter(first_day=FEBRUARY[0]).order_by("obligation_id")
    assert [each.capacity_payment for each in february] == [300_000, 100_000]


def test_a_directly_recorded_trade_keeps_the_contracts_price_too(market, contract, buyer):
    for price in (D(480_000), None):
        made = market.obligation(buyer, 5, market="secondary", taken_from=contract, price=price)
        assert (made.price, made.agreed_price) == (48_000, price)
    with refused("Give the price"):
        market.obligation(buyer, 5, price=None)


def test_a_proposal_is_checked(market, contract, buyer):
    today, stranger = market.now.date(), market.cmu("rival")
    market.proposed(contract, buyer.cmu, 70, *FEBRUARY)
    for terms, words in (
        ((buyer.cmu, 1, today), "days to come, from 10 Jan 2031"),
        ((buyer.cmu, 1, *reversed(FEBRUARY)), "must not come before"),
        ((buyer.cmu, 0), "above 0 MW"),
        ((buyer.cmu, 101), "Only 100 MW of it are left"),
        ((buyer.cmu, 31), "Only 30 MW are in no other open trade"),
        ((buyer.cmu, 1, None, date(2031, 10, 1)), "It runs only from"),
        ((stranger, 1), "No other CMU with this code is prequalified"),
        ((contract.cmu, 1), "No other CMU with this code is prequalified"),
    ):
        with refused(words):
            market.proposed(contract, *terms)


def test_each_step_comes_in_its_turn(market, contract, buyer):
    trade = market.proposed(contract, buyer.cmu, 100)
    with refused("is proposed"):
        market.record(trade)
    with refused("Choose accepted or declined"):
        trades.answer_trade(market["rival"], trade, answer="yes")
    trades.answer_trade(market["rival"], trade, answer="declined")
    trades.withdraw_trade(market["provider"], market.proposed(contract, buyer.cmu, 100))
    trade = market.agreed(contract, buyer.cmu, 100)
    with refused("is accepted"):
        trades.withdraw_trade(market["provider"], trade)
    with refused("Tell the providers why"):
        trades.decide_trade(market["operator"], trade, decision="rejected")
    trades.decide_trade(market["operator"], trade, decision="rejected", reason="No")
    assert Obligation.objects.count() == 1
    market.record(trade := market.agreed(contract, buyer.cmu, 100))
    with refused("is recorded"):
        market.record(trade)


def test_what_has_changed_since_the_agreement_is_checked_again(market, contract, buyer):
    late, shrunk, ended = (
        market.agreed(contract, buyer.cmu, 30, *days) for days in ((), FEBRUARY, FEBRUARY)
    )
    market.now += timedelta(days=1)
    with refused("has come, and an agreed trade covers only days to come"):
        market.record(late)
    market.resize(buyer.cmu.units.get(), 29)
    with refused("Only 29 MW of its qualified capacity"):
        market.record(shrunk)
    with refused("Only 29 MW of its qualified capacity"):
        market.agreed(contract, buyer.cmu, 30)
    market.terminate(contract, date(2031, 2, 10))
    with refused("It runs only from"):
        market.record(ended)


def test_no_trade_covers_an_hour_in_which_the_seller_was_found_lacking(market, contract, buyer):
    market.obligation(market.accepted(contract.cmu, market.greek_period), 50)
    market.check(contract.cmu, datetime(2030, 11, 5, 17, tzinfo=UTC), 100, market.greek_period)
    trade = {"market": "secondary", "taken_from": contract}
    for days in ({}, {"first_day": date(2030, 11, 5), "last_day": date(2030, 11, 5)}):
        with refused("found lacking on 5 Nov 2030"):
            market.obligation(buyer, 10, **trade, **days)
    assert market.obligation(buyer, 10, **trade, first_day=date(2030, 11, 6))


def test_a_trade_that_takes_an_area_below_its_requirement_warns_first(market):
    area, period = (
        mechanisms.add_area(market["operator"], market.mechanism, name="City"),
        market.year(2),
    )
    seller, neighbour = (market.accepted(market.cmu("home"), period, area=area) for _ in range(2))
    outside = market.accepted(market.cmu("home"), period)
    need = {"area": area, "required_mw": D(80), "violation_price": D(10**6)}
    auction = market.opened(period, requirements=[need])
    market.offer(auction, seller, (10, 100))
    market.published(auction)
    contract, warnings = (
        seller.cmu.obligations.get(),
        market.org("nra_mk").notices.filter(subject__contains="below its requirement"),
    )
    market.record(market.agreed(contract, neighbour.cmu, 30))
    market.record(market.agreed(contract, outside.cmu, 20))
    trade, words = market.agreed(contract, outside.cmu, 1), "leaves City with 79 MW in MK-CM Y2"
    client = market.client("operator")
    assert words in client.get(f"/trades/{trade.pk}/decide/").text
    with refused(words, field="accept_shortfall"):
        market.record(trade)
    assert not warnings.exists()
    market.record(trade, accept_shortfall=True)
    assert words in warnings.get().body

    url = f"/applications/{outside.pk}/record-obligation/"
    typed = {
        "quantity_mw": 1,
        "market": "secondary",
        "taken_from": contract.pk,
        "origin": "By phone",
    }
    typed |= {"first_day": period.first_day, "last_day": period.last_day}
    assert "checked" not in client.get(url).text
    assert "leaves City with 78 MW" in client.post(url, typed).text
    assert "leaves City with 78 MW" in client.post(f"/api/v1{url}", typed).json()["warning"]
    assert warnings.count() == 2
