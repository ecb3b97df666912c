"""Throttling, the second factor, rate limits, the content policy, and a person's own data."""

import json
import re
from datetime import timedelta

import pytest
from django.apps import apps
from django.db import OperationalError, connection
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from core.backup import layout
from core.models import Membership, User
from core.operations import account, admission, people
from tests.support.commands import output, refusal
from tests.support.world import PASSWORD

API_SIGN_IN = "/api/v1/public/sign-in/"


def sign_in(party, password=PASSWORD, **request):
    client = Client()
    return client, client.post(
        "/sign-in/", {"username": f"{party}@test.example", "password": password}, **request
    )


def token_for(party, password=PASSWORD, **more):
    return Client().post(
        API_SIGN_IN, {"email": f"{party}@test.example", "password": password, **more}
    )


def bearer(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def code_of(party):
    return f"{totp(TOTPDevice.objects.get(user__name=party).bin_key):06}"


def test_wrong_passwords_lock_out_one_address_for_a_while(world, time_machine, settings):
    time_machine.move_to(world.now)
    for attempt in range(4):
        assert (
            token_for("PROVIDER", "wrong") if attempt % 2 else sign_in("provider", "wrong")[1]
        ).status_code in (200, 400)
    assert sign_in("provider", "wrong")[1].status_code == 429
    assert (sign_in("provider")[1].status_code, token_for("provider").status_code) == (429, 429)
    assert sign_in("provider", headers={"X-Forwarded-For": "192.0.2.9"})[1].status_code == 429
    assert (
        sign_in("rival")[1].status_code
        == sign_in("provider", REMOTE_ADDR="192.0.2.7")[1].status_code
        == 302
    )
    settings.FIRMCAP_PROXIES = 1
    assert (
        sign_in("provider", headers={"X-Forwarded-For": "192.0.2.9, 127.0.0.1"})[1].status_code
        == 429
    )
    time_machine.shift(timedelta(minutes=16))
    assert token_for("provider").status_code == 201


def test_those_who_see_others_data_need_a_second_factor(world, settings, time_machine):
    time_machine.move_to(world.now, tick=False)
    early = account.create_token(world["nra_mk"], name="Early", days=1).secret
    settings.FIRMCAP_SECOND_FACTOR_REQUIRED = True
    assert sign_in("provider")[0].get("/units/").status_code == 200
    client, _ = sign_in("nra_mk")
    assert client.get("/units/")["Location"].startswith("/second-factor/")
    assert (
        client.get("/api/v1/units/").status_code,
        bearer(early).get("/api/v1/units/").status_code,
        token_for("nra_mk").status_code,
    ) == (403, 401, 400)
    assert "QR code" in client.get("/second-factor/").text
    recovery = re.findall(
        r"<li><code>(\w+)</code>",
        client.post("/second-factor/", {"code": (used := code_of("nra_mk"))}).text,
    )
    assert (
        len(recovery),
        client.get("/units/").status_code,
        bearer(early).get("/api/v1/units/").status_code,
    ) == (8, 200, 401)

    client, _ = sign_in("nra_mk")
    for url in ("/units/", "/second-factor/", "/tokens/new/", "/my-data/export.json"):
        assert client.get(url)["Location"].startswith("/sign-in/code/")
    assert "wrong or has been used" in client.post("/sign-in/code/", {"code": used}).text
    assert client.post("/sign-in/code/", {"code": "000000"}).status_code == 400
    time_machine.shift(30)
    assert (
        client.post("/sign-in/code/?next=//elsewhere.example/", {"code": code_of("nra_mk")})[
            "Location"
        ]
        == "/"
    )
    assert client.get("/units/").status_code == 200
    assert "Give the code" in token_for("nra_mk").text
    time_machine.shift(30)
    token = token_for("nra_mk", code=recovery[0]).json()["secret"]
    assert (
        bearer(token).get("/api/v1/units/").status_code,
        token_for("nra_mk", code=recovery[0]).status_code,
    ) == (200, 400)

    output("person", "reset-second-factor", "NRA_MK@test.example")
    assert (client.get("/units/").status_code, bearer(token).get("/api/v1/units/").status_code) == (
        302,
        401,
    )


def test_guessing_codes_is_slowed(world, time_machine):
    time_machine.move_to(world.now, tick=False)
    client = world.client("provider")
    client.get("/second-factor/")
    assert (
        client.post(
            "/second-factor/", {"code": f"{(int(code_of('provider')) + 1) % 10**6:06}"}
        ).status_code
        == 400
    )
    assert client.post("/second-factor/", {"code": code_of("provider")}).status_code == 400
    time_machine.shift(30)
    assert client.post("/second-factor/", {"code": code_of("provider")}).status_code == 200
    time_machine.shift(30)
    client.post("/second-factor/", {"code": code_of("provider")})
    assert not (TOTPDevice.objects.exists() or User.objects.exclude(second_factor_at=None))


def test_rate_limits_are_each_callers_own(world, settings, time_machine):
    time_machine.move_to(world.now.replace(second=20) + timedelta(days=1), tick=False)
    settings.FIRMCAP_RATE_LIMITS = {"signed_in": 3, "public": 2, "entrance": 1}
    client = world.client("provider")
    assert [client.get("/api/v1/zones/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert (
        client.get("/").status_code,
        client.get("/")["Retry-After"],
        world.client("rival").get("/").status_code,
    ) == (429, "40", 200)
    assert [bearer(str(at)).get("/api/v1/public/results/").status_code for at in range(3)] == [
        200,
        200,
        429,
    ]
    assert [token_for("provider").status_code for _ in range(2)] == [201, 429]
    time_machine.shift(60)
    assert client.get("/").status_code == 200


def test_wrong_tokens_share_their_addresss_limit_and_hold_up_no_valid_one(
    world, settings, time_machine
):
    time_machine.move_to(world.now.replace(second=20) + timedelta(days=2), tick=False)
    valid = bearer(token_for("provider").json()["secret"])
    settings.FIRMCAP_RATE_LIMITS = {"signed_in": 9, "public": 9, "entrance": 2}
    guesses = [bearer(f"guess-{at}").get("/api/v1/zones/").status_code for at in range(3)]
    assert (guesses, valid.get("/api/v1/zones/").status_code) == ([401, 401, 429], 200)


@pytest.mark.parametrize(
    ("url", "field"),
    [("/my-data/", "password"), ("/api/v1/me/erase/", "password"), ("/password/", "old_password")],
)
def test_wrong_passwords_lock_out_those_who_are_signed_in_too(world, url, field):
    client = world.client("provider")
    new = dict.fromkeys(("new_password1", "new_password2"), "another long phrase")
    more = new if field == "old_password" else {}
    tries = ["wrong"] * 5 + [PASSWORD]
    statuses = [client.post(url, {field: each, **more}).status_code for each in tries]
    assert statuses[0] in (200, 400) and statuses[4:] == [429, 429]
    assert User.objects.get(email="provider@test.example").check_password(PASSWORD)


def test_every_response_has_a_strict_content_policy_and_there_is_no_admin(world):
    for url in ("/", "/api/v1/public/docs/", "/nowhere/"):
        policy = Client().get(url)["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy
    assert not apps.is_installed("django.contrib.admin")


@pytest.fixture
def colleague(world):
    """Who signed up elsewhere, was invited here, and has acted."""
    name, email = "Ottoline Example", "ottoline@test.example"
    admission.sign_up(
        world["provider"],
        name=name,
        email=email,
        organisation_name="Own",
        country="GR",
        roles=["tso"],
        note=f"I am {name}",
    )
    invitation = people.invite(world["provider"], email=email)
    world.members["ottoline"] = people.accept_invitation(
        world["provider"], invitation, name=name, password=PASSWORD
    )
    return account.create_token(world["ottoline"], name="Script", days=1).secret


def test_removing_a_person_ends_their_access_at_once(world, colleague):
    client = world.client("ottoline")
    assert (
        client.get("/units/").status_code,
        bearer(colleague).get("/api/v1/units/").status_code,
    ) == (200, 200)
    people.remove_member(world["provider"], world.members["ottoline"])
    assert (
        client.get("/units/").status_code,
        bearer(colleague).get("/api/v1/units/").status_code,
    ) == (403, 401)


def test_a_persons_data_is_exported_and_erased_and_the_record_stays_whole(world, colleague):
    def traces():
        return [
            name
            for name, model in layout.tables(apps).items()
            if "ottoline" in str(list(model._base_manager.values_list())).lower()
        ]

    client, unit = world.client("ottoline"), world.unit("ottoline")
    token_for("ottoline", "wrong")
    data = client.get("/my-data/export.json").json()
    assert data == json.loads(output("person", "export", "ottoline@test.example"))
    assert (data["account"]["name"], len(data["sign_ups"]), len(data["failed_sign_ins"])) == (
        "Ottoline Example",
        1,
        1,
    )
    assert "joined" in [each["action"] for each in data["actions"]]
    assert "last admin" in refusal("person", "erase", "provider@test.example")
    anchor = output("verify_audit").split()[-1]
    assert (
        len(traces()) == 4
        and "not your password" in client.post("/my-data/", {"password": "wrong"}).text
    )
    other_session = world.client("ottoline")
    client.post("/my-data/", {"password": PASSWORD})
    assert traces() == [] and not apps.get_model("axes.AccessAttempt").objects.exists()
    assert (
        other_session.get("/units/").status_code,
        bearer(colleague).get("/api/v1/me/").status_code,
    ) == (302, 401)
    assert not Membership.objects.filter(user__is_active=False)
    assert "Erased person" in world.client("provider").get(f"/units/{unit.pk}/").text
    assert "are whole" in output("verify_audit", f"--anchor={anchor}")


def test_a_new_password_revokes_tokens_and_keeps_the_session(world, colleague):
    client, new = world.client("ottoline"), "another long password"
    client.post(
        "/password/", {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    )
    assert (
        client.get("/units/").status_code,
        bearer(colleague).get("/api/v1/me/").status_code,
    ) == (200, 401)
    assert token_for("ottoline", new).status_code == 201
    assert "last admin" in refusal("person", "erase", "registry@test.example")


def test_with_the_database_away_a_session_is_told_to_try_again(world):
    def away(*_):
        raise OperationalError

    client = world.client("provider")
    with connection.execute_wrapper(away):
        assert [client.get(url).status_code for url in ("/", "/api/v1/me/")] == [503, 503]
        assert "<h1>There is a problem</h1>" in client.get("/").text
        assert "did not answer" in client.get("/api/v1/me/").json()["detail"]
