"""Complete sets and updates, their order, and documents that are meant for another market."""

from dataclasses import replace
from importlib import import_module
from itertools import permutations

import pytest
from django.apps import apps
from django.db import transaction

from afrr.models import ReserveZone, Submission
from afrr.operations import bid_files, bids
from afrr.rules.market import Bid, Direction
from afrr.rules.merging import Placed, Reach, Series, update
from tests.afrr.documents import AREAS, Sender, bid_document, held, rejected, said, series, taken
from tests.afrr.market import CODES, DAY, MINUTE, NOW, file, parsed, reasons, row, valid
from tests.conftest import ROOT


@pytest.fixture
def send(market):
    return Sender(market)


def case(market, name):
    """A case's document, moved to this market's day and codes."""
    text = (ROOT / "tests/cases/cim" / name).read_text()
    for old, new in (
        ("2027-01-04T", "2031-03-05T"),
        ("2027-01-03T", "2031-03-04T"),
        ("00XDEMO90000201Y", CODES["bsp"]),
        ("00XDEMO900000007", market.founded.eic),
    ):
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize("kind", ["A37", "A24"])
def test_an_update_changes_only_the_series_that_it_names(market, send, shared, kind):
    taken(send.post(case(market, "partial-update/first.xml")))
    reply = send.post(case(market, "partial-update/update.xml").replace("A37", kind))
    assert held(market) == {"NO1 morning-8": 25, "NO1 morning-9": 30, "NO1 night": 15}
    (accepted, summary), changed = reasons(valid(shared, reply.content))
    assert (accepted, changed) == ("A01", ("A95", "Changed in NO1: night"))
    assert "0 added, 1 changed, 0 withdrawn" in summary


def test_the_cases_of_another_subject_and_a_wrong_domain_are_rejected(market, send):
    taken(send.post(case(market, "partial-update/first.xml")))
    before = held(market)
    for name, words in (
        ("another-subject.xml", "has appointed you as its agent"),
        ("wrong-domain.xml", "A80 It is in NO1, and the document is for SE3"),
    ):
        assert words in rejected(send.post(case(market, name).replace("demo-2027", "other")))
    assert (held(market), held(market, "bsp_two")) == (before, {})


def test_the_reply_the_page_and_the_json_say_what_changed(market, send, shared):
    taken(send("B40", *(series(name, {1: 5}) for name in ("same", "more", "gone"))))
    reply = send("B40", series("same", {1: 5}), series("more", {1: 6}), series("new", {2: 1}))
    lines = ["Added in NO1: new", "Changed in NO1: more", "Withdrawn in NO1: gone"]
    assert reasons(valid(shared, reply.content))[1:] == [("A95", each) for each in lines]
    url = f"/afrr/submissions/{Submission.objects.first().pk}/"
    assert all(each in send.client.get(url).text for each in lines)
    assert send.client.get(f"/api/v1{url}").json()["changes"] == {
        "added": {"NO1": ["new"]},
        "changed": {"NO1": ["more"]},
        "withdrawn": {"NO1": ["gone"]},
    }


def test_a_long_list_of_changes_is_complete_and_valid(send, shared):
    names = [f"{number:060}" for number in range(30)]
    reply = send("B40", *(series(name, {1: 1}) for name in names))
    listed = [text for code, text in reasons(valid(shared, reply.content)) if code == "A95"]
    assert ", ".join(each.removeprefix("Added in NO1: ") for each in listed) == ", ".join(names)


