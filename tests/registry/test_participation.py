"""Mechanisms, prequalification and obligations (Art. 27, 29)."""

from datetime import date, timedelta
from decimal import Decimal as D

import pytest

from core.errors import NotAllowed
from registry.models import Holding, Obligation
from registry.operations import applications, entry, mechanisms
from registry.queries import participation
from tests.support.world import refused


def change(world, **values):
    values.setdefault("direct_interconnectors", [])
    mechanisms.change_mechanism(world["operator"], world.mechanism, **values)


def test_a_mechanism_is_checked(world):
    values = {"code": "X", "name": "X", "zone": world.zones["MK"], "tso": world.org("tso_mk")}
    for wrong, words in (
        ({"zone": world.zones["GR"]}, "not in your organisation's country"),
        ({"tso": world.org("tso_gr")}, "no control area in MK"),
        ({"code": "mk-cm"}, "has this code already"),
        ({"direct_interconnectors": [world.zones["MK"]]}, "not a neighbour"),
        ({"co2_derogation_until": date(2029, 1, 1)}, "31 December 2028"),
    ):
        with refused(words):
            mechanisms.define_mechanism(world["operator"], **{**values, **wrong})


def test_periods_and_areas_are_checked(world):
    operator, last = world["operator"], world.period.last_day
    with refused("overlaps"):
        mechanisms.add_period(
            operator, world.mechanism, name="Y2", first_day=last, last_day=last + timedelta(9)
        )
    with refused("must not come before"):
        mechanisms.add_period(
            operator,
            world.mechanism,
            name="Y2",
            first_day=last + timedelta(9),
            last_day=last + timedelta(2),
        )
    attica = mechanisms.add_area(world["operator_gr"], world.greek_period.mechanism, name="Attica")
    with refused("another mechanism"):
        mechanisms.add_area(operator, world.mechanism, name="X", parent=attica)


@pytest.mark.parametrize("provider", ["provider", "home"])
@pytest.mark.parametrize(
    ("criteria", "words"),
    [
        ({"minimum_mw": D(31)}, "asks for 31 MW"),
        ({"allows_aggregates": False}, "no aggregated CMU"),
        ({"largest_aggregated_mw": D(19)}, "units of up to 19 MW"),
    ],
)
def test_the_same_criteria_hold_for_foreign_and_domestic_cmus(world, provider, criteria, words):
    cmu = world.cmu(provider, of=[world.unit(provider, mw=mw) for mw in (10, 20)])
    change(world, **criteria)
    with refused(words):
        world.application(cmu)
    change(world, minimum_mw=D(30), allows_aggregates=True, largest_aggregated_mw=D(20))
    assert world.accepted(cmu).qualified_mw == 30


def test_foreign_capacity_needs_an_open_mechanism_and_a_border(world):
    with refused("no border with GR"):
        world.application(world.cmu(zone="BG"), world.greek_period)
    change(world, direct_interconnectors=[world.zones["GR"]])
    with refused("takes part in MK-CM itself"):
        world.application()
    change(world, open_to_foreign=False)
    with refused("not open to foreign capacity"):
        world.application()


def test_an_application_is_checked(world):
    cmu = world.cmu()
    with refused("not eligible"):
        world.application(world.cmu(of=[world.submitted()]))
    with refused("900 g of fossil CO2"):
        world.application(world.cmu(co2_g_per_kwh=D(900), co2_kg_per_kw_year=D(351)))
    with refused("has only 100 MW"):
        world.application(cmu, new_mw=101)
    with pytest.raises(NotAllowed):
        applications.apply(world["rival"], cmu=cmu, period=world.period)
    world.application(cmu)
    with refused("has applied for this period already"):
        world.application(cmu)
    mechanisms.change_period(
        world["operator"], world.period, applications_close=world.now.date() - timedelta(2)
    )
    with refused("closed on"):
        world.application()


def test_an_intermediary_result_comes_before_the_final_one(world):
    operator, application = world["operator"], world.application(new_mw=40)
    applications.prequalify(
        operator, application, result="provisionally_rejected", reason="No permit"
    )
    with refused("finally accepted"):
        world.obligation(application, 1)
    applications.resubmit(world["provider"], application, new_capacity_mw=D(40), note="Here it is")
    applications.prequalify(
        operator, application, result="accepted", derating_factor=D("0.3333"), max_duration_years=10
    )
    assert (application.intermediary_result, application.qualified_mw, application.existing_mw) == (
        "provisionally_rejected",
        D("33.33"),
        D("19.998"),
    )
    with refused("awaits no result"):
        applications.prequalify(operator, application, result="rejected", reason="x")
    with refused("no final result"):
        applications.withdraw(world["provider"], application)
    with refused("cannot be submitted again"):
        applications.resubmit(world["provider"], application, new_capacity_mw=D(0))


def test_a_result_is_checked(world):
    application, place = (
        world.application(),
        mechanisms.add_area(world["operator"], world.mechanism, name="City"),
    )
    for values, field in (
        ({"result": "rejected"}, "reason"),
        ({"result": "accepted"}, "derating_factor"),
        ({"result": "accepted", "derating_factor": D(1), "area": place}, "area"),
        (
            {"result": "accepted", "derating_factor": D(1), "max_duration_years": 2},
            "max_duration_years",
        ),
    ):
        with refused(field=field):
            applications.prequalify(world["operator"], application, **values)


