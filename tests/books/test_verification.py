"""`verify_books` names each breach. The rows here are damaged behind the operations' back."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

import pytest
from django.conf import settings

from auctions.models import Auction, Clearing, PairOutcome
from books import operations
from books.models import Verification
from registry.models import CommitmentEntry, EntryCapacity, Holding, Movement, Obligation, Unit
from registry.operations import cover
from registry.signals import trade_to_be_recorded
from settlement.models import AvailabilityCheck
from tests.books.market import breaches
from tests.support.commands import output, refusal


@pytest.fixture
def scene(unchecked):
    """GR's 200 MW are awarded, 50 of them are traded, and one hour is checked."""
    auction, greek, unchecked.home = unchecked.full_border_auction()
    unchecked.publish(auction)
    unchecked.contract = greek.cmu.obligations.get()
    unchecked.buyer = unchecked.accepted(unchecked.cmu("rival"))
    unchecked.trade(unchecked.contract, unchecked.buyer.cmu, 50)
    unchecked.check(greek.cmu, datetime(2030, 12, 10, 17, tzinfo=UTC), 150)
    assert breaches() == []
    return unchecked


def borders():
    return EntryCapacity.objects.filter(zone__code="GR")


def bought():
    return Obligation.objects.filter(market="secondary")


DAMAGE = {
    "MW 1: GR into MK-CM Y1: 300 MW are contracted": lambda: bought().update(
        taken_from=None, quantity_mw=100
    ),
    "MW 2: GR into MK-CM Y1: the maximum is given as 300 MW": lambda: borders().update(
        maximum_mw=300
    ),
    "what is held is given as 10 MW, and the ledger has 200 MW": lambda: borders().update(
        allocated_mw=10
    ),
    "what is on offer is given as 1 MW": lambda: EntryCapacity.objects.filter(
        zone__code="BG"
    ).update(reserved_mw=1),
    "the excess is given as 5 MW": lambda: borders().update(excess_mw=5),
    "what auctions offer is given as 200 MW": lambda: Auction.objects.update(state="approved"),
    "is given as 7 MW, and the ledger has 50 MW": lambda: Holding.objects.update(quantity_mw=7),
    "holds less than 0 MW": lambda: Movement.objects.filter(cause="trade").update(quantity_mw=201),
    "differs from day to day": lambda: Movement.objects.filter(cause="allocation").update(
        last_day=date(2031, 9, 29)
    ),
    "250 MW are held, on offer or held back": lambda: Movement.objects.filter(
        cause="allocation"
    ).update(quantity_mw=250),
    "MW 3: GR into MK-CM Y1: 200 MW are contracted": lambda: Movement.objects.filter(
        cause="allocation"
    ).delete(),
    "owes 50 MW more than it holds": lambda: Movement.objects.filter(cause="trade").delete(),
    "MW 4: OBL-": lambda: bought().update(price=1),
    "changes how much the mechanism has bought": lambda: CommitmentEntry.objects.filter(
        change_mw=-50
    ).delete(),
    "Ledger: OBL-": lambda: Obligation.objects.filter(quantity_mw=300).update(quantity_mw=301),
    "names another CMU or border": lambda: CommitmentEntry.objects.update(zone=None),
    "cleared 300 MW, and was awarded 0 MW": lambda: CommitmentEntry.objects.update(
        cause="recording"
    ),
    "MW 5: CMU-": lambda: CommitmentEntry.objects.filter(change_mw=300).update(change_mw=401),
    "MW 6: Auction": lambda: PairOutcome.objects.filter(cleared_mw=200).update(cut_to_mw=250),
    "MW 7: CMU-": lambda: AvailabilityCheck.objects.update(available_mw=301),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_each_kind_of_damage_is_named(scene, words):
    DAMAGE[words]()
    found = breaches()
    assert any(words in each for each in found), found
    assert not any("inherited" in each for each in found)


def test_a_plant_that_serves_twice_is_named(scene):
    unit, greek = scene.home.cmu.units.get(), scene.greek_period
    together = scene.cmu(of=[scene.unit(), scene.unit()])
    scene.obligation(scene.accepted(together, greek), 10)
    for twin, words in (
        (scene.contract.cmu.units.get(), "serves this mechanism"),
        (together.units.first(), "serves two mechanisms"),
    ):
        Unit.objects.filter(pk=twin.pk).update(
            eic=unit.eic, state="lost", provider=scene.org("rival")
        )
        assert any(words in each for each in breaches())
        Unit.objects.filter(pk=twin.pk).update(eic=twin.eic)


def test_an_offer_that_was_thrown_out_for_one_kw_is_named(scene):
    why = "The pairs add up to 400 MW, more than the CMU's qualified de-rated capacity, 399.999 MW."
    Clearing.objects.update(exclusions={str(scene.home.offers.get().pk): why})
    assert "was left out, though part of it could be met" in breaches()[0]


def test_a_trade_over_a_lack_is_named(scene, monkeypatch):
    monkeypatch.setattr(trade_to_be_recorded, "send", lambda *_, **__: [])
    scene.now += timedelta(days=1)
    scene.obligation(scene.buyer, 10, market="secondary", taken_from=scene.contract)
    (found,) = breaches()
    assert found.startswith("MW 7: OBL-") and "2030-12-10 17:00 UTC" in found


def test_what_has_ended_above_a_lower_figure_cannot_be_contracted_again(unchecked, monkeypatch):
    period = unchecked.year(2)
    unchecked.figure(period, 200)
    application = unchecked.accepted(unchecked.cmu(mw=200), period)
    contract = unchecked.obligation(application, 200)
    unchecked.figure(period, 100)
    unchecked.terminate(contract, date(2031, 12, 31))
    assert breaches() == []
    monkeypatch.setattr(cover, "_require_within_maximum", lambda *_: None)
    unchecked.obligation(application, 101, first_day=date(2032, 1, 1))
    assert breaches() == [
        "MW 1: GR into MK-CM Y2: 101 MW are contracted on 2032-01-01, and the maximum is 100 MW."
    ]


def test_an_entry_is_never_changed(scene):
    for entry in (CommitmentEntry.objects.first(), Movement.objects.first()):
        with pytest.raises(TypeError, match="never changed"):
            entry.save()


def test_the_command_fails_on_a_breach(scene):
    assert "every law holds" in output("verify_books")
    bought().update(price=D(1))
    assert "Breaches: 1 (MW 4)" in refusal("verify_books")


def test_it_runs_once_a_day_and_tells_the_operator_and_the_nra(scene):
    assert settings.CELERY_BEAT_SCHEDULE["verify-books"]["task"] == "books.tasks.verify_books"
    for hours in (0, 1, 23):
        scene.now += timedelta(hours=hours)
        operations.verify_due(scene.now)
        scene.run_jobs()
        bought().update(price=D(1))
    assert list(Verification.objects.values_list("breaches", flat=True)) == [1, 0]
    for party in ("operator", "nra_mk"):
        notice, client = scene.org(party).notices.first(), scene.client(party)
        assert "break a law" in notice.subject
        assert "MW 4" in client.get(notice.link).text
        assert "Read the breaches" in client.get("/").text
