"""The main chain over HTTP, as each role in turn, with a real worker and a real adequacy study."""

import csv
import io
from datetime import timedelta

import openpyxl
import pytest

from tests.support.platform import Api
from tests.support.world import UNIT


def qualify(provider, tso, operator, world, *, zone, eic, mw, **terms):
    unit = provider.post(
        "units/",
        **UNIT,
        name=f"Plant {eic}",
        eic=eic,
        control_area=world.areas[zone].pk,
        capacity_mw=mw,
    )
    provider.post(f"units/{unit['id']}/submit/")
    cmu = provider.post("cmus/", name=unit["name"], units=[unit["id"]])
    assert tso.post(f"units/{unit['id']}/decide/", decision="approved")["state"] == "eligible"
    application = provider.post("applications/", cmu=cmu["id"], period=world.period.pk)
    return operator.post(
        f"applications/{application['id']}/prequalify/",
        result="accepted",
        derating_factor=0.9,
        **terms,
    )


def test_from_registration_to_the_regulators_report(shared, committed_world, platform):
    world, period = committed_world, committed_world.period.pk
    assert world.greek_period  # Art. 12: Greece has a mechanism of its own
    provider, home, tso_gr, tso_mk, operator, rcc, nra = (
        Api(platform, party)
        for party in ("provider", "home", "tso_gr", "tso_mk", "operator", "rcc", "nra_mk")
    )

    # 1. Registration, verification and prequalification.
    greek = qualify(provider, tso_gr, operator, world, zone="GR", eic="00WTEST00000001Z", mw=500)
    domestic = qualify(home, tso_mk, operator, world, zone="MK", eic="00WTEST00000002X", mw=1000)
    assert greek["qualified_mw"] == 450

    # 2. The study, the recommendation and the TSO's figure.
    job = rcc.upload(
        "studies/upload/",
        shared / "data/antares/balkans_5areas_3years.zip",
        name="Balkans",
        scenario="both",
        approved_on=str(world.now.date() - timedelta(days=7)),
    )
    study = rcc.finished(job)
    assert rcc.list(f"study-zones/?study={study}&q=mk")[0]["scarcity_hours"] == 1818
    rcc.post("recommendations/issue/", study=study, period=period)
    (recommendation,) = tso_mk.list(f"recommendations/?zone={world.zones['GR'].pk}")
    assert recommendation["recommended_mw"] == 357.555
    tso_mk.post(f"recommendations/{recommendation['id']}/set/")

    # 3. The auction. 800 MW are wanted: Greece fills its border, and MK's offer sets the price.
    auction = operator.post(
        "auctions/",
        name="MK auction",
        period=period,
        gate_closes_at=world.now + timedelta(hours=1),
        demand_curve=[{"quantity_mw": 0, "price": 90_000}, {"quantity_mw": 800, "price": 90_000}],
    )["id"]
    operator.post(f"auctions/{auction}/open/")
    provider.post(
        f"auctions/{auction}/offer/",
        application=greek["id"],
        pairs=[{"price": 20_000, "quantity_mw": 450}],
    )
    home.post(
        f"auctions/{auction}/offer/",
        application=domestic["id"],
        pairs=[{"price": 50_000, "quantity_mw": 900}],
    )
    assert operator.list("offers/") == []
    operator.finished(operator.post(f"auctions/{auction}/close/", reason="All offers are in."))
    nra.post(f"auctions/{auction}/approve/")
    operator.post(f"auctions/{auction}/publish/")
    (obligation,) = provider.list("obligations/")
    assert (obligation["quantity_mw"], obligation["price"]) == (357.555, 20_000)
    assert [holding["quantity_mw"] for holding in provider.list("holdings/")] == [357.555]
    assert [(each["quantity_mw"], each["price"]) for each in home.list("obligations/")] == [
        (442.445, 50_000)
    ]

    # 4. A check, and the border's revenue: 30,000 x 357.555.
    check = tso_gr.post(
        "checks/",
        cmu=greek["cmu"],
        mechanism=world.mechanism.pk,
        hour=world.hour(),
        available_mw=300,
    )
    assert check["non_available_mw"] == 57.555
    (border,) = operator.list(f"clearings/?auction={auction}")[0]["borders"]
    split = operator.post("revenue-splits/", outcome=border["id"])
    assert (split["revenue"], split["stress_percent"], split["shared_percent"]) == (
        10_726_650,
        28,
        86.7,
    )

    # 5. The NRA's downloads. 86.7% of the revenue is 9,300,005.55, and Greece gets half.
    expected = {
        "Scarcity hours": 1818,
        "Entry capacity (MW)": 357.555,
        "Allocated (MW)": 357.555,
        "Concurrent stress (%)": 28,
        "Shared (%)": 86.7,
        "To the neighbour (EUR)": 4_650_002.78,
        "To the host (EUR)": 6_076_647.22,
    }
    (row,) = csv.DictReader(io.StringIO(nra.send("reports/entry-capacity.csv").decode("utf-8-sig")))
    assert {heading: float(row[heading]) for heading in expected} == expected
    workbook = openpyxl.load_workbook(io.BytesIO(nra.send("reports/all.xlsx")))
    row = dict(zip(*workbook["Entry capacity and revenue"].values, strict=True))
    assert {heading: row[heading] for heading in expected} == pytest.approx(expected)
    assert (
        dict(zip(*workbook["Non-availability"].values, strict=True))["Not available (MW)"] == 57.555
    )
