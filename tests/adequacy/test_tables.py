"""`entry_capacity` on studies given as tables."""

import json
import random
import shutil
from pathlib import Path

import pytest

from tests.support.commands import as_json, assert_holds, output, refusal

THREE_HOURS = Path(__file__).parent.parent / "cases/entry-capacity/three-hours"


@pytest.fixture
def study(tmp_path):
    def changed(**edits):
        shutil.copytree(THREE_HOURS, tmp_path, dirs_exist_ok=True)
        for stem, (old, new) in edits.items():
            path = tmp_path / f"{stem}.csv"
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new))
        return tmp_path

    return changed


def be(path, *options):
    return as_json("entry_capacity", path, "--zone", "be", *options)


def expected(case):
    return json.loads((case / "expected.json").read_text())


def test_three_hours():
    assert_holds(be(THREE_HOURS), expected(THREE_HOURS))
    assert "383.333" in output("entry_capacity", THREE_HOURS, "--zone", "BE")


def test_every_shared_case(shared):
    cases = shared / "cases/entry-capacity"
    inputs = {
        "three-hours": (cases / "three-hours", "BE"),
        "ten-zones": (cases / "ten-zones", "PL"),
        "balkans": (shared / "data/antares/balkans_5areas_3years.zip", "mk"),
    }
    assert set(inputs) == {case.name for case in cases.iterdir()}
    for name, (path, zone) in inputs.items():
        assert_holds(as_json("entry_capacity", path, "--zone", zone), expected(cases / name))


def test_percentiles_error_and_lole(study):
    path = study()
    (path / "study.toml").write_text("years = 4")
    result = be(path)
    gb = result["borders"]["GB"]
    # GB gives 1,000 and 200 in year 1, and -50 in year 2: the years deviate by +-1300/3 in all.
    assert [gb["percentiles_mw"][p] for p in ("5", "50", "95")] == [-50, 200, 1000]
    assert gb["standard_error_mw"] == pytest.approx(
        (4 / 3 * 2 * (1300 / 3) ** 2) ** 0.5 / 3, abs=1e-3
    )
    assert result["lole_hours"] == 0.75


def test_the_figures_behind_the_pictures(study):
    path = study()
    result = be(path)
    bins = [each for each in result["borders"]["GB"]["distribution"] if each["part"]]
    assert [(each["from_mw"], each["to_mw"]) for each in bins] == [
        (-50, 0),
        (200, 250),
        (1000, 1050),
    ]
    assert [each["part"] for each in bins] == pytest.approx([1 / 3] * 3)
    # Hours 18, 19 and 42 start at 17:00, 18:00 and 17:00.
    assert result["by_month_and_hour"][0][17:19] == [2, 1]
    assert result["short_together"]["NO"] == 0
    assert result["short_together"]["FR"] == result["borders"]["FR"]["scarcity_ratio"]
    (path / "study.toml").write_text("hour_1_starts = 2030-06-30T01:00:00")
    assert [month[18:20] for month in be(path)["by_month_and_hour"][5:7]] == [[1, 1], [1, 0]]
    (path / "study.toml").write_text("hour_1_starts = 'soon'")
    assert "hour_1_starts: “soon” is not a date" in refusal("entry_capacity", path, "--zone", "BE")


def test_a_study_read_in_many_parts_and_any_order_gives_the_same(shared, tmp_path, monkeypatch):
    case = shared / "cases/entry-capacity/ten-zones"
    for path in case.glob("*.csv"):
        header, *rows = path.read_text().splitlines()
        random.Random(1).shuffle(rows)
        (tmp_path / path.name).write_text("\n".join([header, *rows]))
    monkeypatch.setattr("core.tables.pieces.PIECE_BYTES", 5000)
    monkeypatch.setattr("core.tables.pieces._HEAD_BYTES", 100)
    monkeypatch.setattr("adequacy.files.tables.reader._ROWS_AT_ONCE", 500)
    monkeypatch.setattr("adequacy.files.spool._PART_BYTES", 10_000)
    assert_holds(as_json("entry_capacity", tmp_path, "--zone", "PL"), expected(case))


def test_only_the_mean_is_floored_at_zero(study):
    gb = be(study(flows=("GB,BE,-50", "GB,BE,-1500")))["borders"]["GB"]
    assert (gb["mean_contribution_mw"], gb["mec_mw"]) == (-100, 0)


def test_importing_only_drops_hours_in_which_the_zone_exports(study):
    result = be(study(flows=("GB,BE,-50", "GB,BE,-1500")), "--importing-only")
    assert (result["scarcity_hours"], result["borders"]["GB"]["mec_mw"]) == (2, 600)


