"""Results of checks, and the volumes that follow."""

from datetime import timedelta
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile

from core.errors import NotAllowed
from core.times import start_of
from settlement.models import AvailabilityCheck
from settlement.operations import checks
from settlement.queries import checks as queries
from tests.support.world import refused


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
        return world.finish(checks.upload_checks(world["tso_gr"], file=file, **options))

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

    again = upload(good, good.replace("17:00", "18:00"), timezone="Europe/Athens")
    assert (again.added, again.corrected, again.unchanged) == (1, 0, 1)
    changed = good.replace("12,5", "20")
    with refused("row 2, column hour", "of 12.5 MW. Give a reason"):
        upload(changed, timezone="Europe/Athens")
    file = upload(changed, timezone="Europe/Athens", reason="A meter fault")
    corrected = queries.checks(world["operator"]).get(file=file)
    assert (corrected.non_available_mw, corrected.corrects.is_current) == (40, False)
    assert corrected.period == world.period


def test_every_row_of_long_and_short_series_is_stored(year):
    long, short = (year.obligation(year.accepted(year.cmu("home")), 60).cmu for _ in range(2))
    rows = {
        (cmu.code, year.hour(1) - timedelta(hours=at), D(at) / 10)
        for cmu, hours in ((long, 501), (short, 3))
        for at in range(hours)
    }
    lines = (f"{code},MK-CM,{hour.isoformat()},{mw}" for code, hour, mw in sorted(rows))
    file = ContentFile("\n".join(["cmu,mechanism,hour,available_mw", *lines]).encode(), "a.csv")
    assert year.finish(checks.upload_checks(year["tso_mk"], file=file)).added == 504
    assert set(AvailabilityCheck.objects.values_list("cmu__code", "hour", "available_mw")) == rows


@pytest.mark.parametrize("sorted_at_most", [0, 1000])
def test_the_list_counts_by_its_tallies_under_every_filter(year, monkeypatch, sorted_at_most):
    monkeypatch.setattr("settlement.queries.checks._SORTED_AT_MOST", sorted_at_most)
    assert year.entry_capacity
    greek, home = (
        year.obligation(year.accepted(year.cmu(key)), 60).cmu for key in ("provider", "home")
    )
    year.obligation(year.accepted(greek, year.greek_period), 40)
    first, second, _ = (year.check(greek, year.hour(days), 50) for days in (1, 2, 3))
    year.check(greek, year.hour(1), 50, year.greek_period)
    year.check(home, year.hour(9), 50)
    checks.correct_check(year["tso_gr"], first, available_mw=D(51), reason="A meter")
    checks.withdraw_check(year["tso_gr"], second, reason="Another's")
    for party, query, count in (
        ("operator", "", 5),
        ("operator_gr", "", 1),
        ("provider", "", 5),
        ("nra_mk", "is_current=false", 2),
        ("nra_mk", f"q={home.code}", 1),
        ("nra_gr", f"mechanism={year.mechanism.pk}&is_current=true", 2),
        ("tso_gr", f"period={year.greek_period.pk}", 1),
        ("tso_gr", "method=activation_test", 0),
        ("tso_mk", f"cmu={greek.pk}", 0),
        ("rival", "", 0),
    ):
        found = year.client(party).get(f"/api/v1/checks/?{query}").json()
        assert (found["count"], len(found["results"])) == (count, count), (party, query)
        export = year.client(party).get(f"/checks/export.csv?{query}&sort=available_mw").getvalue()
        assert export.count(b"\n") == count + 1
