"""Bids by form, JSON, spreadsheet and document, and what keeps them out."""

import socket
import sys
import threading
import time
from dataclasses import replace
from datetime import timedelta

import pytest
from django.test import RequestFactory
from django.utils import timezone

from afrr.models import ReserveBid, Submission
from afrr.operations import bid_files, bids, providers
from afrr.queries import records
from core.errors import NotAllowed, Refused
from core.web.arrival import arrival_of
from tests.afrr.market import CODES, DAY, MINUTE, document, file, parsed, reasons, row, valid
from tests.support.world import refused

SECOND = timedelta(seconds=1)


def standing(day):
    return {
        each.name: (each.zone.code, each.quantity_mw) for each in day.bids.exclude(state="replaced")
    }


def send(market, text, party="bsp"):
    return market.world.client(party).post("/api/v1/afrr/documents/", text, "application/xml")


def test_adding_replacing_revising_and_withdrawing(market):
    day, bsp = market.day(), market["bsp"]
    bids.add_bids(
        bsp,
        day,
        zone="no1",
        bids=[
            row(1, 10, 5),
            row(2, 10, 5, bid="u", joint="p"),
            row(2, 7, 5, "down", bid="d", joint="p"),
        ],
    )
    bids.add_bids(bsp, day, zone="SE3", bids=[row(1, 3, 5)])
    assert standing(day) == {
        "bid-1": ("NO1", 10),
        "u": ("NO1", 10),
        "d": ("NO1", 7),
        "bid-2": ("SE3", 3),
    }
    old = day.bids.get(name="u")
    bids.revise_bid(bsp, old, quantity_mw=12)
    with refused("has been replaced"):
        bids.withdraw_bid(bsp, old)
    with refused("pair of one upward and one downward"):
        bids.add_bids(bsp, day, zone="NO1", bids=[row(2, 10, 5, bid="u")])
    bids.withdraw_bid(bsp, day.bids.get(name="u", state="current", quantity_mw=12))
    assert standing(day) == {"bid-1": ("NO1", 10), "bid-2": ("SE3", 3)}
    assert "in place of 1" in bids.replace_bids(bsp, day, zone="NO1", bids=[]).summary
    assert standing(day) == {"bid-2": ("SE3", 3)}
    with pytest.raises(NotAllowed):
        bids.withdraw_bid(market["bsp_two"], day.bids.get(name="bid-2"))


@pytest.mark.parametrize(
    ("zone", "rows", "words"),
    [
        ("NO1", [], "at least one"),
        ("NO1", [row(25, 1, 1)], "Bid 1: The day's MTUs are 1 to 24"),
        ("NO1", [row(1, 1, 1, bid="a"), row(2, 1, 1, bid="a")], "Bid 2: bid 1 has the same name"),
        ("NO1", [row(1, 1, 1, bid="a\x07")], "one line"),
        ("FI", [row(1, 1, 1)], "not prequalified in FI"),
        (
            "NO1",
            [row(3, 60, 1), row(1, 41, 1, last_mtu=3)],
            "101 MW in MTU 3, and you are prequalified for 100",
        ),
        ("NO1", [row(1, 41, 1, "down")], "prequalified for 40"),
    ],
)
def test_faulty_bids_store_nothing(market, zone, rows, words):
    with refused(words):
        bids.add_bids(market["bsp"], market.day(), zone=zone, bids=rows)
    assert not (ReserveBid.objects.exists() or Submission.objects.exists())


def test_only_the_largest_bid_of_a_curve_counts_against_the_prequalified_mw(market):
    day = market.day()
    bids.add_bids(
        market["bsp"], day, zone="NO1", bids=[row(1, mw, 1, exclusive="c") for mw in (60, 70, 80)]
    )
    bids.add_bids(market["bsp"], day, zone="NO1", bids=[row(1, 20, 1)])
    with refused("101 MW"):
        bids.add_bids(market["bsp"], day, zone="NO1", bids=[row(1, 1, 1)])


def test_json_and_a_spreadsheet_and_the_template_round_trip(market):
    day, client = market.day(), market.world.client("bsp")
    body = {
        "zone": "NO1",
        "bids": [
            {"bid": "=1+1", "direction": "up", "first_mtu": 1, "quantity_mw": 5, "price": 9.5}
        ],
    }
    receipt = client.post(
        f"/api/v1/afrr/days/{day.pk}/replace-bids/", body, "application/json"
    ).json()
    assert (receipt["state"], receipt["zones"]) == ("accepted", ["NO1"])
    sheet = (
        "Bid;Zone;Direction;First MTU;Last MTU;Quantity (MW);Min quantity"
        " (MW);Price\n007;se3;Up;1;2;5;;1,25\n"
    )
    bid_files.upload_bids(market["bsp"], day, file=file(sheet))
    assert standing(day) == (before := {"=1+1": ("NO1", 5), "007": ("SE3", 5)})
    for url in (
        f"/afrr/days/{day.pk}/bid-sheet/",
        f"/afrr/bids/export.csv?day={day.pk}&standing=true",
    ):
        again = bid_files.upload_bids(market["bsp"], day, file=file(client.get(url).getvalue()))
        assert (standing(day), again.bids.count()) == (before, 2)
    with pytest.raises(
        Refused, match=r"row 3, column price.*\n.*row 4, column quantity_mw.*prequalified for 100"
    ):
        bid_files.upload_bids(
            market["bsp"], day, file=file(f"{sheet}b;SE3;up;1;1;5;;dear\nc;NO1;up;1;1;500;;1\n")
        )
    assert standing(day) == before


