"""A wheel, and `pip install git+file://…`, each in a fresh environment."""

import json
import tomllib

import pytest

from config.cli import FILE_COMMANDS
from tests.conftest import ROOT
from tests.installed.installation import run
from tests.support.manual import EXAMPLES, commands_in

APPS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"][
    "wheel"
]["packages"]


@pytest.fixture(params=["from_wheel", "from_git"])
def installation(request):
    return request.getfixturevalue(request.param)


def test_it_holds_every_file_of_the_apps_and_nothing_else(installation, repository):
    (record,) = installation.packages.glob("firmcap-*.dist-info/RECORD")
    names = {line.partition(",")[0] for line in record.read_text().splitlines()}
    installed = {name for name in names if not name.startswith(("firmcap-", ".."))}
    assert installed == set(run("git", "ls-files", *APPS, cwd=repository).split())
    assert {"templates", "static", "migrations"} <= {name.split("/")[1] for name in installed}


def test_every_command_on_files_runs_and_stores_nothing(installation):
    examples = commands_in(EXAMPLES)
    assert {each.split()[1] for each in examples} == set(FILE_COMMANDS)
    for example in examples:
        assert json.loads(installation.shell(f"{example} --json"))
    assert not (installation.folder / "home").exists()
