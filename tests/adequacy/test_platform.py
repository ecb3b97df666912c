"""From an upload to the TSO's figure (Art. 10)."""

from datetime import timedelta
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from adequacy import queries
from adequacy.models import Study
from adequacy.operations import recommendations, studies
from core.models import Job
from core.tables import Source
from core.tables.sources import zipped
from tests.support.commands import as_json
from tests.support.world import refused, study_zip


def recommend(world, study=None):
    issued = recommendations.recommend(
        world["rcc"], study=study or world.study(), period=world.period
    )
    return {each.zone.code: each for each in issued}


def test_a_file_that_is_no_study_is_refused_at_once(world):
    client = world.client("rcc")
    for content, cause in (
        (b"hello", "not a zip file"),
        (zipped([Source("out/mc-all/a.txt", b"")]), "only mc-all"),
    ):
        response = client.post(
            "/studies/upload/",
            {"name": "S", "scenario": "both", "file": ContentFile(content, "s.zip")},
        )
        assert (response.status_code, cause in response.text) == (400, True)
    assert not Job.objects.exists()


def test_a_fault_found_by_the_job_is_shown_and_nothing_is_kept(
    world, django_capture_on_commit_callbacks
):
    zones = ContentFile(b"zone,country\nmk,MK\ngr,GR", "my zones.csv")
    job = studies.upload_study(
        world["rcc"], name="S", scenario="both", file=ContentFile(study_zip(), "s.zip"), zones=zones
    )
    with django_capture_on_commit_callbacks(execute=True):
        world.run_jobs()
    assert (
        "borders.csv, row 3, from:</strong> “bg” is not one of"
        in world.client("rcc").get(f"/jobs/{job.pk}/").text
    )
    assert not Study.objects.exists()
    assert not any(default_storage.exists(stored) for _, stored in job.uploads.values())


def test_the_kept_hours_replay_to_the_same_figures(world, tmp_path):
    study = world.study(study_zip(gr_mw=(100.1, 200, 300)))
    (tmp_path / "s.zip").write_bytes(
        world.client("nra_mk").get(f"/studies/{study.pk}/replay/").getvalue()
    )
    replayed = as_json("entry_capacity", tmp_path / "s.zip", "--zone", "mk")
    assert (replayed["borders"]["gr"]["mec_mw"], replayed["lole_hours"]) == (200.033, 3)
    assert study.zones.get(zone="mk").contributions.get(neighbour="gr").mec_mw == D("200.033")


def test_who_files_which_study_and_when_it_is_approved(world):
    upload = {"name": "S", "file": ContentFile(study_zip(), "s.zip")}
    with refused("only national studies"):
        studies.upload_study(world["tso_mk"], scenario="central", **upload)
    with refused("in the future"):
        studies.upload_study(
            world["rcc"], scenario="central", approved_on=world.now.date() + timedelta(1), **upload
        )
    study = studies.record_approval(
        world["rcc"], world.study(approved_on=None), approved_on=world.now.date()
    )
    with refused("on record already"):
        studies.record_approval(world["rcc"], study, approved_on=world.now.date())


def test_entry_capacity_does_not_come_from_the_central_scenario_alone(world):
    with refused("Art. 10(2)"):
        recommend(world, world.study(scenario="central"))


def test_a_zone_that_is_never_short_gets_no_recommendation(world):
    with refused("no scarcity to measure"):
        recommendations.recommend(
            world["rcc"], study=world.study(study_zip(gr_short=0)), period=world.greek_period
        )


def test_a_direct_interconnector_gets_no_recommendation(world):
    world.mechanism.direct_interconnectors.add(world.zones["BG"])
    assert set(recommend(world)) == {"GR"}


def test_a_missed_reliability_standard_is_flagged_and_told(world):
    for standard, missed in ((None, None), (4, False), (3, True)):
        world.mechanism.reliability_standard_hours = standard
        world.mechanism.save()
        assert recommend(world)["GR"].standard_missed is missed
    assert "short for 4 hours a year, against 3" in world.org("tso_mk").notices.first().body


def test_the_tso_gives_a_reason_for_another_figure_and_the_nra_sees_both(world):
    stale, recommendation = recommend(world)["GR"], recommend(world)["GR"]
    with refused("superseded"):
        recommendations.set_entry_capacity(world["tso_mk"], stale, set_mw=D(200))
    with refused("Say why", field="reason"):
        recommendations.set_entry_capacity(world["tso_mk"], recommendation, set_mw=D(150))
    recommendations.set_entry_capacity(
        world["tso_mk"], recommendation, set_mw=D(150), reason="Repairs"
    )
    (seen,) = world.client("nra_mk").get("/api/v1/entry-capacities/").json()["results"]
    assert (seen["recommended_mw"], seen["maximum_mw"], seen["reason"]) == (200, 150, "Repairs")


def test_the_figure_cannot_fall_below_what_an_auction_offers(world):
    world.auction()
    with refused("200 MW are allocated or on offer"):
        recommendations.set_entry_capacity(
            world["tso_mk"], recommend(world)["GR"], set_mw=D(199), reason="x"
        )


def test_a_neighbours_missed_standard_is_flagged_too(world):
    mechanism = world.greek_period.mechanism
    mechanism.reliability_standard_hours = D("0.5")
    mechanism.save()
    page = world.client("tso_mk").get(f"/recommendations/{recommend(world)['BG'].pk}/").text
    assert "GR, which has a mechanism too, misses its standard: 1 hours a year, against 0.5" in page


def test_a_recommendation_falls_due_each_year(world):
    world.now -= timedelta(days=600)
    assert list(queries.due_for_recommendation(world["rcc"])) == [world.period]
    recommend(world)
    assert not queries.due_for_recommendation(world["rcc"])
    world.now += timedelta(days=366)
    assert list(queries.due_for_recommendation(world["rcc"])) == [world.period]


def test_the_pictures_are_to_scale(world):
    result = world.study().zones.get(zone="mk")
    border = result.contributions.get(neighbour="gr")
    client = world.client("nra_mk")
    spread = client.get(f"/contributions/{border.pk}/").context["spread"]
    low, middle, high = spread["bars"]  # 100, twice 200, and 300 MW
    assert middle["height"] == pytest.approx(2 * low["height"], abs=0.1)
    assert spread["mean_x"] == middle["x"] == pytest.approx((low["x"] + high["x"]) / 2, abs=0.1)
    context = client.get(f"/study-zones/{result.pk}/").context
    assert context["months"][0][2][:5] == [(1, 5)] * 4 + [(0, 0)]
    assert (context["together"], context["never_together"]) == ([("gr", 0.25)], ["bg"])
