"""One action on many rows."""

import re
from datetime import timedelta
from decimal import Decimal as D

import pytest
from django.db import connection

from core import jobs
from core.bulk import steps
from core.jobs import progress
from core.models import AuditEvent, BulkAction, Job
from core.operations import oversight
from registry.models import Application, Cmu, Unit, UnitVersion
from registry.operations import mechanisms, units, verification
from settlement.operations import excuses
from tests.support.everything import copies
from tests.support.world import World, demo_eic, refused


def done(world, party, kind, slug, rows, **values):
    preview = world.finish(world.bulk(party, kind, slug, rows, **values).job)
    assert [each["fault"] for each in preview.outcomes if each["fault"]] == []
    return world.finish(steps.confirm(world[party], preview).job)


def outcomes(action):
    return [each["fault"] or each["outcome"] for each in action.outcomes]


def states():
    return list(Unit.objects.order_by("pk").values_list("state", flat=True))


def test_a_year_of_the_registry_in_bulk(world):
    drafts, operator = [world.draft("home", mw=mw) for mw in (100, 50)], world["operator"]
    city = mechanisms.add_area(operator, world.mechanism, name="City")
    factors = [{"technology": "ccgt", "factor": D("0.9")}]
    mechanisms.set_derating_factors(operator, world.period, factors=factors)
    done(world, "home", "unit", "bulk-submit", drafts)
    done(world, "tso_mk", "unit", "bulk-decide", drafts, decision="approved")
    done(world, "tso_mk", "unit", "bulk-verify", drafts, result="eligible")
    done(world, "home", "unit", "bulk-cmus", drafts)
    done(world, "home", "cmu", "bulk-apply", Cmu.objects.all(), period=world.period)
    first = list(Application.objects.all())
    result = done(
        world, "operator", "application", "bulk-prequalify", first, result="accepted", area=city
    )
    assert outcomes(result) == [
        "Accepted for 90 MW, at a factor of 0.9, in City.",
        "Accepted for 45 MW, at a factor of 0.9, in City.",
    ]

    start = world.period.last_day + timedelta(1)
    next_year = mechanisms.add_period(
        operator, world.mechanism, name="Y2", first_day=start, last_day=start + timedelta(364)
    )
    done(world, "home", "application", "bulk-apply-again", first, period=next_year)
    again = next_year.applications.all()
    done(
        world,
        "operator",
        "application",
        "bulk-prequalify",
        again,
        result="accepted",
        derating_factor=D(1),
    )
    assert {(each.qualified_mw, each.area) for each in again.all()} == {(100, city), (50, city)}

    span = {"starts_at": world.hour(3), "ends_at": world.hour(2), "kind": "other", "grounds": "Ice"}
    asked = [
        excuses.request_exemption(
            world["home"], cmu=world.obligation(each, 1).cmu, mechanism=world.mechanism, **span
        )
        for each in first
    ]
    done(world, "operator", "exemption", "bulk-decide", asked, decision="granted")
    assert [each.state for each in world.mechanism.exemptions.all()] == ["granted"] * 2


def test_a_preview_stores_nothing_and_each_object_gets_an_event_and_each_party_a_notice(world):
    rows = [world.submitted(provider) for provider in ("provider", "provider", "provider", "rival")]
    preview = world.finish(
        world.bulk("tso_gr", "unit", "bulk-decide", rows, decision="approved").job
    )
    assert outcomes(preview)[0] == "Approved: version 1, Combined-cycle gas turbine, 100 MW."
    assert states() == ["submitted"] * 4 and not world.org("provider").notices.exists()
    assert world.org("tso_gr").notices.filter(read_at=None).count() == 4

    world.finish(steps.confirm(world["tso_gr"], preview).job)
    events = AuditEvent.objects.filter(action="approved", user=world["tso_gr"].user)
    assert sorted(events.values_list("subject_id", flat=True)) == [each.pk for each in rows]
    notice = world.org("provider").notices.get()
    assert (notice.subject, notice.link) == (
        "Unit 1: the registration was approved, and 2 more",
        "/units/",
    )
    assert world.org("rival").notices.get().link == f"/units/{rows[3].pk}/"
    assert not world.org("tso_gr").notices.filter(read_at=None).exists()
    with refused("this action is done"):
        steps.confirm(world["tso_gr"], preview)