def test_imports_from_the_neighbours_own_country_add_to_its_margin(study):
    # With NO part of GB, the margin in hour 19 is 200 + 400, which covers the 600 MW.
    assert be(study(zones=("NO,NO", "NO,GB")))["borders"]["GB"]["mec_mw"] == 516.667


@pytest.mark.parametrize(("margin_mw", "mec_mw"), [(600, 516.667), (500, 383.333), (140, 363.333)])
def test_an_ntc_exchange_beyond_the_margin_counts_as_a_share_up_to_that_margin(
    study, margin_mw, mec_mw
):
    # In hour 19 GB sends 600 MW, of which its share is 200. Its other hours give 1,000 and -50.
    result = be(study(hours=("1,19,GB,0,200", f"1,19,GB,0,{margin_mw}")))
    assert result["borders"]["GB"]["mec_mw"] == mec_mw


def test_simultaneous_scarcity_counts_the_hours_in_which_any_zone_of_the_state_is_short(study):
    # DE joins BE's state, and is short in hour 42 in its place. FR is short in 19, and GB in 42.
    path = study(zones=("DE,DE", "DE,BE"), hours=("2,42,BE,300", "2,42,BE,0"))
    hours = path / "hours.csv"
    hours.write_text(hours.read_text().replace("2,42,DE,0", "2,42,DE,5"))
    result = be(path)
    assert (result["scarcity_hours"], result["state_scarcity_hours"]) == (2, 3)
    assert result["simultaneous"] == {"1": 1, "2": 2}
    ratios = {name: border["scarcity_ratio"] for name, border in result["borders"].items()}
    assert ratios == pytest.approx({"FR": 1 / 3, "GB": 1 / 3, "NL": 0})


def test_concurrent_stress_counts_any_zone_of_the_neighbours_country(study):
    # Of BE's three hours, GB is short in 42, and NO, here a part of it, in 18.
    result = be(study(zones=("NO,NO", "NO,GB"), hours=("1,18,NO,0", "1,18,NO,5")))
    gb = result["borders"]["GB"]
    assert (gb["scarcity_ratio"], gb["concurrent_stress"]) == pytest.approx((1 / 3, 2 / 3))


def test_zones_of_the_same_country_and_direct_interconnectors_get_no_entry_capacity(study):
    assert set(be(study(zones=("NL,NL", "NL,BE")), "--exclude", "gb")["borders"]) == {"FR"}


def test_a_flow_may_name_its_border_the_other_way_round(study):
    assert be(study(flows=("1,18,GB,BE,1000", "1,18,be,gb,-1000"))) == be(THREE_HOURS)


def test_no_scarcity_is_no_answer():
    assert "no scarcity to measure" in refusal("entry_capacity", THREE_HOURS, "--zone", "NO")
    assert "Its zones are: BE, FR" in refusal("entry_capacity", THREE_HOURS, "--zone", "XX")


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        ({"hours": ("1,19,DE,0,700\n", "")}, "Year 1, hour 19 has no row for zone DE"),
        ({"flows": ("2,42,NO,GB,0\n", "")}, "Year 2, hour 42 has no row for border NO - GB"),
        (
            {"hours": ("1,19,DE", "1,18,DE")},
            "row 11, column hour: Row 5 has the same year, hour and zone DE",
        ),
        ({"hours": ("1,19,DE", "1,19,PL")}, "row 11, column zone: “PL” is not one of"),
        ({"hours": ("1,18,BE,500", "1,18,BE,-5")}, "row 2, column ens_mwh"),
        ({"flows": ("1,18,NO,GB", "1,18,NO,FR")}, "none between NO and FR"),
        ({"zones": ("NO,NO", "NO,NO\nno,NO")}, "same zone"),
        ({"zones": ("zone,country", "zone,land")}, "column country: This column is missing"),
        ({"borders": ("NO,GB,Channel,ntc", "NO,GB,Channel,atc")}, "not one of: flow_based, ntc"),
        ({"borders": ("NO,GB", "GB,GB")}, "two different zones"),
        ({"borders": ("NO,GB", "XX,GB")}, "“XX” is not one of"),
        ({"borders": ("NO,GB", "BE,GB")}, "same two zones"),
    ],
)
def test_a_bad_study_is_refused_with_its_cause(study, edits, cause):
    assert cause in refusal("entry_capacity", study(**edits), "--zone", "BE")


def test_missing_tables_and_too_few_years(study, tmp_path):
    assert "neither an Antares output" in refusal("entry_capacity", tmp_path, "--zone", "BE")
    (study() / "study.toml").write_text("years = 1")
    assert "has 2 different years" in refusal("entry_capacity", tmp_path, "--zone", "BE")
    (tmp_path / "flows.csv").unlink()
    assert "no flows.csv" in refusal("entry_capacity", tmp_path, "--zone", "BE")
