"""What all pages and endpoints share."""

import os
import subprocess
import sys
from datetime import timedelta
from decimal import Decimal as D

import pytest
import time_machine
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.test import Client

from core.models import ApiToken, AuditEvent, Membership
from core.operations import account, places
from core.web.fields import megawatts
from registry.models import Unit
from tests.conftest import ROOT
from tests.support.world import PASSWORD, refused


@pytest.mark.parametrize(
    ("typed", "value"),
    [("357.555", "357.555"), ("357,5", "357.5"), ("1 200", "1200"), ("12 MW", "12")],
)
def test_number_fields_take_what_people_type(typed, value):
    assert megawatts().clean(typed) == D(value)


@pytest.mark.parametrize("typed", ["1,200", "NaN", "1e400", "-1", "0.0001", "twelve"])
def test_number_fields_never_guess(typed):
    with pytest.raises(ValidationError):
        megawatts().clean(typed)


def test_a_bad_form_keeps_what_was_typed_and_stores_nothing(world):
    response = world.client("provider").post("/units/new/", {"name": "<b>Plant</b>", "eic": "123"})
    assert response.status_code == 400
    assert "An EIC has 16 characters" in response.text
    assert 'value="&lt;b&gt;Plant&lt;/b&gt;"' in response.text
    assert not Unit.objects.exists()


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"nmae": "x"}, "nmae"),
        ({}, "name"),
        ({"name": "x", "capacity_mw": "NaN"}, "capacity_mw"),
        ({"name": "x", "control_area": 2**70}, "control_area"),
        ({"name": "a\0"}, "name"),
    ],
)
def test_the_api_names_the_field_that_is_wrong(world, body, field):
    response = world.client("provider").post("/api/v1/units/", body, "application/json")
    assert (response.status_code, [fault["field"] for fault in response.json()["faults"]]) == (
        400,
        [field],
    )


def test_lists_search_filter_sort_page_and_export(world):
    for name, mw in (("=Alpha", 3), ("Beta", 1), ("Gamma", 2)):
        world.draft(name=name, mw=mw)
    world.submitted(name="Delta")
    client = world.client("provider")
    lines = (
        client.get("/units/export.csv?state=draft&sort=-capacity_mw")
        .getvalue()
        .decode()
        .splitlines()
    )
    assert [line.split(",")[0] for line in lines[1:]] == ["'=Alpha", "Gamma", "Beta"]
    page = client.get("/units/?q=amm&page=99").text
    assert "Gamma" in page
    assert "Beta" not in page
    listed = client.get("/api/v1/units/?state=draft&page_size=2").json()
    assert (listed["count"], len(listed["results"]), bool(listed["next"])) == (3, 2, True)
    assert client.get("/api/v1/units/?state=nonsense").status_code == 400


def test_a_token_is_stored_hashed_and_ends_when_it_expires_or_is_revoked(world):
    token = account.create_token(world["provider"], name="Script", days=2)

    def status():
        return (
            Client()
            .get("/api/v1/me/", headers={"Authorization": f"Bearer {token.secret}"})
            .status_code
        )

    assert token.secret not in str(ApiToken.objects.values().get())
    assert status() == 200
    with time_machine.travel(world.now + timedelta(days=2, seconds=1)):
        assert status() == 401
    account.revoke_token(world["provider"], token)
    assert status() == 401
    with refused("from 1 to 366 days"):
        account.create_token(world["provider"], name="Script", days=367)


def test_a_tokens_secret_is_shown_once(world):
    client = world.client("provider")
    assert "firmcap_" in client.post("/tokens/new/", {"name": "Script", "days": "5"}).text
    assert "firmcap_" not in client.get(f"/tokens/{ApiToken.objects.get().pk}/").text


def test_a_person_in_two_organisations_acts_for_one_at_a_time(world):
    Membership.objects.create(user=world.members["provider"].user, organisation=world.org("home"))
    unit, client = world.draft("home"), world.client("provider")
    assert client.get(f"/units/{unit.pk}/").status_code == 404
    assert (
        client.post("/switch-organisation/", {"organisation": world.org("rival").pk}).status_code
        == 404
    )
    client.post("/switch-organisation/", {"organisation": world.org("home").pk})
    assert client.get(f"/units/{unit.pk}/").status_code == 200

    def sign_in(**extra):
        body = {"email": "Provider@test.example", "password": PASSWORD, **extra}
        return Client().post("/api/v1/public/sign-in/", body, "application/json")

    assert "Name one of your organisations" in sign_in().text
    assert "do not match" in sign_in(password="wrong").text
    assert sign_in(organisation=world.org("home").pk).status_code == 201


def test_an_audit_event_is_never_changed(world):
    with pytest.raises(TypeError):
        AuditEvent.objects.first().save()


def test_zones_areas_and_borders_are_checked(world):
    registry, zones = world["registry"], world.zones
    for values, words in (
        ({"code": "mk"}, "has this code"),
        ({"code": "A B"}, "letters, digits"),
        ({"timezone": "Mars"}, "not a time zone"),
    ):
        with refused(words):
            places.add_zone(
                registry, **{"code": "AL", "name": "Albania", "country": "AL", **values}
            )
    with refused("two different zones"):
        places.add_border(registry, start=zones["GR"], end=zones["GR"])
    with refused("have a border already"):
        places.add_border(registry, start=zones["GR"], end=zones["MK"])
    with refused("not a TSO"):
        places.add_control_area(
            registry, name="X", zone=zones["GR"], country="GR", tso=world.org("rival")
        )


def test_the_schema_is_valid_with_no_warning(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/auctions/{id}/offer/" in (tmp_path / "schema.yml").read_text()


@pytest.mark.parametrize(
    ("given", "command", "cause"),
    [
        ({"ALLOWED_HOSTS": "x"}, "check", "SECRET_KEY"),
        ({"SECRET_KEY": "abcde" * 10}, "check", "ALLOWED_HOSTS"),
        ({"SECRET_KEY": "abcde" * 10, "ALLOWED_HOSTS": "x"}, "demo", "refuses it"),
    ],
)
def test_production_demands_its_secrets_and_refuses_the_demo(tmp_path, given, command, cause):
    environment = {
        "PATH": os.environ["PATH"],
        "FIRMCAP_ENV": "production",
        "FIRMCAP_HOME": str(tmp_path),
        **given,
    }
    ended = subprocess.run(
        [sys.executable, ROOT / "manage.py", command],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 1
    assert cause in ended.stderr
