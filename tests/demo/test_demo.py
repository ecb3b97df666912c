"""The demo, as `make demo` runs it."""

import os
import re
import signal
import sqlite3
import subprocess
import sys
import urllib.parse
import urllib.request
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest
from stdnum.eu import eic

from core.errors import Refused
from demo import story
from demo.cast import PASSWORD, SIGN_INS
from tests.conftest import ROOT
from tests.support.platform import eventually, free_port, listens


@contextmanager
def demo(home, port):
    environment = {"PATH": os.environ["PATH"], "FIRMCAP_HOME": str(home), "PORT": str(port)}
    with (home / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, ROOT / "manage.py", "demo"],
            env=environment,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        eventually(
            lambda: "Ctrl-C" in (home / "log").read_text() or process.poll() is not None, 300
        )
        assert process.poll() is None, (home / "log").read_text()
        yield process
    finally:
        for pid in survivors(process):
            os.kill(pid, signal.SIGKILL)


def survivors(process):
    """The living processes of the session that the test gave the demo."""
    if not Path("/proc/self/stat").exists():
        pytest.skip("It follows the demo's processes through /proc.")
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _parent, _group, session = stat.read_text().rpartition(")")[2].split()[:4]
            if int(session) == process.pid and state != "Z":
                found.append(int(stat.parent.name))
    return found


def signed_in(port, email):
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )

    def visit(path, **form):
        data = urllib.parse.urlencode(form).encode() if form else None
        with opener.open(f"http://127.0.0.1:{port}{path}", data, timeout=60) as response:
            return response.read().decode()

    token = re.search(r'csrfmiddlewaretoken" value="(\w+)', visit("/sign-in/"))[1]
    assert "What is waiting for you" in visit(
        "/sign-in/", username=email, password=PASSWORD, csrfmiddlewaretoken=token
    )
    return visit


def test_it_serves_invented_data_works_by_itself_stops_and_keeps_its_data(tmp_path):
    def query(sql):
        with (
            closing(sqlite3.connect(tmp_path / "firmcap.sqlite3", timeout=30)) as database,
            database,
        ):
            return [row[0] for row in database.execute(sql)]

    port = free_port()
    with demo(tmp_path, port) as process:
        for party in SIGN_INS:
            visit = signed_in(port, party.email)
            assert party.email in (tmp_path / "log").read_text()
            for link in set(re.findall(r'href="(/[^"]*)"', visit("/"))):
                assert link.startswith(("/static", "/api")) or "is invented" in visit(link)
        assert 140 <= query("SELECT count(*) FROM registry_cmu")[0] <= 160
        assert all(map(eic.is_valid, query("SELECT eic FROM registry_unit")))
        assert query("SELECT state FROM auctions_auction ORDER BY id") == ["published", "open"]
        assert set(query("SELECT type FROM auctions_pairoutcome")) == set("ABCD")
        assert all(euros > 0 for euros in query("SELECT neighbour FROM settlement_revenuesplit"))
        assert (
            query(
                "SELECT count(DISTINCT s.period_id) FROM settlement_statement s JOIN"
                " registry_obligation o ON o.id = s.obligation_id WHERE s.penalty > 0 AND"
                " s.first_day LIKE '%-01-01' GROUP BY o.cmu_id ORDER BY 1 DESC"
            )[0]
            == 2
        )  # one CMU pays in both mechanisms for January's stress

        # The scheduler closes a gate that is due, and the worker clears the auction.
        query(
            "UPDATE auctions_auction SET gate_closes_at = datetime('now', '-1 minute') WHERE state"
            " = 'open'"
        )
        eventually(lambda: "provisional" in query("SELECT state FROM auctions_auction"))

        os.killpg(process.pid, signal.SIGINT)  # what a terminal does on Ctrl-C
        assert process.wait(30) == 0
        eventually(lambda: not survivors(process), 20)
        assert not listens(port)
    assert "Traceback" not in (tmp_path / "log").read_text()

    with demo(tmp_path, port) as process:
        assert query("SELECT state FROM auctions_auction ORDER BY id") == [
            "published",
            "provisional",
        ]
        assert len(survivors(process)) > 3
        process.kill()  # even this leaves nothing behind
        eventually(lambda: not survivors(process), 20)


def test_it_never_mixes_with_real_data(world):
    with pytest.raises(Refused, match="organisations of its own"):
        story.load(world.now, print)
