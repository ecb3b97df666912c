"""A holding of 100 MW of entry capacity, and the steps of a transfer from it."""

from decimal import Decimal as D

from registry.operations import transfers


def holding_of(world):
    assert world.entry_capacity
    return world.obligation(world.accepted(), 100).cmu.holdings.get()


def notify(world, holding, receiver, mw):
    return transfers.notify_transfer(
        world["provider"], holding, receiver_code=receiver.code.lower(), quantity_mw=D(mw)
    )


def accepted(world, holding, receiver, mw):
    return transfers.answer_transfer(
        world["rival"], notify(world, holding, receiver, mw), answer="accepted"
    )
