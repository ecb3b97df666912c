"""An auction's life on the platform."""

import io
import json
import zipfile
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal as D
from hashlib import sha256

import pytest

from auctions import queries
from auctions.models import Auction, Offer, PairOutcome
from auctions.operations import concessions, gate, offers, results
from core.errors import NotAllowed
from core.models import AuditEvent, Job
from core.times import years_after
from registry.models import Holding, Obligation
from registry.operations import mechanisms, units, verification
from tests.support.commands import as_json
from tests.support.world import refused, rows


def test_awards_become_obligations_and_holdings(world):
    auction, greek, home = world.full_border_auction()
    world.publish(auction)
    assert set(Obligation.objects.values_list("cmu", "quantity_mw", "price", "last_day")) == {
        (greek.cmu_id, 200, 20_000, world.period.last_day),
        (home.cmu_id, 300, 50_000, world.period.last_day),
    }
    assert list(Holding.objects.values_list("cmu", "quantity_mw")) == [(greek.cmu_id, 200)]
    assert set(world.period.entry_capacities.values_list("allocated_mw", "reserved_mw")) == {
        (200, 0),
        (0, 0),
    }


def test_all_four_types_and_nested_areas_reach_the_clearing(world):
    country = mechanisms.add_area(world["operator"], world.mechanism, name="Country")
    region = mechanisms.add_area(world["operator"], world.mechanism, name="Region", parent=country)
    city = mechanisms.add_area(world["operator"], world.mechanism, name="City", parent=region)
    old = world.accepted(world.cmu("home", mw=600))
    cheap, exempt, dear = (
        world.accepted(world.cmu("home"), new_mw=100, max_duration_years=10, area=place)
        for place in (None, city, city)
    )
    auction = world.auction(
        requirements=[{"area": country, "required_mw": D(60), "violation_price": D(10**6)}]
    )
    concessions.grant(world["nra_mk"], auction, application=exempt, exempt=True, reason="Needed")
    for application, *terms in (
        (old, 50_000, 600),
        (cheap, 10_000, 100, 10),
        (exempt, 70_000, 100, 5),
        (dear, 60_000, 100, 5),
    ):
        world.offer(auction, application, terms)
    clearing = world.publish(auction)
    assert set(clearing.pairs.values_list("type", "cleared_mw")) == {
        ("A", 340),
        ("B", 100),
        ("C", 60),
        ("D", 0),
    }
    contract = exempt.cmu.obligations.get()
    assert (contract.price, contract.last_day) == (
        70_000,
        years_after(world.period.last_day + timedelta(1), 4) - timedelta(1),
    )


def test_offers_are_sealed_until_the_gate_and_results_until_publication(world):
    auction, *_ = world.full_border_auction()

    def counts(query):
        return [
            query(world[party]).count()
            for party in ("provider", "rival", "operator", "nra_mk", "nra_gr", "registry")
        ]

    assert counts(queries.offers) == [1, 0, 0, 0, 0, 0]
    assert "20000" not in str(list(AuditEvent.objects.values("summary", "changes"))).replace(
        ",", ""
    )
    world.clear(auction)
    assert counts(queries.offers) == [1, 0, 2, 2, 0, 0]
    assert counts(queries.pair_outcomes) == [0, 0, 2, 2, 0, 0]
    assert counts(queries.clearings) == [0, 0, 1, 1, 0, 0]
    results.approve_result(world["nra_mk"], auction)
    results.publish(world["operator"], auction)
    assert counts(queries.pair_outcomes) == [1, 0, 2, 2, 0, 0]


def test_the_seed_is_committed_to_before_the_gate_and_revealed_after(world):
    auction = world.auction()
    client, url = world.client("operator"), f"/api/v1/auctions/{auction.pk}/"
    for path in (url, f"{url}history/", f"/auctions/{auction.pk}/"):
        assert auction.seed not in client.get(path).text
    commitment = client.get(url).json()["seed_commitment"]
    world.clear(auction)
    assert sha256(client.get(url).json()["seed"].encode()).hexdigest() == commitment


def test_the_last_revision_counts_and_a_withdrawn_offer_does_not(world):
    auction, greek, home = world.full_border_auction()
    first = greek.offers.get()
    revised = offers.revise_offer(world["provider"], first, pairs=rows((30_000, 50)))
    assert (revised.revision, revised.receipt != first.receipt) == (2, True)
    with refused("A later revision"):
        offers.revise_offer(world["provider"], first, pairs=rows((1, 1)))
    offers.withdraw_offer(world["home"], home.offers.get())
    with refused("withdrawn already"):
        offers.withdraw_offer(world["home"], home.offers.get())
    clearing = world.clear(auction)
    assert (clearing.clearing_price, clearing.cleared_mw) == (30_000, 50)