def test_a_notice_about_many_is_read_when_the_last_task_is_done(world):
    rows = [world.draft() for _ in range(2)]
    done(world, "provider", "unit", "bulk-submit", rows)
    for unit, is_read in zip(rows, (False, True), strict=True):
        verification.decide_registration(world["tso_gr"], unit, decision="approved")
        assert bool(world.org("tso_gr").notices.get().read_at) == is_read


def test_faulty_rows_stop_it_unless_they_are_left_out_by_choice(world):
    rows = [world.submitted(), world.unit(), world.submitted("home"), world.submitted()]
    at_once = world.bulk(
        "tso_gr", "unit", "bulk-decide", rows, is_confirmed=True, decision="approved"
    )
    with refused("Unit 2: Nothing is waiting"):
        world.finish(at_once.job)
    assert states() == ["submitted", "eligible", "submitted", "submitted"]

    preview = world.finish(steps.preview_again(world["tso_gr"], at_once).job)
    assert outcomes(preview)[2] == "It is not in your list." and "Unit 3" not in str(
        preview.outcomes
    )
    with refused("a fault in 2 rows"):
        steps.confirm(world["tso_gr"], preview)
    world.finish(steps.confirm(world["tso_gr"], preview, leave_out_faulty=True).job)
    assert states() == ["eligible", "eligible", "submitted", "eligible"]


def test_nothing_is_done_if_a_row_would_end_otherwise_than_previewed(world):
    rows = [world.submitted(), world.submitted()]
    preview = world.finish(
        world.bulk("tso_gr", "unit", "bulk-decide", rows, decision="approved").job
    )
    verification.decide_registration(world["tso_gr"], rows[1], decision="returned", reason="No")
    units.submit_unit(
        world["provider"], units.change_unit(world["provider"], rows[1], capacity_mw=D(900))
    )
    with refused("Unit 2 has changed since the preview", "900 MW"):
        world.finish(steps.confirm(world["tso_gr"], preview).job)
    assert states() == ["submitted"] * 2


def test_it_does_not_run_for_an_organisation_that_was_suspended_meanwhile(world):
    action = world.bulk("provider", "unit", "bulk-submit", [world.draft()], is_confirmed=True)
    oversight.suspend(world["registry"], world.org("provider"), reason="Fraud")
    with refused("cannot act for"):
        world.finish(action.job)


def test_the_list_offers_ticked_rows_or_all_that_match(world):
    rows, client = (
        [world.submitted(name=name) for name in ("Ash", "Ashford", "Elm")],
        world.client("tso_gr"),
    )
    page = client.get("/units/?q=ash&awaits_decision=true").text
    assert "all 2 that match" in page and "Form a CMU of each" not in page
    kept = dict(
        re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.split('id="bulk"')[1])
    )
    assert kept == {"q": "ash", "awaits_decision": "True"}
    for query, count in (
        ("q=ash&awaits_decision=True&all=yes", 2),
        (f"q=ash&id={rows[2].pk}&id=x", 1),
    ):
        for _ in range(2):  # a double click
            sent = client.post(
                f"/units/bulk-decide/?{query}", {"decision": "approved", "once": "1"}
            )
        assert BulkAction.objects.filter(row_count=count).get().pk == int(sent.url.split("/")[2])
    assert "No row is chosen" in client.post("/units/bulk-decide/", {"decision": "approved"}).text
    world.run_jobs()
    assert "Confirm for 1 row" in client.get(sent.url).text
    client.post(f"{sent.url}confirm/")
    world.run_jobs()
    assert "It is done for 1 row" in client.get(sent.url).text
    assert states() == ["submitted", "submitted", "eligible"]


