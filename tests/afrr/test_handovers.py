"""Handing capacity over to activation, and releasing it. Reserve has 10 of the border's 100 MW."""

from decimal import Decimal as D
from importlib import import_module

import pytest
from django.apps import apps
from lxml import etree

from afrr.models import Handover
from afrr.operations import curtailments, inputs
from afrr.operations.handovers import release_capacity, withdraw_release
from tests.afrr.market import MINUTE, parsed
from tests.support.world import refused


@pytest.fixture
def handover(market):
    return market.cleared().handovers.get(border=market.border)


def release(market, handover, mw, first=2, last=3, direction="up"):
    return release_capacity(
        market["tso_no"],
        handover,
        direction=direction,
        first_mtu=first,
        last_mtu=last,
        released_mw=D(mw),
        reason="For mFRR.",
    )


def curtail(market, handover, mw, **more):
    market.world.now += MINUTE
    when = {"first_mtu": 3, "last_mtu": 4, "cause": "emergency", "reason": "A line tripped."}
    return curtailments.curtail(
        market["tso_se"], handover.day, border=market.border, curtailed_mw=D(mw), **when, **more
    )


def available(market, handover):
    shown = market.world.client("tso_se").get(f"/api/v1/afrr/handovers/{handover.pk}/").json()
    return shown["revision"], [float(each["available_mw"]) for each in shown["by_mtu"][:5]]


def test_each_border_is_handed_over_and_each_change_makes_a_revision(market, handover):
    assert [(str(each.border), each.highest_mw) for each in handover.day.handovers.all()] == [
        ("NO1 to SE3", 10),
        ("SE3 to NO1", 0),
    ]
    assert available(market, handover) == (1, [10] * 5)
    given = release(market, handover, 4)
    assert (
        "4 MW for upward reserve are released in MTUs 2 to 3"
        in market.notices("tso_se", "Release")[0]
    )
    # Half of the border goes: half of the 6 MW that reserve still has in MTU 3, and of 10 in MTU 4.
    lost = curtail(market, handover, 50)
    assert available(market, handover) == (3, [10, 6, 3, 5, 10])
    with refused("A later curtailment"):
        withdraw_release(market["tso_no"], given, reason="A slip.")
    curtailments.withdraw_curtailment(market["tso_se"], lost, reason="A slip.")
    withdraw_release(market["tso_se"], given, reason="A slip.")
    assert available(market, handover) == (5, [10] * 5)
    with refused("withdrawn already"):
        withdraw_release(market["tso_se"], given, reason="Again.")
    assert handover.day.statements.filter(revision__gt=1).count() == 0


def test_the_document_and_the_tables_give_the_same_figures(market, handover, shared):
    client = market.world.client("tso_no")
    url = f"/api/v1/afrr/handovers/{handover.pk}"
    first = parsed(client.get(f"{url}/document/").content)
    release(market, handover, "2.5")
    content = client.get(f"{url}/document/").content
    schema = etree.XMLSchema(file=str(shared / "data/cim/xsd/iec62325-451-3-publication_v7_3.xsd"))
    schema.assertValid(etree.fromstring(content))
    root = parsed(content)
    assert (root.findtext("mRID"), root.findtext("revisionNumber")) == (first.findtext("mRID"), "2")
    assert root.findtext("TimeSeries/out_Domain.mRID") == market.zones[0].eic
    assert {
        series.findtext("businessType"): [float(each.text) for each in series.iter("quantity")][:2]
        for series in root.iter("TimeSeries")
    } == {"A29": [10, 10], "A41": [0, 2.5], "A26": [10, 7.5]}
    own = client.get(f"{url}/csv/").getvalue().decode().splitlines()
    public = market.world.client(None).get("/publications/afrr/handover.csv").getvalue().decode()
    assert len(own) == 25 and own[2].endswith("NO1,SE3,10,0,2.5,7.5,7.5,0,2") and own[2] in public
    assert "7.5" in client.get(f"/afrr/handovers/{handover.pk}/").text


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"mw": 7}, "less than that unused in MTU 3: at most 6 MW"),
        ({"mw": 1, "direction": "down"}, "Downward reserve has less"),
        ({"mw": 0}, "more than 0 MW"),
        ({"mw": 1, "last": 25}, "MTUs are 1 to 24"),
    ],
)
def test_a_release_takes_only_what_is_left(market, handover, values, cause):
    release(market, handover, 4, 3, 3)
    with refused(cause):
        release(market, handover, **values)
    assert available(market, handover) == (2, [10, 10, 6, 10, 10])


def test_released_capacity_is_not_used_and_the_past_is_not_released(market, handover):
    def use(mtu, mw):
        rows = [{"from": "NO1", "to": "SE3", "first_mtu": mtu, "used_mw": D(mw)}]
        inputs.enter_use(market["tso_no"], handover.day, rows=rows)

    given = release(market, handover, 4, 2, 2)
    market.world.now = handover.day.starts[2] + MINUTE
    with refused("more than was allocated and kept"):
        use(2, 7)
    use(3, 9)
    with refused("Delivery is over in MTU 2"):
        release(market, handover, 1)
    with refused("at most 1 MW"):
        release(market, handover, 2, 3, 4)
    with refused("Its first MTU is over"):
        withdraw_release(market["tso_no"], given, reason="A slip.")


def test_energys_capacity_is_not_typed_where_it_is_known(market, handover):
    with refused("follows from the border's capacity"):
        curtail(market, handover, 50, energy_mw=D(5))


def test_the_last_revision_is_one_that_a_document_can_have(market, handover):
    Handover.objects.update(revision=999)
    with refused("at most 999 revisions"):
        release(market, handover, 1)
    assert not handover.releases.exists()


def test_an_upgrade_hands_over_the_days_that_are_cleared(market, handover):
    lost = curtail(market, handover, 50)
    Handover.objects.all().delete()
    import_module("afrr.migrations.0004_hand_over_cleared_days")._hand_over(apps, None)
    assert list(Handover.objects.values_list("border", "highest_mw", "revised_at")) == [
        (market.border.pk, 10, lost.recorded_at),
        (market.back.pk, 0, handover.day.cleared_at),
    ]
