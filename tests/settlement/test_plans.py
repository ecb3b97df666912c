"""Terms of checks, the plan, and the TSO's work list."""

import hashlib
from collections import Counter
from datetime import UTC, datetime, timedelta
from decimal import Decimal as D
from zoneinfo import ZoneInfo

import pytest

from core.models import Job
from core.times import HOUR
from registry.operations import stress
from settlement.operations import checks, excuses, plans
from settlement.queries import checks as queries
from settlement.rules.plan import draw
from tests.support.world import refused


@pytest.fixture
def cmu(year):
    return year.obligation(year.accepted(year.cmu("home")), 100).cmu


def follow(year):
    plans.update_plans(year.now)
    year.run_jobs()
    return queries.planned_checks(year["tso_mk"])


def test_every_hour_has_the_same_chance_and_the_minimum_is_no_maximum():
    draws = [draw(str(seed), "CMU", range(40), 4, 40) for seed in range(2000)]
    counts = Counter(hour for hours in draws for hour in hours)
    mean = counts.total() / 40
    assert all(abs(counts[hour] - mean) < 4 * mean**0.5 for hour in range(40))
    assert min(map(len, draws)) == 4 < max(map(len, draws))
    assert draw("1", "CMU", range(40), 4, 40) == draws[1] != draw("1", "Other", range(40), 4, 40)
    assert draw("1", "CMU", [7, 9], 4, 40) == {7, 9}


def test_foreign_and_domestic_cmus_are_drawn_within_the_reference_period(year, cmu):
    assert year.entry_capacity
    foreign = year.obligation(
        year.accepted(), 50, last_day=year.period.first_day + timedelta(60)
    ).cmu
    terms = year.check_terms(
        months=[11, 12], weekdays=[1, 2], from_hour=22, to_hour=2, minimum_checks=9
    )
    for each, months in ((cmu, {11, 12}), (foreign, {11})):
        hours = [
            p.hour.astimezone(ZoneInfo("Europe/Skopje")) for p in terms.planned.filter(cmu=each)
        ]
        assert len(hours) >= 9
        assert all(
            h.month in months and h.isoweekday() < 3 and h.hour in (22, 23, 0, 1) for h in hours
        )
    assert set(queries.planned_checks(year["tso_gr"]).values_list("cmu", flat=True)) == {foreign.pk}
    assert "more checks are planned" in year.org("tso_gr").notices.first().subject


def test_providers_see_neither_the_seed_nor_coming_checks_until_the_period_ends(
    year, cmu, time_machine
):
    terms = year.check_terms(minimum_checks=200)

    def seen(party):
        client = year.client(party)
        body = client.get(f"/api/v1/check-terms/{terms.pk}/").json()
        assert (terms.seed in client.get(f"/check-terms/{terms.pk}/").text) == bool(body["seed"])
        assert body["seed_digest"] == hashlib.sha256(terms.seed.encode()).hexdigest()
        return body["seed"], client.get("/api/v1/planned-checks/?state=coming").json()["count"] > 0

    assert [seen(party) for party in ("home", "tso_mk", "operator", "nra_mk")] == [
        (None, False),
        (None, True),
        (terms.seed, True),
        (terms.seed, True),
    ]
    assert 0 < queries.planned_checks(year["home"]).count() < terms.planned.count()
    time_machine.move_to(datetime(2031, 10, 2, tzinfo=UTC))
    assert seen("home") == (terms.seed, False)
    start = datetime(2030, 9, 30, 22, tzinfo=UTC)
    hours = {start + at * HOUR for at in draw(terms.seed, cmu.code, range(8760), 200, 8760)}
    assert hours == set(terms.planned.values_list("hour", flat=True))


def test_a_missing_result_is_missing_then_overdue_and_never_a_number(year, cmu):
    year.check_terms(months=[11], minimum_checks=2)
    year.payment_terms()
    first, *others = planned = list(follow(year))
    assert {each.state for each in planned} == {"missing"}
    checks.report_planned(year["tso_mk"], first, available_mw=D(100))
    year.now += timedelta(days=6)
    assert [each.state for each in follow(year)] == ["reported", *["overdue"] * len(others)]
    for _ in range(2):
        plans.remind_of_overdue_results(year.now)
    for party in ("tso_mk", "operator"):
        assert year.org(party).notices.filter(subject__contains="overdue").count() == 1
    run = year.settle()
    november = run.statements.get(first_day__month=11)
    assert (november.penalty, november.missing_results, run.missing_results) == (
        0,
        len(others),
        len(others),
    )
    checks.report_planned(year["tso_mk"], others[0], available_mw=D(0))
    assert year.settle().statements.get().amount == -200_000


def test_the_plan_follows_contracts_stress_and_suspensions(year, cmu):
    terms = year.check_terms(method="activation_test")
    drawn = list(follow(year))
    assert Job.objects.count() == 1 and all(each.hour > year.now for each in drawn)

    start = year.now - timedelta(days=3, minutes=30)
    event = stress.announce(year["operator"], year.mechanism, starts_at=start, ends_at=start + HOUR)
    newcomer = year.obligation(year.accepted(year.cmu("home")), 10).cmu
    hour = drawn[0].hour
    suspension = excuses.record_suspension(
        year["tso_mk"],
        control_area=year.areas["MK"],
        starts_at=hour,
        ends_at=hour + HOUR,
        reason="x",
    )
    planned = follow(year)
    assert planned.filter(cause="stress", state="missing").count() == 2 * 2
    assert "suspended" in planned.get(pk=drawn[0].pk).lapsed_because
    for each in (cmu, newcomer):
        assert (
            planned.filter(cmu=each, cause="drawn", state="coming").count() >= terms.minimum_checks
        )

    stress.withdraw(year["operator"], event, reason="A false alarm")
    excuses.change_suspension_end(year["tso_mk"], suspension, ends_at=hour + 2 * HOUR)
    excuses.withdraw_suspension(year["tso_mk"], suspension, reason="An error")
    assert (
        list(follow(year).filter(state="lapsed").values_list("cause", flat=True)) == ["stress"] * 4
    )
    with refused("has been withdrawn"):
        excuses.change_suspension_end(year["tso_mk"], suspension, ends_at=hour + HOUR)


def test_whoever_heard_of_a_suspension_hears_that_it_ends_sooner(year):
    tso, day = year["tso_mk"], timedelta(days=1)
    year.obligation(year.accepted(year.cmu("home")), 100, first_day=tso.today + 5 * day)
    suspension = excuses.record_suspension(
        tso,
        control_area=year.areas["MK"],
        starts_at=year.now,
        ends_at=year.now + 9 * day,
        reason="x",
    )
    excuses.change_suspension_end(tso, suspension, ends_at=year.now + day)
    assert year.org("home").notices.filter(subject__contains="suspension").count() == 2


def test_terms_of_checks_are_checked(year, cmu):
    with refused("must not end as they begin"):
        year.check_terms(from_hour=5, to_hour=5)
    with refused("has only 4 hours"):
        year.check_terms(months=[2], weekdays=[1], from_hour=5, to_hour=6, minimum_checks=5)
    terms = year.check_terms()
    with refused("has its terms already"):
        year.check_terms()
    with refused("fixed once delivery has begun", field="months"):
        plans.change_check_terms(year["operator"], terms, months=[1])
    before = set(terms.planned.all())
    response = year.client("operator").patch(
        f"/api/v1/check-terms/{terms.pk}/", {"minimum_checks": 30}, "application/json"
    )
    assert (response.status_code, response.json()["months"]) == (200, list(range(1, 13)))
    after = set(follow(year))
    assert before < after and len(after) >= 30
