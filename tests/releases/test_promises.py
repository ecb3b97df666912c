"""Programs written against a release keep working, and what it stored opens whole."""

import gzip
import io
import json
import os
import runpy
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.support.installations import firmcap

FIRST_RELEASE = "385a1e7"
HERE = Path(__file__).parent
pytestmark = pytest.mark.slow


def environment(home, database=None):
    own = {"PATH": os.environ["PATH"], "FIRMCAP_HOME": str(home)}
    return own | ({"DATABASE_URL": database} if database else {})


def python(own, *arguments):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=ROOT, env=own, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def first_release(tmp_path):
    """Its checkout."""
    packed = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if packed.returncode:
        pytest.skip(f"It needs commit {FIRST_RELEASE}, which this checkout does not have.")
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(tmp_path / "release", filter="data")
    return tmp_path / "release"


@pytest.mark.parametrize("promise", ["programs", "data"])
def test_both_promises_hold_against_every_release(shared, tmp_path, promise):
    """`corrected.txt` lists the wrong results that were corrected on purpose, each with why."""
    compare, corrected = shared / "releases/compare.py", HERE / "corrected.txt"
    assert all("  # " in line for line in corrected.read_text().splitlines())
    assert "0 breaks" in python(environment(tmp_path), compare, "--corrected", corrected, promise)


@pytest.mark.services
@pytest.mark.parametrize("way", ["migrate", "restore"])
def test_the_releases_data_opens_on_postgres(
    db, shared, first_release, empty_postgres, tmp_path, way
):
    release, own = shared / "releases" / FIRST_RELEASE, environment(tmp_path, empty_postgres)
    if way == "migrate":
        firmcap(own, "restore", release / "backup.zip", checkout=first_release)
        firmcap(own, "migrate")
        assert "events are whole" in firmcap(own, "verify_audit")
        assert "every law holds." in firmcap(own, "verify_books")
    else:
        assert "every law holds." in firmcap(own, "restore", release / "backup.zip")
    compare = shared / "releases/compare.py"
    own |= {"DJANGO_SETTINGS_MODULE": "config.settings"}
    answers = json.loads(python(own, compare, "--child", "answers").splitlines()[-1])
    expected = json.loads(gzip.decompress((release / "expected.json.gz").read_bytes()))["answers"]
    lines = (HERE / "corrected.txt").read_text().splitlines()
    lost = runpy.run_path(compare)["lost"](expected, answers, f"{FIRST_RELEASE}: restored")
    assert set(lost) <= {line.rpartition("  # ")[0] for line in lines}


def test_what_broke_a_law_already_stays_and_is_inherited(first_release, tmp_path):
    own = environment(tmp_path / "home")
    firmcap(own, "migrate", checkout=first_release)
    script = f"import runpy; runpy.run_path({str(HERE / 'broken_books.py')!r})"
    firmcap(own, "shell", "-c", script, checkout=first_release)
    firmcap(own, "migrate")

    found = json.loads(firmcap(own, "verify_books", "--json"))["breaches"]
    assert [(each["law"], each["is_inherited"]) for each in found] == [
        (law, True) for law in ("MW 1", "MW 3", "MW 4", "MW 7", "MW 7")
    ]
    assert "400 MW are contracted" in found[0]["text"]
    assert "but for 5 inherited" in firmcap(own, "verify_books")

    def ask(sql):
        code = (
            f"from django.db import connection as c; print(c.cursor().execute({sql!r}).fetchall())"
        )
        return firmcap(own, "shell", "-v0", "-c", code).strip()

    # The long contract now holds its 30 MW in Y2, 10 more than that year's figure.
    assert ask(
        "SELECT allocated_mw, excess_mw FROM registry_entrycapacity WHERE excess_mw > 0"
    ) == ("[(200, 200), (30, 10)]")
    assert "65" in ask("SELECT allocated_mw FROM registry_entrycapacity WHERE maximum_mw = 70")
    assert "480000" in ask("SELECT max(price) FROM registry_obligation")


def test_money_migrates_with_the_same_balances_and_can_be_mended(first_release, tmp_path):
    own = environment(tmp_path / "home")

    def run(name, **where):
        script = f"import runpy; runpy.run_path({str(HERE / name)!r})"
        return map(json.loads, firmcap(own, "shell", "-v0", "-c", script, **where).splitlines())

    firmcap(own, "migrate", checkout=first_release)
    (released,) = run("broken_money.py", checkout=first_release)
    firmcap(own, "migrate")
    found = json.loads(firmcap(own, "verify_books", "--json"))["breaches"]
    assert [(each["law"], each["is_inherited"]) for each in found] == [
        ("EUR 1", True),
        ("EUR 2", True),
    ]

    migrated, availability, mended = run("mend_money.py")
    assert released == {"Org home": 1_600_000 - 1000 - 1_200_000, "Org provider": 3 * 800_000}
    assert {name: migrated[name] for name in released} == released
    assert (migrated["Cable"], migrated["The operator's bank"]) == (1_650_600, 1009)
    assert availability == [[2, 100]]
    # The penalty is charged again, the set-off is void, and three twelfths of 6m are charged.
    assert mended["Org home"] == 1_600_000 - 1000 - 2_000_000 + 400_000
    assert mended["Org provider"] == 2_400_000 - 1_500_000
    assert "every law holds." in firmcap(own, "verify_books")
