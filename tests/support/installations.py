"""Installations of their own, which the tests look after by firmcap's commands."""

import os
import subprocess
import sys
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

ROOT = Path(__file__).parent.parent.parent


def firmcap(environment, *command, fails=False, checkout=ROOT):
    done = subprocess.run(
        [sys.executable, "manage.py", *map(str, command)],
        cwd=checkout,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert bool(done.returncode) == fails and "Traceback" not in done.stderr, done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def empty_postgres():
    name, server = f"firmcap_test_{uuid.uuid4().hex[:12]}", os.environ["FIRMCAP_TEST_DATABASE"]
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
