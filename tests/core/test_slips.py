"""Reference data that was typed wrong, and the registry operator's remedies."""

import csv
import re
from datetime import timedelta

from core import europe, mail
from core.links import link_to
from core.models import Border, Invitation, Letter, Organisation, Zone
from core.operations import account, admission, oversight, people, places
from registry.models import DeliveryPeriod, Mechanism
from registry.operations import applications, mechanisms
from tests.support.world import PASSWORD, refused


def edit(world, party, thing, **values):
    """The refusal in words, or nothing if the change was stored."""
    response = world.client(party).patch(f"/api/v1{link_to(thing)}", values, "application/json")
    thing.refresh_from_db()
    return "" if response.status_code == 200 else response.json()["detail"]


def delete(world, party, thing):
    response = world.client(party).post(f"/api/v1{link_to(thing)}delete/")
    assert type(thing).objects.filter(pk=thing.pk).exists() == (response.status_code != 204)
    return "" if response.status_code == 204 else response.json()["detail"]


def test_europes_zones_come_with_their_borders_also_to_zones_that_are_here(world):
    added = places.add_european_zones(world["registry"], codes=["AL", "XK", "SEM", "MK"])
    assert [(each.code, each.eic, each.timezone) for each in added][1] == (
        "SEM",
        "10Y1001A1001A59C",
        "Europe/Dublin",
    )
    pairs = {"-".join(sorted(str(each).split(" - "))) for each in Border.objects.all()}
    assert pairs == {"GR-MK", "BG-MK", "AL-GR", "AL-XK", "MK-XK"}
    with refused("not here yet"):
        places.add_european_zones(world["registry"], codes=["AL"])
    places.add_european_zones(world["registry"], codes=list(europe.ZONES))
    assert Zone.objects.count() == 52 and Border.objects.count() == len(europe.BORDERS) - 1  # BG-GR
    assert {str(each) for each in Zone.objects.get(code="FR").neighbours()} == {
        "BE",
        "CH",
        "DE-LU",
        "ES",
        "GB",
        "IT-NORD",
    }


def test_their_eics_are_those_of_entsoes_list(shared):
    with (shared / "data/units/eic_areas.csv").open(encoding="utf-8-sig") as file:
        listed = {row["EicCode"]: row for row in csv.DictReader(file, delimiter=";")}
    not_zones = [
        code for code, zone in europe.ZONES.items()
        if "Bidding Zone" not in listed[zone.eic]["EicTypeFunctionList"]
    ]  # fmt: skip
    assert not_zones == ["MT"]  # the list has Malta as a control area


def test_a_zone_changes_and_goes_until_something_rests_on_it(world):
    greek, bulgarian = world.zones["GR"], world.zones["BG"]
    assert edit(world, "registry", greek, code="EL", timezone="UTC", eic="10ygr-htso-----y") == ""
    assert "not the EIC of an area" in edit(world, "registry", bulgarian, eic="10YGR-HTSO-----X")
    assert "this EIC already" in edit(world, "registry", bulgarian, eic=greek.eic)
    world.unit()
    assert "these rest on it: 1 unit; 1 unit version" in edit(
        world, "registry", greek, country="AL"
    )
    assert "1 mechanism (MK-CM)" in edit(world, "registry", world.zones["MK"], timezone="UTC")
    assert edit(world, "registry", greek, name="Greece") == ""
    assert "1 unit" in edit(world, "registry", world.areas["GR"], zone=bulgarian.pk)
    assert "1 unit" in delete(world, "registry", world.areas["GR"])
    assert "MK-CM" in delete(world, "registry", world.areas["MK"])

    assert "1 control area (Area BG)" in delete(world, "registry", bulgarian)
    assert Border.objects.count() == 2
    assert (
        delete(world, "registry", world.areas["BG"]) == delete(world, "registry", bulgarian) == ""
    )
    assert Border.objects.count() == 1


def test_a_border_changes_and_goes_until_capacity_crosses_it(world):
    greek, other = (Border.objects.get(end=world.zones[code]) for code in ("GR", "BG"))
    application = world.application()
    assert "1 application" in delete(world, "registry", greek)
    assert "1 application" in edit(world, "registry", greek, start=world.zones["BG"].pk)
    assert edit(world, "registry", other, start=world.zones["GR"].pk) == ""
    applications.withdraw(world["provider"], application)
    assert delete(world, "registry", greek) == ""


