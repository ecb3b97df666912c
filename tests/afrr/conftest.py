import pytest

from tests.afrr.market import NOW, Market
from tests.support.world import World


@pytest.fixture
def market(db, sent, audited, time_machine, monkeypatch):
    """On 3 March 2031, with the 5th as its first trading day. The clock follows its world's."""
    time_machine.move_to(NOW, tick=False)
    world = World(NOW)
    monkeypatch.setattr("django.utils.timezone.now", lambda: world.now)
    return Market(world)
