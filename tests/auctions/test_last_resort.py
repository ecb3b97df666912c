"""Unproven results and nearly full borders, on the platform."""

import pytest

from auctions.models import Auction, WhatIf
from auctions.operations import gate, results
from registry.models import Obligation
from settlement.queries.sharing import BorderYear
from tests.support.commands import as_json
from tests.support.world import refused


def test_the_best_result_found_goes_before_the_nra_and_stays_marked(world, settings, tmp_path):
    settings.FIRMCAP_SOLVER_SECONDS = 0
    auction, *_ = world.full_border_auction()
    for price, mw in ((10_000, 400), (11_000, 399)):
        world.offer(auction, world.accepted(world.cmu("home", mw=400)), (price, mw, 1, False))
    with refused("could not prove"):
        world.finish(gate.close_gate(world["operator"], auction, reason="A test"))
    link, asked = f"/auctions/{auction.pk}/", {"reason": "No time", "accept_unproven": True}
    assert world.client("operator").post(f"/api/v1{link}clear/", asked).status_code == 201
    world.run_jobs()
    assert "unproven" in world.org("nra_mk").notices.first().body
    assert "higher by up to" in world.client("nra_mk").get(f"{link}approve/").text
    assert "higher by up to" not in world.client("home").get(link).text
    world.client("nra_mk").post(f"/api/v1{link}what-if/", {"name": "Same"}, "application/json")
    world.run_jobs()
    assert (
        "higher by up to"
        in world.client("nra_mk").get(f"/what-ifs/{WhatIf.objects.get().pk}/").text
    )
    results.approve_result(world["nra_mk"], auction)
    results.publish(world["operator"], auction)

    clearing = auction.clearings.get()
    outcome = clearing.pairs.filter(pair__offer__application__cmu__provider=world.org("home"))[0]
    award = f"/obligations/{Obligation.objects.filter(cmu__provider=world.org('home'))[0].pk}/"
    pages = (link, f"/clearings/{clearing.pk}/", f"/pair-results/{outcome.pk}/", "/results/")
    for page in (
        *pages,
        "/auctions/",
        "/pair-results/",
        f"/offers/{outcome.pair.offer_id}/",
        award,
    ):
        assert "unproven result" in world.client("home").get(page).text, page
    (public,) = world.client(None).get("/api/v1/public/results/").json()["results"]
    assert (public["is_proven"], public["cost_by_year"]) == (False, None)

    (tmp_path / "replay.zip").write_bytes(bytes(clearing.folder))
    replayed = as_json("clear_auction", tmp_path / "replay.zip")
    assert replayed["gap"]["net_social_welfare"] == clearing.net_social_welfare_gap > 0
    assert replayed["net_social_welfare"] == clearing.net_social_welfare


def test_with_time_enough_the_last_resort_gives_the_proven_result(world):
    auction, *_ = world.full_border_auction()
    world.clear(auction)
    job = results.clear_again(world["operator"], auction, reason="A test", accept_unproven=True)
    world.finish(job)
    assert (auction.clearings.first().gap, Auction.objects.get().is_unproven) == (None, False)


@pytest.mark.parametrize("counts", [False, True])
def test_a_nearly_full_border_is_told_to_operator_and_nra_or_counts_as_full(world, counts):
    """199 of GR's 200 MW clear at 20,000, and MK sets the price at 50,000."""
    applications = [world.accepted(world.cmu(mw=200)) for _ in range(2)]
    home = world.accepted(world.cmu("home", mw=400))
    auction = world.auction(nearly_full_is_full=counts)
    for application, price in zip(applications, (20_000, 21_000), strict=True):
        world.offer(auction, application, (price, 199, 1, False))
    world.offer(auction, home, (50_000, 400))
    clearing, words = world.publish(auction), "would have a revenue of €5,970,000"
    for party in ("operator", "nra_mk", "home"):
        is_told = not counts and party != "home"
        for page in (f"/auctions/{auction.pk}/", f"/api/v1/clearings/{clearing.pk}/"):
            assert (words in world.client(party).get(page).text) == is_told
        assert world.org(party).notices.filter(body__contains=words).exists() == is_told
    world.entry_capacity.refresh_from_db()
    year = BorderYear(world.entry_capacity)
    assert (year.revenue, year.is_fully_allocated) == (5_970_000 * counts, counts)
    costs = world.client("nra_mk").get(f"/api/v1/clearings/{clearing.pk}/").json()["cost_by_year"]
    assert costs == [199 * (20_000 if counts else 50_000) + (clearing.cleared_mw - 199) * 50_000]
