"""A run is seen before it is sent."""

import io
from datetime import date, timedelta
from decimal import Decimal as D

import openpyxl
import pytest

from core.times import HOUR
from settlement.models import Posting, SettlementDraft, SettlementRun, Statement
from settlement.operations import checks, excuses, statements, terminations
from tests.support.money import at, give_prices
from tests.support.world import refused

NOVEMBER = date(2030, 11, 1)


@pytest.fixture
def contracts(year):
    assert year.entry_capacity
    found = [
        year.obligation(year.accepted(year.cmu(key)), 100) for key in ("home", "home", "provider")
    ]
    year.check_terms(months=[11], weekdays=[1], from_hour=5, to_hour=6)  # four Mondays
    year.payment_terms(strike_price=D(500))
    return found


def issue(year, draft):
    return year.finish(statements.issue_draft(year["operator"], draft))


def test_the_page_makes_a_draft_and_the_released_call_issues_at_once(year, contracts):
    client = year.client("operator")
    assert client.get("/settlements/new/").context["form"].initial["as_draft"]
    client.post("/settlements/new/", {"period": year.period.pk, "as_draft": "on"})
    notices = year.org("home").notices.count()
    year.run_jobs()
    draft = SettlementDraft.objects.get()
    assert (Statement.objects.count(), Posting.objects.count(), SettlementRun.objects.count()) == (
        0,
        0,
        0,
    )
    assert year.org("home").notices.count() == notices
    assert f"Issue or discard: {draft}" in client.get("/").text

    client.post("/api/v1/settlements/", {"period": year.period.pk}, "application/json")
    year.run_jobs()
    assert Statement.objects.count() == 9
    with refused("replaced already"):
        issue(year, draft)


def test_a_draft_gives_totals_and_what_is_missing_and_is_issued_as_shown(year, contracts):
    year.check(contracts[0].cmu, at(11, 4, 4), 60)
    give_prices(year, at(11, 4), MK=[510] * 24)
    draft = year.settle(month=NOVEMBER, as_draft=True)
    page = year.client("operator").get(f"/settlement-drafts/{draft.pk}/")
    assert [
        (row["provider_name"], row["statements"], row["figures"]) for row in page.context["totals"]
    ] == [
        ("Org home", 4, [1_600_000, -80_000, 0, -48_000, 0, 1_472_000]),
        ("Org provider", 2, [800_000, 0, 0, -24_000, 0, 776_000]),
    ]
    assert page.context["sums"][-1] == draft.amount == 2_248_000
    assert [row["checks"] for row in draft.missing_results] == [3, 4, 4]
    # October has 745 hours, and November 720.
    assert [row["hours"] for row in page.context["missing_prices"]] == [
        745 + 3 * 24 + 17,
        720 - 4 * 24 - 17,
    ]
    content = year.client("operator").get(f"/settlement-drafts/{draft.pk}/xlsx/").getvalue()
    assert (
        openpyxl.load_workbook(io.BytesIO(content))["Totals by provider"]["H2"].value == 1_472_000
    )

    year.now += timedelta(days=40)  # later months are over by now, and were not shown
    run = issue(year, draft)
    assert (sum(each.amount for each in run.statements.all()), run.draft) == (2_248_000, draft)
    assert run.statements.first().due_on == year.now.date() + timedelta(days=30)
    with refused("issued already"):
        issue(year, draft)


def test_a_draft_says_what_changed_and_why(year, contracts):
    first, second, greek = contracts
    results = [year.check(first.cmu, at(11, day, 4), 60) for day in (4, 11, 18)]
    year.settle()
    checks.correct_check(year["tso_mk"], results[0], available_mw=D(100), reason="A meter")
    checks.correct_check(year["tso_mk"], results[1], available_mw=D(50), reason="A meter")
    span = {"starts_at": results[2].hour, "ends_at": results[2].hour + HOUR}
    excuses.record_suspension(year["tso_mk"], control_area=year.areas["MK"], reason="x", **span)
    year.check(first.cmu, at(11, 25, 4), 99)
    terminations.terminate(
        year["operator"], obligation=second, last_day=date(2030, 11, 15), reason="x"
    )
    give_prices(year, at(12, 4), MK=[600])
    late = year.obligation(year.accepted(year.cmu("home")), 1, first_day=date(2030, 12, 1))
    draft = year.settle(as_draft=True)
    assert [
        (row["obligation"], row["first_day"][5:7], D(row["amount"]), row["reason"])
        for row in draft.changes
    ] == [
        (
            *(first.pk, "11", 80_000 - 20_000 + 80_000 - 2000),
            "A lack was newly found in 1 hour. A corrected or withdrawn result ends the lack in 1"
            " hour. There is a new amount for 1 hour, through a changed exemption, suspension or"
            " stress event. There is a new amount for 1 hour, through a corrected result.",
        ),
        (first.pk, "12", -10_000, "Reference prices were added or corrected."),
        (second.pk, "11", -200_000, "The contract was terminated."),
        (second.pk, "12", -400_000, "A trade or a termination changed the MW that are paid."),
        (greek.pk, "12", -10_000, "Reference prices were added or corrected."),
        (late.pk, "12", 3900, "It was entered after this month was settled."),
    ]
    correction = issue(year, draft).statements.get(obligation=greek)
    assert "prices were added" in year.client("provider").get(f"/statements/{correction.pk}/").text


def test_a_draft_that_is_out_of_date_or_discarded_issues_nothing(year, contracts):
    draft = year.settle(as_draft=True)
    year.check(contracts[0].cmu, at(11, 4, 4), 100)  # this changes no statement
    year.check(contracts[0].cmu, at(11, 11, 4), 99)
    with refused("records have changed since the draft"):
        issue(year, draft)
    again = year.settle(as_draft=True)
    with refused("replaced already"):
        statements.discard_draft(year["operator"], draft)
    job = statements.issue_draft(year["operator"], again)
    statements.discard_draft(year["operator"], again)
    with refused("discarded meanwhile"):
        year.finish(job)
    assert not Statement.objects.exists()
