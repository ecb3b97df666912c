"""From checks to statements and payments, on the platform."""

import csv
import io
import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

import openpyxl
import pytest
from django.core.files.base import ContentFile

from core.times import HOUR
from registry.operations import mechanisms, stress
from registry.queries.standing import Commitments
from registry.rules.participation import Days
from settlement.models import Statement, Termination
from settlement.operations import checks, excuses, statements, terminations
from settlement.queries import checks as check_queries
from settlement.queries import statements as queries
from tests.support.commands import as_json
from tests.support.world import refused

EXAMPLE = {
    "escalation_after_hours": 2,
    "escalation_factor": D("1.5"),
    "monthly_stop_loss": D("0.75"),
}
NOVEMBER = date(2030, 11, 1)


def at(month, day, hour=16):
    return datetime(2030, month, day, hour, tzinfo=UTC)


def exempt(year, cmu, hour, kind="force_majeure", hours=1):
    request = excuses.request_exemption(
        year.owner_of(cmu),
        cmu=cmu,
        mechanism=year.mechanism,
        kind=kind,
        starts_at=hour,
        ends_at=hour + hours * HOUR,
        grounds="A flood",
    )
    return excuses.decide_exemption(year["operator"], request, decision="granted")


def issued(run, key="amount"):
    return [getattr(each, key) for each in run.statements.order_by("obligation_id", "first_day")]


@pytest.fixture
def contract(year):
    """100 MW at home, at EUR 48,000."""
    year.check_terms()
    return year.obligation(year.accepted(year.cmu("home")), 100)


@pytest.mark.parametrize("provider", ["provider", "home"])
def test_the_example_statement_at_home_and_abroad(year, provider, tmp_path):
    assert year.entry_capacity
    cmu = year.obligation(year.accepted(year.cmu(provider)), 100).cmu
    year.check_terms()
    year.payment_terms(**EXAMPLE)
    results = [year.check(cmu, at(11, day), 60) for day in range(4, 9)]
    exempt(year, cmu, at(11, 5))
    assert issued(year.settle()) == [400_000, 100_000, 400_000]

    client, link = (
        year.client(provider),
        f"/statements/{Statement.objects.get(first_day=NOVEMBER).pk}/",
    )
    page = client.get(link).text
    assert all(f'href="/checks/{each.pk}/"' in page for each in results)
    assert "40 MWh × €48,000 × 1/24 × 1.5 (escalation)" in page
    amounts = [400_000, -80_000, 0, -80_000, -120_000, -120_000, 100_000]
    rows = csv.DictReader(io.StringIO(client.get(f"{link}csv/").getvalue().decode("utf-8-sig")))
    assert [D(row["Amount (EUR)"]) for row in rows] == amounts
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"{link}xlsx/").getvalue())).active
    assert [row[-1].value for row in sheet.iter_rows(min_row=2)] == amounts
    (tmp_path / "s.zip").write_bytes(client.get(f"{link}replay/").getvalue())
    assert (
        as_json("settle", tmp_path / "s.zip")["months"][-1]
        == client.get(f"/api/v1{link}").json()["month"]
    )


def test_settling_twice_changes_nothing_and_a_correction_is_a_new_statement(
    year, contract, tmp_path
):
    year.payment_terms(**EXAMPLE)
    october = [year.check(contract.cmu, at(10, day), 90) for day in (1, 2)]
    year.check(contract.cmu, at(11, 1), 90)
    first = year.settle(month=NOVEMBER)
    before = list(Statement.objects.values())
    assert issued(first) == [360_000, 370_000]
    assert issued(year.settle(month=NOVEMBER)) == []

    # October's second hour goes, so November's is no longer escalated.
    year.now += HOUR
    checks.correct_check(year["tso_mk"], october[1], available_mw=D(100), reason="A meter fault")
    second = year.settle(month=date(2030, 10, 1))
    assert (issued(second), issued(second, "net")) == ([20_000, 10_000], [380_000, 380_000])
    assert list(first.statements.values()) == before
    client = year.client("home")
    assert "No longer lacking" in client.get(f"/statements/{second.statements.last().pk}/").text
    for run in (first, second):
        statement = run.statements.get(first_day=NOVEMBER)
        (tmp_path / "s.zip").write_bytes(
            client.get(f"/statements/{statement.pk}/replay/").getvalue()
        )
        assert as_json("settle", tmp_path / "s.zip")["months"][-1] == statement.month