def test_the_api_takes_ids_or_a_filter_and_refuses_a_mistyped_one(world, monkeypatch):
    rows, client = [world.submitted(), world.submitted(), world.unit()], world.client("tso_gr")

    def post(query, **body):
        url = f"/api/v1/units/bulk-decide/{query}"
        return client.post(url, {"decision": "approved", **body}, "application/json")

    assert "“stat” is not a filter" in post("?stat=submitted", all=True).json()["detail"]
    assert "valid choice" in post("?state=sent", all=True).json()["detail"]
    for query, body in (("", {}), ("", {"all": True, "ids": [1]}), ("?q=a", {"ids": [1]})):
        assert "either ids, or all" in post(query, **body).json()["detail"]
    action = post("", ids=[rows[0].pk]).json()
    world.run_jobs()
    seen = client.get(f"/api/v1/bulk-actions/{action['id']}/").json()
    assert (action["state"], seen["state"], seen["outcomes"][0]["id"]) == (
        "running",
        "preview",
        rows[0].pk,
    )
    assert post("?state=submitted", all=True, confirm=True).json()["row_count"] == 2
    world.run_jobs()
    assert states() == ["eligible"] * 3
    monkeypatch.setattr(steps, "MOST_ROWS", 2)
    assert "at most 2 rows" in post("", all=True).json()["detail"]


def test_a_single_decision_shows_its_basis_and_offers_the_next(world):
    first, second = (world.application(world.cmu("home", mw=mw)) for mw in (149, 10))
    mechanisms.add_area(world["operator"], world.mechanism, name="City")
    factors = [{"technology": "ccgt", "factor": D("0.1539")}]
    mechanisms.set_derating_factors(world["operator"], world.period, factors=factors)
    client, url = world.client("operator"), f"/applications/{first.pk}/prequalify/"
    page = client.get(url).text
    for words in ("149 MW", "Combined-cycle", "0.1539", "22.931 MW", "no locational area"):
        assert words in page
    page = client.post(url, {"result": "accepted", "max_duration_years": 1}, follow=True).text
    assert f'Next: <a href="/applications/{second.pk}/prequalify/">' in page
    unread = world.org("operator").notices.filter(read_at=None)
    assert [each.link for each in unread] == [f"/applications/{second.pk}/"]


def submitted_copies(world, count):
    original, start = world.submitted(), 1000 + Unit.objects.count()
    eics = [demo_eic(start + at) for at in range(count)]
    ids = copies(Unit, original, count, eic=eics)
    copies(UnitVersion, original.latest, count, unit_id=ids, eic=eics)
    return Unit.objects.filter(eic__gte=eics[0])


@pytest.mark.slow
def test_queries_grow_no_faster_than_the_rows_and_progress_is_shown(db, sent, monkeypatch):
    world, counts, shown = World(), {}, []

    def count(execute, *arguments):
        counts[size] = counts.get(size, 0) + 1
        if counts[size] % 5000 == 0:  # as a reader would meanwhile, whose job's row says 0%
            shown.append(progress.percent_of(Job(pk=job.pk, state="running")))
        return execute(*arguments)

    for size in (300, 3000):
        rows, shown = submitted_copies(world, size), []
        job = world.bulk("tso_gr", "unit", "bulk-decide", rows, True, decision="approved").job
        with connection.execute_wrapper(count):
            jobs.run(job.pk, clock=lambda: world.now)
    assert Unit.objects.filter(state="eligible").count() == 3300
    assert counts[3000] <= 10 * counts[300]
    assert len(set(shown)) > 5 and shown == sorted(shown) and shown[-1] > 80
    assert progress.percent_of(Job(pk=job.pk, state="running")) == 0  # its marks are gone


@pytest.mark.parametrize("path", ["units/", "units/bulk-verify/", "auctions/1/publish/"])
def test_the_api_answers_options(world, path):
    answer = world.client("tso_mk").options(f"/api/v1/{path}")
    assert answer.status_code == 200 and "OPTIONS" in answer["Allow"]
