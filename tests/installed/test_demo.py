"""`firmcap demo`, from each installation."""

import os
import signal
import sqlite3
from contextlib import closing
from functools import partial

from stdnum.eu import eic

from demo.cast import SIGN_INS
from tests.support.platform import eventually, listens

REAL_AUCTIONS = "SELECT state FROM auctions_auction WHERE NOT is_rehearsal ORDER BY id"


def ask(home, sql):
    with closing(sqlite3.connect(home / "firmcap.sqlite3", timeout=30)) as database, database:
        return [row[0] for row in database.execute(sql)]


def test_its_data_shows_the_whole_chain(new_home):
    query = partial(ask, new_home())
    assert 140 <= query("SELECT count(*) FROM registry_cmu")[0] <= 160
    assert all(map(eic.is_valid, query("SELECT eic FROM registry_unit")))
    assert query(REAL_AUCTIONS) == ["published", "published", "open"]
    assert query("SELECT state FROM auctions_auction WHERE is_rehearsal") == ["published"]
    assert set(query("SELECT type FROM auctions_pairoutcome")) == set("ABCD")
    shares = query("SELECT neighbour FROM settlement_revenuesplit")
    assert [euros > 0 for euros in shares] == [True, True]  # one for each border of the past year
    assert query("SELECT count(*) FROM settlement_statement WHERE cost_gap != 0")[0] > 0
    assert query("SELECT state FROM settlement_settlementdraft") == ["draft"]
    assert (
        query(
            "SELECT count(DISTINCT s.period_id) FROM settlement_statement s JOIN"
            " registry_obligation o ON o.id = s.obligation_id WHERE s.penalty > 0 AND"
            " s.first_day LIKE '%-01-01' GROUP BY o.cmu_id ORDER BY 1 DESC"
        )[0]
        == 2
    )  # one CMU pays in both mechanisms for January's stress


def test_it_works_by_itself_stops_whole_and_keeps_its_data(from_git, new_home):
    query = partial(ask, home := new_home())
    with from_git.demo(home) as demo:
        assert all(party.email in demo.log for party in SIGN_INS)
        assert "is invented" in from_git.shell(f"curl --fail {demo.url}/results/")
        assert ":root" in from_git.shell(f"curl --fail {demo.url}/static/core/firmcap.css")

        # The scheduler closes a gate that is due, and the worker clears the auction.
        query(
            "UPDATE auctions_auction SET gate_closes_at = datetime('now', '-1 minute') WHERE state"
            " = 'open'"
        )
        eventually(lambda: "provisional" in query("SELECT state FROM auctions_auction"))

        os.killpg(demo.process.pid, signal.SIGINT)  # what a terminal does on Ctrl-C
        assert demo.process.wait(30) == 0
        eventually(lambda: not demo.survivors(), 20)
        assert not listens(demo.port)
    assert "Traceback" not in demo.log

    with from_git.demo(home) as demo:
        assert query(REAL_AUCTIONS) == ["published", "published", "provisional"]
        assert len(demo.survivors()) > 3
        demo.process.kill()  # even this leaves nothing behind
        eventually(lambda: not demo.survivors(), 20)
