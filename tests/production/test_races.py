"""Many people at once, through gunicorn on PostgreSQL."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from auctions.models import Auction, Offer, PairOutcome
from auctions.operations import results
from core.concurrency import version_of
from core.models import AuditEvent
from registry.models import Obligation
from tests.production.rush import enrol, offer, request, rush, token_of
from tests.support.commands import output
from tests.support.platform import eventually, listens


def together(*calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(lambda call: call(), calls))


@pytest.mark.services
@pytest.mark.slow
def test_the_rush_before_a_gate_and_other_races(committed_world, machines):
    world, port = committed_world, machines.port
    machines.environment["FIRMCAP_GATE_GRACE_SECONDS"] = "5"
    for command in (("serve", f"--port={port}"), ("worker", "--concurrency=1"), ("scheduler",)):
        machines.start(*command)
    providers, auction, operator = enrol(world, 50), world.auction(), token_of(world, "operator")
    eventually(lambda: listens(port))

    token, application = providers[0]
    twins = together(*[lambda: offer(port, token, auction, application, 7, "one key")] * 6)
    assert ({(each.status, each.reply["receipt"]) for each in twins}, Offer.objects.count()) == (
        {(201, twins[0].reply["receipt"])},
        1,
    )

    gate = timezone.now() + timedelta(seconds=5)
    Auction.objects.update(gate_closes_at=gate)
    attempts = rush(port, auction, providers)
    taken = [each for each in attempts if each.status == 201]
    assert all(each.status == 201 or "The gate closed" in each.reply["detail"] for each in attempts)
    assert len({each.application for each in taken}) == 50 < len(taken) < len(attempts)
    # The kernel counts in ticks of up to 10 ms.
    assert all(each.sent_at < gate + timedelta(milliseconds=10) for each in taken)
    assert all(datetime.fromisoformat(each.reply["submitted_at"]) < gate for each in taken)
    assert any(each.sent_at + timedelta(seconds=each.seconds) > gate for each in taken), (
        "None waited in the queue over the gate."
    )
    eventually(lambda: Auction.objects.get().state == "provisional")
    cleared = PairOutcome.objects.values_list(
        "pair__offer__application", "pair__offer__receipt", "pair__price"
    )
    last = {
        each.application: (each.application, each.reply["receipt"], each.price) for each in taken
    }
    assert (sorted(cleared), Offer.objects.count()) == (sorted(last.values()), len(taken) + 1)
    assert (
        offer(port, token, auction, application, 7, "one key").reply["receipt"]
        == twins[0].reply["receipt"]
    )

    auction.refresh_from_db()
    results.approve_result(world["nra_mk"], auction)
    published = together(
        *[lambda: request(port, operator, "POST", f"auctions/{auction.pk}/publish/")] * 4
    )
    assert sorted(status for status, _ in published) == [200, 400, 400, 400]
    assert Obligation.objects.count() == PairOutcome.objects.filter(cleared_mw__gt=0).count() > 0

    path, version = (
        f"mechanisms/{world.mechanism.pk}/",
        version_of(world["operator"], world.mechanism),
    )
    edits = together(
        *[
            lambda name=name: request(
                port, operator, "PATCH", path, {"name": name}, If_Match=version
            )
            for name in "ABCD"
        ]
    )
    assert sorted(status for status, _ in edits) == [200, 412, 412, 412]
    assert f"All {AuditEvent.objects.count():,} events are whole" in output("verify_audit")
