"""On the platform: other tools' models as they are, the cost of outages, and replays by version."""

import io
import zipfile

import pytest
from django.core.files.base import ContentFile
from django.core.files.uploadedfile import SimpleUploadedFile

from adequacy.models import Simulation
from adequacy.operations import simulations
from core.tables import Bundle, Source
from core.tables.sources import zipped
from tests.adequacy.test_equipment import LINKS
from tests.adequacy.test_runs import replayed
from tests.adequacy.test_simulator import simulate
from tests.conftest import ROOT
from tests.support.world import refused, system_zip

FORM = {"name": "Run", "years": "20", "seed": "1", "scenario": "national"}


def with_failing_link():
    with zipfile.ZipFile(io.BytesIO(system_zip())) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files["links.csv"] = (LINKS + "MK,GR,100,,2,0.2,20\nGR,MK,100,,,,").encode()
    return zipped([Source(f"model/{name}", content) for name, content in files.items()])


def content_of(path):
    if path.is_file():
        return path.read_bytes()
    with Bundle.open(path) as bundle:
        return zipped([bundle.read(name) for name in bundle.paths])


@pytest.mark.parametrize(
    ("example", "name", "tool"),
    [("antares-input", "study.zip", "Antares"), ("system.pras", "system.pras", "PRAS")],
)
def test_the_page_takes_a_model_as_it_is(world, tmp_path, example, name, tool):
    client, path = world.client("tso_mk"), ROOT / "examples" / example

    def upload():
        return {**FORM, "decimal_mark": ",", "file": SimpleUploadedFile(name, content_of(path))}

    page = client.post("/simulations/start/", upload() | {"preview": ""})
    assert f"A model of {tool}" in page.text
    assert client.post("/api/v1/simulations/start/", upload()).status_code < 300
    world.run_jobs()
    run = Simulation.objects.get()
    assert run.zones == simulate(path, years=20)["zones"] == replayed(world, run, tmp_path)["zones"]
    assert "units.csv" in zipfile.ZipFile(tmp_path / "FILE.zip").namelist()
    assert run.notes and "Notes on its input" in client.get(f"/simulations/{run.pk}/").text

    rerun = {"name": "Again", "years": 20, "seed": 1, "target_years": [2030]}
    simulations.simulate_again(world["tso_mk"], run, **rerun)
    world.run_jobs()
    again = Simulation.objects.get(name="Again")
    assert (again.notes, again.zones) == (run.notes, run.zones)
    assert "has notes on its input" in client.get(f"/studies/{again.study.pk}/").text


def test_another_tools_folder_is_refused_by_its_name(world):
    content = zipped([Source("buses.csv", b"name"), Source("network.csv", b"name")])
    with refused("It comes from PyPSA"):
        simulations.simulate(
            world["tso_mk"], file=ContentFile(content, "x.zip"), name="X", years=1, seed=1
        )


def test_the_cost_of_outages_is_on_the_pages_and_replays(world, tmp_path, monkeypatch):
    monkeypatch.setattr("adequacy.jobs.simulations.ZONE_HOURS_PER_BATCH", 20_000)
    run = {"name": "Run", "years": 200, "seed": 1, "calibrate": "MK", "standard_hours": 1}
    file = ContentFile(with_failing_link(), "system.zip")
    simulations.simulate(world["tso_mk"], file=file, outage_costs=True, importing_only=True, **run)
    world.run_jobs()
    run, client = Simulation.objects.get(), world.client("nra_mk")
    assert run.outage_costs == replayed(world, run, tmp_path)["outage_costs"]
    cost = next(each for each in run.outage_costs if each["zone"] == "MK")
    border = run.study.zones.get(zone="MK").contributions.get()
    assert cost["mec_mw"] == float(border.mec_mw) and cost["cost_mw"] > 0
    for path in (f"simulations/{run.pk}", f"studies/{run.study.pk}", f"contributions/{border.pk}"):
        assert f">{cost['without_outages_mw']:.3f}<" in client.get(f"/{path}/").text
    assert client.get(f"/api/v1/simulations/{run.pk}/").json()["outage_costs"] == run.outage_costs


def test_a_run_of_version_1_replays_without_the_columns_that_it_ignored(world, tmp_path):
    file = ContentFile(with_failing_link(), "system.zip")
    simulations.simulate(world["tso_mk"], file=file, name="Run", years=200, seed=1)
    world.run_jobs()
    run = Simulation.objects.get()
    assert replayed(world, run, tmp_path)["rule_version"] == run.rule_version == "2"

    Simulation.objects.update(rule_version="1")
    old = replayed(world, run, tmp_path)
    with zipfile.ZipFile(tmp_path / "FILE.zip") as archive:
        archive.extractall(tmp_path / "plain")
    (tmp_path / "plain/model/simulation.toml").unlink()
    (tmp_path / "plain/model/links.csv").write_text("from,to,capacity_mw\nMK,GR,100\nGR,MK,100")
    assert old["rule_version"] == "1"
    assert old["zones"] == simulate(tmp_path / "plain")["zones"] != run.zones
