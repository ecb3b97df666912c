"""Retries, and two people at one record."""

import re

from core.models import ApiToken
from core.operations import people
from registry.models import Unit
from tests.afrr.market import file
from tests.support.world import PASSWORD


def fields_of(page):
    return dict(re.findall(r'name="(once|version)" value="([^"]*)"', page.text))


def test_a_retried_post_acts_once(world):
    client = world.client("provider")

    def post(name, key="k", client=client):
        return client.post(
            "/api/v1/units/", {"name": name}, "application/json", headers={"Idempotency-Key": key}
        )

    assert post("").status_code == 400  # a refusal does not use the key up
    first, second = post("A"), post("A")
    assert (second.status_code, second.json(), Unit.objects.count()) == (201, first.json(), 1)
    assert post("B").status_code == 409
    assert post("A", client=world.client("rival")).json()["id"] != first.json()["id"]

    unit = first.json()["id"]
    replies = [
        client.post(
            f"/api/v1/units/{unit}/attach/",
            {"title": "Permit", "file": file(content, "a.pdf")},
            headers={"Idempotency-Key": "file"},
        )
        for content in ("one", "one", "two")
    ]
    assert (
        [each.status_code for each in replies],
        Unit.objects.get(pk=unit).documents.count(),
    ) == ([201, 201, 409], 1)


def test_a_form_that_is_sent_twice_acts_once(world):
    client = world.client("provider")
    form = {**fields_of(client.get("/units/new/")), "name": "A"}
    assert (
        client.post("/units/new/", form)["Location"] == client.post("/units/new/", form)["Location"]
    )
    client.post("/units/new/", form | {"name": "B"})
    assert sorted(each.name for each in Unit.objects.all()) == ["A", "B"]
    form = {**fields_of(client.get("/tokens/new/")), "name": "T", "days": 1}
    assert [
        "firmcap_" in client.post("/tokens/new/", form, follow=True).text for _ in range(2)
    ] == [True, False]
    assert ApiToken.objects.count() == 1


def test_the_same_offer_again_keeps_its_receipt(world):
    auction, application, _ = world.full_border_auction()
    assert world.offer(auction, application, (20_000, 300)) == application.offers.get()


def colleagues(world):
    invitation = people.invite(world["provider"], email="second@test.example")
    world.members["second"] = people.accept_invitation(
        world["provider"], invitation, name="Second", password=PASSWORD
    )
    unit = (
        world.client("provider")
        .post("/api/v1/units/", {"name": "Old"}, "application/json")
        .json()["id"]
    )
    return unit, world.client("provider"), world.client("second")


def test_an_edit_from_a_stale_page_is_stopped_and_keeps_what_was_typed(world):
    unit, one, other = colleagues(world)
    url = f"/units/{unit}/edit/"
    opened = [fields_of(each.get(url)) for each in (one, other)]
    assert one.post(url, opened[0] | {"name": "First"}).status_code == 302
    page = other.post(url, opened[1] | {"name": "Mine"})
    assert (
        "It has changed since you opened it. provider" in page.text and 'value="Mine"' in page.text
    )
    assert "→ First." in page.text and Unit.objects.get().name == "First"
    other.post(url, fields_of(page) | {"name": "Mine"})
    assert Unit.objects.get().name == "Mine"


def test_an_edit_through_the_api_names_its_version(world):
    unit, one, other = colleagues(world)
    url = f"/api/v1/units/{unit}/"

    def patch(client, name, **headers):
        return client.patch(url, {"name": name}, "application/json", headers=headers).status_code

    tag = other.get(url)["ETag"]
    assert patch(one, "First") == 200
    assert (patch(other, "Stale", **{"If-Match": tag}), patch(other, "Blind")) == (412, 412)
    assert patch(other, "Seen", **{"If-Match": other.get(url)["ETag"]}) == 200
