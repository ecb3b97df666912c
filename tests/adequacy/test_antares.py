"""`entry_capacity` on outputs of Antares Simulator."""

import pytest

from tests.adequacy.outputs import values, write_about, write_year
from tests.support.commands import as_json, refusal

CALM = (0, "-0", 0)
AREA_A = "economy/mc-ind/00001/areas/a/values-hourly.txt"


@pytest.fixture
def study(tmp_path):
    """Zone a is short once in year 1, taking 100 MW from b, and once in year 3, taking 400 MW."""
    root = tmp_path / "output"
    for year, mw in ((1, 100), (3, 400)):
        areas = {"a": [(5, 0, 0), CALM], "b": [CALM, CALM], "@ all": [(5, 0, 0), (9, 0, 0)]}
        write_year(root, year, areas, {"a - b": [-mw, 7]})
    return root


def from_b(study, *options):
    return as_json("entry_capacity", study, "--zone", "A", *options)["borders"]["b"]["mec_mw"]


def test_lines_of_spaces_at_the_end_of_a_file_do_not_count(study):
    (study / AREA_A).write_text((study / AREA_A).read_text().rstrip("\n") + "\n  \n\n")
    assert from_b(study) == 250


def test_years_count_equally_with_gaps_and_districts_left_out(study):
    result = as_json("entry_capacity", study, "--zone", "a")
    assert (result["scarcity_hours"], result["lole_hours"], result["simultaneous"]) == (
        2,
        1,
        {"1": 2},
    )
    assert from_b(study) == 250


@pytest.mark.parametrize(("switch", "mw"), [("true", (100 + 2 * 400) / 3), ("false", 250)])
def test_a_playlist_weights_years_counted_from_zero(study, switch, mw):
    write_about(
        study,
        "parameters.ini",
        f"user-playlist = {switch}\n[playlist]\nplaylist_year_weight = 2,2.000000\n",
    )
    assert from_b(study) == mw


def test_a_year_may_begin_in_july(study):
    (study / AREA_A).write_text((study / AREA_A).read_text().replace("JAN", "JUL"))
    assert as_json("entry_capacity", study, "--zone", "a")["by_month_and_hour"][6][0] == 2
    (study / AREA_A).write_text((study / AREA_A).read_text().replace("JUL", "?"))
    assert "not a day, month and hour" in refusal("entry_capacity", study, "--zone", "a")


def test_unserved_energy_after_curtailment_sharing_is_preferred(study):
    columns = ["DTG MRG", "UNSP. ENRG CSR", "UNSP. ENRG", "SPIL. ENRG"]
    (study / AREA_A).write_text(values(columns, [(0, 0, 5, 0), (0, 0, 0, 0)]))
    assert from_b(study) == 400


def test_a_virtual_area_is_folded_into_its_zone(tmp_path):
    write_year(
        tmp_path / "o",
        1,
        {"a": [(5, 0, 0)], "b": [CALM], "b psp": [CALM]},
        {"a - b": [-100], "b - b psp": [-80]},
    )
    (tmp_path / "zones.csv").write_text("zone,country\na,A\nb,B")
    assert from_b(tmp_path / "o") == 20  # b's own margin: it passes on 80 MW from a third country
    assert from_b(tmp_path / "o", "--zones", tmp_path / "zones.csv") == 100


def test_the_borders_table_gives_regions_and_methods(tmp_path):
    write_year(
        tmp_path / "o",
        1,
        {"a": [(5, 0, 0)], "b": [(0, 0, 500)], "c": [CALM]},
        {"a - b": [-100], "b - c": [-60]},
    )
    borders = tmp_path / "borders.csv"
    borders.write_text("from,to,region,method\nb,a,R,flow_based\nb,c,R,flow_based")
    assert (from_b(tmp_path / "o"), from_b(tmp_path / "o", "--borders", borders)) == (100, 40)
    borders.write_text("from,to,region,method\nb,a,R,ntc\na,c,R,ntc")
    message = refusal("entry_capacity", tmp_path / "o", "--zone", "a", "--borders", borders)
    assert "has no link between a and c" in message
    assert "lacks the output's link between b and c" in message


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "missing, though other years have it"),
        (lambda path: path.write_text("hello"), "not an Antares result"),
        (
            lambda path: path.write_text(path.read_text().replace("DTG MRG", "X")),
            "column DTG MRG: This column is missing",
        ),
        (
            lambda path: path.write_text(path.read_text().replace("9\t5", "9\tN/A")),
            "row 8, column UNSP. ENRG: “N/A”",
        ),
        (lambda path: path.write_text(path.read_text()[:-8]), "row 9: It has"),
        (
            lambda path: path.write_text("\n".join(path.read_text().splitlines()[:-1])),
            "announces 2 hours, and it has 1",
        ),
        (
            lambda path: path.write_text(path.read_text().replace("\t2\t01", "\t3\t01")),
            "Its hours differ",
        ),
    ],
)
def test_a_spoilt_file_is_named(study, spoil, cause):
    spoil(study / AREA_A)
    assert cause in refusal("entry_capacity", study, "--zone", "a")


def test_means_alone_and_trimmed_links_are_refused(study, tmp_path):
    write_about(study, "links.txt", "a\n\tb\n\tc\n")
    assert "“a - c” has no hourly results" in refusal("entry_capacity", study, "--zone", "a")
    (study / "economy/mc-ind").rename(study / "economy/mc-all")
    assert "only mc-all, the means" in refusal("entry_capacity", study, "--zone", "a")


def test_the_other_real_outputs(shared):
    folder = shared / "data/antares"
    always_short = as_json("entry_capacity", folder / "v870_3areas_2years.zip", "--zone", "fr")
    assert (always_short["scarcity_hours"], always_short["simultaneous"]) == (
        2 * 8736,
        {"3": 2 * 8736},
    )
    assert "no scarcity to measure" in refusal(
        "entry_capacity", folder / "v800_virtual_areas_2weeks.zip", "--zone", "a"
    )
