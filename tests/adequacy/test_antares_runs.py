"""How Antares was run and its output saved: the calendar, the years, trimming and zips."""

import zipfile
from datetime import datetime, timedelta

import pytest

from adequacy.files.previews import of_study
from adequacy.files.study import fingerprint
from core.tables import Bundle, Options, Source
from core.tables.sources import zipped
from tests.adequacy.outputs import (
    CALM,
    mec,
    tables,
    values,
    with_notes,
    write_about,
    write_files,
    write_year,
)
from tests.support.commands import refusal

AREAS = {"a": [(5, 0, 0)], "b": [CALM]}


@pytest.fixture
def output(tmp_path):
    for year in (1, 3):
        write_year(tmp_path / "o", year, AREAS, {"a - b": [-100]})
    return tmp_path / "o"


def refused(path, *options):
    return refusal("entry_capacity", path, "--zone", "a", *options)


@pytest.mark.parametrize(
    ("hour_1", "first_day", "days", "short"),
    [
        ("2028-01-01", 0, 364, ["2028-02-29", "2028-03-31", "2028-12-01"]),
        ("2027-07-01", 0, 364, ["2027-07-01", "2028-02-29", "2028-05-31"]),
        ("2027-07-01", 238, 7, ["2028-02-29", "2028-03-01"]),
        ("2028-01-01", 59, 7, ["2028-02-29", "2028-03-01"]),
        ("2028-01-01", 63, 35, ["2028-03-31", "2028-04-01"]),
        ("2028-07-01", 0, 364, ["2029-02-28", "2029-03-01"]),
    ],
)
def test_each_hour_falls_in_the_month_that_its_row_names(tmp_path, hour_1, first_day, days, short):
    indices = range(24 * first_day, 24 * (first_day + days))
    moments = [datetime.fromisoformat(hour_1) + timedelta(hours=at) for at in indices]
    dates = [f"{at + 1}\t{m:%d\t%b\t%H:%M}".upper() for at, m in zip(indices, moments, strict=True)]
    rows = [(int(f"{m:%F}" in short and m.hour == 18), 0, 0) for m in moments]
    names = ["UNSP. ENRG", "SPIL. ENRG", "DTG MRG"]
    write_files(tmp_path, 1, {"areas/a": values(names, rows, dates)})
    found = [month[18] for month in with_notes(tmp_path, "a")[0]["by_month_and_hour"]]
    assert found == [sum(int(day[5:7]) == month for day in short) for month in range(1, 13)]


def test_the_shared_leap_day(shared):
    result, _ = with_notes(shared / "cases/faults/adequacy/leap-29feb/output", "home")
    assert result["by_month_and_hour"][1][18] == result["scarcity_hours"] == 1


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ("nbyears = 4", "2 of the 4 years that parameters.ini planned. Missing: 2 and 4."),
        ("nbyears = 500", "10, 11, 12 and 488 more."),
        ("nbyears = 4|user-playlist = false|playlist_year - = 1", "2 of the 4 years"),
        ("nbyears = 4|user-playlist = true|playlist_year - = 1", "2 of the 3 years"),
        ("nbyears = 3|user-playlist = true|playlist_reset = true|playlist_year - = 1", ""),
        ("nbyears = 9|user-playlist = true|playlist_reset = false|playlist_year + = 2", ""),
        (
            "nbyears = 9|user-playlist = true|playlist_reset = false|playlist_year + = 0"
            "|playlist_year + = 2|playlist_year + = 6|playlist_year + = 9",
            "2 of the 3 years that parameters.ini planned. Missing: 7.",
        ),
        ("nbyears = 9|derated = true", ""),
    ],
)
def test_fewer_years_than_planned_get_a_note(output, lines, note):
    write_about(output, "parameters.ini", lines.replace("|", "\r\n"))
    result, notes = with_notes(output, "a")
    assert (result["lole_hours"], note in notes, bool(notes)) == (1, True, bool(note))


def test_the_settings_of_another_output_are_not_used(output, tmp_path):
    (tmp_path / "earlier").mkdir()
    write_about(tmp_path / "earlier", "parameters.ini", "nbyears = 50")
    assert with_notes(tmp_path, "a")[1] == ""


