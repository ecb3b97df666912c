"""The operator's corrections. 100 MW at EUR 48,000 earn 400,000 a month."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile

from registry.models import Obligation, Trade
from registry.operations import corrections, mechanisms
from registry.queries.positions import area_years, remaining
from settlement.models import CheckTally, Statement
from settlement.operations import terminations
from settlement.queries.statements import replay_folder, unsettled_periods
from tests.support.commands import as_json
from tests.support.money import at, balance, report
from tests.support.world import refused

DECEMBER = {"first_day": date(2030, 12, 1), "last_day": date(2030, 12, 31)}


@pytest.fixture
def contract(market):
    """October to December are settled."""
    market.check_terms()
    market.payment_terms()
    made = market.obligation(market.accepted(market.cmu("home", mw=150)), 100)
    market.settle()
    return made


def later(market):
    market.now += timedelta(hours=1)
    return market["operator"]


def correct(market, obligation, **changes):
    names = ("quantity_mw", "price", "first_day", "last_day", "origin")
    obligation.refresh_from_db()
    values = {name: getattr(obligation, name) for name in names} | {"reason": "A slip"}
    return corrections.correct_obligation(later(market), obligation, **values | changes)


def void(market, obligation):
    return corrections.void_obligation(later(market), obligation, reason="A slip")


def reverse(market, obligation):
    obligation.refresh_from_db()
    return terminations.reverse_termination(later(market), obligation.termination, reason="A slip")


def requalify(market, application, **changes):
    names = ("derating_factor", "new_capacity_mw", "max_duration_years", "area", "is_clean")
    application.refresh_from_db()
    values = {name: getattr(application, name) for name in names} | {"reason": "A slip"}
    return corrections.correct_prequalification(later(market), application, **values | changes)


def settled(market, party="home"):
    later(market)
    market.settle()
    return balance(market, party)


def trade(market, source, buyer, mw, **days):
    return market.obligation(buyer, mw, market="secondary", taken_from=source, **days or DECEMBER)


@pytest.mark.parametrize(
    ("changes", "earned"),
    [
        ({"quantity_mw": D(10)}, 120_000),
        ({"quantity_mw": D(150)}, 1_800_000),
        ({"price": D(4_800)}, 120_000),
        ({"first_day": date(2030, 11, 16)}, 600_000),
        ({"last_day": date(2030, 10, 31)}, 400_000),
        ({"first_day": date(2031, 2, 1)}, 0),
    ],
)
def test_the_next_settlement_follows_a_corrected_obligation(
    market, contract, changes, earned, tmp_path
):
    correct(market, contract, **changes)
    assert [why for _, why in unsettled_periods(market["operator"])] == [
        "again, since its records have changed"
    ]
    assert settled(market) == earned
    assert market.settle().issued == 0
    for statement in Statement.objects.all():
        assert statement.reason == ("The contract was corrected." if statement.corrects else "")
        (folder := tmp_path / str(statement.pk)).mkdir()
        for file in replay_folder(statement):
            (folder / file.name).write_bytes(file.content)
        assert as_json("settle", folder)["months"][-1]["net"] == statement.net

    correct(market, contract, **{name: getattr(Obligation(**ORIGINAL), name) for name in changes})
    assert settled(market) == 1_200_000


ORIGINAL = {
    "quantity_mw": D(100),
    "price": D(48_000),
    "first_day": date(2030, 10, 1),
    "last_day": date(2031, 9, 30),
}


def test_an_earlier_statement_is_still_explained_at_its_own_price(market, contract):
    correct(market, contract, price=D(4_800))
    page = market.client("home").get(f"/statements/{Statement.objects.first().pk}/")
    assert "48,000" in page.text and "4,800" not in page.text


def test_those_concerned_are_told_and_the_tso_learns_no_price(market, contract):
    correct(market, contract, price=D(47_000), reason="Typed wrong")
    for party in ("home", "nra_mk", "tso_mk"):
        notice = market.org(party).notices.first()
        assert notice.subject.startswith("Corrected: OBL-") and "Typed wrong" in notice.body
        assert ("€47,000" in notice.body) == (party != "tso_mk")
    assert "47,000" not in market.client("tso_mk").get(f"/obligations/{contract.pk}/").text
    assert "was €48,000" in market.client("operator").get(f"/obligations/{contract.pk}/").text


def test_a_correction_keeps_the_rules_of_recording(market, contract):
    for words, changes in (
        ("Only 150 MW of its qualified", {"quantity_mw": D(151)}),
        ("may last 1 year", {"last_day": date(2032, 9, 30)}),
        ("must begin within", {"first_day": date(2030, 9, 1)}),
        ("must not come before", {"last_day": date(2030, 1, 1)}),
        ("above 0 MW", {"quantity_mw": D(0)}),
        ("figures that it has", {}),
        ("Say why", {"quantity_mw": D(1), "reason": " "}),
    ):
        with refused(words):
            correct(market, contract, **changes)


def test_a_void_obligation_leaves_no_payment_penalty_or_trace_in_reports(market, contract):
    market.check(contract.cmu, at(12, 10), 0)
    assert settled(market) == 1_000_000
    void(market, contract)
    assert (settled(market), CheckTally.objects.get().non_available_kwh) == (0, 0)
    assert Statement.objects.latest("pk").reason == "The contract is void."
    assert report(market, "acer", "anonymous-obligations") == []
    with refused("void"):
        void(market, contract)
    with refused("void"):
        market.terminate(contract, date(2030, 12, 31))
    market.obligation(contract.cmu.applications.get(), 150)  # its MW are free again


def test_a_lower_contract_lowers_a_lack(market, contract):
    market.check(contract.cmu, at(12, 10), 60)
    assert settled(market) == 1_200_000 - 40 * 2000
    correct(market, contract, quantity_mw=D(70))
    assert settled(market) == 3 * 280_000 - 10 * 2000


def test_entry_capacity_follows_a_foreign_obligation(market):
    border = market.figure(market.period, 200)
    contract = market.obligation(market.accepted(market.cmu(mw=300)), 150)
    with refused("only 50 MW are free"):
        correct(market, contract, quantity_mw=D(201))
    for step, free_mw in (
        (lambda: correct(market, contract, quantity_mw=D(200)), 0),
        (lambda: correct(market, contract, quantity_mw=D(20), **DECEMBER), 180),
        (lambda: void(market, contract), 200),
    ):
        step()
        border.refresh_from_db()
        assert border.free_mw == free_mw


def test_after_a_trade_the_price_follows_and_the_traded_mw_stay(market, contract):
    bought = trade(market, contract, market.accepted(market.cmu("rival", zone="MK")), 40)
    with refused("More than that is passed on from 1 Dec 2030"):
        correct(market, contract, quantity_mw=D(39))
    with refused("passed on"):
        correct(market, contract, last_day=date(2030, 12, 30))
    with refused(bought.reference, "Void that first"):
        void(market, contract)
    with refused("A trade is not corrected"):
        correct(market, bought, quantity_mw=D(1))
    correct(market, contract, quantity_mw=D(50), price=D(24_000))
    assert (settled(market), balance(market, "rival")) == (2 * 100_000 + 20_000, 80_000)

    void(market, bought)
    assert (settled(market), balance(market, "rival")) == (300_000, 0)


@pytest.mark.parametrize("zone", ["GR", "BG", "MK"])
def test_a_void_trade_gives_the_entry_capacity_back(market, zone):
    border, other = market.figure(market.period, 100), market.figure(market.period, 40, "BG")
    contract = market.obligation(market.accepted(market.cmu()), 100)
    void(market, trade(market, contract, market.accepted(market.cmu("rival", zone=zone)), 40))
    other.refresh_from_db()
    assert remaining(contract).least_mw(market.period.days) == 100
    assert (border.holdings.get(cmu=contract.cmu).quantity_mw, other.free_mw) == (100, 40)


def test_a_trade_is_not_voided_once_its_seller_has_sold_the_mw_again(market, contract):
    bought = trade(market, contract, market.accepted(market.cmu("rival", zone="MK")), 40)
    again = market.obligation(contract.cmu.applications.get(), 90, **DECEMBER)
    with refused(again.reference, "would owe 190 MW", "can owe 150 MW"):
        void(market, bought)


def test_an_award_stands_and_an_agreed_trade_is_voided_with_both_parties_told(market):
    auction, _, home = market.full_border_auction()
    market.publish(auction)
    award = home.cmu.obligations.get()
    with refused("award of a published auction"):
        void(market, award)
    buyer = market.accepted(market.cmu("rival", zone="MK")).cmu
    void(market, market.trade(award, buyer, 10, date(2031, 3, 1), date(2031, 3, 31)))
    assert remaining(award).least_mw(award.days) == award.quantity_mw
    assert (Trade.objects.get().state, Trade.objects.get().reason) == ("rejected", "A slip")
    for party in ("home", "rival"):
        assert market.org(party).notices.first().body == "Voided by the operator. A slip"


def test_a_contract_that_followed_its_plant_can_go_back_and_be_corrected(market, contract):
    market.sell(contract.cmu.units.get(), "rival", with_contracts=True)
    void(market, market.record(Trade.objects.get()))
    assert remaining(correct(market, contract, quantity_mw=D(10))).most_mw() == 10


@pytest.mark.parametrize("slip", [{"derating_factor": D("0.5")}, {"result": "rejected"}])
def test_mw_do_not_come_back_to_a_cmu_whose_result_was_lowered_since(market, contract, slip):
    application = contract.cmu.applications.get()
    market.terminate(contract, date(2030, 9, 30))
    requalify(market, application, **slip)
    with refused("would owe 100 MW", "now qualifies it for"):
        reverse(market, contract)
    assert requalify(market, application, derating_factor=D("0.7")).qualified_mw == 105
    reverse(market, contract)
    assert remaining(contract).most_mw() == 100


def test_a_contract_that_owed_nothing_comes_back_in_the_corrected_area(market):
    market.payment_terms()
    wrong, right = market.area("Wrong"), market.area("Right")
    results = [market.accepted(market.cmu("home"), area=wrong) for _ in range(2)]
    ended, sold = (market.obligation(each, mw) for each, mw in zip(results, (100, 70), strict=True))
    market.terminate(ended, date(2030, 9, 30))
    buyer = market.accepted(market.cmu("rival", zone="MK"))
    bought = trade(market, sold, buyer, 70, first_day=sold.first_day, last_day=sold.last_day)
    for each in results:
        requalify(market, each, area=right)
    reverse(market, ended)
    void(market, bought)
    assert [area_years(each)[0].least_mw for each in (wrong, right)] == [0, 170]


def test_the_form_warns_where_the_periods_factor_is_another(market):
    application = market.accepted(market.cmu("home"), factor="0.5")
    table = ContentFile(b"technology,factor\nccgt,0.9\n", "factors.csv")
    mechanisms.upload_derating_table(market["operator"], market.period, file=table)
    page = market.client("operator").get(f"/applications/{application.pk}/correct/")
    assert "factor for it is now 0.9" in page.text
    assert requalify(market, application, derating_factor=None).qualified_mw == 90


def test_a_reversed_termination_pays_its_days_and_returns_its_fee(market):
    market.check_terms()
    market.payment_terms(termination_fee_per_mw=D(10_000))
    contract = market.obligation(market.accepted(market.cmu("home")), 100)
    market.check(contract.cmu, at(12, 10), 0)  # 200,000
    for _ in range(2):
        later(market)
        market.terminate(contract, date(2030, 11, 30))
        with refused("Reverse that first"):
            void(market, contract)
        assert settled(market) == 800_000 - 1_000_000  # the fee is above the penalties
        termination = reverse(market, contract)
        assert settled(market) == 1_200_000 - 200_000
        assert CheckTally.objects.get().non_available_kwh == 100_000
    with refused("reversed already"):
        terminations.reverse_termination(market["operator"], termination, reason="Again")
    listed = market.client("home").get("/api/v1/terminations/").json()["results"]
    assert [(each["obligation"], bool(each["reversed_at"])) for each in listed] == [
        (contract.pk, True)
    ] * 2
    check = market.client("operator").get("/api/v1/checks/").json()["results"][0]
    assert D(check["commitment_mw"]) == 100


def test_a_fee_for_a_contract_that_had_not_begun_is_returned_too(market):
    market.payment_terms(termination_fee_per_mw=D(10_000))
    days = {"first_day": date(2031, 5, 1), "last_day": date(2031, 9, 30)}
    contract = market.obligation(market.accepted(market.cmu("home")), 100, **days)
    market.terminate(contract, date(2031, 4, 30))
    assert settled(market) == -1_000_000
    reverse(market, contract)
    assert settled(market) == 0


def test_a_termination_is_not_reversed_once_its_mw_or_entry_capacity_have_gone(market):
    market.payment_terms()
    border, greek = market.figure(market.period, 150), market.accepted(market.cmu())
    market.terminate(contract := market.obligation(greek, 100), date(2030, 9, 30))
    for application, words in (
        (market.accepted(), "only 50 MW are free"),
        (greek, "taken on OBL-"),
    ):
        other = market.obligation(application, 100)
        with refused(words):
            reverse(market, contract)
        void(market, other)
    reverse(market, contract)
    border.refresh_from_db()
    assert border.free_mw == 50


def test_a_prequalification_is_corrected_and_raised_for_an_uprated_unit(market):
    application = market.accepted(market.cmu("home"), factor="0.09")
    assert requalify(market, application, derating_factor=D("0.9")).qualified_mw == 90
    with refused("the result that it has"):
        requalify(market, application)
    market.resize(application.cmu.units.get(), 120)
    raised = requalify(market, application, new_capacity_mw=D(20), max_duration_years=10)
    assert (raised.qualified_mw, raised.existing_mw) == (108, 90)
    for party in ("home", "tso_mk", "nra_mk"):
        assert market.org(party).notices.first().subject.startswith("Corrected to accepted for 108")
    with refused("has only 120 MW"):
        requalify(market, application, new_capacity_mw=D(121))


def test_a_prequalification_does_not_fall_below_its_contracts_and_cuts_an_offer(market):
    application, auction = market.accepted(market.cmu("home")), market.opened(market.period)
    market.obligation(application, 50)
    market.offer(auction, application, (1000, 50))
    for changes in ({"derating_factor": D("0.49")}, {"result": "rejected"}):
        with refused("It owes 50 MW under this result"):
            requalify(market, application, **changes)
    requalify(market, application, derating_factor=D("0.7"))
    assert "will be cut" in market.org("home").notices.first().subject
    assert market.published(auction).cleared_mw == 20
    other = requalify(market, market.accepted(), result="rejected")
    assert (other.state, other.qualified_mw) == ("rejected", None)


def test_contracts_follow_a_corrected_area_also_through_later_steps(market):
    market.payment_terms()
    wrong, right = market.area("Wrong"), market.area("Right")
    application = market.accepted(market.cmu("home"), area=wrong)
    contract = market.obligation(application, 100)
    requalify(market, application, area=right)
    assert [area_years(each)[0].least_mw for each in (wrong, right)] == [0, 100]
    market.terminate(contract, date(2031, 6, 30))
    years = [area_years(each)[0] for each in (wrong, right)]
    assert [(each.least_mw, each.most_mw) for each in years] == [(0, 0), (0, 100)]
