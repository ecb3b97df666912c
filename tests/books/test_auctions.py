"""Law MW 6, and gross quantities, on the platform."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from auctions.operations import entry_sale, gate, results, setup
from registry.models import CommitmentEntry
from registry.operations import holdings, mechanisms, sales
from tests.books.market import curve, held
from tests.support.commands import as_json
from tests.support.world import refused


@pytest.fixture
def period(market):
    return market.year(2)


def entered(clearing):
    return list(clearing.pairs.order_by("pk").values_list("pair__price", "cut_to_mw", "cleared_mw"))


def test_an_offer_is_cut_from_its_dearest_pair_and_its_provider_is_told(market, period, tmp_path):
    home, auction = market.accepted(market.cmu("home", mw=400), period), market.opened(period)
    offer = market.offer(auction, home, (10, 200, 1, False), (20, 150, 1, False), (30, 50))
    market.resize(home.cmu.units.get(), 320)
    assert "will be cut" in market.org("home").notices.first().subject
    assert not market.org("operator").notices.filter(subject__contains="offer")  # it is sealed
    clearing = market.approved(auction)
    assert entered(clearing) == [(10, None, 200), (20, 120, 120)]
    assert "Cut from 400 MW to 320 MW" in market.org("home").notices.first().body
    assert "Cut from 400 MW to 320 MW" in market.client("home").get(f"/offers/{offer.pk}/").text
    results.publish(market["operator"], auction)
    assert "Cut from" not in market.client(None).get("/api/v1/public/results/").text
    (tmp_path / "replay.zip").write_bytes(clearing.folder)
    assert as_json("clear_auction", tmp_path / "replay.zip")["cleared_mw"] == 320


def test_a_result_that_no_longer_fits_is_cleared_again_with_the_cut_offer(market, period):
    home, auction = market.accepted(market.cmu("home"), period), market.opened(period)
    market.offer(auction, home, (10, 100, 1, False))
    market.approved(auction)
    market.resize(home.cmu.units.get(), "99.999")
    with refused("Only 99.999 MW", "Clear the auction again"):
        results.publish(market["operator"], auction)
    assert market.published(auction).cleared_mw == D("99.999")


def test_a_loser_that_drops_out_does_not_stop_publication(market, period):
    winner, loser = (market.accepted(market.cmu("home"), period) for _ in range(2))
    auction = market.opened(period, demand_curve=curve((0, 100), (50, 100)))
    market.offer(auction, winner, (10, 100))
    market.offer(auction, loser, (20, 100))
    market.approved(auction)
    market.lose(loser.cmu.units.get())
    assert results.publish(market["operator"], auction).state == "published"


def test_an_award_in_one_auction_cuts_the_offer_in_another(market, period):
    home = market.accepted(market.cmu("home", mw=200), period, new_mw=100, max_duration_years=10)
    first, second = (market.opened(period, existing_price_cap=D(50)) for _ in range(2))
    market.offer(first, home, (10, 100), (99, 30, 10))
    market.offer(second, home, (10, 100), (99, 100, 10))
    market.published(first)
    assert list(CommitmentEntry.objects.order_by("pk").values_list("change_mw", "is_new")) == [
        (100, False),
        (30, True),
    ]
    assert entered(market.published(second)) == [(10, 70, 70)]


def test_mw_offered_as_new_stay_so_when_existing_ones_become_free(market, period):
    home = market.accepted(market.cmu("home", mw=200), period, new_mw=100, max_duration_years=10)
    existing = market.obligation(home, 100)
    auction = market.opened(period, existing_price_cap=D(50))
    market.offer(auction, home, (99, 100, 10))
    market.terminate(existing)
    assert entered(market.published(auction)) == [(99, None, 100)]
    assert CommitmentEntry.objects.filter(cause="award").get().is_new


def test_each_pair_needs_room_only_in_its_own_years(market, period):
    cmu, terms = market.cmu("home", mw=200), {"new_mw": 100, "max_duration_years": 10}
    market.obligation(market.accepted(cmu, market.year(4), **terms), 160)  # 60 of them are new
    home, auction = market.accepted(cmu, period, **terms), market.opened(period)
    with refused("For 10 years, only 40 MW"):
        market.offer(auction, home, (10, 100), (20, 41, 10))
    assert market.offer(auction, home, (10, 100), (20, 40, 10))


def test_long_foreign_pairs_share_a_later_figure_that_was_set_after_them(market, period):
    market.figure(period, 200)
    auction = market.opened(period)
    for party, price in (("rival", 20), ("provider", 10)):
        greek = market.accepted(market.cmu(party), period, new_mw=100, max_duration_years=10)
        market.offer(auction, greek, (price, 100, 10))
    later = market.figure(market.year(3), 130)
    assert entered(market.published(auction)) == [(20, 30, 30), (10, None, 100)]
    later.refresh_from_db()
    assert later.allocated_mw == 130


def test_what_is_contracted_counts_in_each_outer_area_and_on_all_days(market, period):
    outer = mechanisms.add_area(market["operator"], market.mechanism, name="North")
    inner = mechanisms.add_area(market["operator"], market.mechanism, name="City", parent=outer)
    market.figure(period, 200)
    market.obligation(market.accepted(market.cmu("home"), period, area=inner), 60)
    market.obligation(market.accepted(market.cmu(), period), 40)
    half = market.accepted(market.cmu("home"), period, area=outer)
    market.obligation(half, 25, last_day=date(2032, 3, 31))
    needs = [
        {"area": each, "required_mw": D(80), "violation_price": D(1)} for each in (outer, inner)
    ]
    auction = market.opened(
        period, requirements=needs, quantities="gross", demand_curve=curve((0, 900), (300, 0))
    )
    market.approved(auction)
    auction.refresh_from_db()
    assert [each.net_required_mw for each in auction.requirements.all()] == [20, 20]
    assert auction.net_curve.points == ((0, 600), (200, 0))


def test_two_gross_auctions_that_close_together_do_not_both_buy(market, period):
    values = {"quantities": "gross", "demand_curve": curve((0, 90), (300, 90))}
    auctions = [market.opened(period, **values) for _ in range(2)]
    for auction in auctions:
        market.offer(auction, market.accepted(market.cmu("home", mw=400), period), (10, 400))
        market.approved(auction)
    results.publish(market["operator"], auctions[0])
    with refused("has bought capacity for the same days"):
        results.publish(market["operator"], auctions[1])
    assert market.published(auctions[1]).cleared_mw == 0


def test_a_recording_since_the_gate_stops_a_result_only_above_a_maximum(market, period):
    area = mechanisms.add_area(market["operator"], market.mechanism, name="City")
    need = {"area": area, "required_mw": D(50), "maximum_mw": D(120), "violation_price": D(10**6)}
    offering, other = (market.accepted(market.cmu("home"), period, area=area) for _ in range(2))
    auction = market.opened(period, requirements=[need], quantities="gross")
    market.offer(auction, offering, (10, 100))
    market.approved(auction)
    market.obligation(other, 20)
    one_too_many = market.obligation(other, 1)
    with refused("would pass its maximum of 120 MW"):
        results.publish(market["operator"], auction)
    market.terminate(one_too_many)
    assert results.publish(market["operator"], auction).state == "published"


def test_the_page_asks_for_gross_or_net_and_a_program_that_says_nothing_means_net(market, period):
    market.obligation(market.accepted(market.cmu("home"), period), 60)
    client = market.client("operator")
    given = {"name": "T-1", "period": period.pk, "gate_closes_at": "2031-03-01T12:00Z"}
    points = {"demand_curve-0-quantity_mw": 0, "demand_curve-1-quantity_mw": 500}
    typed = given | points | {f"demand_curve-{at}-price": 9 for at in (0, 1)}
    typed |= {"allocation": "implicit", "revenue_reference": "clearing_price"}
    assert "60 MW are contracted for MK-CM Y2 already" in client.post("/auctions/new/", typed).text
    assert client.post("/auctions/new/", typed | {"quantities": "gross"}).status_code == 302
    sent = given | {"name": "By program", "demand_curve": curve((0, 9), (500, 9))}
    answer = client.post("/api/v1/auctions/", sent, "application/json").json()
    assert (answer["quantities"], "quantities are net" in answer["warnings"][0]) == ("net", True)


def test_an_edit_that_leaves_the_new_keys_out_keeps_them(market):
    limits = [{"zone": market.zones["GR"], "quantity_mw": D(7)}]
    draft = market.draft_auction(
        quantities="gross", first_day=date(2031, 5, 1), entry_limits=limits
    )
    values = {"requirements": [], "gate_closes_at": draft.gate_closes_at}
    setup.change_auction(market["operator"], draft, demand_curve=curve((0, 1), (1, 1)), **values)
    url = f"/api/v1/auctions/{draft.pk}/"
    seen = market.client("operator").patch(url, {"name": "Renamed"}, "application/json").json()
    assert (seen["quantities"], seen["first_day"]) == ("gross", "2031-05-01")
    assert seen["entry_limits"] == [{"zone": market.zones["GR"].pk, "quantity_mw": 7}]


def sold_to(market, period, application, mw):
    """An explicit auction that offers only these MW, and has sold them to one CMU."""
    auction = market.opened(
        period,
        allocation="explicit",
        entry_gate_closes_at=market.now + timedelta(hours=1),
        entry_limits=[{"zone": market.zones["GR"], "quantity_mw": D(mw)}],
    )
    bids = [{"price": D(5), "quantity_mw": D(mw)}]
    entry_sale.bid(market.owner_of(application.cmu), auction, application=application, bids=bids)
    return auction


def test_a_winner_cannot_walk_away_after_the_gate(market, period):
    market.figure(period, 200)
    greek = market.accepted(market.cmu(mw=200), period)
    auction = entry_sale.sell(market["operator"], sold_to(market, period, greek, 200), reason="x")
    market.offer(auction, greek, (10, 150))
    sale = sales.propose_sale(market["provider"], greek.cmu.units.get(), buyer_name="Org rival")
    sales.answer_sale(market["rival"], sale, answer="accepted", legal_name="R", company_number="1")
    market.approved(auction)
    holding = greek.cmu.holdings.get()
    with refused("Its offer of 150 MW"):
        holdings.return_holding(market["provider"], holding, quantity_mw=D(51))
    holdings.return_holding(market["provider"], holding, quantity_mw=D(50))
    with refused("Wait until that result is published"):
        sales.decide_sale(market["tso_gr"], sale, decision="recorded")
    results.publish(market["operator"], auction)
    assert sales.decide_sale(market["tso_gr"], sale, decision="recorded").state == "recorded"


def test_cancelling_a_sale_takes_back_only_what_it_sold(market, period):
    market.figure(period, 200)
    buyers = [market.accepted(market.cmu(party), period) for party in ("provider", "rival")]
    auctions = [sold_to(market, period, each, 100) for each in buyers]
    for auction in auctions:
        entry_sale.sell(market["operator"], auction, reason="All are in")
    gate.cancel_auction(market["operator"], auctions[1], reason="x")
    assert held(period, *(each.cmu for each in buyers)) == [100, 0]


def test_an_implicit_award_leaves_what_was_bought_for_another_auction(market, period):
    market.figure(period, 200)
    greek = market.accepted(market.cmu(mw=200), period)
    explicit = entry_sale.sell(market["operator"], sold_to(market, period, greek, 100), reason="x")
    auctions = market.opened(period), explicit
    for auction in auctions:
        market.offer(auction, greek, (10, 100))
    assert [market.published(each).cleared_mw for each in auctions] == [100, 100]


def test_an_auction_for_a_later_year_starves_no_long_offer_unnoticed(market, period):
    for each in (period, market.year(3)):
        market.figure(each, 200)
    greek = market.accepted(market.cmu(), period, new_mw=100, max_duration_years=10)
    market.offer(first := market.opened(period), greek, (10, 100, 10))
    later = market.opened(market.year(3))
    warnings = market.client("operator").get(f"/api/v1/auctions/{later.pk}/").json()["warnings"]
    assert f"Foreign offers for several years in {first}" in warnings[0]
    assert "Too little entry capacity" in market.org("provider").notices.first().body