@pytest.mark.parametrize(
    ("sent", "heading", "after"),
    [
        # It is replaced as a whole: it shrinks, grows, becomes a block, or moves.
        (series("a", {8: 9}), {}, {"NO1 a-8": 9}),
        (series("a", {9: 2, 10: 3}), {}, {"NO1 a-9": 2, "NO1 a-10": 3}),
        (series("a", {8: 4, 9: 4}, block=True), {}, {"NO1 a": 4}),
        (series("a", {8: 1, 9: 2}, "SE3"), {"domain": "Nordic"}, {"SE3 a-8": 1, "SE3 a-9": 2}),
        # Quantity 0 cancels it, or a point of it.
        (series("a", {8: 0, 9: 0}), {}, {}),
        (series("a", {8: 0}, price=None), {}, {}),
        (series("a", {8: "0.0", 9: 0}, least=1), {}, {}),
        (series("a", {8: 0, 9: 2}), {}, {"NO1 a-9": 2}),
        # Its points outside the period stay.
        (series("a", {9: 7}), {"period": (9, 9)}, {"NO1 a-8": 1, "NO1 a-9": 7}),
        (series("a", {9: 0}), {"period": (9, 24)}, {"NO1 a-8": 1}),
        (series("a", {12: 7}), {"period": (12, 12)}, {"NO1 a-8": 1, "NO1 a-9": 2, "NO1 a-12": 7}),
    ],
)
def test_what_an_update_does_to_a_series_of_points(market, send, sent, heading, after):
    taken(send("B40", series("a", {8: 1, 9: 2}), series("other", {8: 3})))
    reply = taken(send("A37", sent, **heading))
    assert held(market) == {"NO1 other": 3, **after}
    assert ("does not reach its bids in NO1 (MTU" in reply) == ("period" in heading)


def test_each_zone_may_have_a_series_of_the_same_id(market, send):
    taken(send("A37", series("1", {1: 5})))
    assert "its bids in NO1 (MTU 1). They stay" in taken(
        send("A37", series("1", {1: 6}, "SE3"), domain="SE3")
    )
    for _ in ("cancelled", "cancelled again"):
        taken(send("A37", series("1", {1: 0}, "SE3"), domain="Nordic"))
    assert held(market) == {"NO1 1": 5}


@pytest.mark.parametrize(
    ("sent", "heading", "words"),
    [
        (series("typo", {1: 0}), {}, "no series with this id"),
        (series("one", {5: 0}, "SE3"), {"domain": "Nordic"}, "no series with this id in SE3"),
        (series("one", {6: 0}), {"period": (6, 6)}, "stands in NO1 (MTU 5), outside"),
        (series("one", {6: 1}), {"period": (6, 6)}, "stands in NO1 (MTU 5), outside"),
        (
            series("block", {1: 0}, block=True),
            {"period": (1, 1)},
            "block “block” in NO1 (MTUs 1 to 2)",
        ),
        (series("block", {1: 0, 2: 4}, block=True), {}, "one quantity"),
        (series("up", {3: 0}), {}, "one downward bid. This series would stay"),
        (series("up", {3: 2}), {}, "one downward bid. This series would stay"),
        (series("points-7", {7: 1}), {}, "has the name “points-7”"),
        (series("big", {5: 100}), {}, "101 MW in MTU 5"),
        (series("one", {5: -1}), {}, "1 to 999"),
        (series("one", {5: 1}, price=None), {}, "no price.amount"),
        ("", {}, "update with no series"),
    ],
)
def test_an_update_that_is_unclear_or_breaks_a_rule_changes_nothing(
    market, send, sent, heading, words
):
    first = [
        series("block", {1: 4, 2: 4}, block=True),
        series("up", {3: 2}, pair="p"),
        series("down", {3: 2}, pair="p", down=True),
        series("one", {5: 1}),
        series("points", {7: 1, 8: 1}),
    ]
    taken(send("B40", *first))
    before = held(market)
    assert words in rejected(send("A37", sent, **heading))
    assert held(market) == before


def test_a_series_does_not_move_if_it_could_be_from_either_of_two_zones():
    current = [Placed("a", Bid("a", zone, Direction.UP, 1, 1, 5, 0, 1)) for zone in ("SE1", "SE2")]
    moved = Placed("a", replace(current[0].bid, zone="SE3"))
    reach = Reach(frozenset({"SE1", "SE2", "SE3"}), 1, 24)
    (conflict,) = update(current, [moved], reach, [Series("a", "SE3", 1, 1)]).conflicts
    assert "in SE1 (MTU 1) and SE2 (MTU 1), so it is not clear" in conflict.text