def test_an_offer_sent_again_keeps_its_receipt_whatever_the_order_of_its_pairs(world):
    application, auction = world.accepted(), world.auction()
    receipts = {world.offer(auction, application, (9, 1), (5, 1)).receipt for _ in range(2)}
    assert len(receipts) == 1


def test_the_gate_closes_on_the_second_whether_or_not_a_task_has_run(world):
    auction, greek, _ = world.full_border_auction()
    world.now = auction.gate_closes_at - timedelta(microseconds=1)
    offer = world.offer(auction, greek, (1, 1))
    gate.close_due_gates(world.now)
    assert not Job.objects.filter(kind="clear_auction").exists()
    world.now = auction.gate_closes_at
    with refused("The gate closed"):
        world.offer(auction, greek, (2, 1))
    with refused("The gate closed"):
        offers.withdraw_offer(world["provider"], offer)
    gate.close_due_gates(world.now + timedelta(seconds=29))  # it waits for offers in the queue
    assert not Job.objects.filter(kind="clear_auction").exists()
    gate.close_due_gates(world.now + timedelta(seconds=30))
    gate.close_due_gates(world.now + timedelta(seconds=31))
    assert Job.objects.filter(kind="clear_auction").count() == 1


def test_the_timetable_moves_only_with_a_reason(world):
    auction = world.auction()
    with refused("Say why it closes early", field="reason"):
        gate.close_gate(world["operator"], auction)
    with refused("in the future, and after"):
        gate.postpone_gate(
            world["operator"], auction, gate_closes_at=world.now + timedelta(hours=1), reason="x"
        )
    later = world.now + timedelta(days=3)
    assert (
        gate.postpone_gate(
            world["operator"], auction, gate_closes_at=later, reason="Outage"
        ).gate_closes_at
        == later
    )


def test_a_bad_offer_names_every_fault_and_stores_nothing(world):
    application = world.accepted(factor="0.5")
    auction = world.auction(price_cap=D(90_000), existing_price_cap=D(40_000))
    response = world.client("provider").post(
        f"/api/v1/auctions/{auction.pk}/offer/",
        {
            "application": application.pk,
            "pairs": [{"price": 41_000, "quantity_mw": 51, "duration_years": 2}],
        },
        "application/json",
    )
    messages = " ".join(fault["message"] for fault in response.json()["faults"])
    assert response.status_code == 400
    for words in ("cap for existing capacity", "F.7.1.1(j)", "qualified de-rated capacity, 50 MW"):
        assert words in messages
    assert not Offer.objects.exists()


def test_only_an_accepted_eligible_cmu_of_ones_own_may_offer(world):
    auction, waiting, accepted = world.auction(), world.application(), world.accepted()
    with refused("has not been accepted"):
        world.offer(auction, waiting, (1, 1))
    with pytest.raises(NotAllowed):
        offers.submit_offer(world["rival"], auction, application=accepted, pairs=rows((1, 1)))
    with refused("at least one pair"):
        world.offer(auction, accepted)
    verification.verify_again(
        world["tso_gr"], accepted.cmu.units.get(), result="lost", reason="Closed"
    )
    with refused("not eligible"):
        world.offer(auction, accepted, (1, 1))


def test_a_unit_cannot_be_offered_twice(world):
    one, other = world.unit(), world.unit()
    alone, together = (
        world.accepted(world.cmu(of=[one])),
        world.accepted(world.cmu(of=[one, other])),
    )
    auction = world.auction()
    world.offer(auction, alone, (1, 1))
    with refused("shares a unit"):
        world.offer(auction, together, (1, 1))


def test_a_second_auction_has_only_what_the_first_left(world):
    auction, _, home = world.full_border_auction()
    world.publish(auction)
    second = world.auction()
    assert {border.zone_code: border.offered_mw for border in second.borders.all()} == {
        "GR": 0,
        "BG": 40,
    }
    with refused("qualified de-rated capacity, 100 MW"):
        world.offer(second, home, (1, 101))


