"""The worked sequences of the ledger of MW. GR has 200 MW of entry capacity into MK.

The year begins on 1 October. 100 MW at EUR 48,000 earn 400,000 a month, and a lacking MWh costs
2,000.
"""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

import pytest

from adequacy.operations import recommendations
from auctions.operations import gate, results
from registry.models import Obligation
from registry.operations import mechanisms
from registry.queries.positions import contracted
from settlement.operations import checks
from tests.books.market import accounts, curve, held
from tests.support.commands import as_json
from tests.support.world import refused, study_zip


def award(market, period, application, *pair):
    auction = market.opened(period)
    market.offer(auction, application, pair)
    market.published(auction)
    return application.cmu.obligations.latest("pk")


def test_1_a_transferred_holding_backs_no_second_obligation(market):
    period = market.year(2)
    market.figure(period, 200)
    winner, receiver = (
        market.accepted(market.cmu(each, mw=200), period) for each in ("provider", "rival")
    )
    first = award(market, period, winner, 20_000, 200)
    market.transfer(winner.cmu.holdings.get(), receiver.cmu, 200)
    for mw in (200, "0.001"):
        with refused("only 0 MW are free", "take over"):
            market.obligation(receiver, mw)
    market.obligation(receiver, 200, market="secondary", taken_from=first)
    assert held(period, winner.cmu, receiver.cmu) == [0, 200]
    assert contracted(market.mechanism, period.days).total.most_mw() == 200


def test_2_a_termination_returns_the_entry_capacity(market):
    period = market.year(2)
    market.figure(period, 200)
    winner = market.accepted(market.cmu(mw=200), period)
    contract = award(market, period, winner, 20_000, 200)
    market.lose(winner.cmu.units.get())
    market.terminate(contract)
    assert market.opened(period).borders.get().offered_mw == 200


def test_3_a_long_contract_holds_entry_capacity_in_each_year(market):
    first, second = market.year(2), market.year(3)
    market.figure(first, 200)
    winner = market.accepted(market.cmu(mw=200), first, new_mw=200, max_duration_years=10)
    contract = award(market, first, winner, 20_000, 200, 10)
    market.figure(second, 200)
    assert (accounts(second), held(second, winner.cmu)) == ((0, 0, 0, 200), [200])
    buyer = market.accepted(market.cmu("rival"), second).cmu
    market.trade(contract, buyer, 50, second.first_day, second.last_day)
    assert (held(first, winner.cmu, buyer), held(second, winner.cmu, buyer)) == (
        [200, 0],
        [150, 50],
    )


def test_4_gross_quantities_are_made_net(market, tmp_path):
    period, area = (
        market.year(2),
        mechanisms.add_area(market["operator"], market.mechanism, name="City"),
    )
    need = {"area": area, "required_mw": D(300), "maximum_mw": D(350), "violation_price": D(10**6)}
    values = {
        "requirements": [need],
        "demand_curve": curve((0, 90_000), (300, 90_000)),
        "quantities": "gross",
    }
    cleared = []
    for _ in range(2):
        auction = market.opened(period, **values)
        market.offer(
            auction, market.accepted(market.cmu("home", mw=400), period, area=area), (30_000, 400)
        )
        cleared.append(market.published(auction))
    assert [(each.cleared_mw, each.violation_cost) for each in cleared] == [(300, 0), (0, 0)]
    seen = market.client("nra_mk").get(f"/api/v1/auctions/{auction.pk}/").json()
    keys = ("required_mw", "maximum_mw", "contracted_mw", "net_required_mw", "net_maximum_mw")
    assert [seen["requirements"][0][key] for key in keys] == [300, 350, 300, 0, 50]
    assert (seen["contracted_mw"], seen["net_demand_curve"][-1]["quantity_mw"]) == (300, 0)
    assert "The net demand is 0 MW" in market.client("nra_mk").get(f"/auctions/{auction.pk}/").text
    (tmp_path / "replay.zip").write_bytes(cleared[1].folder)
    assert as_json("clear_auction", tmp_path / "replay.zip")["cleared_mw"] == 0


def test_5_a_result_stands_if_what_cleared_still_fits(market):
    period = market.year(2)
    cheap, dear = (market.accepted(market.cmu("home", mw=400), period) for _ in range(2))
    auction = market.opened(period, demand_curve=curve((0, 100_000), (300, 100_000)))
    market.offer(auction, cheap, (30_000, 400))
    market.offer(auction, dear, (90_000, 400))
    market.approved(auction)
    market.resize(cheap.cmu.units.get(), "399.999")
    results.publish(market["operator"], auction)
    assert list(Obligation.objects.values_list("cmu", "quantity_mw", "price")) == [
        (cheap.cmu_id, 300, 30_000)
    ]


def test_6_a_contract_for_new_capacity_uses_up_the_new_mw(market):
    cmu, terms = market.cmu("home", mw=200), {"new_mw": 100, "max_duration_years": 10}
    first = market.accepted(cmu, market.year(2), **terms)
    market.obligation(first, 100, last_day=date(2041, 9, 30))
    again = market.accepted(cmu, market.year(3), **terms)
    auction = market.opened(again.period, existing_price_cap=D(50_000))
    with refused("above the price cap for existing capacity"):
        market.offer(auction, again, (99_000, 100))
    with refused("longest duration for existing capacity"):
        market.offer(auction, again, (50_000, 100, 10))
    with refused("Only 0 MW of it are new"):
        market.obligation(again, 100, last_day=date(2041, 9, 30))
    assert market.offer(auction, again, (50_000, 100))
    assert (
        "for new capacity before"
        in market.client("operator").get(f"/applications/{again.pk}/").text
    )


