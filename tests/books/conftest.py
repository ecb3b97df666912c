import pytest

from tests.books.market import START, Market, breaches
from tests.support.world import lift_audit_guard


@pytest.fixture
def unchecked(db, sent, audited, time_machine):
    time_machine.move_to(START)
    return Market()


@pytest.fixture
def market(unchecked):
    """Whatever a test does with it, the books must add up afterwards."""
    yield unchecked
    assert breaches() == []


@pytest.fixture
def committed_market(transactional_db, sent):
    yield Market()
    lift_audit_guard()