def test_a_missing_entry_capacity_is_not_taken_as_zero(world):
    world.accepted()
    with refused("no entry capacity"):
        gate.open_auction(world["operator"], world.draft_auction())


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({"demand_curve": [{"quantity_mw": D(5), "price": D(1)}]}, "demand_curve", "two points"),
        ({"price_cap": D(1), "existing_price_cap": D(2)}, "existing_price_cap", "not be above"),
        ({"allocation": "lottery"}, "allocation", "not a valid choice"),
    ],
)
def test_bad_parameters_store_no_auction(world, values, field, words):
    with refused(words, field=field):
        world.draft_auction(**values)
    assert not Auction.objects.exists()


def test_requirements_and_the_gate_are_checked(world):
    place = mechanisms.add_area(world["operator"], world.mechanism, name="City")
    foreign = mechanisms.add_area(world["operator_gr"], world.greek_period.mechanism, name="Attica")
    row = {"area": place, "required_mw": D(5), "violation_price": D(1)}
    for requirements, words in (
        ([row, row], "listed twice"),
        ([{**row, "maximum_mw": D(4)}], "below what it requires"),
        ([{**row, "area": foreign}], "not an area of"),
    ):
        with refused(words):
            world.draft_auction(requirements=requirements)
    with refused("in the future"):
        world.draft_auction(gate_closes_at=world.now)
    with pytest.raises(NotAllowed):
        world.draft_auction(period=world.greek_period)


def test_parameters_are_fixed_once_it_opens(world):
    auction, client = world.draft_auction(), world.client("operator")
    url = f"/api/v1/auctions/{auction.pk}/"
    changed = client.patch(url, {"price_cap": 70_000}, "application/json").json()
    assert (changed["price_cap"], changed["demand_curve"][1]) == (
        70_000,
        {"quantity_mw": 500, "price": 100_000},
    )
    gate.open_auction(world["operator"], auction)
    assert client.patch(url, {"price_cap": 1}, "application/json").status_code == 400


def test_what_the_nra_grants_cannot_void_a_sealed_offer(world):
    application = world.accepted()
    auction = world.auction(price_cap=D(90_000), existing_price_cap=D(40_000))

    def grant(**values):
        return concessions.grant(
            world["nra_mk"], auction, application=application, reason="Costs", **values
        )

    for values, words in (
        ({}, "an exemption, a price cap or both"),
        ({"unit_price_cap": D(30_000)}, "can only rise"),
        ({"unit_price_cap": D(95_000)}, "auction's price cap"),
    ):
        with refused(words):
            grant(**values)
    grant(unit_price_cap=D(60_000), exempt=True)
    assert world.offer(auction, application, (60_000, 10)).revision == 1
    with refused("an exemption stands"):
        grant(unit_price_cap=D(60_000))


def test_nothing_is_published_before_approval_or_twice(world):
    auction, *_ = world.full_border_auction()
    world.clear(auction)
    with refused("Provisional result"):
        results.publish(world["operator"], auction)
    results.send_back(world["nra_mk"], auction, reason="Check the curve")
    results.clear_again(world["operator"], auction, reason="Checked")
    with refused("being cleared now"):
        results.clear_again(world["operator"], auction, reason="Again")
    world.run_jobs()
    results.approve_result(world["nra_mk"], auction)
    results.publish(world["operator"], auction)
    with refused("Published"):
        results.publish(world["operator"], auction)
    assert Obligation.objects.count() == 2


def test_eligibility_is_checked_again_when_awarding(world):
    auction, greek, home = world.full_border_auction()
    world.clear(auction)
    results.approve_result(world["nra_mk"], auction)
    verification.verify_again(
        world["tso_gr"], greek.cmu.units.get(), result="lost", reason="Closed"
    )
    with refused("not eligible", "Clear the auction again"):
        results.publish(world["operator"], auction)
    results.clear_again(world["operator"], auction, reason="A CMU dropped out")
    world.run_jobs()
    results.approve_result(world["nra_mk"], auction)
    results.publish(world["operator"], auction)
    assert list(Obligation.objects.values_list("cmu", "quantity_mw")) == [(home.cmu_id, 400)]
    assert (
        "left out of the clearing"
        in world.client("provider").get(f"/offers/{greek.offers.get().pk}/").text
    )


def test_the_checker_stops_publication_of_an_altered_result(world):
    auction, *_ = world.full_border_auction()
    world.clear(auction)
    results.approve_result(world["nra_mk"], auction)
    PairOutcome.objects.filter(paid_price=20_000).update(paid_price=50_000)
    with refused("independent check objects"):
        results.publish(world["operator"], auction)
    assert not Obligation.objects.exists()