def test_7_a_second_open_auction_gets_what_the_first_gives_back(market):
    period = market.year(2)
    market.figure(period, 200)
    greek = market.accepted(market.cmu(mw=200), period)
    first, second = market.opened(period), market.opened(period)
    assert f"200 MW from GR are taken by {first}" in market.org("provider").notices.first().body
    gate.cancel_auction(market["operator"], first, reason="A court order")
    assert "It now offers 200 MW from GR" in market.org("provider").notices.first().body
    market.offer(second, greek, (20_000, 200))
    assert market.published(second).borders.get().allocated_mw == 200


def test_8_a_past_hour_is_judged_by_the_capacity_of_that_hour(market):
    cmu = market.obligation(market.accepted(market.cmu("home")), 100).cmu
    market.now += timedelta(days=2)
    check = market.check(cmu, market.hour(days_ago=1), 10)
    market.resize(cmu.units.get(), 60)
    market.now += timedelta(days=2)
    assert checks.correct_check(
        market["tso_mk"], check, available_mw=D(100), reason="Meter"
    ).is_current
    with refused("capacity of only 60 MW"):
        market.check(cmu, market.hour(days_ago=1), 100)
    market.resize(cmu.units.get(), 150)
    with refused("capacity of only 60 MW"):
        market.check(cmu, market.hour(days_ago=1), 150)


@pytest.mark.parametrize("mw", [90, 50])
def test_9_passed_on_mw_are_free_for_a_cmu_of_the_same_units(market, mw):
    large, small = market.unit("home", mw=99), market.unit("home", mw=1)
    contract = market.obligation(market.accepted(market.cmu("home", of=[large, small])), 90)
    market.lose(small)
    alone = market.accepted(market.cmu("home", of=[large]))
    with refused("Only 9 MW"):
        market.obligation(alone, mw)
    market.obligation(alone, mw, market="secondary", taken_from=contract)
    check = market.check(alone.cmu, market.hour(), 45)
    seen = market.client("home").get(f"/api/v1/checks/{check.pk}/").json()
    assert (seen["all_commitments_mw"], seen["non_available_mw"]) == (90, mw / 2)


@pytest.mark.parametrize("has_moved", [False, True])
def test_10_a_plant_is_counted_once_through_both_its_owners(market, has_moved):
    """If the first contract has moved, the new owner bears both lacks of 50 MW."""
    assert market.entry_capacity
    first = market.obligation(market.accepted(), 100)
    unit, greek = market.lose(first.cmu.units.get()), market.greek_period
    bought = market.cmu("rival", eic=unit.eic)
    market.obligation(market.accepted(bought, greek), 100)
    if has_moved:
        market.obligation(market.accepted(bought), 100, market="secondary", taken_from=first)
    found = []
    for cmu, period in ((bought if has_moved else first.cmu, market.period), (bought, greek)):
        market.check_terms(period)
        market.payment_terms(period)
        market.check(cmu, datetime(2030, 12, 10, 17, tzinfo=UTC), 100, period)
        found.append(market.settle(period).statements.get(penalty__gt=0))
    assert [each.penalty for each in found] == [50 * 2000] * 2
    assert found[0].obligation.cmu == (bought if has_moved else first.cmu)


@pytest.mark.parametrize("mw", [0, 80])
def test_11_with_no_scarcity_the_rcc_says_so_and_the_tso_sets_a_figure(market, mw):
    period = market.greek_period
    market.accepted(market.cmu("home"), period)
    with refused("no entry capacity from there"):
        market.opened(period)
    study = market.study(study_zip(gr_short=0))
    (said,) = recommendations.recommend(market["rcc"], study=study, period=period, no_scarcity=True)
    assert "GR is never short" in market.org("tso_gr").notices.first().body
    with refused("could recommend no figure", field="reason"):
        recommendations.set_entry_capacity(market["tso_gr"], said, set_mw=D(mw))
    recommendations.set_entry_capacity(market["tso_gr"], said, set_mw=D(mw), reason="Our own study")
    assert market.opened(period).borders.get().offered_mw == mw
    client = market.client("nra_gr")
    assert client.get(f"/api/v1/recommendations/{said.pk}/").json()["recommended_mw"] is None
    for page in (f"/recommendations/{said.pk}/", "/recommendations/", "/reports/entry-capacity/"):
        assert client.get(page).status_code == 200


@pytest.mark.parametrize(
    ("first_day", "paid"), [(None, [400_000] * 4), (date(2031, 1, 17), [D("193548.39")])]
)
def test_12_an_auction_states_its_first_day_and_warns_of_one_in_the_past(market, first_day, paid):
    home, auction = (
        market.accepted(market.cmu("home")),
        market.opened(market.period, first_day=first_day),
    )
    market.offer(auction, home, (48_000, 100))
    market.approved(auction)
    client = market.client("operator")
    seen = client.get(f"/api/v1/auctions/{auction.pk}/").json()
    assert seen["first_day"] == str(first_day or date(2030, 10, 1))
    for text in (" ".join(seen["warnings"]), client.get(f"/auctions/{auction.pk}/publish/").text):
        assert ("before the result is published" in text) == (first_day is None)
    results.publish(market["operator"], auction)
    market.payment_terms()
    market.now = datetime(2031, 2, 2, tzinfo=UTC)
    statements = market.settle().statements.order_by("first_day")
    assert [each.capacity_payment for each in statements] == paid  # 15 of January's 31 days