def test_a_cmu_in_two_mechanisms_pays_in_both_while_they_overlap(year):
    assert year.entry_capacity
    cmu, greek = year.cmu(), year.greek_period
    year.obligation(year.accepted(cmu), 60)
    year.obligation(year.accepted(cmu, greek), 40, last_day=date(2030, 10, 20), price=D(24_000))
    for period in (year.period, greek):
        year.check_terms(period)
        year.payment_terms(period)
    last_hour = at(10, 20, 20)  # 23:00 in Athens
    year.check(cmu, last_hour, 50)
    year.check(cmu, last_hour + HOUR, 50)
    year.check(cmu, last_hour, 75, greek)
    # MK: 60 - 50 x 0.6 = 30 MW, then 10 MW alone, at 2,000. GR: 40 - 75 x 0.4 = 10 MW, at 1,000.
    assert issued(year.settle(), "penalty") == [80_000, 0, 0]
    assert issued(year.settle(greek), "penalty") == [10_000]
    assert [each.penalty for each in queries.statements(year["operator_gr"])] == [10_000]
    assert queries.statements(year["provider"]).count() == 4


def test_each_of_a_cmus_contracts_bears_its_part_and_a_trade_moves_both_pay_and_risk(year):
    seller, buyer = (year.accepted(year.cmu("home")) for _ in range(2))
    cheap, _dear = year.obligation(seller, 60, price=D(24_000)), year.obligation(seller, 40)
    days = {"first_day": NOVEMBER, "last_day": date(2030, 11, 15)}
    year.obligation(buyer, 50, market="secondary", taken_from=cheap, price=D(24_000), **days)
    year.check_terms()
    year.payment_terms()
    year.check(seller.cmu, at(11, 3), 25)
    year.check(buyer.cmu, at(11, 3), 0)
    november = year.settle().statements.filter(first_day=NOVEMBER).order_by("obligation_id")
    # The seller owes 10 + 40 MW and has half of it.
    assert [(each.capacity_payment, each.penalty) for each in november] == [
        (70_000, 5 * 1000),
        (160_000, 20 * 2000),
        (50_000, 50 * 1000),
    ]


@pytest.mark.parametrize(("day", "hours"), [(date(2030, 10, 27), 25), (date(2031, 3, 30), 23)])
def test_days_of_23_and_25_hours(year, day, hours):
    year.now = datetime(2031, 4, 2, tzinfo=UTC)
    application = year.accepted(year.cmu("home"))
    year.obligation(application, 100, last_day=day)
    year.check_terms(weekdays=[7])
    year.payment_terms()
    start = datetime(day.year, day.month, day.day, tzinfo=UTC) - timedelta(
        hours=2 if hours == 25 else 1
    )
    rows = [f"{application.cmu.code},MK-CM,{start + n * HOUR},99" for n in range(-3, hours + 1)]

    def upload(rows):
        file = ContentFile("\n".join(["cmu,mechanism,hour,available_mw", *rows]).encode(), "c.csv")
        year.finish(checks.upload_checks(year["tso_mk"], file=file))

    with refused(f"row {hours + 5}", "no obligation"):
        upload(rows)
    upload(rows[:-1])
    assert issued(year.settle(), "charged_mwh")[-1] == hours


