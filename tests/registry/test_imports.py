"""Bulk upload of units."""

import csv
import io
import re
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


def act(world, listed, slug, **values):
    url = f"/api/v1/unit-imports/{listed.pk}/{slug}/"
    response = world.client("provider").post(url, values, "application/json")
    listed.refresh_from_db()
    return response


@pytest.mark.parametrize(
    ("content", "row"),
    [
        ("Ref,Class,Size\nC1,Engines,20\nC2,Storage (Duration 2h),46.7\nC3,DSR,5", 1),
        ("Register of 2028\n\nRef;Class;Size\nUnit;Fuel;20\nC2;DSR;5", 3),
        ("Ref,Class,Site\nC1,Storage,Leeds\nC2,Storage,York", 1),
        ("Ref,Class,,Size\nC1,DSR,North,20", 1),
        ("About,this,file\nName,Capacity,Fuel\nC1,20,Gas", 2),
    ],
)
def test_a_row_of_data_is_not_taken_for_the_header(world, content, row):
    listed = upload(world, content)
    assert listed.headings[0] == re.split("[,;]", content.splitlines()[row - 1])[0]


def test_the_user_can_choose_the_header_row(world):
    listed = upload(
        world, "Name,Capacity,Fuel\nOf the site,Of all,Main\nUnit,Capacity,Kind\nA,5,Gas"
    )
    assert listed.headings[0] == "Name" and listed.fault_count
    assert act(world, listed, "header", header_row=3).status_code == 200
    assert (listed.headings, listed.rows, listed.fault_count) == (
        ["Unit", "Capacity", "Kind"],
        1,
        0,
    )
    assert match(world, listed, column_fuel="Kind").preview["sample"][0]["fuel"] == "gas"
    assert "Row 9 is empty" in act(world, listed, "header", header_row=9).json()["detail"]


def test_words_are_matched_once_and_named_rows_are_left_out(world):
    content = (
        "name,technology,capacity\nA,Boiler,1\nB,boiler,0\nC,Cable,3\n"
        "D,Boiler,0\nE,Solar,0\nF,Solar,6"
    )
    listed = upload(world, content)
    words = [
        {"field": "technology", "word": "Boiler", "meaning": "steam"},
        {"field": "technology", "word": "cable", "meaning": "leave_out"},
    ]
    wrong = [{"field": "technology", "word": "Boiler", "meaning": "gas"}]
    assert "“gas” is not a technology" in act(world, listed, "words", words=wrong).json()["detail"]
    act(world, listed, "words", words=words)
    assert (
        "Rows with a fault: 3, 5, 6."
        in world.client("provider").get(f"/unit-imports/{listed.pk}/edit/").text
    )
    assert "“g”" in match(world, listed, leave_out="b, 5-6, G").preview["faults"][0]["message"]
    imports.import_units(world["provider"], match(world, listed, leave_out="b, 5-6"))
    assert list(Unit.objects.values_list("name", "technology")) == [("A", "steam"), ("F", "solar")]
    assert upload(world, "name,technology\nZ,BOILER").preview["sample"][0]["technology"] == "steam"


def test_great_britains_register(world, shared):
    header_first = (shared / "cases/faults/units/header-not-first-choice.csv").read_bytes()
    assert upload(world, header_first).rows == 3
    listed = upload(world, (shared / "data/units/gb_cm_components_t4_2028.csv").read_bytes())
    rows = [each["row"] for each in listed.preview["faults"]]
    assert (listed.rows, len(rows)) == (1663, 5)
    imports.import_units(
        world["provider"], match(world, listed, leave_out=", ".join(map(str, rows)))
    )
    known = Counter(Unit.objects.values_list("technology", flat=True))
    # Waste, biomass and coal name a fuel and no technology, and 11 rows are interconnectors.
    # Two stores do not say of which kind they are.
    assert (known.total(), known[""]) == (1658, 33 + 12 + 2 + 11 + 2)
    assert (known["pumped_hydro"], known["ccgt"]) == (10, 45)
    battery = Unit.objects.filter(technology="battery", capacity_mw=D("46.7")).first()
    assert battery.storage_mwh == D("93.4")  # BBESS2, in the class of 2 hours
