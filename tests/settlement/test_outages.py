"""Outage messages: as files, and as proposed results."""

import csv
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal as D

import pytest
from django.core.files.base import ContentFile

from core.tables import Source
from core.tables.sources import zipped
from demo.fleet import demo_eic
from settlement.files.outages import messages_at
from settlement.models import AvailabilityCheck, PlannedCheck
from settlement.operations import outages
from tests.support.commands import as_json, output, refusal
from tests.support.outages import EXAMPLE, PLANT_EIC, UNIT_EIC, message
from tests.support.world import refused

DAY = "2031-01-15"
SIX, TEN = f"{DAY}T06:00", f"{DAY}T10:00"


def packed(*documents):
    return zipped([Source(f"{at}.xml", each) for at, each in enumerate(documents)])


@pytest.fixture
def show(tmp_path):
    def run(*documents, unit=UNIT_EIC, command=as_json):
        (path := tmp_path / "messages.zip").write_bytes(packed(*documents))
        return command("show_outages", path, "--unit", unit, "--day", DAY)

    return run


def mw(result, *hours):
    return [(result["hours"][at]["mean_mw"], result["hours"][at]["lowest_mw"]) for at in hours]


def test_the_example(show):
    result = show(EXAMPLE.encode(), unit=UNIT_EIC.lower())
    assert (len(result["hours"]), result["hours"][6]["start"]) == (24, f"{DAY}T06:00:00Z")
    assert mw(result, 5, 6, 7, 8, 9, 10) == [
        *((400, 400), (200, 0), (0, 0)),
        *((150, 0), (200, 200), (400, 400)),  # 0 MW until 08:15, and then 200
    ]
    assert "06:00" in show(EXAMPLE.encode(), command=output)


def test_where_messages_overlap_the_lowest_holds(show):
    planned = message(SIX, TEN, (1, 300))
    forced = message(f"{DAY}T06:45", f"{DAY}T08:00", (1, 100), (2, 350), mrid="B")
    assert mw(show(planned, forced), 6, 7) == [(250, 100), (300, 300)]


@pytest.mark.parametrize("order", [1, -1])
def test_only_the_latest_revision_counts_and_a_cancelled_one_does_not(show, order):
    first, tenth = message(SIX, TEN, (1, 0), revision=9), message(SIX, TEN, (1, 50), revision=10)
    assert mw(show(*[first, tenth, tenth][::order]), 6) == [(50, 50)]
    for revision, status in ((11, "A09"), (10, "A13")):
        ended = message(SIX, TEN, (1, 0), revision=revision, status=status)
        assert mw(show(*[first, tenth, ended][::order]), 6) == [(400, 400)]
    again = message(SIX, TEN, (1, 70), revision=12, status="A05")
    assert mw(show(*[ended, again][::order]), 6) == [(70, 70)]


def test_a_plants_message_and_its_units_are_not_mixed(show):
    of_unit = message(SIX, TEN, (1, 10))
    of_plant = message(SIX, TEN, (1, 390), mrid="B", kind="A77", eic=PLANT_EIC)
    assert mw(show(of_unit, of_plant), 6) == [(10, 10)]
    assert mw(show(of_unit, of_plant, unit=PLANT_EIC), 6) == [(390, 390)]
    assert f"messages on {UNIT_EIC} (Harbour 1)" in show(of_unit, unit=PLANT_EIC, command=refusal)


def test_a_point_of_fixed_length_lasts_one_step(show):
    assert mw(show(message(SIX, TEN, (1, 0), **{">A03<": ">A01<"})), 6, 7) == [(300, 0), (400, 400)]


@pytest.mark.parametrize(
    ("swap", "words"),
    [
        ({">MAW<": ">KWT<"}, "must be in MW"),
        ({"PT15M": "P1M"}, "not a resolution"),
        ({">A03<": ">A05<"}, "curveType"),
        ({"<position>1<": "<position>17<"}, "past the end"),
        ({"<position>1<": "<position>0<"}, "not a valid position"),
        ({"<quantity>0<": "<quantity>-5<"}, "not a valid quantity"),
        ({"T06:00Z": "T06:00"}, "not a time with its zone"),
        ({"<TimeSeries>": "<docStatus><value>A99</value></docStatus><TimeSeries>"}, "docStatus"),
        ({"Available_Period>": "Other>"}, "no Available_Period"),
        ({">A80<": ">A78<"}, "no document of type A80 or A77 (1 file: type A78)"),
        ({"</TimeSeries>": ""}, "not well-formed"),
    ],
)
def test_a_faulty_document_is_refused_with_its_cause(show, swap, words):
    assert words in show(message(SIX, TEN, (1, 0), **swap), command=refusal)


def test_two_versions_of_one_revision_are_refused_and_a_zip_of_zips_is_read(show):
    one, other = (message(SIX, TEN, (1, each)) for each in (0, 5))
    assert "has the same revision" in show(one, other, command=refusal)
    assert mw(show(packed(other)), 6) == [(5, 5)]


def test_real_documents_give_their_intervals(shared):
    folder = shared / "data/outages"
    with (folder / "expected_intervals.csv").open() as file:
        expected = [
            (
                row["mrid"],
                row["unit_eic"] or row["plant_eic"],
                D(row["nominal_mw"]),
                *map(datetime.fromisoformat, (row["start"], row["end"])),
                D(row["available_mw"]),
            )
            for row in csv.DictReader(file)
        ]
    found = [
        (each.mrid, outage.subject_eic, outage.nominal_mw, span.starts_at, span.ends_at, left_mw)
        for each in messages_at(folder / "entsoe", print)
        for outage in each.outages
        for span, left_mw in outage.steps
    ]
    assert sorted(found) == sorted(expected) and len(found) == 163


