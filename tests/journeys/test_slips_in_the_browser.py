"""Each slip is typed in Chromium, and then corrected there."""

from datetime import timedelta

import pytest

from core.models import Border, Invitation, Organisation, Zone
from registry.models import Application, LocationalArea, Mechanism, Obligation
from tests.journeys.test_chain_in_the_browser import sign_in
from tests.support.browser import act, browsing, follow, sees, send
from tests.support.commands import output
from tests.support.money import balance

WHY = {"Reason": "It was typed wrong."}


def in_places(page):
    follow(page, "Zones")
    act(page, "Add a zone", {"Code": "LA", "Name": "Albnia", "Country": "Austria"})
    right = {"Code": "AL", "Name": "Albania", "Country": "Albania", "Time zone": "Europe/Tirane"}
    act(page, "Change", right)
    follow(page, "Borders")
    act(page, "Add a border", {"Zone": "AL", "Other zone": "BG"})
    act(page, "Change", {"Zone": "GR"})
    follow(page, "Bidding zones")
    act(page, "Add a zone", {"Code": "XX", "Name": "None", "Country": "Malta"})
    act(page, "Delete the zone")
    page.get_by_role("link", name="MK", exact=True).click()
    act(page, "Change", {"Time zone": "UTC"})
    sees(page, "these rest on it", "MK-CM")


def in_organisations(page):
    wrong = {
        "Name": "Grid of Albnia",
        "Country": "Austria",
        "TSO": True,
        "first admin": "a@tso.exmple",
    }
    act(page, "Admit an organisation", wrong)
    act(page, "Change", {"Name": "Grid of Albania", "Country": "Albania"})
    act(page, "Replace its admin", {"new admin": "a@tso.example", **WHY})
    act(page, "Suspend it", WHY)
    sees(page, "Suspended")
    act(page, "Lift the suspension", WHY)
    follow(page, "a@tso.example")
    act(page, "Send it again")
    act(page, "Revoke the invitation")


def in_mechanisms(page, world):
    first_day, last_day = (world.period.last_day + timedelta(days) for days in (1, 365))
    follow(page, "Mechanisms", "MK-CM")
    act(page, "Change", {"Name": "Capacity market"})
    act(page, "Add a locational area", {"Name": "Cty"})
    act(page, "Change", {"Name": "City"})
    follow(page, "MK-CM")
    days = {"First day": first_day, "Last day": last_day + timedelta(3650)}
    act(page, "Add a delivery period", {"Name": "Y3", **days})
    act(page, "Change", {"Name": "Y2", "Last day": last_day})
    assert world.mechanism.periods.get(name="Y2").last_day == last_day
    follow(page, "Delivery periods", "Y1")
    act(page, "Change", {"Last day": first_day - timedelta(2)})
    sees(page, "these rest on it: 1 application")


def in_contracts(page, world):
    follow(page, "Prequalify")
    act(page, "Give a result", {"Accept (final result)": True, "De-rating factor": "0.09"})
    act(page, "Correct the result", {"De-rating factor": "0.9", "Locational area": "City", **WHY})
    sees(page, "90 MW")
    application = page.url
    for quantity_mw in (8, 5):  # the first should be 80, and the second is none of this CMU's
        page.goto(application)
        terms = {"Quantity": quantity_mw, "Price per MW": 48_000, "Origin": "An auction"}
        act(page, "Record an obligation", terms)
    world.settle()
    act(page, "Void the obligation", WHY)
    follow(page, "Obligations", Obligation.objects.get(quantity_mw=8).reference)
    act(page, "Correct the obligation", {"Quantity": 80, **WHY})
    last_day = {"Last day of delivery": world.period.first_day + timedelta(9)}
    act(page, "Terminate this contract", last_day | WHY)
    world.now += timedelta(hours=1)
    world.settle()
    act(page, "Reverse the termination", WHY)
    sees(page, "The contract runs again")
    return application


def uprate(page_of, application):
    follow(page := page_of("home"), "Registry", "Unit 1")
    act(page, "Change the data", {"Capacity": 120})
    act(page, "Submit to the TSO")
    follow(page := page_of("tso_mk"), "Decide on the registration of Unit 1")
    follow(page, "Decide on the registration")
    sees(page, "Capacity MW: 100.000 → 120")
    send(page, {"Approve": True})
    (page := page_of("operator")).goto(application)
    act(page, "Correct the result", {"Reason": "The unit was uprated."})


@pytest.mark.slow
def test_each_slip_is_corrected_and_the_books_add_up(chromium, committed_world, platform):
    world = committed_world
    world.application(world.cmu("home"))
    world.payment_terms(termination_fee_per_mw=1000)
    with browsing(chromium, platform.url, sign_in) as page_of:
        in_places(page_of("registry"))
        in_organisations(page_of("registry"))
        in_mechanisms(page_of("operator"), world)
        uprate(page_of, in_contracts(page_of("operator"), world))

    assert Zone.objects.get(code="AL").neighbours().get().code == "GR"
    assert (Zone.objects.count(), Border.objects.count()) == (4, 3)
    tso = Organisation.objects.get(name="Grid of Albania", country="AL", suspended_at=None)
    assert [each.state for each in Invitation.objects.filter(organisation=tso)] == ["revoked"] * 3
    assert (Mechanism.objects.get().name, LocationalArea.objects.get().name) == (
        "Capacity market",
        "City",
    )
    assert Application.objects.get().qualified_mw == 108

    # As if the one right obligation had been recorded from the start.
    world.obligation(world.accepted(world.cmu("rival", zone="MK")), 80)
    world.now += timedelta(hours=1)
    world.settle()
    assert balance(world, "home") == balance(world, "rival") > 0
    assert "every law holds" in output("verify_books")