def test_only_reference_hours_are_charged_and_stress_makes_any_hour_one(year):
    cmu = year.obligation(year.accepted(year.cmu("home")), 100).cmu
    year.check_terms(months=[11], weekdays=range(1, 6), from_hour=17, to_hour=19)
    year.payment_terms(planned_outage_rate="1/96")
    event = stress.announce(
        year["operator"], year.mechanism, starts_at=at(11, 2, 3) + HOUR / 2, ends_at=at(11, 2, 4)
    )
    excuses.record_suspension(
        year["tso_mk"],
        control_area=year.areas["MK"],
        starts_at=at(11, 5),
        ends_at=at(11, 5, 17),
        reason="A blackout",
    )
    now, year.now = year.now, at(11, 1)
    exempt(year, cmu, at(11, 6), "planned_outage")
    year.now = now
    expected = {
        at(11, 2, 3): ("charged", 2000),
        at(11, 2): ("outside_reference", 0),  # a Saturday
        at(11, 4, 15): ("outside_reference", 0),
        at(11, 4, 17): ("charged", 2000),  # 18:00 in Skopje
        at(11, 4, 18): ("outside_reference", 0),
        at(11, 5): ("suspended", 0),
        at(11, 5, 17): ("charged", 2000),
        at(11, 6): ("planned_outage", 500),
    }
    for hour in expected:
        year.check(cmu, hour, 99)
    lines = year.settle().statements.get(first_day=NOVEMBER).month["lines"]
    assert [(line["treatment"], line["amount"]) for line in lines] == list(expected.values())
    assert not list(queries.unsettled_periods(year["operator"]))
    year.now += HOUR
    stress.withdraw(year["operator"], event, reason="A false alarm")
    assert "records have changed" in next(queries.unsettled_periods(year["operator"]))[1]
    assert issued(year.settle()) == [2000]


def test_requests_for_exemption(year, contract):
    cmu, operator = contract.cmu, year["operator"]
    with refused("before it starts"):
        exempt(year, cmu, at(11, 5), "planned_outage")
    with refused("no obligation"):
        exempt(year, cmu, at(9, 5))
    with refused("end after it starts"):
        exempt(year, cmu, at(11, 5), hours=0)
    granted = exempt(year, cmu, at(11, 5), hours=3)
    with refused("It overlaps"):
        exempt(year, cmu, at(11, 5, 18))
    with refused("granted already"):
        excuses.decide_exemption(operator, granted, decision="granted")
    with refused("Give the reason"):
        excuses.decide_exemption(operator, granted, decision="refused")
    with refused("has not begun"):
        excuses.withdraw_exemption(year["home"], granted)
    assert (
        excuses.withdraw_exemption(year["home"], exempt(year, cmu, year.now + HOUR)).state
        == "withdrawn"
    )

    year.payment_terms()
    year.check(cmu, at(11, 5), 99)
    assert issued(year.settle(), "penalty") == [0, 0, 0]
    excuses.decide_exemption(operator, granted, decision="refused", reason="There was no flood")
    assert issued(year.settle()) == [-2000]


def test_terms_are_checked_and_their_correction_is_settled_as_a_difference(year, contract):
    with refused("No terms of payment"):
        year.settle()
    for values, cause in (
        ({"rate": "a lot"}, "not a number"),
        ({"rate": "2000"}, "more than a year's price"),
        ({"valid_from": date(2030, 10, 15)}, "first day of a month"),
        ({"escalation_factor": D("0.5")}, "must be at least 1"),
    ):
        with refused(cause):
            year.payment_terms(**values)
    first = year.payment_terms()
    assert (
        "4 failed checks would cost only 16.7%"
        in year.client("home").get(f"/payment-terms/{first.pk}/").text
    )
    assert "Art. 20(4)" in year.org("nra_mk").notices.first().subject
    year.check(contract.cmu, at(11, 5), 99)
    year.settle()
    for values in ({}, {"valid_from": NOVEMBER}):
        with refused("Say why"):
            year.payment_terms(**values)
    year.payment_terms(rate="1 500", rate_kind="eur_per_mwh", reason="A typing error")
    assert issued(year.settle()) == [500]


