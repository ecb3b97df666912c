"""Foreign beside domestic capacity (Art. 16, 19 and 25)."""

from datetime import timedelta
from decimal import Decimal as D

import pytest

from core.times import HOUR
from settlement.operations import excuses, statements


@pytest.fixture
def cmus(year):
    """A Greek and a domestic CMU, each of 100 MW at EUR 48,000, are wholly out for one hour."""
    assert year.entry_capacity
    found = [year.obligation(year.accepted(year.cmu(key)), 100).cmu for key in ("provider", "home")]
    year.check_terms(months=[11], weekdays=[1], from_hour=5, to_hour=6, minimum_checks=4)
    year.payment_terms(rate="1/2")
    hour = found[0].planned_checks.first().hour
    for cmu, decision in zip(found, ("refused", "granted"), strict=True):
        year.check(cmu, hour, 0)
        request = excuses.request_exemption(
            year.owner_of(cmu),
            cmu=cmu,
            mechanism=year.mechanism,
            kind="other",
            starts_at=hour,
            ends_at=hour + HOUR,
            grounds="x",
        )
        excuses.decide_exemption(year["operator"], request, decision=decision, reason="x")
    return year, found


def rows(world, party, slug, *keys):
    found = world.client(party).get(f"/api/v1/reports/{slug}/").json()["results"]
    return [[row[key] for key in ("country", "foreign", *keys)] for row in found]


def test_unequal_treatment_shows(cmus, time_machine):
    world, _ = cmus
    debt = world.settle().statements.get(amount__lt=0)
    keys = ("capacity_payment", "penalty", "penalty_percent", "eur_per_mwh", "collected")
    assert rows(world, "nra_mk", "payments", *keys) == [
        ["Greece", True, 1_200_000, 2_400_000, 200, 24_000, 0],  # its statement is still due
        ["North Macedonia", False, 1_200_000, 0, 0, None, 0],
    ]
    statements.record_payment(
        world["operator"], debt, amount=D(2_000_000), paid_on=world.now.date()
    )
    assert rows(world, "nra_gr", "payments", "collected") == [["Greece", True, 2_400_000]]
    time_machine.shift(timedelta(days=6))
    assert rows(
        world, "nra_mk", "checking", "checks_per_cmu", "overdue_percent", "requests", "granted"
    ) == [
        ["Greece", True, 4, 75, 1, 0],
        ["North Macedonia", False, 4, 75, 1, 1],
    ]


def test_the_foreign_nra_gets_the_domestic_sums_once_they_hide_each_provider(cmus):
    world, _ = cmus
    for key, countries in (("second", 1), ("third", 2)):
        world.admit(key, "MK", ["provider"])
        world.obligation(world.accepted(world.cmu(key)), 100)
        world.settle()
        assert len(rows(world, "nra_gr", "payments")) == countries
    assert rows(world, "nra_bg", "payments") == []


def test_a_suspended_hour_is_left_out_of_the_average(cmus):
    world, (greek, _) = cmus
    hour = greek.checks.get().hour
    world.check(greek, hour + HOUR, 80)
    excuses.record_suspension(
        world["tso_gr"],
        control_area=world.areas["GR"],
        starts_at=hour,
        ends_at=hour + HOUR,
        reason="x",
    )
    assert [row[2] for row in rows(world, "nra_mk", "availability", "available_percent")] == [80, 0]