def test_a_block_and_a_pair_are_cancelled_and_cancelling_again_is_harmless(market, send):
    def all_of(mw):
        return (
            series("block", {1: mw, 2: mw}, block=True),
            series("up", {3: mw}, pair="p"),
            series("down", {3: mw}, pair="p", down=True),
        )

    taken(send("A37", *all_of(4)))
    assert "Withdrawn in NO1: block, up, down" in taken(send("A37", *all_of(0)))
    assert "up: It was withdrawn already" in taken(send("A37", *all_of(0)))
    assert held(market) == {}


def test_an_updated_point_stays_in_its_pair_and_its_curve(market, send):
    taken(
        send(
            "B40",
            series("up", {1: 5, 2: 5}, pair="p"),
            series("down", {1: 5, 2: 5}, pair="p", down=True),
            series("small", {3: 60}, curve="c"),
            series("large", {3: 70}, curve="c"),
        )
    )
    taken(send("A37", series("up", {2: 6}, pair="p"), period=(2, 2)))
    taken(send("A37", series("large", {3: 80, 4: 80}, curve="c")))
    current = market.day().bids.filter(state="current")
    assert {each.name: each.joint or each.exclusive for each in current} == {
        **{"up-1": "p-1", "down-1": "p-1", "up-2": "p-2", "down-2": "p-2"},
        **{"small": "c", "large-3": "c", "large-4": "c-4"},
    }


def test_a_bid_that_is_revised_by_hand_stays_in_its_series(market, send):
    taken(send("B40", series("a", {1: 5, 2: 5})))
    bids.revise_bid(market["bsp"], market.day().bids.get(name="a-1"), quantity_mw=9)
    taken(send("A37", series("a", {1: 0, 2: 0})))
    assert held(market) == {}


@pytest.mark.parametrize(
    ("domain", "period", "left"),
    [
        ("NO1", (1, 24), {"SE3 s"}),
        ("NO", (1, 24), {"SE3 s"}),
        ("SE", (1, 24), {"NO1 a-1", "NO1 a-13"}),
        ("Nordic", (1, 24), set()),
        ("Nordic", (1, 12), {"NO1 a-13"}),
        ("NO1", (13, 24), {"NO1 a-1", "SE3 s"}),
    ],
)
def test_an_empty_complete_set_withdraws_all_in_its_domain_and_period(
    market, send, domain, period, left
):
    taken(send("B40", series("a", {1: 5, 13: 5}), series("s", {1: 5}, "SE3"), domain="Nordic"))
    market.bid(market.day(), "bsp_two", "NO1", 1, 1)
    market.bid(market.day(1), "bsp", "NO1", 1, 1)
    taken(send("B40", domain=domain, period=period))
    assert set(held(market)) == left
    assert (len(held(market, "bsp_two")), market.day(1).bids.filter(state="current").count()) == (
        24,
        24,
    )


def test_a_complete_set_also_replaces_the_zones_that_it_has_no_series_for(market, send):
    taken(send("B40", series("s", {1: 5}, "SE3"), domain="SE"))
    taken(send("B40", series("a", {1: 5}), domain=""))
    assert set(held(market)) == {"SE3 s", "NO1 a"}
    taken(send("B40", series("a", {1: 0, 2: 6}), series("none", {1: 0}), domain="Nordic"))
    assert held(market) == {"NO1 a-2": 6}


def test_a_zone_that_joins_later_is_left_out_of_an_area(market, send):
    ReserveZone.objects.filter(code="SE3").update(first_day=market.first_day + DAY)
    assert "1 bid in NO1 for" in taken(send("B40", series("a", {1: 5}), domain="Nordic"))
    assert "“SE3” is not a zone" in rejected(send("B40", domain="SE"))


def test_a_block_across_the_periods_edge_is_neither_cut_nor_deleted(market, send):
    taken(send("B40", series("noon", {12: 5, 13: 5}, block=True)))
    for period in ((1, 12), (13, 24)):
        assert "block “noon” in NO1 (MTUs 12 to 13)" in rejected(send("B40", period=period))
    taken(send("B40", period=(1, 11)))
    assert held(market) == {"NO1 noon": 5}


def test_an_mtu_that_a_period_covers_in_part_is_left_alone(market, send):
    taken(send("B40", series("a", {1: 5, 2: 5})))
    text = bid_document("B40", mrid="part", period=(1, 2))
    assert "at least one MTU" in rejected(send.post(text.replace("05T01:00Z", "04T23:30Z")))
    assert "only in part stay" in taken(send.post(text.replace("05T01:00Z", "05T00:30Z")))
    assert held(market) == {"NO1 a-2": 5}