def test_a_document_replaces_its_zone_whole_or_not_at_all(market, shared):
    day = market.day()
    market.bid(day, "bsp", "SE3", 1, 1)
    first = document(day.day, "NO1", [("a", "A01", [(1, 10, 5)]), ("b", "A02", [(1, 10, 5)])])
    reply = send(market, first)
    assert (reply.status_code, reasons(valid(shared, reply.content))[0][0]) == (200, "A01")
    assert parsed(reply.content).findtext("sender_MarketParticipant.mRID") == market.founded.eic
    assert send(market, first).content == reply.content  # a retry changes nothing
    faulty = send(
        market,
        document(
            day.day, "NO1", [("c", "A01", [(1, 10, 5)]), ("d", "A02", [(1, 41, 5)])], revision=2
        ),
    )
    assert faulty.status_code == 422
    assert [
        (each.findtext("mRID"), each.findtext("Reason/code"))
        for each in valid(shared, faulty.content).findall("Rejected_TimeSeries")
    ] == [("d", "A05")]
    assert {"a", "b"} < set(standing(day))
    assert (
        send(market, document(day.day, "NO1", [("c", "A01", [(1, 10, 5)])], revision=2)).status_code
        == 200
    )
    assert [name for name, (zone, _) in standing(day).items() if zone == "NO1"] == ["c"]
    assert send(market, document(day.day, "NO1", [], mrid="none")).status_code == 200
    assert {zone for zone, _ in standing(day).values()} == {"SE3"}
    stale = send(market, document(day.day, "NO1", [("c", "A01", [(1, 10, 5)])], revision=2))
    assert "A51" in dict(
        reasons(parsed(stale.content))
    )  # a repeat must not say that its bids stand


def test_documents_that_the_market_must_refuse(market, shared):
    day, series = market.day(), [("a", "A01", [(1, 10, 5)])]
    assert send(market, document(day.day, "NO1", series, revision=3)).status_code == 200
    for text, code in (
        (document(day.day, "NO1", [], revision=3), "A51"),
        (document(day.day, "NO1", series, mrid="b", sender=CODES["bsp_two"]), "A78"),
        (document(day.day + 30 * DAY, "NO1", series), "A57"),
        (document(day.day, "NO1", series, mrid="c", minutes=15), "A41"),
        ("not xml", "A94"),
    ):
        reply = send(market, text)
        assert (reply.status_code, code in dict(reasons(valid(shared, reply.content)))) == (
            422,
            True,
        ), code
    other = bid_files.upload_bids(
        market["bsp"], market.day(1), file=file(document(day.day, "NO1", series))
    )
    assert (other.state, other.objections[0]["code"]) == ("rejected", "A04")
    assert standing(day) == {"a": ("NO1", 10)}


def test_bids_are_sealed_until_the_gate_and_from_rivals_for_good(market):
    def seen():
        return {
            party
            for party in ("bsp", "bsp_two", "tso_no", "tso_se", "nra_se", "tso_gr", "nra_gr")
            if records.bids(market[party]).filter(provider=market.world.org("bsp"))
        }

    day = market.prepare()
    assert seen() == {"bsp"}
    market.close(day)
    assert seen() == {"bsp", "tso_no", "tso_se", "nra_se"}


def test_a_bid_that_arrived_in_time_counts_however_late_its_turn(market):
    day = market.prepare()
    in_time, late = (
        replace(market["bsp_two"], now=day.gate_closes_at - gap) for gap in (SECOND, 0 * SECOND)
    )
    market.tick(day.gate_closes_at + 29 * SECOND)
    assert market.day().state == "open"
    begun = market.close(day, jobs=False).job
    with refused("The gate closed on 4 Mar 2031, 07:30 CET"):
        bids.add_bids(late, day, zone="SE3", bids=[row(1, 5, 1, bid="late")])
    bids.add_bids(in_time, day, zone="SE3", bids=[row(1, 5, 1, bid="slow")])
    market.world.run_jobs()
    begun.refresh_from_db()
    assert (begun.state, market.day().state) == ("done", "closed")
    market.tick()
    assert day.bids.get(name="slow").accepted_mw == 5
    with refused("closed before its turn"):
        bids.add_bids(in_time, day, zone="SE3", bids=[row(1, 5, 1)])