def test_a_periods_dates_change_until_something_rests_on_them(world):
    period, day = world.period, world.period.last_day + timedelta(27)
    assert edit(world, "operator", period, last_day=day) == "" and period.last_day == day
    assert "must not come before" in edit(world, "operator", period, last_day="2001-01-01")
    following = mechanisms.add_period(
        world["operator"],
        world.mechanism,
        name="Y2",
        first_day=day + timedelta(1),
        last_day=day + timedelta(9),
    )
    assert "overlaps MK-CM Y2" in edit(world, "operator", period, last_day=following.first_day)
    world.obligation(world.accepted(world.cmu("home")), 10)
    said = edit(world, "operator", period, last_day=day - timedelta(1))
    assert "these rest on it: 1 application; 1 obligation" in said
    assert "1 obligation" in delete(world, "operator", period)
    assert (
        edit(world, "operator", period, name="2030/31")
        == delete(world, "operator", following)
        == ""
    )
    assert [each.name for each in DeliveryPeriod.objects.all()] == ["2030/31"]


def test_an_area_and_a_mechanism_change_and_go_until_something_rests_on_them(world):
    inner, outer = (
        mechanisms.add_area(world["operator"], world.mechanism, name=name) for name in ("In", "Out")
    )
    assert edit(world, "operator", inner, parent=outer.pk) == ""
    assert outer.with_inner_ids() == [outer.pk, inner.pk]
    with refused("not within it"):
        mechanisms.change_area(world["operator"], outer, name="Out", parent=inner)
    assert "1 locational area (In)" in delete(world, "operator", outer)

    second = Zone.objects.create(code="MK2", name="Second", country="MK")
    places.add_control_area(
        world["registry"], name="2", zone=second, country="MK", tso=world.org("tso_mk")
    )
    for zone in (second, world.zones["MK"]):
        assert edit(world, "operator", world.mechanism, zone=zone.pk) == ""
    assert "no control area" in edit(world, "operator", world.mechanism, tso=world.org("tso_gr").pk)
    world.accepted(world.cmu("home"), area=inner)
    assert "1 application" in edit(world, "operator", world.mechanism, zone=second.pk)
    assert "1 application" in edit(world, "operator", inner, parent=None)
    assert edit(world, "operator", world.mechanism, code="MK", name="Other") == ""

    greek = world.greek_period.mechanism
    assert "1 delivery period (GR-CM Y1)" in delete(world, "operator_gr", greek)
    assert (
        delete(world, "operator_gr", world.greek_period)
        == delete(world, "operator_gr", greek)
        == ""
    )
    assert Mechanism.objects.get().code == "MK"


def test_an_organisations_country_changes_until_something_rests_on_it(world):
    world.unit("rival")
    for party in ("rival", "nra_bg", "operator_gr"):
        assert edit(world, "registry", world.org(party), country="RO") == ""
    assert "1 mechanism (MK-CM)" in edit(world, "registry", world.org("operator"), country="RO")
    auction, *_ = world.full_border_auction()
    world.publish(auction)
    assert "audit event" in edit(world, "registry", world.org("nra_mk"), country="RO")
    assert "unit" in delete(world, "registry", world.org("provider"))
    assert delete(world, "registry", world.org("rcc_other")) == ""
    assert "its own organisation" in delete(world, "registry", world.org("registry"))


def test_every_name_can_be_changed(world):
    study, token = world.study(), account.create_token(world["provider"], name="A", days=1)
    cmu = world.cmu()
    for party, thing in (
        ("rcc", study),
        ("provider", token),
        ("provider", cmu),
        ("provider", world.members["provider"]),
    ):
        url = f"/api/v1{link_to(thing)}rename/"
        assert world.client(party).post(url, {"name": " New  name "}).json()["name"] == "New name"
    assert "→ New name" in world.client("provider").get(link_to(cmu)).text


def link_sent_to(address):
    return re.search(r"http\S+", Letter.objects.filter(to=address).last().body)[0].split("/")[-2]


