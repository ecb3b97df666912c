"""Telling whose model a folder is, and the folder that the commands write."""

import shutil
import subprocess
import sys

import pytest

from adequacy.files.importers import convert_model, model_kind
from core.errors import Refused
from core.tables import Bundle, Options, Source
from tests.conftest import ROOT
from tests.support.commands import as_json, output, refusal

STUDY, SYSTEM = ROOT / "examples/antares-input", ROOT / "examples/system.pras"
AREAS = "input/areas/list.txt"


def bundle(*files):
    files = (file if isinstance(file, tuple) else (file, b"") for file in files)
    return Bundle.of("upload.zip", [Source(*file) for file in files])


@pytest.mark.parametrize(
    ("files", "kind"),
    [
        ([AREAS, "output/run/economy/mc-all/grid/digest.txt"], "Antares"),
        ([f"2030/base/{AREAS}"], "Antares"),
        (["notes.txt", "grid/RTS.PRAS", "__MACOSX/grid/._RTS.PRAS"], "PRAS"),
        (["units.csv", "notes.xml", "plot.m", "photo.raw", "buses.csv"], None),
    ],
)
def test_a_model_is_known_by_its_files(files, kind):
    assert model_kind(bundle(*files)) == kind


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ([("Model.xml", "<MasterDataSet xmlns=''>".encode("utf-16"))], "comes from PLEXOS"),
        (["net/buses.csv", "net/snapshots.csv"], "comes from PyPSA"),
        ([("case9.m", b"function mpc = case9")], "comes from MATPOWER"),
        ([("grid.RAW", b"0, 100.00, 33 / PSS(R)E-33.0")], "comes from PSS/E"),
        (["settings/genx_settings.yml"], "comes from GenX"),
        ([("model.yaml", b"model:\n  calliope_version: 0.6.10")], "comes from Calliope"),
        (["SpecifiedAnnualDemand.csv", "YearSplit.csv"], "comes from OSeMOSYS"),
        ([("data.txt", b"set MODE_OF_OPERATION := 1 2;")], "comes from OSeMOSYS"),
        (["inputs/load_zones.csv", "inputs/timepoints.csv"], "comes from Switch"),
        (["grid.pfd"], "comes from PowerFactory"),
        (["bus.csv", "branch.csv", "gen.csv"], "RTS-GMLC. Convert them with import_rts_gmlc"),
        (["study.antares", "output/a/economy/mc-ind/00001/x.txt"], "an Antares output"),
        (["study.antares"], "an Antares study without input/areas/list.txt"),
        ([f"a/{AREAS}", f"b/{AREAS}"], "several models (a/, b/). Give one"),
        ([AREAS, "a.pras"], "several models (the top folder, a.pras)"),
    ],
)
def test_anything_else_that_is_known_is_refused_by_its_name(files, words):
    with pytest.raises(Refused) as refused:
        model_kind(bundle(*files))
    assert str(refused.value).startswith("upload.zip: ") and words in str(refused.value)


@pytest.mark.parametrize(
    ("command", "source", "words"),
    [
        ("import_antares", SYSTEM, "It is a PRAS system. Use import_pras"),
        ("import_pras", STUDY, "It is an Antares study. Use import_antares"),
        ("import_antares", ROOT / "examples/antares", "an Antares output"),
        ("import_pras", ROOT / "examples/rts-gmlc", "RTS-GMLC"),
        ("import_antares", ROOT / "examples/system", "not an Antares input study"),
        ("import_pras", ROOT / "examples/system", "no .pras file"),
        ("import_pras", ROOT / "examples/prices.csv", "prices.csv: It is not an HDF5 file"),
        ("import_pras", ROOT / "absent.pras", "no such folder or file"),
    ],
)
def test_each_command_refuses_the_wrong_tool(tmp_path, command, source, words):
    assert words in refusal(command, source, tmp_path / "new/out")
    assert not any(tmp_path.iterdir())


def test_a_zip_and_an_upload_give_the_bytes_of_the_commands(tmp_path):
    archive = shutil.make_archive(tmp_path / "study", "zip", STUDY.parent, STUDY.name)
    upload = Bundle.of("upload", [Source.from_path(SYSTEM)])
    with Bundle.open(tmp_path / archive) as zipped:
        for command, source, given in (("antares", STUDY, zipped), ("pras", SYSTEM, upload)):
            result = as_json(f"import_{command}", source, first := tmp_path / command)
            (second := tmp_path / f"{command} again").mkdir()
            assert convert_model(given, second, Options()) == result["left_out"]
            assert result["folder"] == str(first)
            assert result["files"] == sorted(file.name for file in second.iterdir())
            for name in result["files"]:
                assert (first / name).read_bytes() == (second / name).read_bytes()
    with pytest.raises(Refused, match="neither an Antares input study nor a PRAS file"):
        convert_model(bundle("notes.txt"), tmp_path, Options())


def test_the_folder_must_be_new_or_empty(tmp_path):
    text = output("import_antares", STUDY, tmp_path)
    assert "Left out or approximated:" in text and "enabled: Daily exports." in text
    assert "It is not empty" in refusal("import_antares", STUDY, tmp_path)
    assert "cannot be written to" in refusal("import_pras", SYSTEM, tmp_path / "units.csv/out")


def test_recognising_imports_no_converter():
    code = "import sys, adequacy.files.importers; print({'h5py', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"