def test_of_two_submissions_the_later_to_arrive_stands(market):
    day, early = market.day(), market["bsp"]
    bids.replace_bids(
        replace(early, now=early.now + MINUTE), day, zone="NO1", bids=[row(1, 2, 1, bid="new")]
    )
    with refused("overtaken"):
        bids.replace_bids(early, day, zone="NO1", bids=[row(1, 1, 1, bid="old")])
    assert list(standing(day)) == ["new"]
    bids.add_bids(
        replace(early, now=early.now + MINUTE), day, zone="SE3", bids=[row(1, 2, 1, bid="x")]
    )
    with refused("overtaken"):
        bids.add_bids(early, day, zone="SE3", bids=[row(1, 1, 1, bid="x")])
    bids.add_bids(early, day, zone="SE3", bids=[row(1, 1, 1, bid="y")])


def test_requests_that_would_do_harm_by_a_slip(market):
    client, url = market.world.client("bsp"), f"/api/v1/afrr/days/{market.day().pk}/replace-bids/"
    assert (
        "bids: This field is required" in client.post(url, {"zone": "NO1"}, "application/json").text
    )
    assert (
        client.generic(
            "POST", "/api/v1/afrr/documents/", headers={"Transfer-Encoding": "chunked"}
        ).status_code
        == 411
    )
    assert (
        client.post("/api/v1/afrr/documents/", "x", "multipart/related; boundary=a").status_code
        == 422
    )


def test_a_groups_name_is_its_zones_own(market):
    lines = [f"{way},{zone},{way},1,1,5,0,1,p" for zone in ("NO1", "SE3") for way in ("up", "down")]
    heading = "bid,zone,direction,first_mtu,last_mtu,quantity_mw,min_quantity_mw,price,joint"
    assert (
        bid_files.upload_bids(
            market["bsp"], market.day(), file=file("\n".join([heading, *lines]))
        ).bids.count()
        == 4
    )


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux tells when bytes came.")
@pytest.mark.parametrize(("body_bytes", "excused_seconds"), [(100, 0), (3_000_000, 1)])
def test_time_in_the_servers_queue_is_not_the_senders(body_bytes, excused_seconds):
    """A long request cannot be sent whole while the server is busy, so that time is excused."""

    def arrival(pause_before_last_byte):
        with (
            socket.create_server(("127.0.0.1", 0)) as server,
            socket.create_connection(server.getsockname()) as client,
        ):

            def write():
                client.sendall(b"x" * (body_bytes - 1))
                time.sleep(pause_before_last_byte)
                client.sendall(b"x")

            began, writer = timezone.now(), threading.Thread(target=write)
            writer.start()
            time.sleep(1)  # the server is busy
            with server.accept()[0] as connection, connection.makefile("rb") as stream:
                request = RequestFactory().generic(
                    "POST",
                    "/",
                    **{
                        "gunicorn.socket": connection,
                        "wsgi.input": stream,
                        "CONTENT_LENGTH": str(body_bytes),
                    },
                )
                arrived = arrival_of(request)
            writer.join()
            return (arrived - began).total_seconds()

    assert arrival(0) < 0.9
    assert arrival(1.8) > 1.5 - excused_seconds


def test_prequalification(market):
    world, day, given = market.world, market.day(), market.prequalified["bsp", "NO1"]
    values = {
        "zone": market.zones[0],
        "up_mw": 1,
        "down_mw": 1,
        "first_day": day.day,
        "provider": world.org("bsp"),
        "party_code": CODES["bsp"],
    }
    for changes, words in (
        ({}, "prequalified in NO1 on some of these days"),
        ({"party_code": CODES["bsp_two"]}, "Another provider has this code"),
        ({"party_code": CODES["bsp"][:-1] + "-"}, "not an EIC"),
        ({"party_code": "7300000000001"}, "last digit"),
        ({"provider": world.org("provider")}, "not a balancing service provider"),
        ({"last_day": day.day - DAY}, "must not come before"),
    ):
        with refused(words):
            providers.prequalify(market["tso_no"], **values | changes)
    with pytest.raises(NotAllowed):
        providers.prequalify(market["tso_se"], **values)
    market.bid(day, "bsp", "NO1", 60, 1)
    market.bid(market.day(1), "bsp", "NO1", 50, 1)
    providers.change_prequalification(market["tso_no"], given, up_mw=50)
    assert (len(standing(day)), len(standing(market.day(1)))) == (0, 24)
    assert "prequalified for 50 MW" in market.notices("bsp", "withdrawn")[0]
    providers.change_prequalification(market["tso_no"], given, last_day=day.day)
    assert standing(market.day(1)) == {}
