"""A rehearsal shows a result, and changes nothing."""

from datetime import timedelta
from decimal import Decimal as D

import pytest

from auctions.models import Auction, Clearing, Offer
from auctions.operations import entry_sale, gate, slips
from core import mail
from core.links import link_to
from core.models import Letter, Notice
from registry.models import Holding, Movement, Obligation
from registry.queries.positions import required_mw
from settlement.queries.revenue import borders_to_split
from tests.support.money import report
from tests.support.world import refused


def rehearsed(market, **terms):
    """GR's 200 MW clear at 20,000, and MK sets the price at 50,000."""
    market.figure(market.period, 200)
    greek, home = market.accepted(market.cmu(mw=300)), market.accepted(market.cmu("home", mw=400))
    auction = market.opened(market.period, name="Mock", is_rehearsal=True, **terms)
    if terms.get("allocation"):
        bids = [{"price": D(30_000), "quantity_mw": D(250)}]
        entry_sale.bid(market["provider"], auction, application=greek, bids=bids)
        entry_sale.sell(market["operator"], auction, reason="A test")
        with refused("200 MW"):
            market.offer(auction, greek, (20_000, 201))
    market.offer(auction, greek, (20_000, 200))
    market.offer(auction, home, (50_000, 400))
    return auction


@pytest.mark.parametrize("is_explicit", [False, True])
def test_it_makes_no_obligation_takes_no_entry_capacity_and_is_in_no_report(market, is_explicit):
    market.payment_terms()
    sale = {"allocation": "explicit", "entry_gate_closes_at": market.now + timedelta(hours=1)}
    needs = [{"area": market.area("City"), "required_mw": D(5), "violation_price": D(1)}]
    auction = rehearsed(market, requirements=needs, **sale if is_explicit else {})
    clearing = market.published(auction)
    assert (clearing.cleared_mw, clearing.borders.get().cleared_mw) == (500, 200)
    assert not (Obligation.objects.exists() or Holding.objects.exists())
    assert list(Movement.objects.values_list("cause", flat=True)) == ["maximum"]
    assert required_mw(market.period) == {} and not borders_to_split(market["operator"])
    with refused("No contract runs"):
        market.settle()
    stranger = market.client(None)
    assert stranger.get("/api/v1/public/results/").json()["count"] == 0
    assert "Mock" not in stranger.get("/results/").text
    assert "Mock" not in str(report(market, "nra_mk", "entry-capacity"))
    assert "Mock" not in str(report(market, "acer", "anonymous-entry-capacity"))


def test_a_real_auction_beside_it_has_all_the_entry_capacity(market):
    rehearsal = rehearsed(market)
    real = market.opened(market.period)
    assert real.borders.get().offered_mw == 200
    second = market.opened(market.period, is_rehearsal=True)
    assert second.borders.get().offered_mw == 200
    gate.cancel_auction(market["operator"], rehearsal, reason="Enough")
    assert market.period.entry_capacities.get().reserved_mw == 200
    gate.cancel_auction(market["operator"], real, reason="Enough")
    assert (second.borders.get().offered_mw, market.period.entry_capacities.get().free_mw) == (
        200,
        200,
    )


def test_every_page_and_e_mail_says_so(market):
    auction = rehearsed(market)
    mail.post_notices(market.now)
    Letter.objects.all().delete()
    clearing = market.published(auction)
    mail.post_notices(market.now)
    letters = Letter.objects.filter(body__contains="Mock")
    assert letters.count() == 4  # two providers, the operator and the NRA
    assert all("Mock (rehearsal)" in each.body for each in letters)
    offer, client = (
        Offer.objects.get(application__cmu__provider=market.org("home")),
        market.client("home"),
    )
    for thing in (auction, offer, clearing, clearing.pairs.get(pair__offer=offer)):
        assert "This is a rehearsal." in client.get(link_to(thing)).text
        assert "(rehearsal)" in client.get(link_to(thing).rsplit("/", 2)[0] + "/").text
    assert "This is a rehearsal." in client.get(f"/auctions/{auction.pk}/offer/").text
    assert client.get(f"/api/v1/offers/{offer.pk}/").json()["is_rehearsal"] is True


@pytest.mark.parametrize("stage", ["open", "clearing", "published"])
def test_it_can_be_deleted_at_any_stage_and_a_real_one_cannot(market, stage):
    auction, operator = rehearsed(market), market["operator"]
    if stage == "clearing":
        job = gate.close_gate(operator, auction, reason="A test")
    if stage == "published":
        market.published(auction)
        market.client("nra_mk").post(
            f"/api/v1/auctions/{auction.pk}/what-if/", {"name": "A"}, "application/json"
        )
        market.run_jobs()
    slips.delete_rehearsal(operator, auction)
    assert not (Auction.objects.exists() or Offer.objects.exists() or Clearing.objects.exists())
    assert not Notice.objects.filter(link__startswith="/auctions/").exists()
    assert market.org("home").notices.first().subject == "Mock (rehearsal) is deleted"
    if stage == "clearing":
        job.refresh_from_db()
        assert job.state == "cancelled"
    with refused("Only a rehearsal"):
        slips.delete_rehearsal(operator, market.opened(market.period))


def test_a_published_auction_and_its_area_can_be_renamed(market):
    needs = [{"area": (area := market.area("Cty")), "required_mw": D(0), "violation_price": D(1)}]
    market.figure(market.period, 200)
    greek, auction = market.accepted(), market.opened(market.period, requirements=needs)
    market.offer(auction, greek, (20_000, 100))
    market.approved(auction)
    operator, url = market.client("operator"), f"/api/v1/areas/{area.pk}/"
    assert "Wait until" in operator.patch(url, {"name": "City"}, "application/json").text
    operator.post(f"/api/v1/auctions/{auction.pk}/publish/")
    assert operator.patch(url, {"name": "City"}, "application/json").status_code == 200
    slips.rename_auction(market["operator"], auction, name="T-1")
    assert Obligation.objects.get().origin == "T-1"
    assert list(Clearing.objects.get().areas) == ["City"]
    assert "City" in operator.get(link_to(auction)).text
    assert report(market, "nra_mk", "entry-capacity")[-1]["auction"] == "T-1"