def test_a_virtual_area_of_one_zone_need_not_be_saved(output, tmp_path):
    write_about(output, "links.txt", "a\n\tb\n\tpump\npump\n\tlake\n")
    assert "The link “a - pump” has no hourly results" in refused(output)
    result, notes = with_notes(output, "a", *tables(tmp_path, "a b"))
    assert (mec(result), "“lake” and “pump” (part of a)" in notes) == ({"b": 100}, True)


def test_zones_and_whatever_may_join_them_must_be_saved(output, tmp_path):
    write_about(output, "links.txt", "a\n\tb\n\tc\nb\n\tc\n")
    assert "The area “c” has no hourly results" in refused(output, *tables(tmp_path, "a b c"))
    message = refused(output, *tables(tmp_path, "a b"))
    assert "The links “a - c” and “b - c” have no hourly results" in message


def test_a_links_name_has_two_areas(output):
    for year in (1, 3):
        write_year(output, year, {}, {"ab": [0]})
    assert "“ab” is not a link's name" in refused(output)


def test_the_real_trimmed_output_is_told_what_it_has(shared):
    path = shared / "data/antares/antares_v85_trimmed.zip"
    message = refusal("entry_capacity", path, "--zone", "al")
    assert "geographic-trimming = true. Areas saved: “al”. Links saved: “al - gr”." in message
    assert "The areas “gr” and “mk” have no hourly results" in message


def test_the_real_playlist_ran_in_full(shared):
    result, notes = with_notes(shared / "data/antares/antares_cwe_flowbased_july.zip", "nl")
    assert (result["by_month_and_hour"][11][17], result["scarcity_hours"], notes) == (1, 1, "")


def packed(folder):
    return zipped(
        [Source.from_path(f, str(f.relative_to(folder))) for f in sorted(folder.rglob("*.txt"))]
    )


def zip_of(tmp_path, files):
    (tmp_path / "outer.zip").write_bytes(zipped([Source(*each) for each in files.items()]))
    return tmp_path / "outer.zip"


def test_one_zip_inside_a_zip_or_a_folder_is_read(output, tmp_path):
    files = {"s/study.antares": b"", "s/user/data.zip": b"", "s/output/run.zip": packed(output)}
    outer = zip_of(tmp_path, files)
    zipfile.ZipFile(outer).extractall(tmp_path / "unpacked")
    for path in (outer, tmp_path / "unpacked"):
        result, notes = with_notes(path, "a")
        assert (mec(result), "read from “s/output/run.zip”" in notes) == ({"b": 100}, True)
        with Bundle.open(path) as bundle:
            assert "a, b" in repr(list(of_study(bundle, {}, Options())))


def test_an_inner_zip_is_part_of_the_fingerprint():
    bundles = (Bundle.of("study", [Source("run.zip", content)]) for content in (b"1", b"2"))
    assert len({fingerprint(bundle, "") for bundle in bundles}) == 2


def test_other_zips_are_named(output, tmp_path):
    run = packed(output)
    assert "several zips: “x.zip” and “y.zip”" in refused(
        zip_of(tmp_path, {"x.zip": run, "y.zip": run})
    )
    deeper = zipped([Source("deep.zip", run)])
    assert "further zips: “deep.zip”" in refused(zip_of(tmp_path, {"x.zip": deeper}))
    (output / "later.zip").write_bytes(run)
    assert "The unpacked output is read, and not “later.zip”" in with_notes(output, "a")[1]


def test_an_inner_zip_keeps_to_the_limits(output, tmp_path, monkeypatch):
    # Each layer packs less than 200 times, and both together far more.
    rows = bytes(range(256)) * 40
    many = zipped([Source(f"mc-ind/{at}", rows * 4) for at in range(100)])
    monkeypatch.setattr("core.tables.limits.PACKING_FREE_BYTES", 0)
    assert "more than 200 times its packed size" in refused(zip_of(tmp_path, {"x.zip": many}))
    monkeypatch.setattr("core.tables.limits.MAX_FILE_BYTES", 100)
    assert "Unpack the outer zip" in refused(zip_of(tmp_path, {"x.zip": packed(output)}))


def test_a_study_with_no_output_is_told_how_to_get_one(tmp_path):
    (tmp_path / "study.antares").write_text("[antares]")
    message = refused(tmp_path)
    assert "Run it in Antares" in message
    assert "import_antares" in message
