"""The same offers, cleared on other assumptions."""

from auctions.models import WhatIf
from registry.operations import mechanisms
from tests.support.commands import as_json


def what_if(world, auction, **changes):
    response = world.client("nra_mk").post(
        f"/api/v1/auctions/{auction.pk}/what-if/", {"name": "Test", **changes}, "application/json"
    )
    if response.status_code != 201:
        return response.json()["detail"]
    world.run_jobs()
    return {
        row["name"]: row["difference"]
        for row in WhatIf.objects.first().comparison["figures"]
        if row["difference"]
    }


def test_what_ifs_show_the_difference_and_leave_the_result_alone(world, tmp_path):
    city = mechanisms.add_area(world["operator"], world.mechanism, name="City")
    new = world.accepted(world.cmu("home"), new_mw=100, max_duration_years=5, area=city)
    auction, *_ = world.full_border_auction()
    world.offer(auction, new, (60_000, 100, 2))
    assert "no result to compare" in what_if(world, auction)
    clearing = world.publish(auction)
    official = list(clearing.pairs.values())

    assert what_if(world, auction) == {}
    assert what_if(
        world, auction, entry_capacity=[{"zone": world.zones["GR"].pk, "quantity_mw": 150}]
    ) == {
        "Paid in the first year (EUR)": 50 * 30_000,
        "Paid over the lives of the contracts (EUR)": 50 * 30_000,
        "Net Social Welfare (EUR)": -50 * 30_000,
        "Allocated from GR (MW)": -50,
        "Revenue from GR (EUR)": -50 * 30_000,
    }
    curve = [{"quantity_mw": mw, "price": 100_000} for mw in (0, 150)]
    assert what_if(world, auction, demand_curve=curve)["Clearing price (EUR/MW/year)"] == -30_000
    required = [{"area": city.pk, "required_mw": 40, "violation_price": 1_000_000}]
    assert what_if(world, auction, requirements=required) == {"Violation cost (EUR)": 40_000_000}
    assert what_if(world, auction, requirements=required, exempt=[new.pk])[
        "Net Social Welfare (EUR)"
    ] == -40 * (120_000 - 50_000)
    unmodified = {"requirements": required, "exempt": [new.pk], "without_duration": True}
    figures = what_if(world, auction, **unmodified)
    assert figures["Net Social Welfare (EUR)"] == -40 * (60_000 - 50_000)
    assert figures["Paid over the lives of the contracts (EUR)"] == 40 * (2 * 60_000 - 50_000)
    greek = {"zone": world.zones["GR"].pk, "quantity_mw": 1}
    assert "each once" in what_if(world, auction, entry_capacity=[greek, greek])
    assert "two points" in what_if(world, auction, demand_curve=curve[:1])

    latest = WhatIf.objects.first()
    assert "needed for City" in world.client("nra_mk").get(f"/what-ifs/{latest.pk}/").text
    (tmp_path / "w.zip").write_bytes(latest.folder)
    assert as_json("clear_auction", tmp_path / "w.zip")["areas"]["City"]["cleared_mw"] == 40
    assert list(clearing.pairs.values()) == official
