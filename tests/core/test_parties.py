"""From sign-up to removal, with no admin site and no shell (Art. 26(3), (4))."""

import re
from datetime import timedelta

import pytest
import time_machine
from django.core import mail as outbox
from django.test import Client
from django.utils import timezone

from core import inbox, mail
from core.models import AccessRequest, Letter, Organisation, User
from core.operations import account, admission, people
from tests.support.commands import output, refusal
from tests.support.world import PASSWORD, refused

NEW = {
    "name": "New person",
    "email": "New@test.example",
    "organisation_name": "New Power",
    "country": "GR",
}


def posted():
    outbox.outbox.clear()
    mail.post_notices(timezone.now())
    mail.send_due(timezone.now())
    return outbox.outbox


def link_for(address):
    return re.search(
        r"http://[^/]+(/\S+)", [each for each in posted() if each.to == [address]][-1].body
    )[1]


def signed_in(email, password=PASSWORD):
    client = Client()
    assert client.post("/sign-in/", {"username": email, "password": password}).status_code == 302
    return client


def sign_up(*roles, **values):
    assert Client().post("/sign-up/", {**NEW, "roles": roles, **values}).status_code == 302
    return link_for(values.get("email", "new@test.example"))


def test_a_provider_has_no_account_until_the_address_is_confirmed(world):
    link = sign_up("provider")
    assert not User.objects.filter(email="new@test.example").exists()
    assert "too short" in Client().post(link, {"password": "short"}).text
    assert Client().post(link, {"password": PASSWORD}).status_code == 302
    assert "Register your first unit" in signed_in("NEW@test.example").get("/").text
    assert "has been used" in Client().get(link).text


def test_a_confirmation_link_expires(world):
    link = sign_up("provider")
    with time_machine.travel(world.now + timedelta(days=3)):
        assert Client().post(link, {"password": PASSWORD}).status_code == 400


def test_signing_up_cannot_take_over_an_account_or_an_organisation(world):
    Client().post(
        sign_up("provider", email="rival@test.example"), {"password": "another long password"}
    )
    assert len(signed_in("rival@test.example").get("/").wsgi_request.memberships) == 2
    response = Client().post(
        sign_up("provider", organisation_name="org PROVIDER"), {"password": PASSWORD}
    )
    assert "is in firmcap already" in response.text
    assert not User.objects.filter(email="new@test.example").exists()


@pytest.mark.parametrize("decision", ["admitted", "declined"])
def test_a_tso_asks_the_registry_operator(world, decision):
    Client().post(
        f"/api/v1/public{sign_up('tso', 'operator')}", {"password": PASSWORD}, "application/json"
    )
    client, request = signed_in("new@test.example"), AccessRequest.objects.get()
    assert "is pending" in client.get("/").text
    assert client.get("/units/").status_code == 403
    with refused("Tell the applicant why"):
        admission.decide_access(world["registry"], request, decision="declined")
    admission.decide_access(world["registry"], request, decision=decision, reason="Checked")
    assert client.get("/units/").status_code == (200 if decision == "admitted" else 403)
    assert any(decision in letter.subject for letter in posted())
    with refused("awaits no decision"):
        admission.decide_access(world["registry"], request, decision="admitted")


def test_roles_are_checked(world):
    registry = world["registry"]
    for party, roles, words in (
        ("rival", ["provider", "operator"], "no other kind of role"),
        ("rival", [], "at least one role"),
        ("tso_gr", ["rcc"], "TSO of a control area"),
        ("registry", ["registry", "nra"], "its own roles"),
    ):
        with refused(words):
            admission.change_organisation(registry, world.org(party), name="Name", roles=roles)
    changed = world.client("registry").patch(
        f"/api/v1/organisations/{world.org('tso_gr').pk}/",
        {"roles": ["tso", "operator"]},
        "application/json",
    )
    assert changed.json()["roles"] == ["operator", "tso"]


def test_a_new_installation_starts_from_one_command(db, sent):
    arguments = (
        "found_registry",
        "--name",
        "Registry",
        "--country",
        "be",
        "--email",
        "first@test.example",
    )
    link = re.search(r"http://[^/]+(/\S+)", output(*arguments))[1]
    Client().post(link, {"name": "First", "password": PASSWORD})
    new = {
        "name": "Regulator",
        "country": "FR",
        "roles": ["nra"],
        "admin_email": "nra@test.example",
    }
    signed_in("first@test.example").post("/organisations/new/", new)
    Client().post(link_for("nra@test.example"), {"name": "Second", "password": PASSWORD})
    assert signed_in("nra@test.example").get("/reports/").status_code == 200
    assert "a registry operator already" in refusal(*arguments)
    assert Organisation.objects.count() == 2


