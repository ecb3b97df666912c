"""The NRAs' reports."""

import csv
import io
from decimal import Decimal as D

import openpyxl
import pytest

from settlement.operations import checks


@pytest.fixture
def settled(world):
    auction, greek, home = world.full_border_auction()
    world.publish(auction)
    for tso, application, days_ago, mw in (
        ("tso_gr", greek, 1, 150),
        ("tso_gr", greek, 2, 300),
        ("tso_mk", home, 1, 300),
    ):
        checks.report_check(
            world[tso],
            cmu=application.cmu,
            mechanism=world.mechanism,
            hour=world.hour(days_ago),
            available_mw=D(mw),
        )
    return world


def download(world, party, name):
    text = world.client(party).get(f"/reports/{name}").getvalue().decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_a_search_narrows_a_report_and_its_download(settled):
    rows = download(settled, "nra_mk", "obligations.csv?q=org+HOME")
    assert [row["Provider"] for row in rows] == ["Org home"]
    assert "Nothing matches" in settled.client("nra_mk").get("/reports/obligations/?q=zzz").text


def test_each_nra_gets_its_mechanisms_and_its_units(settled):
    for party, providers in (
        ("nra_mk", ["Org home", "Org provider"]),
        ("nra_gr", ["Org provider"]),
        ("nra_bg", []),
    ):
        assert [row["Provider"] for row in download(settled, party, "obligations.csv")] == providers


def test_average_availability_sets_foreign_beside_domestic(settled):
    rows = download(settled, "nra_mk", "availability.csv")
    # Greece: 50 MWh lacking of 400. Its surplus in the other hour makes up for nothing.
    assert [
        (row["Located in"], row["Foreign"], row["Average availability (%)"]) for row in rows
    ] == [
        ("Greece", "yes", "87.5"),
        ("North Macedonia", "no", "100"),
    ]


def test_page_api_and_workbook_agree(settled):
    client = settled.client("nra_mk")
    assert "6,000,000.00" in client.get("/reports/entry-capacity/?sort=-revenue").text
    rows = client.get("/api/v1/reports/entry-capacity/").json()["results"]
    assert {row["zone"]: row["revenue"] for row in rows} == {"BG": 0, "GR": 6_000_000}
    sheet = openpyxl.load_workbook(
        io.BytesIO(client.get("/reports/entry-capacity.xlsx").getvalue())
    ).active
    assert [cell.value for cell in sheet["H"]] == ["Revenue (EUR)", 0, 6_000_000]


def test_a_period_narrows_a_report_and_a_wrong_one_is_refused(settled):
    assert (
        download(settled, "nra_gr", f"non-availability.csv?period={settled.greek_period.pk}") == []
    )
    assert len(download(settled, "nra_gr", f"non-availability.csv?period={settled.period.pk}")) == 2
    assert settled.client("nra_gr").get("/reports/obligations.csv?period=0").status_code == 400
