"""The life of a unit's registration (Art. 28(2), 30, 31)."""

import re
from datetime import timedelta
from decimal import Decimal as D

import pytest

from core.errors import NotAllowed, Refused
from registry.models import Unit
from registry.operations import units
from registry.operations.verification import decide_registration, verify_again
from registry.queries import units as queries
from tests.support.world import refused

VALID, WRONG_CHECK = "00WTEST00000001Z", "00WTEST00000001A"


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        ({"eic": "00WTEST"}, "eic", "16 characters"),
        ({"eic": "00WTEST0000000/Z"}, "eic", "only digits"),
        ({"eic": WRONG_CHECK}, "eic", "does not match the rest"),
        ({"eic": "00WTEST00000001-"}, "eic", "not end in a hyphen"),
        ({"eic": "00WTEST", "eic_issued_as_is": True}, "eic", "16 characters"),
        ({"vat_number": "DE123456789"}, "vat_number", "not a valid VAT number"),
        ({"mw": 0}, "capacity_mw", "above 0 MW"),
        ({"co2_g_per_kwh": D(-1)}, "co2_g_per_kwh", "must be at least 0"),
    ],
)
def test_wrong_data_is_refused_even_in_a_draft(world, data, field, words):
    with refused(words, field=field):
        world.draft(**data)
    assert not Unit.objects.exists()


def test_submitting_names_all_that_art_31_lacks(world):
    unit = units.register_unit(world["provider"], name="Store", technology="battery")
    with pytest.raises(Refused) as error:
        units.submit_unit(world["provider"], unit)
    points = {
        each.field: re.findall(r"31\(1\)\((.)\)", each.message)[0] for each in error.value.faults
    }
    assert points == {
        "eic": "a",
        "legal_name": "b",
        "company_number": "b",
        "address": "c",
        "control_area": "c",
        "capacity_mw": "d",
        "storage_mwh": "d",
        "fuel": "e",
        "metering_points": "f",
        "network_operator": "g",
        "production_from": "h",
        "co2_g_per_kwh": "h",
    }
    assert Unit.objects.get().state == "draft"


def test_an_eic_is_tidied_and_is_eligible_only_once(world):
    assert world.unit(eic=f" {VALID.lower()} ").eic == VALID
    with refused("You have a unit with this EIC"):
        world.draft(eic=VALID)
    copy = world.submitted("rival", eic=VALID)
    with refused("Another eligible unit has this EIC"):
        decide_registration(world["tso_gr"], copy, decision="approved")


def test_the_tso_accepts_an_issued_code_that_fails_its_check_only_with_a_reason(world):
    unit = world.submitted(eic=WRONG_CHECK, eic_issued_as_is=True)
    with refused("say why", field="eic_reason"):
        decide_registration(world["tso_gr"], unit, decision="approved")
    decide_registration(
        world["tso_gr"], unit, decision="approved", eic_reason="It is on the official list."
    )
    assert (unit.state, unit.latest.eic_reason) == ("eligible", "It is on the official list.")


def test_a_draft_is_private_and_only_the_tso_of_the_area_decides(world):
    unit = world.draft()
    assert not queries.units(world["tso_gr"]).exists()
    units.submit_unit(world["provider"], unit)
    assert [
        queries.units(world[party]).exists()
        for party in ("tso_gr", "nra_gr", "tso_mk", "operator", "rival")
    ] == [True, True, False, False, False]
    with pytest.raises(NotAllowed):
        decide_registration(world["tso_mk"], unit, decision="approved")


