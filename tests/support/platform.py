"""The real thing on loopback: gunicorn and a Celery worker on the test's database."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import redis
from django.conf import settings
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.support.world import PASSWORD, lift_audit_guard

ROOT = Path(__file__).parent.parent.parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.1)
    return value


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Platform:
    def __init__(self, home):
        self.home, self.port = home, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.prefix = f"firmcap-test-{uuid.uuid4().hex}:"
        name = connection.settings_dict["NAME"]
        database = f"sqlite:///{name}"
        if connection.vendor == "postgresql":
            database = (
                urlsplit(os.environ["FIRMCAP_TEST_DATABASE"])._replace(path=f"/{name}").geturl()
            )
        self.environment = {
            **os.environ,
            "DJANGO_SETTINGS_MODULE": "tests.settings",
            "FIRMCAP_TEST_FILES": str(settings.MEDIA_ROOT),
            "SECRET_KEY": settings.SECRET_KEY,
            "FIRMCAP_TEST_DATABASE": database,
            "FIRMCAP_TEST_BROKER": (
                os.environ.get("FIRMCAP_TEST_BROKER") or f"sqla+sqlite:///{home}/broker.sqlite3"
            ),
            "FIRMCAP_TEST_PREFIX": self.prefix,
        }
        self.processes = []

    def start(self, *command, module="config", **environment):
        """Only the stored files are shared: as on another machine, each has a home of its own."""
        arguments = [sys.executable, "-m", module, *command, "--verbosity=0", "--skip-checks"]
        own = {
            "FIRMCAP_TEST_HOME": str(self.home / f"home-{len(self.processes)}"),
            "C_FORCE_ROOT": "1",
        }
        environment = self.environment | own | environment
        self.processes.append(
            subprocess.Popen(arguments, cwd=ROOT, env=environment, process_group=0)
        )
        return self.processes[-1]

    def probe(self, name):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            f"{self.url}/{name}/", timeout=60
        ) as response:
            return json.load(response)

    def stop(self):
        for process in self.processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        if url := os.environ.get("FIRMCAP_TEST_BROKER"):
            keys = redis.from_url(url)
            for key in keys.scan_iter(f"{self.prefix}*"):
                keys.delete(key)


@pytest.fixture
def machines(committed_world, tmp_path):
    """With nothing started yet."""
    yield (platform := Platform(tmp_path))
    platform.stop()


def _serving(machines):
    machines.start("serve", f"--port={machines.port}", "--workers=1")
    machines.start("worker", "--concurrency=1")
    eventually(lambda: listens(machines.port))
    return machines


@pytest.fixture
def platform(machines):
    return _serving(machines)


@pytest.fixture
def empty_platform(transactional_db, sent, tmp_path):
    yield (platform := _serving(Platform(tmp_path)))
    platform.stop()
    lift_audit_guard()


class Api:
    """A program that signs in as one party, and knows only the API."""

    def __init__(self, platform, party):
        self.base, self.headers = f"{platform.url}/api/v1/", {}
        token = self.post("public/sign-in/", email=f"{party}@test.example", password=PASSWORD)
        self.headers = {"Authorization": f"Bearer {token['secret']}"}

    def send(self, path, body=None, content_type="application/json"):
        request = urllib.request.Request(
            self.base + path, body, {**self.headers, "Content-Type": content_type}
        )
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                request, timeout=60
            ) as response:
                return response.read()
        except urllib.error.HTTPError as error:
            pytest.fail(f"{path} answered {error.code}: {error.read()[:2000]}")

    def get(self, path):
        return json.loads(self.send(path))

    def list(self, path):
        return self.get(path)["results"]

    def post(self, path, **values):
        return json.loads(self.send(path, json.dumps(values, default=str).encode()))

    def upload(self, path, file, **values):
        with file.open("rb") as stream:
            return json.loads(
                self.send(
                    path, encode_multipart(BOUNDARY, {**values, "file": stream}), MULTIPART_CONTENT
                )
            )

    def finished(self, job):
        def ended():
            latest = self.get(f"jobs/{job['id']}/")
            return latest if latest["finished_at"] else None

        job = eventually(ended)
        assert job["state"] == "done", job["faults"]
        return job["result_id"]
