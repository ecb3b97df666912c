"""Checks and revenue on the platform."""

from datetime import timedelta
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile

from core.errors import NotAllowed
from core.times import start_of
from settlement import queries
from settlement.models import AvailabilityCheck
from settlement.operations import checks, revenue
from tests.support.world import refused, study_zip


@pytest.fixture
def cmu(world):
    """A Greek CMU of 100 MW that owes 60 MW to MK, and 40 MW at home for 20 days."""
    assert world.entry_capacity
    cmu = world.cmu()
    world.obligation(world.accepted(cmu), 60)
    world.obligation(
        world.accepted(cmu, world.greek_period), 40, last_day=world.period.first_day + timedelta(19)
    )
    return cmu


def report(world, cmu, hour, mw, mechanism=None):
    check = checks.report_check(
        world["tso_gr"],
        cmu=cmu,
        mechanism=mechanism or world.mechanism,
        hour=hour,
        available_mw=D(mw),
    )
    return queries.checks(world["provider"]).get(pk=check.pk)


def test_a_commitment_counts_until_midnight_in_its_own_mechanisms_zone(world, cmu):
    ends = start_of(world.period.first_day + timedelta(20), "Europe/Athens")
    assert report(world, cmu, ends - timedelta(hours=1), 50).non_available_mw == 30
    assert report(world, cmu, ends, 50).non_available_mw == 10


def test_each_mechanism_has_its_own_result_and_sees_only_that(world, cmu):
    hour = world.hour(days_ago=90)
    report(world, cmu, hour, 75)
    report(world, cmu, hour, 50, world.greek_period.mechanism)
    for party, volumes in (
        ("operator", {15}),
        ("operator_gr", {20}),
        ("nra_gr", {15, 20}),
        ("rival", set()),
    ):
        assert {check.non_available_mw for check in queries.checks(world[party])} == volumes


def test_a_secondary_trade_relieves_the_seller(world):
    seller, buyer = (world.accepted(world.cmu("home")) for _ in range(2))
    world.obligation(buyer, 30, market="secondary", taken_from=world.obligation(seller, 100))
    for application in (seller, buyer):
        checks.report_check(
            world["tso_mk"],
            cmu=application.cmu,
            mechanism=world.mechanism,
            hour=world.hour(),
            available_mw=D(0),
        )
    assert [check.non_available_mw for check in queries.checks(world["home"])] == [70, 30]


def test_a_result_is_checked(world, cmu):
    for hour, mw, words in (
        (world.hour() + timedelta(minutes=30), 1, "start of an hour"),
        (world.hour(days_ago=-1), 1, "not begun"),
        (world.hour(days_ago=200), 1, "no obligation"),
        (world.hour(), 101, "capacity of only 100 MW"),
    ):
        with refused(words):
            report(world, cmu, hour, mw)
    with pytest.raises(NotAllowed):
        checks.report_check(
            world["tso_mk"],
            cmu=cmu,
            mechanism=world.mechanism,
            hour=world.hour(),
            available_mw=D(1),
        )


def test_a_correction_is_a_new_row(world, cmu):
    first = report(world, cmu, world.hour(), 10)
    with refused("has a result already"):
        report(world, cmu, world.hour(), 20)
    checks.correct_check(world["tso_gr"], first, available_mw=D(20), reason="A meter fault")
    assert [
        check.non_available_mw for check in queries.checks(world["operator"]).order_by("pk")
    ] == [None, 40]
    assert "Corrected to 20 MW" in world.client("nra_mk").get(f"/checks/{first.pk}/").text
    with refused("corrected already"):
        checks.correct_check(world["tso_gr"], first, available_mw=D(30), reason="Again")


def test_a_file_is_stored_whole_or_not_at_all(world, cmu):
    def upload(*lines, **options):
        file = ContentFile(
            "\n".join(["CMU;Mechanism;Hour;Available (MW)", *lines]).encode(), "checks.csv"
        )
        checks.upload_checks(world["tso_gr"], file=file, **options)

    good = f"{cmu.code.lower()};mk-cm;{world.hour():%d.%m.%Y} 17:00;12,5"
    for lines, words in (
        ([good, good], "row 3, column hour: Row 2 has the same"),
        ([good, good.replace("mk-cm", "x")], "No mechanism has the code"),
        ([good, good.replace(cmu.code.lower(), world.cmu("home").code)], "No CMU in your area"),
        ([], "no rows"),
    ):
        with refused(words):
            upload(*lines, timezone="UTC")
    with refused("has no time zone"):
        upload(good)
    with refused("not a time zone"):
        upload(good, timezone="Greek")
    assert not AvailabilityCheck.objects.exists()
    upload(good, timezone="Europe/Athens")
    assert queries.checks(world["operator"]).get().non_available_mw == D("47.5")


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
