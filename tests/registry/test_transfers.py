"""Transfers of entry capacity (Art. 27(3))."""

import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal as D

import pytest
from django.db import IntegrityError, connection

from core.errors import Refused
from registry.models import EntryCapacity, Holding, Transfer
from registry.operations import transfers, verification
from tests.registry.holdings import accepted, holding_of, notify
from tests.support.world import refused


def held():
    return list(Holding.objects.order_by("pk").values_list("quantity_mw", flat=True))


def test_it_moves_only_once_the_operator_records_it(world):
    holding, receiver = holding_of(world), world.cmu("rival")
    transfer = notify(world, holding, receiver, "40.5")
    with refused("the transfer is notified"):
        transfers.decide_transfer(world["operator"], transfer, decision="recorded")
    transfers.answer_transfer(world["rival"], transfer, answer="accepted")
    with refused("the transfer is accepted"):
        transfers.withdraw_transfer(world["provider"], transfer)
    assert held() == [100]
    transfers.decide_transfer(world["operator"], transfer, decision="recorded")
    assert (held(), EntryCapacity.objects.get(zone__code="GR").allocated_mw) == (
        [D("59.5"), D("40.5")],
        100,
    )
    assert "holds only 59.5 MW" in world.client("operator").get(f"/holdings/{holding.pk}/").text


def test_a_transfer_is_checked(world):
    holding, receiver = holding_of(world), world.cmu("rival")
    for other in (
        world.cmu("rival", zone="BG"),
        world.cmu("rival", of=[world.submitted("rival")]),
        holding.cmu,
    ):
        with refused("No other eligible CMU in GR"):
            notify(world, holding, other, 1)
    notify(world, holding, receiver, 70)
    for mw in (0, 31):
        with refused("at most the 30 MW"):
            notify(world, holding, receiver, mw)
    world.now += timedelta(days=300)
    with refused("is over"):
        notify(world, holding, receiver, 1)


def test_what_is_declined_withdrawn_or_rejected_is_free_again(world):
    holding, receiver = holding_of(world), world.cmu("rival")
    transfers.answer_transfer(
        world["rival"], notify(world, holding, receiver, 100), answer="declined"
    )
    transfers.withdraw_transfer(world["provider"], notify(world, holding, receiver, 100))
    transfer = accepted(world, holding, receiver, 100)
    with refused("Tell the providers why"):
        transfers.decide_transfer(world["operator"], transfer, decision="rejected")
    transfers.decide_transfer(world["operator"], transfer, decision="rejected", reason="Too late")
    assert notify(world, holding, receiver, 100).state == "notified"


def test_both_sides_are_still_eligible_when_it_is_recorded(world):
    holding, receiver = holding_of(world), world.cmu("rival")
    transfer = accepted(world, holding, receiver, 1)
    verification.verify_again(world["tso_gr"], receiver.units.get(), result="lost", reason="Closed")
    with refused("is not eligible"):
        transfers.decide_transfer(world["operator"], transfer, decision="recorded")


def test_the_database_itself_holds_the_maximum(world):
    holding_of(world)
    with pytest.raises(IntegrityError):
        EntryCapacity.objects.filter(zone__code="GR").update(allocated_mw=D("200.001"))


def at_once(action, items):
    """Each on its own connection. Returns how many succeeded."""
    barrier = threading.Barrier(len(items))

    def attempt(item):
        barrier.wait()
        try:
            return bool(action(item))
        except Refused:
            return False
        finally:
            connection.close()

    with ThreadPoolExecutor(len(items)) as pool:
        return sum(pool.map(attempt, items))


def test_transfers_of_the_same_mw_at_the_same_moment_cannot_both_succeed(committed_world):
    world = committed_world
    holding, receivers = holding_of(world), [world.cmu("rival") for _ in range(4)]

    def notify_all(receiver):
        return notify(world, Holding.objects.get(pk=holding.pk), receiver, 100)

    assert at_once(notify_all, receivers) == 1

    # Even were several accepted for the same MW, as after a contest, only one could be recorded.
    twins = [
        Transfer.objects.create(
            holding=holding, receiver=each, quantity_mw=100, state="accepted", notified_at=world.now
        )
        for each in receivers
    ]

    def record(twin):
        fresh = Transfer.objects.get(pk=twin.pk)
        return transfers.decide_transfer(world["operator"], fresh, decision="recorded")

    assert at_once(record, twins) == 1
    assert held() == [0, 100]


def test_awards_at_the_same_moment_stay_within_the_maximum(committed_world):
    world = committed_world
    assert world.entry_capacity
    applications = [world.accepted() for _ in range(4)]
    assert at_once(lambda each: world.obligation(each, 90), applications) == 2
    assert held() == [90, 90]
