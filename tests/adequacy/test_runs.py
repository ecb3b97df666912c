"""Simulations on the platform: batches on workers, and studies from the server's disk."""

from datetime import timedelta
from decimal import Decimal as D
from unittest.mock import Mock

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from adequacy.models import Simulation, Study
from adequacy.operations import recommendations, simulations, studies
from core import jobs
from core.models import Job
from core.operations import account
from tests.adequacy.outputs import write_year
from tests.adequacy.test_simulator import simulate
from tests.support.commands import output, refusal
from tests.support.world import refused, system_zip


class Killed(BaseException):
    pass


@pytest.fixture
def start(world, monkeypatch):
    monkeypatch.setattr("adequacy.jobs.simulations.ZONE_HOURS_PER_BATCH", 20_000)

    def start(content=None, **values):
        values = {"name": "Run", "years": 200, "seed": 1, **values}
        file = ContentFile(content or system_zip(), "system.zip")
        return simulations.simulate(world["tso_mk"], file=file, **values)

    return start


def replayed(world, run, tmp_path):
    content = world.client("nra_mk").get(f"/simulations/{run.pk}/replay/").getvalue()
    (tmp_path / "FILE.zip").write_bytes(content)
    return simulate(tmp_path / "FILE.zip", *run.command.split()[7:], years=run.years, seed=run.seed)


def test_batches_in_any_order_and_a_lost_one_give_the_commands_numbers(
    start, world, sent, tmp_path, monkeypatch, django_capture_on_commit_callbacks
):
    job = start()
    jobs.run(job.pk, clock=lambda: world.now)
    first, lost, *rest = job.batches.order_by("-pk")
    assert (len(rest), job.queue, first.queue) == (2, "long", "long")
    with monkeypatch.context() as patch:
        patch.setattr("adequacy.files.exchange.dump_tally", Mock(side_effect=Killed))
        with pytest.raises(Killed):
            jobs.run(first.pk, clock=lambda: world.now)
    for batch in (*rest, *rest):
        jobs.run(batch.pk)
    client = world.client("tso_mk")
    assert "Simulating 200 years: 2 of 4 batches done" in client.get(f"/jobs/{job.pk}/").text
    assert client.get("/api/v1/jobs/").json()["count"] == 1

    jobs.sweep(world.now + timedelta(minutes=2))
    assert {job_id for _, job_id in sent} == {first.pk, lost.pk}
    stored = [name for each in Job.objects.all() for _, name in each.uploads.values()]
    with django_capture_on_commit_callbacks(execute=True):
        world.run_jobs()
    run = Simulation.objects.get()
    assert run.zones == replayed(world, run, tmp_path)["zones"]
    assert run.study.zones.get(zone="MK").lole_hours == run.zones["MK"]["lole_hours"] > 0
    assert list(Job.objects.values_list("state", flat=True)) == ["done"]
    assert len(stored) == 4 and not any(map(default_storage.exists, stored))


def test_calibration_from_the_page_is_that_of_the_command(start, world, tmp_path):
    start()
    world.run_jobs()
    form = {"name": "Calibrated", "years": "200", "seed": "1", "scenario": "national"}
    form |= {"calibrate": "mk", "standard_hours": "0,5", "firm-0-zone": "gr", "firm-0-mw": "-20"}
    client = world.client("tso_mk")
    assert (
        client.post(f"/simulations/{Simulation.objects.get().pk}/again/", form).status_code == 302
    )
    world.run_jobs()
    run = Simulation.objects.get(name="Calibrated")
    assert run.zones == replayed(world, run, tmp_path)["zones"]
    expected = simulate(tmp_path / "FILE.zip", "--calibrate=MK", "--standard=0.5", "--firm=GR=-20")
    assert run.calibration == expected["calibration"]
    assert "MK meets its standard of 0.5 hours" in client.get(f"/simulations/{run.pk}/").text

    (issued, _) = sorted(
        recommendations.recommend(world["rcc"], study=world.study(), period=world.period),
        key=lambda each: each.zone.code != "GR",
    )
    national = run.study.zones.get(zone="MK").contributions.get()
    figure = {"set_mw": national.mec_mw, "reason": "Calibrated"}
    with refused("not this border in a national study"):
        recommendations.set_entry_capacity(
            world["tso_mk"], issued, national=issued.contribution, **figure
        )
    recommendations.set_entry_capacity(world["tso_mk"], issued, national=national, **figure)
    assert (
        "GR to MK in Calibrated"
        in world.client("nra_mk").get(f"/recommendations/{issued.pk}/").text
    )


def test_a_run_with_no_scarcity_says_so_and_files_no_study(start, world):
    start(firm=[{"zone": zone, "mw": D(2000)} for zone in ("MK", "GR")])
    world.run_jobs()
    page = world.client("rcc").get(f"/simulations/{Simulation.objects.get().pk}/").text
    assert "no scarcity to measure" in page
    assert not Study.objects.exists()


def test_cancelling_stops_the_batches(start, world):
    job = start()
    jobs.run(job.pk)
    batch = job.batches.first()
    account.cancel_job(world["tso_mk"], job)
    jobs.run(batch.pk)
    world.run_jobs()
    assert (Job.objects.get().state, Simulation.objects.count()) == ("cancelled", 0)


def test_a_batch_that_fails_fails_the_run_once(start, world, monkeypatch):
    monkeypatch.setattr("adequacy.files.exchange.dump_tally", None)
    start()
    world.run_jobs()
    assert (Job.objects.get().state, Simulation.objects.count()) == ("failed", 0)
    assert world.org("tso_mk").notices.get().subject == "Failed: Simulate “Run”"


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"years": 0}, "1 to 1,000,000 years"),
        ({"seed": -1}, "A seed is from 0"),
        ({"calibrate": "MK"}, "Give the standard"),
        ({"standard_hours": D(3)}, "Name the zone"),
        ({"calibrate": "MK", "standard_hours": D(3), "scenario": "both"}, "is a national one"),
        ({"firm": [{"zone": "MK", "mw": 1}, {"zone": "mk", "mw": 1}]}, "listed twice"),
        ({"content": b"hello"}, "not a zip"),
    ],
)
def test_a_bad_request_starts_nothing(start, values, cause):
    with refused(cause):
        start(**values)
    assert not Job.objects.exists()


def test_a_study_is_imported_from_the_servers_folder_and_from_nowhere_else(
    world, settings, tmp_path
):
    settings.FIRMCAP_IMPORTS = tmp_path / "imports"
    for root in (tmp_path / "imports/eraa", tmp_path / "elsewhere"):
        write_year(root, 1, {"mk": [(5, 0, 0)], "gr": [(0, 0, 0)]}, {"gr - mk": [70]})
    filing = {"name": "Large", "scenario": "both"}
    with refused("no such entry"):
        studies.import_study(world["rcc"], entry="../elsewhere", **filing)
    assert (
        world.client("rcc").post("/studies/import/", {"entry": "eraa", **filing}).status_code == 302
    )
    world.run_jobs()
    assert Study.objects.get().zones.get(zone="mk").contributions.get().mec_mw == 70
    assert (tmp_path / "imports/eraa/economy").is_dir()

    write_year(tmp_path / "elsewhere", 1, {}, {"gr - mk": [71]})
    command = ("import_study", tmp_path / "elsewhere", "--name", "Large", "--scenario", "both")
    assert "exactly one RCC or TSO" in refusal(*command, "--by", "provider@test.example")
    assert "Follow it at /jobs/" in output(*command, "--by", "RCC@test.example")
    world.run_jobs()
    assert len({study.input_hash for study in Study.objects.all()}) == 2
