import pytest
from django.utils import timezone

from afrr.models import Submission
from auctions.models import Auction
from books.models import Verification
from core.errors import Refused
from demo import story
from registry.models import Move, Trade
from settlement.models import OutageFile


def test_it_never_mixes_with_real_data(world):
    with pytest.raises(Refused, match="organisations of its own"):
        story.load(world.now, print)


@pytest.mark.slow
def test_it_shows_the_books_over_the_years(db, sent):
    story.load(timezone.now(), lambda *_: None)
    early, late = Auction.objects.filter(state="published", is_rehearsal=False).order_by(
        "gate_closes_at"
    )
    assert ("T-4" in early.name, "T-1" in late.name, early.period) == (True, True, late.period)
    assert late.contracted_mw == early.clearings.get().cleared_mw > 0
    trade = Trade.objects.get(state="recorded")
    contract, border = trade.obligation, trade.buyer.holdings.latest("pk").entry_capacity
    assert (border.zone.code, contract.last_day.year - contract.first_day.year) == ("FR", 10)
    assert trade.buyer.provider != contract.cmu.provider
    assert border.allocated_mw == contract.quantity_mw
    assert set(Verification.objects.values_list("breaches", "inherited")) == {(0, 0)}
    assert Auction.objects.get(is_rehearsal=True).clearings.get().cleared_mw == 20
    assert (Move.objects.get().state, OutageFile.objects.get().proposed_count) == ("begun", 1)
    assert Submission.objects.exclude(agent=None).first().changes == {
        "added": {},
        "changed": {"SE3": ["battery-morning"]},
        "withdrawn": {"SE3": ["battery-evening"]},
    }
