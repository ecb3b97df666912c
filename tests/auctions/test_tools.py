"""Offers by file, de-rating factors, what-ifs and pictures."""

import re
from datetime import timedelta
from decimal import Decimal as D

from django.core.files.base import ContentFile

from auctions.models import Offer, WhatIf
from auctions.operations import offer_files
from registry.operations import applications, mechanisms
from tests.support.commands import as_json
from tests.support.world import refused


def test_a_file_of_offers_is_taken_whole_or_not_at_all(world):
    unit = world.unit()
    one, other, sharing = (
        world.accepted(cmu).cmu.code
        for cmu in (world.cmu(of=[unit]), world.cmu(), world.cmu(of=[unit, world.unit()]))
    )
    rivals, auction = world.accepted(world.cmu("rival")).cmu.code, world.auction()

    def upload(*lines):
        text = "\n".join(["CMU;Price (EUR);Quantity (MW);Duration years;Flexible", *lines])
        return offer_files.upload_offers(
            world["provider"], auction, file=ContentFile(text.encode(), "o.csv")
        )

    good = f"{one};1 000,5;10;1;no"
    for line, words in (
        (f"{other};5;101;1;yes", "row 3, column quantity_mw: The pairs add up to 101 MW"),
        (f"{other};5;1;2;yes", "F.7.1.1(j)"),
        (f"{rivals};5;1;1;yes", "None of your CMUs"),
        (f"{sharing};5;1;1;yes", "shares a unit"),
    ):
        with refused(words):
            upload(good, line)
    with refused("no rows"):
        upload()
    assert not Offer.objects.exists()
    offers = upload(good, f"{other.lower()};5;1;1;yes", f"{one};2000;5;1;yes")
    assert [list(offer.pairs.values_list("price", flat=True)) for offer in offers] == [
        [D("1000.5"), 2000],
        [5],
    ]
    world.now += timedelta(days=2)
    with refused("The gate closed"):
        upload(good)


def test_the_periods_derating_factors_apply_by_technology(world):
    factors = [
        {"technology": "ccgt", "factor": D("0.9")},
        {"technology": "wind", "factor": D("0.1")},
    ]
    with refused("each technology once"):
        mechanisms.set_derating_factors(world["operator"], world.period, factors=factors * 2)
    mechanisms.set_derating_factors(world["operator"], world.period, factors=factors)
    mixed = world.application(
        world.cmu(of=[world.unit(mw=300), world.unit(mw=100, technology="wind")])
    )
    assert applications.prequalify(world["operator"], mixed, result="accepted").qualified_mw == 280
    with refused(field="derating_factor"):
        applications.prequalify(
            world["operator"], world.application(world.cmu(technology="solar")), result="accepted"
        )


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
    assert "two points" in what_if(world, auction, demand_curve=curve[:1])

    latest = WhatIf.objects.first()
    assert "needed for City" in world.client("nra_mk").get(f"/what-ifs/{latest.pk}/").text
    (tmp_path / "w.zip").write_bytes(latest.folder)
    assert as_json("clear_auction", tmp_path / "w.zip")["areas"]["City"]["cleared_mw"] == 40
    assert list(clearing.pairs.values()) == official


def test_the_picture_of_offers_is_to_scale_and_only_for_the_operator_and_nra(world):
    auction, *_ = world.full_border_auction()
    world.publish(auction)
    page = world.client("operator").get(f"/auctions/{auction.pk}/").text
    bars = re.findall(
        r'class="type-A( faint)?" x="[\d.]+" y="[\d.]+" width="([\d.]+)" height="([\d.]+)"', page
    )
    assert [
        (bool(faint), round(float(width) / 860 * 700), round(float(height) / 316 * 100))
        for faint, width, height in bars
    ] == [
        (False, 200, 20),
        (False, 300, 50),
        (True, 100, 20),
        (True, 100, 50),
    ]
    rivals = world.client("rival").get(f"/auctions/{auction.pk}/").text
    assert "<polyline" not in rivals
    assert "200 MW; entry capacity 200 MW" in rivals
