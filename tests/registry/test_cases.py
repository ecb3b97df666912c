"""Documents, reminders, messages, stress events and contests."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile

from core.errors import NotAllowed
from registry.operations import (
    applications,
    contests,
    documents,
    messages,
    stress,
    transfers,
    units,
    verification,
)
from registry.operations.reminders import remind_of_verifications
from registry.queries import cases
from tests.registry.holdings import accepted, holding_of
from tests.support.world import refused


def test_a_document_is_a_private_download_that_a_browser_will_not_run(world):
    unit = world.draft()
    document = documents.attach(
        world["provider"], unit, title="Permit", file=ContentFile(b"<script>", 'a"b.html')
    )
    url = f"/documents/{document.pk}/download/"
    assert world.client("tso_gr").get(url).status_code == 404
    units.submit_unit(world["provider"], unit)
    response = world.client("tso_gr").get(url)
    assert (response.getvalue(), response["Content-Type"]) == (
        b"<script>",
        "application/octet-stream",
    )
    assert response["Content-Disposition"] == 'attachment; filename="a\\"b.html"'
    with refused("stay on record"):
        documents.remove(world["provider"], document)


def test_documents_have_limits_and_go_with_a_draft(
    world, monkeypatch, django_capture_on_commit_callbacks
):
    provider, unit = world["provider"], world.draft()

    def attach(content=b"x"):
        return documents.attach(provider, unit, title="T", file=ContentFile(content, "t.pdf"))

    monkeypatch.setattr(documents, "MOST_PER_UNIT", 2)
    with refused("limit of 25 MB"):
        attach(b"x" * (documents.LARGEST_BYTES + 1))
    first, second = attach(), attach()
    with refused("at most 2 documents"):
        attach()
    with django_capture_on_commit_callbacks(execute=True):
        documents.remove(provider, first)
        units.discard_draft(provider, unit)
    assert not any(each.file.storage.exists(each.file.name) for each in (first, second))


def test_reminders_come_once_when_due_and_once_when_overdue(world):
    world.now = datetime(2030, 6, 1, 12, tzinfo=UTC)
    unit = world.unit()  # due again 365 days later

    def reminders_after(days):
        for _ in range(2):
            remind_of_verifications(world.now + timedelta(days))
        found = world.org("tso_gr").notices.filter(subject__contains="yearly").order_by("pk")
        return [notice.subject.split()[-1] for notice in found]

    assert (reminders_after(334), reminders_after(335)) == ([], ["due"])
    assert (reminders_after(365), reminders_after(366)) == (["due"], ["due", "overdue"])
    assert world.org("provider").notices.filter(subject__contains="yearly").count() == 2
    world.now += timedelta(367)
    verification.verify_again(world["tso_gr"], unit, result="eligible")
    assert reminders_after(340) == ["due", "overdue", "due"]


def test_a_message_is_seen_only_by_its_author_and_recipients(world):
    application = world.application()
    first = messages.write(
        world["provider"], application, recipients=[world.org("tso_gr")], body="A question"
    )
    messages.reply(world["tso_gr"], first, body="An answer")
    assert [
        cases.messages(world[party]).count()
        for party in ("provider", "tso_gr", "operator", "nra_gr")
    ] == [2, 2, 0, 0]
    assert world.org("provider").notices.first().body == "An answer"
    with refused("other parties to this case"):
        messages.write(
            world["provider"], application, recipients=[world.org("rival")], body="Hello"
        )
    with pytest.raises(NotAllowed):
        messages.write(
            world["provider"], world.draft(), recipients=[world.org("tso_gr")], body="Too early"
        )


def test_stress_is_announced_to_those_who_owe_capacity_then(world):
    holding_of(world)
    world.accepted(world.cmu("rival"))
    operator, hour = world["operator"], timedelta(hours=1)
    event = stress.announce(
        operator, world.mechanism, starts_at=world.now + hour, ends_at=world.now + 3 * hour
    )
    told = [
        party
        for party in world.members
        if world.org(party).notices.filter(subject__contains="stress").exists()
    ]
    assert told == ["provider", "tso_gr", "tso_mk", "nra_mk"]
    assert "Be available" in world.client("provider").get("/").text
    with refused("overlaps"):
        stress.announce(
            operator, world.mechanism, starts_at=world.now, ends_at=world.now + 2 * hour
        )
    with refused("must end after it starts"):
        stress.change_end(operator, event, ends_at=world.now)
    assert (
        stress.change_end(operator, event, ends_at=world.now + 2 * hour).ends_at
        == world.now + 2 * hour
    )
    stress.withdraw(operator, event, reason="The wind came")
    with refused("has been withdrawn"):
        stress.change_end(operator, event, ends_at=world.now + 9 * hour)


def uphold(world, case):
    contest = contests.lodge(world["provider"], case, grounds="Unfair")
    contests.rule(world["nra_gr"], contest, outcome="upheld", ruling="It was")
    case.refresh_from_db()
    return contest


def test_a_contest_goes_to_the_nra_where_the_capacity_stands(world):
    application = world.application()
    with refused("no decision to contest"):
        contests.lodge(world["provider"], application, grounds="Slow")
    applications.prequalify(world["operator"], application, result="rejected", reason="No")
    contest = contests.lodge(world["provider"], application, grounds="Unfair")
    with refused("an open contest about this already"):
        contests.lodge(world["provider"], application, grounds="Again")
    with pytest.raises(NotAllowed):
        contests.rule(world["nra_mk"], contest, outcome="upheld", ruling="Mine")
    contests.rule(world["nra_gr"], contest, outcome="dismissed", ruling="It was fair")
    with refused("dismissed already"):
        contests.withdraw(world["provider"], contest)
    contests.withdraw(
        world["provider"], contests.lodge(world["provider"], application, grounds="Once more")
    )
    assert (uphold(world, application).respondent, application.state) == (
        world.org("operator"),
        "submitted",
    )


def test_an_upheld_contest_sends_each_kind_of_case_back_for_a_new_decision(world):
    unit = verification.decide_registration(
        world["tso_gr"], world.submitted(), decision="rejected", reason="No"
    )
    uphold(world, unit)
    assert (
        verification.decide_registration(world["tso_gr"], unit, decision="approved").state
        == "eligible"
    )

    application = world.accepted(factor="0.1")
    uphold(world, application)
    assert (
        applications.prequalify(
            world["operator"], application, result="accepted", derating_factor=D("0.9")
        ).qualified_mw
        == 90
    )
    assert not application.awaits_result

    transfer = accepted(world, holding_of(world), world.cmu("rival"), 1)
    uphold(
        world,
        transfers.decide_transfer(world["operator"], transfer, decision="rejected", reason="No"),
    )
    assert transfer.state == "accepted"


def test_a_country_whose_nra_is_absent_is_named(world):
    world.org("nra_gr").appointments.all().delete()
    with refused("NRA of Greece does not use firmcap"):
        contests.lodge(world["provider"], world.unit(), grounds="Unfair")


def test_an_upheld_loss_is_verified_again_on_the_approved_data_whatever_is_drafted(world):
    unit = units.change_unit(world["provider"], world.unit(), capacity_mw=D(999))
    uphold(world, verification.verify_again(world["tso_gr"], unit, result="lost", reason="No"))
    assert "after a contest" in world.client("tso_gr").get("/").text
    assert (
        verification.verify_again(world["tso_gr"], unit, result="eligible").state,
        unit.capacity_mw,
    ) == ("eligible", 100)


def test_an_upheld_contest_that_reopens_nothing_waits_for_a_remedy(world):
    contest = uphold(world, holding_of(world).cmu.obligations.get())
    assert "Act on the ruling" in world.client("operator").get("/").text
    contests.record_remedy(world["operator"], contest, remedy="Compensated")
    with refused("awaits no remedy"):
        contests.record_remedy(world["operator"], contest, remedy="Twice")


def test_recipients_reveal_no_rival_and_a_reply_skips_who_has_left(world):
    holding, receiver = holding_of(world), world.cmu("rival")
    transfer = transfers.notify_transfer(
        world["provider"], holding, receiver_code=receiver.code, quantity_mw=D(1)
    )
    assert messages.addressees(world["provider"], transfer) == [world.org("operator")]
    unit, elsewhere = holding.cmu.units.get(), world.application(holding.cmu, world.greek_period)
    assert messages.addressees(world["operator"], unit) == [
        world.org("provider"),
        world.org("tso_gr"),
    ]
    first = messages.write(
        world["provider"],
        unit,
        recipients=[world.org("tso_gr"), world.org("operator_gr")],
        body="Hello",
    )
    applications.withdraw(world["provider"], elsewhere)
    assert list(messages.reply(world["tso_gr"], first, body="Yes").recipients.all()) == [
        world.org("provider")
    ]