def test_admins_invite_and_remove_and_removal_ends_access_at_once(world):
    admin = world["provider"]
    people.invite(admin, email="new@test.example")
    Client().post(link_for("new@test.example"), {"name": "Colleague", "password": PASSWORD})
    client, membership = signed_in("new@test.example"), admin.party.memberships.last()
    token = client.post("/api/v1/tokens/", {"name": "Script"}, "application/json").json()["secret"]
    assert client.get("/invitations/new/").status_code == 403
    with refused("belongs to the organisation already"):
        people.invite(admin, email="new@test.example")
    people.remove_member(admin, membership)
    assert client.get("/units/").status_code == 403
    assert (
        Client().get("/api/v1/units/", headers={"Authorization": f"Bearer {token}"}).status_code
        == 401
    )


def test_an_organisation_keeps_an_admin_and_a_former_admins_invitations_lapse(world):
    admin, own = world["provider"], world.members["provider"]
    with refused("last admin"):
        people.remove_member(admin, own)
    with refused("last admin"):
        people.set_admin(admin, own, is_admin=False)
    people.accept_invitation(admin, people.invite(admin, email="rival@test.example", is_admin=True))
    people.invite(admin, email="new@test.example")
    people.set_admin(admin, own, is_admin=False)
    assert "used or revoked" in Client().get(link_for("new@test.example")).text


def test_an_invitation_ends_when_revoked_replaced_or_old(world):
    admin = world["provider"]
    people.invite(admin, email="new@test.example")
    first, second = link_for("new@test.example"), people.invite(admin, email="new@test.example")
    link = link_for("new@test.example")
    assert [Client().get(each).status_code for each in (first, link)] == [400, 200]
    with time_machine.travel(world.now + timedelta(days=8)):
        assert Client().get(link).status_code == 400
    people.revoke_invitation(admin, second)
    assert Client().get(link).status_code == 400
    with refused("revoked already"):
        people.revoke_invitation(admin, second)


def test_a_password_reset_works_once_and_ends_sessions_and_tokens(world):
    session, token = (
        signed_in("provider@test.example"),
        account.create_token(world["provider"], name="Script", days=9),
    )
    answers = [
        Client().post("/forgot-password/", {"email": email}, follow=True).text
        for email in ("provider@test.example", "nobody@test.example")
    ]
    assert all("If we know that address" in answer for answer in answers)
    link = link_for("provider@test.example")
    assert Client().post(link, {"password": "a new long password"}).status_code == 302
    assert signed_in("provider@test.example", "a new long password")
    token.refresh_from_db()
    assert (
        Client().get(link).status_code,
        session.get("/units/").status_code,
        bool(token.revoked_at),
    ) == (400, 302, True)


def test_a_decision_goes_out_by_e_mail_with_its_reason_and_only_once(world):
    inbox.notify(
        world["tso_gr"],
        [world.org("provider")],
        "Unit\r\nBcc: x@test.example",
        "The reason",
        about=world.mechanism,
    )
    (letter,) = posted()
    assert (letter.to, letter.subject) == (["provider@test.example"], "Unit Bcc: x@test.example")
    assert f"The reason\nhttp://127.0.0.1:8000/mechanisms/{world.mechanism.pk}/" in letter.body
    assert posted() == []


def test_many_notices_make_one_letter_and_a_failed_one_is_tried_again(world, monkeypatch):
    for number in range(30):
        inbox.notify(
            world["tso_gr"], [world.org("provider")], f"Notice {number}", about=world.mechanism
        )

    def refuse(_letter):
        raise ConnectionRefusedError

    with monkeypatch.context() as broken:
        broken.setattr("core.mail.EmailMessage.send", refuse)
        assert posted() == []
    with time_machine.travel(world.now + timedelta(minutes=5)):
        assert [letter.subject for letter in posted()] == ["30 notices for Org provider"]
    assert not Letter.objects.exists()


def test_the_inbox_is_marked_as_read(world):
    inbox.notify(
        world["tso_gr"], [world.org("provider"), world.org("rival")], "News", about=world.mechanism
    )
    account.mark_all_read(world["provider"])
    assert [world.org(party).notices.get().read_at for party in ("provider", "rival")] == [
        world.now,
        None,
    ]
