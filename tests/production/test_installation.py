"""From an empty server to a backup, and from SQLite to PostgreSQL, by the manual's commands."""

import http.client
import json
import os
import secrets
import subprocess
import sys
import zipfile
from urllib.parse import urlsplit

import pytest
from django.apps import apps

from core.backup import layout
from tests.conftest import ROOT
from tests.support.commands import as_json, output
from tests.support.everything import one_of_each
from tests.support.installations import firmcap
from tests.support.platform import Api, Platform, eventually, listens


def production(tmp_path, **more):
    return {
        "PATH": os.environ["PATH"],
        "FIRMCAP_HOME": str(tmp_path / "home"),
        "FIRMCAP_ENV": "production",
        "SECRET_KEY": secrets.token_urlsafe(50),
        "ALLOWED_HOSTS": "firmcap.example",
        "EMAIL_URL": "filemail://",
        **more,
    }


def test_production_passes_the_deployment_checks_and_needs_its_secret(tmp_path):
    assert "no issues" in firmcap(production(tmp_path), "check", "--deploy", "--fail-level=WARNING")
    without = {name: value for name, value in production(tmp_path).items() if name != "SECRET_KEY"}
    for environment in (without, production(tmp_path, SECRET_KEY="short")):
        assert "SECRET_KEY" in firmcap(environment, "serve", fails=True)


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name: (
                [json.loads(line) for line in archive.open(name)]
                if name.endswith(".jsonl")
                else archive.read(name)
            )
            for name in archive.namelist()
            if name != layout.MANIFEST
        }


@pytest.mark.services
@pytest.mark.slow
def test_a_backup_goes_to_sqlite_and_on_to_postgres_and_an_auction_replays(
    committed_world, empty_postgres, tmp_path
):
    objects = one_of_each(committed_world)
    first = tmp_path / "first.zip"
    assert "audit anchor" in output("backup", first)
    assert first.stat().st_mode & 0o777 == 0o600
    saved = contents(first)
    assert {name: len(saved[name]) - 1 for name in layout.tables(apps)} == {
        name: model._base_manager.count() for name, model in layout.tables(apps).items()
    }

    small = {"PATH": os.environ["PATH"], "FIRMCAP_HOME": str(tmp_path / "small")}
    with (
        zipfile.ZipFile(first) as whole,
        zipfile.ZipFile(damaged := tmp_path / "damaged.zip", "w") as copy,
    ):
        for name in whole.namelist():
            copy.writestr(
                name,
                (
                    whole.read(name).rsplit(b"\n", 2)[0]
                    if name.endswith("core.notice.jsonl")
                    else whole.read(name)
                ),
            )
    assert "does not have the" in firmcap(small, "restore", damaged, fails=True)
    assert "events are whole" in firmcap(small, "restore", first)
    assert "in use" in firmcap(small, "restore", first, fails=True)
    firmcap(small, "backup", second := tmp_path / "second.zip")
    assert contents(second) == saved

    large = {**small, "FIRMCAP_HOME": str(tmp_path / "large"), "DATABASE_URL": empty_postgres}
    assert "events are whole" in firmcap(large, "restore", second)
    restored = Platform(tmp_path)
    restored.environment |= {
        "FIRMCAP_TEST_DATABASE": empty_postgres,
        "FIRMCAP_TEST_FILES": str(tmp_path / "large/files"),
    }
    try:
        restored.start("serve", f"--port={restored.port}", "--workers=1")
        eventually(lambda: listens(restored.port))
        nra = Api(restored, "nra_mk")  # this also adds rows, after those that were restored
        (replay := tmp_path / "replay.zip").write_bytes(
            nra.send(f"auctions/{objects['auction'].pk}/replay/")
        )
        assert nra.send(f"documents/{objects['document'].pk}/download/") == b"x"
    finally:
        restored.stop()
    result = as_json("clear_auction", replay)
    assert (result["clearing_price"], result["borders"]["GR"]["revenue"]) == (50_000, 6_000_000)


@pytest.mark.services
@pytest.mark.slow
def test_a_production_server_is_probed_and_logs_no_secret(db, empty_postgres, tmp_path):
    environment = production(tmp_path, DATABASE_URL=empty_postgres)
    port, log = Platform(tmp_path).port, tmp_path / "log"

    def get(path, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers

    with log.open("w") as written:
        server = subprocess.Popen(
            [sys.executable, "manage.py", "serve", f"--port={port}", "--workers=1"],
            cwd=ROOT,
            env=environment,
            stdout=written,
            stderr=written,
        )
    try:
        eventually(lambda: listens(port))
        assert (get("/health/")[0], get("/ready/")[0]) == (200, 503)
        proxied = {"Host": "firmcap.example", "X-Forwarded-Proto": "https"}
        assert get("/accept-invitation/a-secret-link/", **proxied)[0] == 500  # it has no tables yet
        firmcap(environment, "migrate")
        link = firmcap(
            environment, "found_registry", "--name=Office", "--country=BE", "--email=a@example.org"
        ).split()[-1]
        assert json.loads(get("/ready/")[1])["status"] == "ready"
        assert get("/", Host="firmcap.example")[2]["Location"] == "https://firmcap.example/"
        status, _, headers = get(urlsplit(link).path + "?price=31337", **proxied)
        assert (status, "max-age" in headers["Strict-Transport-Security"]) == (200, True)
    finally:
        server.terminate()
        server.wait(30)
    lines = [json.loads(line) for line in log.read_text().splitlines()]
    assert {(each["route"], each["status"]) for each in lines if "status" in each} >= {
        ("accept-invitation/<str:secret>/", 200),
        ("accept-invitation/<str:secret>/", 500),
    }
    assert [each["error"] for each in lines if "error" in each] == ["ProgrammingError"]
    for secret in ("a-secret-link", link.split("/")[-2], "31337", environment["SECRET_KEY"]):
        assert secret not in log.read_text()