def test_a_failure_halfway_through_publication_leaves_nothing(world, monkeypatch):
    auction, *_ = world.full_border_auction()
    world.clear(auction)
    results.approve_result(world["nra_mk"], auction)
    monkeypatch.setattr(results, "announce", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        results.publish(world["operator"], auction)
    world.entry_capacity.refresh_from_db()
    assert (
        Obligation.objects.count(),
        Holding.objects.count(),
        world.entry_capacity.reserved_mw,
    ) == (0, 0, 200)
    assert Auction.objects.get().state == "approved"


@pytest.mark.parametrize("fault", ["time", "checker"])
def test_a_job_with_no_proven_checked_result_fails_and_says_so(world, settings, monkeypatch, fault):
    from auctions.rules import clearing

    auction, *_ = world.full_border_auction()
    if fault == "time":
        world.offer(auction, world.accepted(world.cmu("home", mw=400)), (10_000, 400, 1, False))
        world.offer(auction, world.accepted(world.cmu("home", mw=400)), (11_000, 399, 1, False))
        settings.FIRMCAP_SOLVER_SECONDS = 0
    else:
        honest = clearing.clear
        monkeypatch.setattr(
            clearing, "clear", lambda book, **_: replace(honest(book), clearing_price=D(1))
        )
    job = gate.close_gate(world["operator"], auction, reason="A test")
    world.run_jobs()
    job.refresh_from_db()
    assert job.state == "failed"
    assert {"time": "could not prove", "checker": "check objects"}[fault] in job.faults[0][
        "message"
    ]
    assert not auction.clearings.exists()
    assert f"Clear {auction} again" in world.client("operator").get("/").text


def test_cancelling_frees_the_entry_capacity_and_never_unseals_offers(world):
    auction, *_ = world.full_border_auction()
    gate.cancel_auction(world["operator"], auction, reason="A court order")
    world.entry_capacity.refresh_from_db()
    assert world.entry_capacity.reserved_mw == 0
    assert not queries.offers(world["operator"]).exists()


def test_the_download_replays_to_the_published_result(world, tmp_path):
    auction, *_ = world.full_border_auction()
    world.publish(auction)
    content = world.client("nra_mk").get(f"/auctions/{auction.pk}/replay/").getvalue()
    (tmp_path / "replay.zip").write_bytes(content)
    replayed = as_json("clear_auction", tmp_path / "replay.zip")
    assert replayed == json.loads(zipfile.ZipFile(io.BytesIO(content)).read("result.json"))
    assert (replayed["clearing_price"], replayed["borders"]["GR"]["revenue"]) == (50_000, 6_000_000)


def test_after_the_gate_a_cancellation_hides_nothing_from_the_nra(world):
    auction, *_ = world.full_border_auction()
    world.clear(auction)
    gate.cancel_auction(world["operator"], auction, reason="Too dear")
    assert queries.offers(world["nra_mk"]).count() == 2
    assert world.client("nra_mk").get(f"/auctions/{auction.pk}/replay/").status_code == 200
    assert not queries.clearings(world["provider"]).exists()


def test_a_unit_that_has_shrunk_cannot_offer_its_old_capacity(world):
    application, provider = world.accepted(), world["provider"]
    unit = units.change_unit(provider, application.cmu.units.get(), capacity_mw=D(5))
    verification.decide_registration(
        world["tso_gr"], units.submit_unit(provider, unit), decision="approved"
    )
    with refused("qualified de-rated capacity, 5 MW"):
        world.offer(world.auction(), application, (1, 100))


def test_a_long_foreign_contract_needs_room_in_the_later_years(world):
    first = world.period.last_day + timedelta(1)
    later = mechanisms.add_period(
        world["operator"],
        world.mechanism,
        name="Y2",
        first_day=first,
        last_day=first + timedelta(364),
    )
    later.entry_capacities.create(
        zone=world.zones["GR"], maximum_mw=50, recommended_mw=50, set_at=world.now
    )
    application = world.accepted(new_mw=100, max_duration_years=5)
    auction = world.auction()
    with refused("cannot reach into MK-CM Y2"):
        world.offer(auction, application, (1, 10, 5))
    gate.cancel_auction(world["operator"], auction, reason="A test")
    world.obligation(application, 30, last_day=later.last_day)
    with refused("only 20 MW of entry capacity"):
        world.obligation(application, 21, last_day=later.last_day)


def test_a_change_that_leaves_the_offers_valid_does_not_stop_publication(world):
    home, auction = world.accepted(world.cmu("home")), world.auction()
    world.offer(auction, home, (1, 10))
    world.clear(auction)
    results.approve_result(world["nra_mk"], auction)
    world.obligation(home, 5)
    assert results.publish(world["operator"], auction).state == "published"
