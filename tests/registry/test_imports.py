"""Bulk upload of units."""

import csv
import io
from collections import Counter
from datetime import date
from decimal import Decimal as D

import openpyxl
import pytest
from django.core.files.base import ContentFile

from registry.models import Unit
from registry.operations import imports, units
from tests.support.world import UNIT, refused

EIC, OTHER_EIC = "00WTEST00000001Z", "00WTEST00000002X"


def upload(world, content, name="units.csv"):
    return imports.upload_list(
        world["provider"],
        file=ContentFile(content.encode() if isinstance(content, str) else content, name),
    )


def match(world, listed, **choices):
    response = world.client("provider").patch(
        f"/api/v1/unit-imports/{listed.pk}/", choices, "application/json"
    )
    assert response.status_code == 200, response.text
    listed.refresh_from_db()
    return listed


def test_the_template_filled_in_gives_units_that_can_be_submitted(world):
    book = openpyxl.load_workbook(
        io.BytesIO(world.client("provider").get("/unit-imports/template-xlsx/").getvalue())
    )
    row = {
        **UNIT,
        "name": "Plant",
        "eic": EIC.lower(),
        "control_area": "area gr",
        "capacity_mw": 12.5,
        "company_number": "007",
    }
    for values in (row, {"name": "Only a name"}):
        book.active.append([values.get(cell.value) for cell in book.active[1]])
    book.save(filled := io.BytesIO())
    listed = upload(world, filled.getvalue(), "units.xlsx")
    assert (listed.rows, listed.fault_count, listed.preview["complete"], Unit.objects.count()) == (
        2,
        0,
        1,
        0,
    )
    imports.import_units(world["provider"], listed)
    (unit,) = units.submit_complete_drafts(world["provider"])
    assert (unit.eic, unit.capacity_mw, unit.company_number, unit.production_from) == (
        EIC,
        D("12.5"),
        "007",
        date(2015, 1, 1),
    )
    with refused("None of your drafts"):
        units.submit_complete_drafts(world["provider"])
    with refused("imported already"):
        imports.import_units(world["provider"], listed)


def test_every_fault_is_named_by_row_and_one_stops_all(world):
    world.draft(eic=OTHER_EIC)
    lines = [
        "name,eic,capacity_mw",
        f"Good,{EIC},1",
        f"Twin,{EIC},many",
        "Short,00W,0",
        f"Mine,{OTHER_EIC},1",
        f"{'x' * 151},,1",
        ",,1",
        "Total,,9",
    ]
    listed = upload(world, "\n".join(lines))
    assert {(fault["row"], fault["field"]) for fault in listed.preview["faults"]} == {
        (3, "eic"),
        (3, "capacity_mw"),
        (4, "eic"),
        (4, "capacity_mw"),
        (5, "eic"),
        (6, "name"),
        (7, "name"),
        (8, "name"),
    }
    with refused("row 3", "same EIC"):
        imports.import_units(world["provider"], listed)
    assert Unit.objects.count() == 1


def test_another_layout_is_matched_and_nothing_is_guessed(world):
    listed = upload(
        world,
        "Anlage;Leistung;Art;Jahr\nEins;1.234,5;Fossil Gas;1998\nZwei;2;Hydro Pumped"
        " Storage;3.4.2020\n",
    )
    assert "which column holds each unit's name" in listed.preview["faults"][0]["message"]
    columns = {
        "column_name": "Anlage",
        "column_capacity_mw": "Leistung",
        "column_fuel": "Art",
        "column_technology": "Art",
        "column_production_from": "Jahr",
    }
    match(world, listed, **columns, control_area=world.areas["GR"].pk)
    assert {(each["field"], each["said"]) for each in listed.preview["left_empty"]} == {
        ("technology", "Fossil Gas"),
        ("production_from", "a year with no day"),
    }
    assert "Fossil Gas" in world.client("provider").get(f"/unit-imports/{listed.pk}/").text
    imports.import_units(world["provider"], listed)
    assert list(
        Unit.objects.values_list(
            "capacity_mw", "technology", "fuel", "production_from", "control_area__name"
        )
    ) == [
        (D("1234.5"), "", "gas", None, "Area GR"),
        (2, "pumped_hydro", "none", date(2020, 4, 3), "Area GR"),
    ]


def test_lists_that_hold_nothing_or_too_much(world, monkeypatch):
    with refused("It is empty"):
        upload(world, "\n")
    assert "no rows" in upload(world, "name\n").preview["faults"][0]["message"]
    listed = upload(world, "name\nA\nB")
    with refused("give both the column"):
        imports.match_columns(world["provider"], listed, select_by="name")
    assert (
        "No row is selected"
        in match(world, listed, select_by="name", starting_with="Z").preview["faults"][0]["message"]
    )
    imports.discard_list(world["provider"], listed)
    monkeypatch.setattr("registry.files.unit_list.MOST_UNITS", 1)
    assert "more than 1 units" in upload(world, "name\nA\nB").preview["faults"][0]["message"]


def test_the_jrc_list(world, shared):
    path = shared / "data/units/jrc_open_units.csv"
    codes = dict(
        enumerate((row["eic_g"] for row in csv.DictReader(path.open(encoding="utf-8"))), start=2)
    )
    listed = upload(world, path.read_bytes())
    about_eics = [fault for fault in listed.preview["faults"] if fault["field"] == "eic"]
    repeats = [fault["row"] for fault in about_eics if "same EIC" in fault["message"]]
    assert (
        listed.rows,
        len(listed.preview["rows_without_eic"]),
        len(about_eics) - len(repeats),
        len(repeats),
    ) == (7117, 302, 101, 7)
    assert listed.preview["rows_without_eic"] == [row for row, code in codes.items() if not code]
    assert all(Counter(codes.values())[codes[row]] == 2 for row in repeats)

    match(world, listed, select_by="eic_g", starting_with="47W")  # Ireland and Northern Ireland
    imports.import_units(world["provider"], listed)
    assert Counter(Unit.objects.values_list("state", flat=True)) == {"draft": 76}


@pytest.mark.parametrize(
    ("file", "rows", "first"),
    [
        (
            "entsoe_installed_capacity_it_north_2020.csv",
            352,
            ("TURBIGO", "1638", "gas", "2014-11-17"),
        ),
        (
            "opsd_conventional_plants_de.csv",
            901,
            ("Werkskraftwerk Sappi Alfeld", "16.8", "biomass", ""),
        ),
    ],
)
def test_the_other_real_lists_are_understood(world, shared, file, rows, first):
    listed = upload(world, (shared / "data/units" / file).read_bytes())
    sample = listed.preview["sample"][0]
    assert (
        listed.rows,
        tuple(sample[key] for key in ("name", "capacity_mw", "fuel", "production_from")),
    ) == (rows, first)