def test_what_cannot_be_settled(year):
    with refused("No contract runs"):
        year.settle()
    cmu = year.obligation(year.accepted(year.cmu("home")), 100).cmu
    year.payment_terms()
    year.check(cmu, at(11, 5), 99)
    for month, cause in ((date(2031, 1, 1), "not over yet"), (date(2030, 9, 1), "not in MK-CM Y1")):
        with refused(cause):
            year.settle(month=month)
    with refused("Publish the terms of checks"):
        year.settle()
    assert not Statement.objects.exists()
    statements.settle(year["operator"], period=year.period)
    with refused("being settled already"):
        year.settle()
    year.now = at(10, 20)
    with refused("No month"):
        year.settle()


def test_a_termination_takes_back_undue_pay_and_ends_the_commitment(year, contract, tmp_path):
    year.payment_terms(termination_fee_per_mw=D(10_000))
    year.check(contract.cmu, at(10, 5), 50)
    year.settle()
    late = year.check(contract.cmu, at(12, 5), 0)

    def terminate(last_day):
        return terminations.terminate(
            year["operator"], obligation=contract, last_day=last_day, reason="Shut"
        )

    with refused("from 30 Sep 2030 to 29 Sep 2031"):
        terminate(contract.last_day)
    assert terminate(date(2030, 11, 15)).undue == 600_000
    with refused("terminated already"):
        terminate(date(2030, 11, 1))
    # The fee of 1,000,000 holds the penalties: October's 100,000, and December's 200,000, which
    # were found before the termination. The 600,000 come back on top.
    run = year.settle()
    assert issued(run) == [-200_000 - 700_000, -400_000 - 200_000]
    assert check_queries.checks(year["home"]).get(pk=late.pk).non_available_mw == 100
    assert (
        Commitments([contract.cmu]).owed_mw(contract.cmu, Days(NOVEMBER.replace(day=16), date.max))
        == 0
    )
    statement = run.statements.get(first_day=NOVEMBER)
    (tmp_path / "s.zip").write_bytes(
        year.client("home").get(f"/statements/{statement.pk}/replay/").getvalue()
    )
    assert as_json("settle", tmp_path / "s.zip")["months"][-1] == statement.month


def test_the_page_shows_a_terminations_fee_and_stores_only_what_was_shown(year, contract):
    year.payment_terms(termination_fee_per_mw=D(10_000))
    client, url = year.client("operator"), "/terminations/new/"
    assert f"{url}?obligation={contract.pk}" in client.get(f"/obligations/{contract.pk}/").text
    typed = {"obligation": contract.pk, "last_day": "2031-03-31", "reason": "Shut"}
    shown = client.post(url, typed).text
    assert "€1,000,000" in shown  # 100 MW at 10,000
    typed["checked"] = re.search(r'name="checked" value="(\w+)', shown)[1]
    assert "30 Apr 2031" in client.post(url, typed | {"last_day": "2031-04-30"}).text
    contract.refresh_from_db()
    assert (contract.agreed_last_day, Termination.objects.count()) == (None, 0)
    assert client.post(url, typed).status_code == 302
    assert Termination.objects.get().last_day == date(2031, 3, 31)


def test_a_buyers_termination_does_not_bind_the_seller_again_even_if_it_never_began(year, contract):
    days = {"first_day": date(2031, 3, 1), "last_day": date(2031, 3, 31)}
    bought = year.obligation(
        year.accepted(year.cmu("home")), 30, market="secondary", taken_from=contract, **days
    )
    end = {"obligation": bought, "last_day": date(2031, 2, 28), "reason": "Not built"}
    with refused("terms of payment for 1 Mar 2031"):
        terminations.terminate(year["operator"], **end)
    year.payment_terms(termination_fee_per_mw=D(1000))
    terminations.terminate(year["operator"], **end)
    assert issued(year.settle())[-1] == -30_000
    year.now = datetime(2031, 4, 2, tzinfo=UTC)
    year.check(contract.cmu, datetime(2031, 3, 5, tzinfo=UTC), 0)
    assert check_queries.checks(year["home"]).get().non_available_mw == 70
    assert issued(year.settle(), "charged_mwh") == [0, 0, 70]