def test_complete_sets_for_different_hours_may_use_the_same_ids(market, send):
    for mtu in (1, 2):
        pair = (series(name, {mtu: mtu}, pair="p", down=name == "d") for name in "ud")
        taken(send("B40", *pair, period=(mtu, mtu)))
    assert held(market) == {"NO1 u": 1, "NO1 d": 1, "NO1 u-2": 2, "NO1 d-2": 2}
    taken(send("A37", series("u", {2: 9}, pair="p"), period=(2, 2)))
    assert held(market) == {"NO1 u": 1, "NO1 d": 1, "NO1 u-2": 9, "NO1 d-2": 2}


A, B = series("a", {1: 5}), series("b", {20: 5})


@pytest.mark.parametrize(
    ("newer", "older"),
    [
        (("B40", B, {}), ("B40", A, {})),
        (("B40", "", {"domain": "Nordic"}), ("B40", A, {"period": (1, 2)})),
        (("B40", B, {}), ("A37", A, {})),
        (("A37", B, {}), ("B40", A, {})),
        (("A37", series("a", {1: 9}), {}), ("A24", A, {})),
        (("A37", series("a", {1: 0}), {}), ("A37", A, {})),
        (("A37", series("a", {1: 0}), {}), ("B40", A, {"period": (1, 1)})),
        (("A37", series("a", {1: 5}, "SE3"), {"domain": "Nordic"}), ("A37", A, {})),
    ],
)
def test_an_older_document_never_replaces_a_newer_one(market, send, newer, older):
    taken(send("B40", A, created=-30))
    taken(send(*newer[:2], **newer[2], created=-10, mrid="newer"))
    before = held(market)
    reply = rejected(send(*older[:2], **older[2], created=-20))
    assert "A51 The document “newer” concerns the same bids, and is newer" in reply
    assert held(market) == before
    taken(send(*older[:2], **older[2], created=-10))  # equal times go by arrival
    assert held(market)["NO1 a"] == 5


def test_documents_with_separate_scopes_pass_in_any_order(market, send):
    documents = [
        bid_document("B40", A, period=(1, 12), mrid="morning", created=-4),
        bid_document("B40", series("s", {1: 5}, "SE3"), domain="SE", mrid="sweden", created=-3),
        bid_document("A37", B, domain="Nordic", mrid="b", created=-2),
        bid_document("A37", series("c", {20: 5}), mrid="c", created=-1),
    ]
    for order in permutations(documents):
        with transaction.atomic():
            for text in order:
                assert bid_files.receive_document(market["bsp"], file=file(text)).objections == []
            assert set(held(market)) == {"NO1 a", "SE3 s", "NO1 b", "NO1 c"}
            transaction.set_rollback(True)


def test_revisions_of_one_document_go_by_their_numbers(market, send):
    taken(send("B40", A, mrid="same", revision=2, created=-10))
    assert "Revision 2" in rejected(send("B40", B, mrid="same", revision=1, created=-5))
    taken(send("B40", B, mrid="same", revision=3, created=-20))
    assert held(market) == {"NO1 b": 5}


def test_a_time_in_the_future_blocks_no_later_document(market, send):
    assert "is in the future" in taken(send("B40", A, created=10**7))
    rejected(send("B40", B, created=-1))
    market.world.now += MINUTE
    taken(send("B40", B, created=1))
    assert held(market) == {"NO1 b": 5}


@pytest.mark.parametrize("created", ["9999-12-31T23:59:59Z", "0001-01-01T00:00:00Z"])
def test_a_time_at_the_end_of_the_calendar_does_no_harm(send, shared, created):
    text = bid_document("B40", A, mrid="odd", created=0).replace("2031-03-03T10:00:00Z", created)
    assert reasons(valid(shared, send.post(text).content))[0][0] == "A01"
    for url in ("/afrr/submissions/{}/", "/api/v1/afrr/submissions/{}/"):
        assert send.client.get(url.format(Submission.objects.get().pk)).status_code == 200
    taken(send("B40", B, created=0))