@pytest.mark.parametrize(
    ("name", "hour", "figures"),
    [
        ("Claus C", "2020-12-18 06", (869, 869)),
        ("Claus C", "2020-12-18 12", (0, 0)),
        ("Maasvlakte 3", "2020-12-17 17", (653.125, 575)),
        ("Maasvlakte 3", "2020-12-18 05", (225, 0)),
        ("OROECae", "2025-01-18 12", (37.4, 0)),
        ("OROEBIOuz", "2025-01-23 07", (27.445, 0)),
    ],
)
def test_real_documents_give_their_check_values(shared, name, hour, figures):
    with (shared / "data/outages/expected_intervals.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == name)
    path, eic = shared / "data/outages/entsoe" / row["file"], row["unit_eic"] or row["plant_eic"]
    result = as_json("show_outages", path, "--unit", eic, "--day", hour[:10])
    assert mw(result, int(hour[11:])) == [figures]


@pytest.fixture
def checks(year):
    """A CMU of 300 + 50 MW, with checks due at 06:00, 07:00 and 12:00 on 5 January."""
    cmu = year.cmu(
        "home",
        of=[year.unit("home", eic=UNIT_EIC, mw=300), year.unit("home", eic=demo_eic(9), mw=50)],
    )
    year.obligation(year.accepted(cmu), 350)
    terms = year.check_terms()
    terms.planned.all().delete()
    for hour in (6, 7, 12):
        start = datetime(2031, 1, 5, hour, tzinfo=UTC)
        terms.planned.create(cmu=cmu, hour=start, cause="drawn", due_at=start + timedelta(9))
    return cmu


def proposed(year, *documents, **choices):
    file = ContentFile(packed(*documents), "outages.zip")
    return year.finish(outages.upload_outages(year["tso_mk"], file=file, **choices))


def figures(file):
    return [each["available_mw"] and D(each["available_mw"]) for each in file.proposals]


TRIP = message("2031-01-05T06:30", "2031-01-05T08:00", (1, 100), (5, 380))
COMPLETE = {"complete_from": date(2031, 1, 1), "complete_until": date(2031, 1, 5)}


def test_silence_is_availability_only_where_the_tso_says_so(year, checks):
    assert figures(proposed(year, TRIP)) == [None] * 3
    eic = checks.units.get(capacity_mw=50).eic
    small = message("2031-01-05T00:00", "2031-01-06T00:00", (1, 20), mrid="B", eic=eic)
    file = proposed(year, TRIP, small)
    assert figures(file) == [None, 240 + 20, None]  # half of 100 and half of 380
    assert (
        "cover only part" in file.proposals[0]["why"] and "say nothing" in file.proposals[2]["why"]
    )
    assert figures(proposed(year, TRIP, **COMPLETE)) == [200 + 50, 240 + 50, 350]
    assert figures(proposed(year, TRIP, **COMPLETE, basis="lowest")) == [150, 150, 350]
    assert (
        figures(proposed(year, TRIP, **COMPLETE | {"complete_until": date(2031, 1, 4)}))
        == [None] * 3
    )
    with refused("both days"):
        proposed(year, TRIP, complete_from=date(2031, 1, 1))


def test_a_message_on_the_whole_plant_leaves_its_units_open(year, checks):
    of_plant = message(
        "2031-01-05T12:00", "2031-01-05T13:00", (1, 0), mrid="B", kind="A77", eic=PLANT_EIC
    )
    file = proposed(year, TRIP, of_plant, **COMPLETE)
    assert figures(file) == [250, 290, None] and PLANT_EIC in file.proposals[2]["why"]


def test_results_count_once_confirmed_and_one_reported_meanwhile_stays(year, checks):
    file = proposed(year, TRIP, **COMPLETE)
    assert not AvailabilityCheck.objects.exists()
    assert "Messages on" in year.client("tso_mk").get(f"/outage-files/{file.pk}/").text
    year.check(checks, PlannedCheck.objects.first().hour, 0)
    assert outages.confirm_proposals(year["tso_mk"], file).results.added == 2
    stored = AvailabilityCheck.objects.order_by("hour").values_list("available_mw", flat=True)
    assert list(stored) == [0, 290, 350]
    with refused("confirmed already"):
        outages.discard_proposals(year["tso_mk"], file)
    with refused("No check that is still open"):
        outages.confirm_proposals(year["tso_mk"], proposed(year, TRIP, **COMPLETE))


def test_a_units_plant_is_known_from_an_earlier_file_or_else_named_in_a_note(year, checks):
    of_plant = message(
        "2031-01-05T12:00", "2031-01-05T13:00", (1, 0), mrid="B", kind="A77", eic=PLANT_EIC
    )
    (note,) = proposed(year, of_plant, **COMPLETE).notes
    assert PLANT_EIC in note and "no registered units" in note
    assert proposed(year, TRIP, **COMPLETE).notes == []
    file = proposed(year, of_plant, **COMPLETE)
    assert (figures(file), file.notes) == ([350, 350, None], [])


@pytest.mark.parametrize("later", [{"revision": 2}, {"status": "A09"}])
def test_proposals_are_not_confirmed_while_another_file_has_a_later_revision(year, checks, later):
    old = proposed(year, TRIP, **COMPLETE)
    new = proposed(year, message("2031-01-05T06:30", "2031-01-05T07:00", (1, 0), **later))
    with refused("has a later revision"):
        outages.confirm_proposals(year["tso_mk"], old)
    outages.discard_proposals(year["tso_mk"], new)
    assert outages.confirm_proposals(year["tso_mk"], old).results.added == 3
