"""Agents that send bid documents in a provider's name."""

from dataclasses import replace

import pytest

from afrr.models import BiddingAgent, Submission
from afrr.operations import agents, bid_files, providers
from afrr.queries import records
from core.errors import NotAllowed
from core.operations import oversight
from demo.fleet import demo_eic
from tests.afrr.documents import Sender, bid_document, held, rejected, series, taken
from tests.afrr.market import CODES, MINUTE, NOW, file, valid
from tests.support.world import refused

CODE, A = demo_eic(77, "X"), series("a", {1: 5})


def appoint(market, provider="bsp", agent="desk", code=CODE):
    name = market.world.org(agent).name
    return agents.appoint_agent(market[provider], agent_name=name, party_code=code)


@pytest.fixture
def desk(market):
    """A service company, which is prequalified nowhere, sending for `bsp`."""
    market.world.admit("desk", "SE", ["bsp"])
    return Sender(market, "desk", sender=CODE, subject=CODES["bsp"])


def test_an_agents_bids_are_booked_to_the_provider_that_appointed_it(market, desk, shared):
    rejected(desk("B40", A))
    client = market.world.client("bsp")
    body = {"agent_name": " org  DESK", "party_code": CODE.lower()}
    made = client.post("/api/v1/afrr/agents/", body, "application/json").json()
    assert (made["agent_name"], made["party_code"], made["revoked_at"]) == ("Org desk", CODE, None)
    assert CODES["bsp"] in market.notices("desk", "has appointed you")[0]
    role = (
        "<sender_MarketParticipant.marketRole.type>A39</sender_MarketParticipant.marketRole.type>"
    )
    text = bid_document("B40", A, mrid="first", **desk.usual).replace("<type>", f"{role}<type>")
    reply = valid(shared, desk.post(text).content)
    assert reply.findtext("receiver_MarketParticipant.mRID") == CODE
    assert reply.findtext("receiver_MarketParticipant.marketRole.type") == "A39"
    assert (held(market), held(market, "desk")) == ({"NO1 a": 5}, {})
    (sent,) = client.get("/api/v1/afrr/submissions/").json()["results"]
    assert (sent["provider_name"], sent["agent_name"]) == ("Org bsp", "Org desk")
    assert "1 added" in market.notices("bsp", "your agent Org desk sent were accepted")[0]
    assert client.post(f"/api/v1/afrr/agents/{made['id']}/revoke/").status_code == 200
    history = client.get(f"/api/v1/afrr/agents/{made['id']}/history/").json()["results"]
    assert {each["action"] for each in history} == {"created", "revoked"}
    assert market.notices("desk", "has revoked you")
    assert "Revoked" in desk.client.get(f"/afrr/agents/{made['id']}/").text
    assert "Org desk for Org bsp" in desk.client.get("/afrr/submissions/").text


def test_a_provider_as_agent_keeps_its_own_bids_and_uses_the_subjects_mw(market):
    own = Sender(market, "bsp_two", sender=CODES["bsp_two"])
    taken(own("B40", series("own", {1: 100}), mrid="same"))
    rejected(own("B40", A, subject=CODES["bsp"]))
    appoint(market, agent="bsp_two", code=CODES["bsp_two"])
    providers.change_prequalification(market["tso_no"], market.prequalified["bsp", "NO1"], up_mw=5)
    assert "for 5 MW" in rejected(own("B40", series("a", {1: 6}), subject=CODES["bsp"]))
    taken(own("B40", A, subject=CODES["bsp"], mrid="same"))
    assert (held(market), held(market, "bsp_two")) == ({"NO1 a": 5}, {"NO1 own": 100})
    rejected(Sender(market)("B40", subject=CODES["bsp_two"]))  # it holds in one direction only


def test_the_subject_may_be_any_of_the_senders_own_codes(market):
    given = market.prequalified["bsp", "SE3"]
    providers.change_prequalification(market["tso_se"], given, party_code=CODE)
    for subject in (CODES["bsp"], CODE, CODE.lower()):
        taken(Sender(market)("B40", series("a", {1: 5}, by=CODES["bsp"]), subject=subject))
    assert not Submission.objects.exclude(agent=None)


def test_the_series_may_name_the_provider_if_they_agree(market, desk):
    appoint(market)
    appoint(market, "bsp_two")
    one, two = (series(name, {1: 5}, by=CODES[name]) for name in CODES)
    for listed, subject in (
        ((one, two), ""),
        ((one, A), ""),
        ((two,), CODES["bsp"]),
        ((series("a", {1: 5}, by=CODE),), CODES["bsp"]),
    ):
        assert "A78 Its provider is not" in rejected(desk("B40", *listed, subject=subject))
    taken(desk("B40", two, subject=""))
    assert (held(market), held(market, "bsp_two")) == ({}, {"NO1 bsp_two": 5})


def test_the_senders_code_must_be_that_of_who_is_signed_in(market, desk):
    appoint(market)
    rival = Sender(market, "bsp_two", **desk.usual)
    rejected(rival("B40", A))
    rejected(desk("B40", A, sender=CODES["bsp"]))
    rejected(desk("B40", A, sender=demo_eic(78, "X")))
    assert "As an agent, give the provider's code" in rejected(desk("B40", A, subject=""))
    given = market.prequalified["bsp_two", "NO1"]
    providers.change_prequalification(market["tso_no"], given, party_code=CODE)
    rejected(desk("B40", A))
    assert held(market) == {}