def test_last_years_application_starts_this_years(world):
    earlier, first = world.accepted(new_mw=40), world.period.last_day + timedelta(1)
    period = mechanisms.add_period(
        world["operator"],
        world.mechanism,
        name="Y2",
        first_day=first,
        last_day=first + timedelta(364),
    )
    again = world.client("provider").post(f"/api/v1/applications/{earlier.pk}/apply-again/").json()
    assert (again["period"], again["cmu"], again["new_capacity_mw"], again["state"]) == (
        period.pk,
        earlier.cmu_id,
        40,
        "submitted",
    )


def test_an_obligation_is_checked(world):
    application, period = world.accepted(world.cmu("home")), world.period
    world.obligation(application, 70)
    for mw, values, words in (
        (31, {}, "Only 30 MW of its qualified capacity"),
        (0, {}, "above 0 MW"),
        (1, {"first_day": period.first_day - timedelta(1)}, "must begin within"),
        (1, {"last_day": period.first_day - timedelta(1)}, "must not come before"),
        (1, {"last_day": period.last_day + timedelta(9)}, "may last 1 year"),
    ):
        with refused(words):
            world.obligation(application, mw, **values)


def test_a_secondary_obligation_takes_no_more_than_is_left(world):
    seller, buyer = (world.accepted(world.cmu("home")) for _ in range(2))
    source = world.obligation(seller, 50, first_day=world.period.first_day + timedelta(5))
    trade = {"market": "secondary", "taken_from": source, "first_day": source.first_day}
    world.obligation(buyer, 30, **trade)
    for application, mw, values, words in (
        (buyer, 21, trade, "Only 20 MW of it are left"),
        (seller, 1, trade, "another CMU's obligation"),
        (buyer, 1, {**trade, "first_day": world.period.first_day}, "It runs only from"),
        (buyer, 1, {**trade, "market": "primary"}, "Only a secondary obligation"),
    ):
        with refused(words):
            world.obligation(application, mw, **values)


def test_a_foreign_obligation_needs_entry_capacity(world):
    application = world.accepted(world.cmu(mw=300))
    with refused("set no entry capacity"):
        world.obligation(application, 1)
    assert world.entry_capacity.maximum_mw == 200
    world.obligation(application, 150)
    with refused("only 50 MW are free"):
        world.obligation(application, 51)
    assert (Obligation.objects.count(), Holding.objects.get().quantity_mw) == (1, 150)


def test_passing_on_an_earlier_contract_frees_no_more_than_is_held(world):
    assert world.entry_capacity
    first, last = world.period.last_day + timedelta(1), world.period.last_day + timedelta(300)
    later = mechanisms.add_period(
        world["operator"], world.mechanism, name="Y2", first_day=first, last_day=last
    )
    long = world.obligation(world.accepted(new_mw=100, max_duration_years=2), 100, last_day=last)
    world.obligation(
        world.accepted(world.cmu("home"), later), 30, market="secondary", taken_from=long
    )
    border = later.entry_capacities.create(
        zone=world.zones["GR"], maximum_mw=200, recommended_mw=200, set_at=world.now
    )
    for cmu in (long.cmu, world.cmu("rival")):
        entry.allocate(world["operator"], border, cmu, D(10), "A sale")
    entry.take_back_unused(world["operator"], border, D(20), "The sale is void")
    # The long contract has 70 MW left in that year, and holds them (law MW 3).
    assert (border.allocated_mw, [each.quantity_mw for each in border.holdings.all()]) == (
        70,
        [0, 70],
    )


def test_a_unit_serves_several_mechanisms_only_in_the_same_cmu(world):
    assert world.entry_capacity
    one, other = world.unit(), world.unit()
    together = world.cmu(of=[one, other])
    world.obligation(world.accepted(together, world.greek_period), 150)
    alone = world.accepted(world.cmu(of=[one]))
    with refused("Art. 29(6)"):
        world.obligation(alone, 10)
    with refused("Art. 29(6)"):
        world.offer(world.auction(), alone, (1, 1))


def test_owing_more_than_its_capacity_is_a_warning(world):
    assert world.entry_capacity
    cmu = world.cmu()
    world.obligation(world.accepted(cmu, world.greek_period), 60)
    world.obligation(world.accepted(cmu), 50)
    assert "add up to 110 MW" in world.org("provider").notices.first().body
    assert "Art. 20(3)" in world.client("operator").get(f"/cmus/{cmu.pk}/").text


def test_an_operator_sees_the_mw_that_its_applicants_owe_elsewhere_but_not_the_price(world):
    cmu = world.cmu()
    world.obligation(world.accepted(cmu, world.greek_period), 60)

    def seen(party):
        return [
            (each.quantity_mw, each.shown_price) for each in participation.obligations(world[party])
        ]

    assert seen("operator") == []
    application = world.application(cmu)
    assert (seen("operator"), seen("tso_gr"), seen("operator_gr")) == (
        [(60, None)],
        [(60, None)],
        [(60, 48_000)],
    )
    applications.withdraw(world["provider"], application)
    assert seen("operator") == []