@pytest.mark.parametrize("decision", ["returned", "rejected"])
def test_a_negative_result_has_a_reason_and_can_be_mended(world, decision):
    provider, unit = world["provider"], world.submitted()
    for action in (units.submit_unit, units.change_unit, units.discard_draft):
        with pytest.raises(Refused):
            action(provider, unit)
    with refused("Tell the provider why"):
        decide_registration(world["tso_gr"], unit, decision=decision)
    decide_registration(world["tso_gr"], unit, decision=decision, reason="Wrong address")
    assert (unit.state, world.org("provider").notices.get().body) == (decision, "Wrong address")
    with refused("Nothing is waiting"):
        decide_registration(world["tso_gr"], unit, decision="approved")
    units.change_unit(provider, unit, address="2 Quay")
    assert units.submit_unit(provider, unit).address == "2 Quay"
    assert list(unit.versions.values_list("number", "state")) == [(2, "submitted"), (1, decision)]


def test_approved_data_holds_until_the_change_is_approved_and_both_stay(world):
    provider, unit = world["provider"], world.unit()
    world.application(world.cmu(of=[unit]))
    with refused("no change"):
        units.submit_unit(provider, unit)
    units.change_unit(provider, unit, capacity_mw=D(120))
    assert (
        "120"
        not in world.client("tso_gr")
        .get(f"/api/v1/units/{unit.pk}/history/")
        .json()["results"][0]["summary"]
    )
    assert queries.versions(world["tso_gr"]).count() == 1
    assert (units.submit_unit(provider, unit).capacity_mw, unit.state) == (100, "eligible")
    assert decide_registration(world["tso_gr"], unit, decision="approved").capacity_mw == 120
    assert list(unit.versions.values_list("state", "capacity_mw")) == [
        ("approved", 120),
        ("superseded", 100),
    ]
    assert "approved" in world.org("operator").notices.first().subject  # Art. 30(3)


def test_a_rejected_or_discarded_change_leaves_the_unit_as_it_was(world):
    provider, unit = world["provider"], world.unit()
    units.discard_draft(provider, units.change_unit(provider, unit, capacity_mw=D(5)))
    units.submit_unit(provider, units.change_unit(provider, unit, capacity_mw=D(7)))
    decide_registration(world["tso_gr"], unit, decision="rejected", reason="No")
    assert (unit.state, unit.capacity_mw, unit.versions.count()) == ("eligible", 100, 2)
    units.discard_draft(provider, world.draft())
    assert Unit.objects.count() == 1


def test_what_identifies_an_approved_unit_cannot_change(world):
    unit = world.unit()
    for field, value in (("eic", VALID), ("control_area", world.areas["BG"])):
        with refused("cannot change", field=field):
            units.change_unit(world["provider"], unit, **{field: value})


def test_losing_eligibility_bars_new_contracts_and_leaves_old_ones(world):
    application = world.accepted(world.cmu("home"))
    unit, old = application.cmu.units.get(), world.obligation(application, 10)
    with refused("Tell the provider why"):
        verify_again(world["tso_mk"], unit, result="lost")
    verify_again(world["tso_mk"], unit, result="lost", reason="No meter")
    with refused("not eligible", "31(6)"):
        world.obligation(application, 10)
    with refused("Only an eligible unit"):
        verify_again(world["tso_mk"], unit, result="eligible")
    assert list(application.cmu.obligations.all()) == [old]
    decide_registration(
        world["tso_mk"], units.submit_unit(world["home"], unit), decision="approved"
    )
    assert world.obligation(application, 10)


def test_a_yearly_verification_moves_the_next_one(world):
    unit = world.unit()
    world.now += timedelta(days=300)
    assert (
        verify_again(world["tso_gr"], unit, result="eligible").verification_due - world.now.date()
    ).days in (365, 366)


def test_a_cmu_is_made_of_ones_own_submitted_units_in_one_area(world):
    own = world.unit()
    for members, words in (
        ([], "at least one"),
        ([own, world.unit("rival")], "only your own"),
        ([own, world.draft()], "still a draft"),
        ([own, world.unit(zone="BG")], "one control area"),
    ):
        with refused(words):
            units.form_cmu(world["provider"], name="X", units=members)
    assert world.cmu(of=[own, world.submitted(mw="0.5")]).capacity_mw == D("100.5")
    world.cmu(of=[own])
    with refused("these very units"):
        world.cmu(of=[own])