def test_a_rejection_tells_a_stranger_nothing(market, desk):
    taken(Sender(market)("B40", series("secret", {1: 100, 2: 100}, block=True), created=0))
    told = set()
    for code in (CODES["bsp"], demo_eic(99, "X")):
        text = rejected(desk("B40", A, subject=code, period=(1, 1), created=-5))
        seen = desk.client.get("/api/v1/afrr/submissions/").json()["results"][0]
        told.add((text.replace(code, ""), seen["provider_name"], seen["agent"]))
    assert len(told) == 1 and "secret" not in str(told)
    assert records.submissions(market["bsp"]).count() == 1
    assert not market.notices("bsp", "agent")


def test_who_sees_what_an_agent_sent(market, desk):
    def seeing(query, pk):
        parties = ("bsp", "bsp_two", "desk", "tso_no", "nra_se")
        return {each for each in parties if query(market[each]).filter(pk=pk)}

    day, appointed = market.prepare(), appoint(market)
    taken(desk("A37", series("by-desk", {1: 5}, price=1)))
    sent = Submission.objects.get(agent=market.world.org("desk"))
    assert seeing(records.agents, appointed.pk) == {"bsp", "desk"}
    assert seeing(records.submissions, sent.pk) == {"bsp", "desk"}
    assert seeing(records.bids, sent.bids.get().pk) == {"bsp"}
    market.close(day)
    assert seeing(records.submissions, sent.pk) == {"bsp", "desk", "tso_no", "nra_se"}
    assert (list(records.submissions(market["desk"])), records.bids(market["desk"]).count()) == (
        [sent],
        0,
    )
    client, url = market.world.client("desk"), f"/afrr/submissions/{sent.pk}/"
    (bid,) = client.get(f"/api/v1{url}").json()["bids"]
    assert (bid["bid"], bid["quantity_mw"]) == ("by-desk", 5)
    assert not {"state", "accepted_mw", "payment"} & set(bid)
    page = client.get(url).text
    assert "Bids as you sent them" in page and "by-desk" in page and "Payment" not in page
    assert client.get(f"{url}acknowledgement/").status_code == 200
    assert sent.bids.get().accepted_mw == 5


def test_revoking_goes_by_arrival_and_leaves_the_bids(market, desk):
    def arriving(minutes):
        text = bid_document("A37", series(minutes, {1: 1}), mrid=minutes, **desk.usual)
        actor = replace(market["desk"], now=NOW + minutes * MINUTE)
        return bid_files.receive_document(actor, file=file(text)).state

    first = appoint(market)
    for party in ("desk", "bsp_two", "tso_se"):
        with pytest.raises(NotAllowed):
            agents.revoke_agent(market[party], first)
    market.world.now += 10 * MINUTE
    agents.revoke_agent(market["bsp"], first)
    with refused("revoked already"):
        agents.revoke_agent(market["bsp"], first)
    market.world.now += 10 * MINUTE
    appoint(market)
    assert [each for each in (-1, 9, 10, 19, 20) if arriving(each) == "accepted"] == [9, 20]
    assert set(held(market)) == {"NO1 9", "NO1 20"}


def test_each_provider_has_its_own_ids_and_order(market, desk):
    for provider in CODES:
        appoint(market, provider)
    taken(desk("B40", A, mrid="same", created=-1))
    taken(desk("B40", A, mrid="same", created=-2, subject=CODES["bsp_two"]))
    assert held(market) == held(market, "bsp_two") == {"NO1 a": 5}
    own = Sender(market)
    assert "is newer" in rejected(own("B40", mrid="same", revision=2, created=-2))
    taken(own("B40", mrid="private", created=0))
    assert "Another document concerns" in rejected(desk("B40", A, created=-1))


@pytest.mark.parametrize(
    ("agent", "code", "words"),
    [
        ("desk", CODE, "an agent with this code already"),
        ("bsp", CODES["bsp"], "no appointment to send your own"),
        ("desk", CODES["bsp_two"], "belongs to a provider other than Org desk"),
        ("desk", CODES["bsp"], "belongs to a provider other than Org desk"),
        ("desk", "7300000000001", "last digit"),
        ("tso_se", demo_eic(78, "X"), "No balancing service provider has this name"),
    ],
)
def test_appointments_that_are_refused(market, desk, agent, code, words):
    appoint(market)
    with refused(words):
        appoint(market, agent=agent, code=code)
    assert BiddingAgent.objects.count() == 1


def test_a_suspended_provider_cannot_bid_through_its_agent(market, desk):
    appoint(market)
    oversight.suspend(market["registry"], market.world.org("bsp"), reason="Unpaid")
    assert "may not bid at present" in rejected(desk("B40", A))


def test_an_agent_is_not_deleted_while_an_appointment_rests_on_it(market, desk):
    agents.revoke_agent(market["bsp"], appoint(market))
    with refused("1 bidding agent"):
        oversight.delete_organisation(market["registry"], market.world.org("desk"))
