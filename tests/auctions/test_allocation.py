"""All three ways to allocate entry capacity end in holdings and a revenue (Art. 13)."""

from datetime import timedelta
from decimal import Decimal as D

import pytest

from auctions import queries
from auctions.operations import entry_sale, gate
from registry.models import Holding
from registry.operations import transfers, verification
from settlement.operations import revenue
from tests.support.commands import as_json
from tests.support.world import refused


def holdings():
    return list(Holding.objects.order_by("cmu").values_list("quantity_mw", flat=True))


def explicit(world):
    return world.auction(allocation="explicit", entry_gate_closes_at=world.now + timedelta(hours=1))


def bid(world, auction, application, *bids):
    rows = [{"price": D(price), "quantity_mw": D(mw)} for price, mw in bids]
    return entry_sale.bid(
        world.owner_of(application.cmu), auction, application=application, bids=rows
    )


@pytest.fixture
def bidders(world):
    assert world.greek_period
    return [world.accepted(world.cmu(party, mw=400)) for party in ("provider", "rival", "home")]


def settled_revenue(world, auction, tmp_path):
    clearing = world.publish(auction)
    (tmp_path / "replay.zip").write_bytes(clearing.folder)
    split = revenue.split_revenue(world["operator"], outcome=clearing.borders.get(full=True))
    assert (
        as_json("clear_auction", tmp_path / "replay.zip")["borders"]["GR"]["revenue"]
        == split.host + split.neighbour
    )
    return split.host + split.neighbour


@pytest.mark.parametrize(
    ("allocation", "held", "euros"),
    [("implicit", [50, 150], 30_000 * 200), ("pre-auction", [100, 100], 10_000 * 200)],
)
def test_implicit_and_pre_auction(world, bidders, tmp_path, allocation, held, euros):
    """The pre-auction passes over the lump, and fills the border with the dearer pair."""
    first, second, home = bidders
    third = world.accepted(world.cmu("rival"))
    auction = world.auction(allocation=allocation)
    world.offer(auction, first, (10_000, 100))
    world.offer(auction, second, (20_000, 150, 1, False))
    world.offer(auction, third, (40_000, 100))
    world.offer(auction, home, (50_000, 400))
    assert (settled_revenue(world, auction, tmp_path), holdings()) == (euros, held)


def test_explicit_sale_then_offers_up_to_the_holding_paid_as_domestic(world, bidders, tmp_path):
    first, second, home = bidders
    auction = explicit(world)
    bid(world, auction, first, (1, 1))
    bid(world, auction, first, (9000, 150))
    bid(world, auction, second, (4000, 100))
    assert not queries.entry_bids(world["operator"]).exists()
    with refused("Sell its entry capacity first"):
        gate.close_gate(world["operator"], auction, reason="Early")
    world.now += timedelta(hours=1)
    with refused("closed on"):
        bid(world, auction, second, (9999, 100))
    for _ in range(2):
        entry_sale.sell_due(world.now)
    assert (holdings(), queries.entry_bids(world["operator"]).count()) == ([150, 50], 2)

    with refused("holding of entry capacity, 50 MW"):
        world.offer(auction, second, (1, 60))
    transfer = transfers.notify_transfer(
        world["provider"],
        first.cmu.holdings.get(),
        receiver_code=second.cmu.code,
        quantity_mw=D(10),
    )
    transfers.decide_transfer(
        world["operator"],
        transfers.answer_transfer(world["rival"], transfer, answer="accepted"),
        decision="recorded",
    )
    world.offer(auction, second, (1, 60))
    world.offer(auction, first, (2, 140))
    world.offer(auction, home, (50_000, 400))
    assert (settled_revenue(world, auction, tmp_path), holdings()) == (4000 * 200, [140, 60])
    assert second.cmu.obligations.get().price == 50_000
    assert set(world.period.entry_capacities.values_list("reserved_mw", flat=True)) == {0}


def test_bids_and_the_timetable_are_checked(world, bidders):
    first, second, home = bidders
    for values in (
        {"allocation": "explicit"},
        {"entry_gate_closes_at": world.now},
        {"allocation": "explicit", "entry_gate_closes_at": world.now + timedelta(9)},
    ):
        with refused(field="entry_gate_closes_at"):
            world.draft_auction(**values)
    auction = explicit(world)
    for application, bids, words in (
        (home, [(1, 1)], "Only a foreign CMU"),
        (first, [(1, 1), (1, 2)], "different prices"),
        (first, [(1, 401)], "the 400 MW"),
        (first, [], "at least one"),
    ):
        with refused(words):
            bid(world, auction, application, *bids)
    bid(world, auction, first, (5, 10))
    bid(world, auction, second, (5, 10))
    verification.verify_again(
        world["tso_gr"], second.cmu.units.get(), result="lost", reason="Closed"
    )
    with refused("Say why"):
        entry_sale.sell(world["operator"], auction)
    entry_sale.sell(world["operator"], auction, reason="All are in")
    assert holdings() == [10]
    with refused("has been sold"):
        bid(world, auction, first, (5, 10))
    gate.cancel_auction(world["operator"], auction, reason="A test")
    assert holdings() == [0]
    implicit = world.auction()
    assert implicit.borders.get(entry_capacity__zone__code="GR").offered_mw == 200
    with refused("does not sell entry capacity"):
        bid(world, implicit, first, (5, 10))


def test_a_unit_bids_once_and_what_is_bought_and_unused_is_not_sold_again(world):
    unit = world.unit()
    alone, together = (world.accepted(world.cmu(of=of)) for of in ([unit], [unit, world.unit()]))
    auction = explicit(world)
    bid(world, auction, alone, (5, 10))
    with refused("shares a unit"):
        bid(world, auction, together, (5, 10))
    assert "What you may offer" in world.client("provider").get(f"/auctions/{auction.pk}/bid/").text
    world.publish(entry_sale.sell(world["operator"], auction, reason="All are in"))
    assert holdings() == [10]
    with refused("that it does not use"):
        explicit(world)


def test_an_aggregate_that_lost_a_unit_can_withdraw_its_bid_and_free_the_others(world):
    sound, lost = world.unit(), world.unit()
    alone, together = (world.accepted(world.cmu(of=of)) for of in ([sound], [sound, lost]))
    auction = explicit(world)
    bid(world, auction, together, (5, 10))
    verification.verify_again(world["tso_gr"], lost, result="lost", reason="Closed")
    with refused("not eligible"):
        bid(world, auction, together, (6, 10))
    bid(world, auction, together)
    assert bid(world, auction, alone, (5, 10)) == list(auction.entry_bids.filter(is_current=True))