def test_the_registry_operator_resends_an_invitation_and_replaces_a_mistyped_address(world):
    registry = world["registry"]
    tso = admission.admit_organisation(
        registry, name="New TSO", country="AL", roles=["tso"], admin_email="tpyo@tso.example"
    )
    first = link_sent_to("tpyo@tso.example")
    assert "tpyo@tso.example" in world.client("registry").get(link_to(tso)).text
    people.resend_invitation(registry, tso.invitations.get())
    with refused("revoked"):
        people.pending_invitation(registry, first)
    stranger = people.pending_invitation(registry, link_sent_to("tpyo@tso.example"))
    people.accept_invitation(registry, stranger, name="Stranger", password=PASSWORD)
    with refused("cannot be sent again"):
        people.resend_invitation(registry, stranger)

    oversight.replace_admin(registry, tso, email="Typo@tso.example", reason="A slip")
    assert (
        not tso.memberships.exists()
        and Letter.objects.filter(to="tpyo@tso.example").last().body == "A slip"
    )
    assert tso.invitations.get(state="pending").email == "typo@tso.example"


def test_a_member_can_be_made_the_admin_while_the_former_stays(world):
    provider, actor = world.org("provider"), world["provider"]
    invitation = people.invite(actor, email="b@test.example")
    people.accept_invitation(actor, invitation, name="B", password=PASSWORD)
    people.invite(actor, email="c@test.example")
    oversight.replace_admin(
        world["registry"], provider, email="b@test.example", reason="Left", keep_access=True
    )
    assert list(provider.memberships.values_list("user__name", "is_admin")) == [
        ("provider", False),
        ("B", True),
    ]
    assert not Invitation.objects.filter(state="pending").exists()


def test_a_suspended_organisation_sees_and_does_nothing_until_that_is_lifted(world):
    unit, client = world.submitted(), world.client("tso_gr")
    bearer = {
        "Authorization": f"Bearer {account.create_token(world['tso_gr'], name='A', days=1).secret}"
    }
    oversight.suspend(world["registry"], tso := world.org("tso_gr"), reason="Not who it says.")
    assert "Not who it says." in client.get("/").text
    for url in ("/units/", "/inbox/", "/api/v1/units/", "/tokens/new/", "/invitations/new/"):
        assert client.get(url).status_code == 403
    assert client.post(f"{link_to(unit)}decide/", {"decision": "approved"}).status_code == 404
    assert "suspended" in world.client(None).get("/api/v1/units/", headers=bearer).text
    mail.post_notices(world.now)
    assert [each.body for each in Letter.objects.filter(to="tso_gr@test.example")] == [
        "Not who it says."
    ]
    with refused("suspended already"):
        oversight.suspend(world["registry"], tso, reason="Again")
    with refused("its own organisation"):
        oversight.suspend(world["registry"], world.org("registry"), reason="A slip")

    oversight.lift_suspension(
        world["registry"], Organisation.objects.get(pk=tso.pk), reason="Cleared"
    )
    assert world.client(None).get("/api/v1/units/", headers=bearer).json()["count"] == 1


def main_button(world, party, thing):
    found = re.findall(
        r'<a class="button" href="[^"]*">([^<]+)', world.client(party).get(link_to(thing)).text
    )
    return next(iter(found), None)


def test_the_main_button_is_the_next_step(world):
    auction, greek, _ = world.full_border_auction()
    operator, nra = world.client("operator"), world.client("nra_mk")
    seen = []
    for step in (
        lambda: None,
        lambda: world.clear(auction),
        lambda: nra.post(f"{link_to(auction)}send-back/", {"reason": "No"}),
        lambda: (operator.post(f"{link_to(auction)}clear/", {"reason": "Again"}), world.run_jobs()),
        lambda: nra.post(f"{link_to(auction)}approve/"),
        lambda: operator.post(f"{link_to(auction)}publish/"),
    ):
        step()
        seen.append([main_button(world, party, auction) for party in ("operator", "nra_mk")])
    assert seen == [
        [None, None],
        [None, "Approve the result"],
        ["Clear again", None],
        [None, "Approve the result"],
        ["Publish the result", None],
        [None, None],
    ]
    assert main_button(world, "operator", greek) is None
    assert main_button(world, "provider", world.draft(address="")) == "Change the data"
    assert main_button(world, "provider", world.draft()) == "Submit to the TSO"


def test_the_preview_of_a_split_says_why_nothing_is_shared(world):
    world.publish(world.full_border_auction()[0])
    values = {"entry_capacity": world.entry_capacity.pk, "host_key": "0.5"}
    page = world.client("operator").post("/revenue-splits/new/", values).text
    assert "Not met: The neighbour has a mechanism open to foreign capacity" in page
