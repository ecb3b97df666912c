"""The main chain in Chromium. Each role starts from its home page."""

from datetime import timedelta

import pytest

from tests.support.browser import act, browsing, downloaded, follow, sees, send
from tests.support.world import PASSWORD, study_zip


def sign_in(page, party):
    send(page, {"E-mail address": f"{party}@test.example", "Password": PASSWORD})


@pytest.mark.slow
def test_each_role_finds_its_way(chromium, committed_world, platform, tmp_path):
    world = committed_world
    assert world.greek_period
    world.accepted(world.cmu("home", mw=400))
    (tmp_path / "study.zip").write_bytes(study_zip())
    yesterday, tomorrow, hour = (
        world.now.date() - timedelta(1),
        world.now.date() + timedelta(2),
        world.hour(),
    )

    with browsing(chromium, platform.url, sign_in) as page_of:
        page = page_of("provider")
        act(
            page,
            "Register your first unit",
            {
                "Name": "Harbour CCGT",
                "EIC": "00WTEST00000001A",
                "Control area": "Area GR",
                "Facility address": "1 Harbour Road",
                "Company's legal name": "Test Power SA",
                "Company's registration number": "123",
                "Capacity": "300,5",
                "Technology": "Combined-cycle gas turbine",
                "Fuel": "Natural gas",
                "Metering points": "MP1",
                "Network operator": "Test Grid",
                "Start of commercial production": "2015-01-01",
                "Fossil CO2 (g per kWh)": "350",
            },
        )
        sees(page, "nothing was stored", "does not match the rest")
        send(page, {"EIC": " 00wtest00000001z "})
        act(page, "Submit to the TSO")
        sees(page, "Receipt", "300.5 MW")
        act(page, "form a CMU with this unit", {"Name": "Harbour"})

        page = page_of("tso_gr")
        follow(page, "Decide on the registration of Harbour CCGT")
        act(page, "Decide on the registration", {"Approve": True})

        page = page_of("provider")
        follow(page, "Registry", "CMUs", "CMU-")
        act(page, "Apply to a mechanism", {"Delivery period": "MK-CM Y1"})

        page = page_of("operator")
        follow(page, "Prequalify")
        act(page, "Give a result", {"Accept (final result)": True, "De-rating factor": "0.9"})
        sees(page, "270.45 MW")

        page = page_of("rcc")
        follow(page, "Entry capacity")
        act(
            page,
            "Upload a study",
            {
                "Name": "ERAA",
                "as a zip": tmp_path / "study.zip",
                "Scenario": "Central, with capacity mechanisms",
                "Approved on": yesterday,
            },
        )
        sees(page, "See the result")  # the page follows the job by itself
        follow(page, "See the result")
        act(
            page,
            "issue recommendations from this study",
            {"Mechanism and delivery period": "MK-CM Y1"},
        )

        page = page_of("tso_mk")
        follow(page, "Set the entry capacity for GR")
        act(page, "Set the entry capacity", {"Maximum entry capacity": "150"})
        sees(page, "Say why it differs from the recommended 200 MW")
        send(page, {"Reason": "A cable is under repair."})

        page = page_of("operator")
        follow(page, "Auctions")
        act(
            page,
            "Draft an auction",
            {
                "Name": "First auction",
                "Delivery period": "MK-CM Y1",
                "Gate closure": f"{tomorrow} 12:00",
                "Point 1: Quantity": 0,
                "Point 1: Price": "100 000",
                "Point 2: Quantity": 500,
                "Point 2: Price": "100 000",
            },
        )
        act(page, "Open for offers")

        for party, price, mw in (("provider", "20000", "270,45"), ("home", "50000", "400")):
            page = page_of(party)
            follow(page, "Offer in First auction")
            act(page, "Make an offer", {"Pair 1: Price": price, "Pair 1: Quantity": mw})
            sees(page, "OFR-")

        page = page_of("operator")
        follow(page, "First auction is taking offers")
        act(page, "Close the gate now", {"Reason": "All offers are in."})
        sees(page, "See the result")

        page = page_of("nra_mk")
        follow(page, "Approve the result of First auction")
        sees(page, "€50,000", "the border with GR is full")
        act(page, "Approve the result")

        page = page_of("operator")
        follow(page, "Publish the result of First auction")
        act(page, "Publish the result")
        page = page_of("operator")
        act(page, "Split the revenue from GR")
        sees(page, "€4,500,000", "91.7%")  # 30,000 x 150 MW, at a concurrent stress of 25%

        page = page_of("tso_gr")
        follow(page, "Availability", "Results")
        act(
            page,
            "Report a check",
            {"Mechanism": "MK-CM", "Hour": hour.isoformat(), "Available": 100},
        )
        sees(page, "is 50 MW (Art. 23(3))")

        page = page_of("nra_mk")
        follow(page, "Reports", "Entry capacity and revenue")
        report = downloaded(page, "Download CSV").path().read_text("utf-8-sig")
        assert "4500000,25,91.7,2436750,2063250" in report

        page = page_of(None)
        follow(page, "Auction results")
        sees(page, "€50,000")