def test_payments_are_due_then_collected(year, contract):
    year.payment_terms(rate="1/4")
    year.check(contract.cmu, at(11, 5), 0)
    statement = year.settle().statements.get(first_day=NOVEMBER)  # 400,000 - 1,200,000

    def pay(amount, days_ahead=0):
        day = year.now.date() + timedelta(days_ahead)
        return statements.record_payment(year["operator"], statement, amount=D(amount), paid_on=day)

    def standing():
        seen = queries.statements(year["home"]).get(pk=statement.pk)
        return seen.state, seen.outstanding

    assert "Pay the statement" in year.client("home").get("/").text
    for arguments, cause in (
        ((800_001,), "Only €800,000"),
        ((1, 5), "in the future"),
        ((0,), "above 0"),
    ):
        with refused(cause):
            pay(*arguments)
    first = pay("0.1")
    assert standing() == ("due", D("799999.9"))
    year.now += timedelta(days=31)
    assert standing()[0] == "overdue"
    pay("799999.9")
    assert standing() == ("paid", 0)
    statements.void_payment(year["operator"], first, reason="It bounced")
    assert standing() == ("overdue", D("0.1"))
    with refused("void already"):
        statements.void_payment(year["operator"], first, reason="Again")


def test_a_withdrawn_result_is_refunded_and_set_off_against_its_unpaid_penalty(year, contract):
    year.payment_terms(rate="1/4")
    check = year.check(contract.cmu, at(11, 5), 0)
    year.settle()
    year.now += HOUR
    checks.withdraw_check(year["tso_mk"], check, reason="It was another CMU's")
    assert list(queries.unsettled_periods(year["operator"]))
    assert issued(year.settle()) == [1_200_000]
    november = queries.statements(year["home"]).filter(first_day=NOVEMBER).order_by("version")
    assert [(each.state, each.outstanding) for each in november] == [("paid", 0), ("due", 400_000)]
    with refused("withdrawn already"):
        checks.correct_check(year["tso_mk"], check, available_mw=D(1), reason="x")


def test_the_fee_is_on_the_mean_mw_of_the_cancelled_days(year, contract):
    day = {"first_day": date(2031, 9, 21), "last_day": date(2031, 9, 21)}
    year.obligation(
        year.accepted(year.cmu("home")), 100, market="secondary", taken_from=contract, **day
    )
    year.payment_terms(termination_fee_per_mw=D(1000))
    end = terminations.terminate(
        year["operator"], obligation=contract, last_day=date(2031, 9, 20), reason="x"
    )
    assert end.agreed_fee == 90_000


def test_a_long_contracts_later_year_is_settled_once_it_has_a_period(year):
    application = year.accepted(year.cmu("home"), new_mw=100, max_duration_years=3)
    cmu = year.obligation(application, 100, last_day=date(2033, 9, 30)).cmu
    year.payment_terms()
    year.now = datetime(2031, 11, 9, tzinfo=UTC)
    check = year.check(cmu, datetime(2031, 10, 5, tzinfo=UTC), 0)
    assert list(queries.lacking_a_period(year["operator"])) == [year.mechanism]
    days = {"first_day": date(2031, 10, 1), "last_day": date(2032, 9, 30)}
    second = mechanisms.add_period(year["operator"], year.mechanism, name="Y2", **days)
    year.check_terms(second)
    assert issued(year.settle(second)) == [200_000]
    assert list(second.checks.all()) == [check]
    assert not queries.lacking_a_period(year["operator"])
