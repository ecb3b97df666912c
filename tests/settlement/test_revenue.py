"""Revenue on the platform, and TSOs' costs."""

from datetime import timedelta
from decimal import Decimal as D

import pytest

from settlement.operations import costs, revenue
from settlement.queries import revenue as queries
from tests.support.world import refused, study_zip


def split(world, zone="GR", **values):
    outcome = queries.unsplit_borders(world["operator"]).get(
        border__entry_capacity__zone__code=zone
    )
    return revenue.split_revenue(world["operator"], outcome=outcome, **values)


@pytest.fixture
def published(world):
    world.publish(world.full_border_auction()[0])


def test_the_key_comes_from_the_latest_central_study_approved_by_the_allocation(world, published):
    assert world.greek_period
    today = world.now.date()
    world.study(study_zip(gr_short=2), scenario="central", approved_on=today - timedelta(2))
    world.study(study_zip(gr_short=3), scenario="with_mechanisms", approved_on=today - timedelta(1))
    world.study(study_zip(gr_short=3), scenario="central", approved_on=None)
    world.now += timedelta(days=5)
    world.study(study_zip(gr_short=4), scenario="central", approved_on=today + timedelta(3))
    result = split(world)
    assert (result.stress_percent, result.shared_percent, result.host, result.neighbour) == (
        50,
        50,
        4_500_000,
        1_500_000,
    )
    with refused("split once"):
        revenue.split_revenue(world["operator"], outcome=result.outcome)


def test_with_no_central_study_the_stress_is_unknown_and_not_zero(world, published):
    assert world.greek_period
    world.org("rcc").studies.update(approved_on=None)
    with refused("concurrent stress is unknown"):
        split(world)


def test_the_host_keeps_all_when_a_condition_is_not_met(world, published):
    result = split(world)
    assert [each["article"] for each in result.conditions if not each["met"]] == ["Art. 12(1), (2)"]
    assert (result.host, result.neighbour) == (6_000_000, 0)


def test_a_split_on_a_wrong_record_is_replaced_and_both_nras_hear_of_it(world, published):
    first = split(world)
    assert world.greek_period
    world.mechanism.direct_interconnectors.add(world.zones["GR"])  # for years to come
    assert (
        revenue.split_again(world["operator"], first, reason="Entered late").neighbour == 2_751_000
    )
    assert "is split" in world.org("nra_gr").notices.first().subject
    with refused("A later split"):
        revenue.split_again(world["operator"], first, reason="Again")


def test_a_border_that_is_not_full_shares_nothing(world, published):
    result = split(world, "BG")
    assert (
        {each["article"]: each["met"] for each in result.conditions}["Art. 12(6)"],
        result.shared,
    ) == (False, 0)


def test_another_key_needs_an_agreement_and_a_tso_of_that_zone(world, published):
    assert world.greek_period
    with refused("Name the agreement"):
        split(world, host_key=D("0.6"))
    with refused("Choose a TSO of GR"):
        split(world, neighbour_tso=world.org("tso_bg"))
    assert (
        split(world, host_key=D("0.6"), agreement="Of 2025").neighbour == 2_200_800
    )  # 6m x 91.7% x 0.4


def test_owners_that_are_not_tsos_and_the_key_on_its_curve(world, published):
    assert world.greek_period
    owners = [{"name": "Cable Ltd", "key": D("0.3")}]
    with refused("Name the agreement"):
        split(world, owners=owners)
    with refused("add up to 1 at most"):
        split(world, owners=owners, host_key=D("0.8"), agreement="Of 2025")
    result = split(world, owners=owners, agreement="Of 2025")
    # 6m x 91.7% = 5,502,000 are shared: 30% and 20% of that leave the host.
    assert (result.to_other_owners, result.neighbour, result.host) == (
        1_650_600,
        1_100_400,
        3_249_000,
    )
    page = world.client("nra_gr").get(f"/revenue-splits/{result.pk}/")
    assert "{},{}".format(*page.context["point"]) in page.context["curve"].split()
    assert page.text.count(">Met<") == 4


@pytest.fixture
def budget(world):
    figures = {"operational": D(80_000), "investment": D(20_000), "description": "Checks"}
    with refused("takes no foreign capacity from your area"):
        costs.notify_budget(world["tso_mk"], period=world.period, **figures)
    return costs.notify_budget(world["tso_gr"], period=world.period, **figures)


def state(world, budget, nra, amount):
    return costs.state_amount(world[nra], budget, amount=D(amount), opinion="Fair")


def test_costs_are_agreed_only_when_both_nras_state_the_same(world, budget):
    with refused("budget is only €100,000"):
        state(world, budget, "nra_gr", 100_001)
    state(world, budget, "nra_gr", 90_000)
    assert state(world, budget, "nra_mk", 70_000).agreed is None
    with refused("not agreed"):
        costs.specify_coverage(world["nra_mk"], budget, coverage="A levy")
    costs.revise_budget(world["tso_gr"], budget, investment=D(10_000))
    assert state(world, budget, "nra_gr", 70_000).agreed is None
    borne = state(world, budget, "nra_mk", 70_000).borne
    assert (borne.by_mechanism, borne.recoverable_at_home) == (70_000, 20_000)
    with refused("agreed an amount already"):
        costs.revise_budget(world["tso_gr"], budget, investment=D(0))
    with refused("budget for this period already"):
        costs.notify_budget(world["tso_gr"], period=world.period, operational=D(1), description="x")


def test_the_mechanism_bears_what_was_agreed_and_the_rest_is_recovered_at_home(world, budget):
    for nra in ("nra_gr", "nra_mk"):
        state(world, budget, nra, 70_000)
    with refused("has not specified"):
        costs.reimburse(world["operator"], budget, amount=D(1))
    costs.specify_coverage(world["nra_mk"], budget, coverage="A levy")
    with refused("has not reported"):
        costs.allow_recovery(world["nra_gr"], budget, amount=D(1), means="Tariffs")
    assert (
        costs.report_actual(world["tso_gr"], budget, actual=D(60_000)).borne.by_mechanism == 60_000
    )
    with refused("at most €60,000"):
        costs.reimburse(world["operator"], budget, amount=D(70_000))
    costs.report_actual(world["tso_gr"], budget, actual=D(95_000))
    costs.reimburse(world["operator"], budget, amount=D(70_000))
    with refused("reimbursed already"):
        costs.report_actual(world["tso_gr"], budget, actual=D(60_000))
    with refused("Only €25,000"):
        costs.allow_recovery(world["nra_gr"], budget, amount=D(30_000), means="Tariffs")
    assert "Decide on the rest" in world.client("nra_gr").get("/").text
    assert (
        costs.allow_recovery(world["nra_gr"], budget, amount=D(25_000), means="x").state
        == "Recovered"
    )
    with refused("has decided on the rest"):
        costs.report_actual(world["tso_gr"], budget, actual=D(99_000))
