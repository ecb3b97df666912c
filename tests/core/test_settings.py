"""firmcap starts with the manual's values, and names a bad setting in one line."""

import os
import re
import subprocess
import sys

import pytest

from tests.conftest import ROOT

MANUAL = (ROOT / "docs/operations.md").read_text()
PRINT = "import config.settings as s; print(s.FIRMCAP_RATE_LIMITS)"


def run(tmp_path, *arguments, **environment):
    own = {"PATH": os.environ["PATH"], "FIRMCAP_HOME": str(tmp_path)}
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=ROOT,
        env=own | environment,
        capture_output=True,
        text=True,
    )


def test_it_starts_with_the_manuals_file_and_each_default_in_its_table(tmp_path):
    in_the_file = dict(re.findall(r"^ {7}([A-Z_]+)=(\S+)$", MANUAL, re.M))
    defaults = dict(re.findall(r"^\| `([A-Z_]+)` \| `?([\w=,:]+)`? \|", MANUAL, re.M))
    del defaults["CELERY_BROKER_URL"]  # its default is told in a word
    assert {"FIRMCAP_RATE_LIMITS", "FIRMCAP_UPLOAD_MB"} <= defaults.keys()
    assert {"DATABASE_URL", "EMAIL_URL"} <= in_the_file.keys()
    own = {"SECRET_KEY": "abcde" * 10, "FIRMCAP_HOME": str(tmp_path)}
    for environment in (defaults, defaults | in_the_file | own):
        done = run(tmp_path, "-c", PRINT, **environment)
        assert done.stdout == "{'signed_in': 1200, 'public': 600, 'entrance': 120}\n", done.stderr


@pytest.mark.parametrize(
    "text", ["public=5,entrance=0", "public=5;entrance=0", "entrance = 0, public=5,"]
)
def test_rate_limits_are_read_with_commas_or_semicolons(tmp_path, text):
    done = run(tmp_path, "-c", PRINT, FIRMCAP_RATE_LIMITS=text)
    assert done.stdout == "{'signed_in': 1200, 'public': 5, 'entrance': 0}\n"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FIRMCAP_RATE_LIMITS", "public"),
        ("FIRMCAP_RATE_LIMITS", "pubilc=5"),
        ("FIRMCAP_PROXIES", "one"),
        ("FIRMCAP_UPLOAD_MB", "0"),
        ("FIRMCAP_GATE_GRACE_SECONDS", "-1"),
        ("FIRMCAP_LOST_AFTER_SECONDS", "0"),
        ("FIRMCAP_SOLVER_SECONDS", "long"),
        ("FIRMCAP_LOG_LEVEL", "loud"),
        ("FIRMCAP_STORAGE", "{secret"),
        ("FIRMCAP_STORAGE", "[]"),
        ("FIRMCAP_FILES", "/dev/null/files"),
        ("DATABASE_URL", "mysql://me:secret@host/firmcap"),
        ("DATABASE_URL", "postgres://me:secret@host:port/firmcap"),
        ("EMAIL_URL", "post://me:secret@host"),
    ],
)
def test_a_bad_setting_is_named_in_one_line(tmp_path, name, value):
    done = run(tmp_path, "manage.py", "check", **{name: value})
    (line,) = done.stderr.splitlines()
    assert done.returncode and line.startswith(f"firmcap cannot start: {name}")
    assert "secret" not in line