@pytest.mark.parametrize("ahead_minutes", [3, 7, 120])
def test_a_clock_that_is_always_ahead_keeps_its_documents_in_order(market, send, ahead_minutes):
    taken(send("B40", A, created=ahead_minutes))
    market.world.now += 2 * MINUTE
    rejected(send("B40", B, created=ahead_minutes - 1))
    taken(send("B40", B, created=ahead_minutes + 2))


def test_forms_and_documents_with_no_time_go_by_arrival(market, send):
    taken(send("B40", A, created=-10))
    bids.replace_bids(market["bsp"], market.day(), zone="NO1", bids=[row(1, 1, 1)])
    rejected(send("B40", B, created=-20))
    assert "replaced 1 bid that came by form" in taken(send("B40", B, created=-5))
    text = bid_document("B40", A, mrid="local", created=-60).replace(":00:00Z", ":00:00")
    assert "goes by its arrival" in taken(send.post(text))
    assert held(market) == {"NO1 a": 5}


def test_the_order_holds_whichever_request_gets_its_turn_first(market):
    def receive(arrived, kind, sent, created):
        actor = replace(market["bsp"], now=NOW + arrived * MINUTE)
        text = bid_document(kind, sent, mrid=f"at-{arrived}", created=created)
        return bid_files.receive_document(actor, file=file(text)).state

    assert receive(9, "B40", A, -5) == "accepted"
    assert receive(8, "A37", B, -5) == receive(7, "A37", B, None) == "rejected"
    assert receive(6, "A37", B, -4) == "accepted"


def test_a_retry_gets_the_same_reply_until_its_bids_change(market, send):
    taken(send("B40", A, B))
    cancel = bid_document("A37", series("a", {1: 0}), mrid="cancel")
    first = send.post(cancel)
    taken(send("A37", series("b", {20: 6})))
    assert send.post(cancel).content == first.content
    taken(send("A37", A))
    assert "Revision 1" in rejected(send.post(cancel))
    assert held(market) == {"NO1 a": 5, "NO1 b": 6}


def test_a_document_that_the_release_stored_keeps_its_place(market, send):
    taken(send("B40", A, created=-10))
    taken(send("B40", domain="SE3"))
    Submission.objects.update(document_created_at=None, document_type="", scope=None, changes=None)
    import_module("afrr.migrations.0002_agents_and_updates")._read_acknowledgements(apps, None)
    assert list(Submission.objects.values_list("document_type", "document_created_at")) == [
        ("B40", None),
        ("B40", NOW - 10 * MINUTE),
    ]
    assert "is newer" in rejected(send("A37", B, created=-20))
    taken(send("A37", series("s", {1: 5}, "SE3"), domain="SE3", created=-20))


@pytest.mark.parametrize(
    ("heading", "code"),
    [
        ({"receiver": "10X1001A1001A38Y"}, "A01"),  # Statnett, the TSO of NO1
        ({"receiver": "10X1001A1001A38Y", "domain": "Nordic"}, "A01"),
        ({"receiver": "10X1001A1001A264"}, "A53"),  # Fingrid
        ({"receiver": "10X1001A1001A418"}, "A53"),  # Svenska kraftnät
        ({"receiver": CODES["bsp_two"]}, "A53"),
        ({"domain": AREAS["NO"].lower()}, "A01"),
        ({"domain": "SE"}, "A80"),
        ({"domain": "10YFI-1--------U"}, "A80"),  # Nordic, but not in this market
        ({"domain": "10Y1001A1001A82H"}, "A80"),
    ],
)
def test_the_receiver_and_the_domain_must_fit_this_market(market, send, shared, heading, code):
    reply = send("B40", A, **heading)
    assert code in dict(reasons(valid(shared, reply.content))), said(reply)
    assert bool(held(market)) == (code == "A01")


def test_the_markets_own_codes_fit_it(market, send):
    market.founded.area_eic = "10Y1001A1001A82H"
    market.founded.save()
    reply = send("B40", A, receiver=market.founded.eic, domain="10Y1001A1001A82H")
    assert parsed(reply.content).findtext("Reason/code") == "A01"
