"""Converting Antares studies that the tests build. Every expected value is worked on paper."""

from datetime import datetime

import numpy as np
import pytest

from tests.adequacy.models import DAYS, HOURS, AntaresStudy

THERMAL = "north/thermal series"


@pytest.fixture
def study(tmp_path):
    return AntaresStudy(tmp_path / "study")


def test_a_plain_study_has_only_demand_and_says_how_shortages_are_shared(study):
    result = study.convert()
    files = sorted(file.name for file in result.folder.iterdir())
    assert files == ["demand.csv", "simulation.toml", "units.csv"]
    assert result.rows("units") == []
    assert result.rows("demand")[-1] == {"hour": "168", "north": "100", "south": "100"}
    assert result.settings["rule_version"] == "2"
    assert len(result.settings["left_out"]) == 1 and result.says("Shortages are shared")


@pytest.mark.parametrize(
    ("settings", "first_row", "hours", "starts"),
    [
        ({"simulation.end": 365}, 1, 8736, datetime(2001, 1, 1)),
        ({"simulation.start": 3, "simulation.end": 20}, 49, 336, datetime(2001, 1, 3)),
        ({"first-month-in-year": "July"}, 1, 168, datetime(2001, 7, 1)),
        ({"first-month-in-year": "july", "leapyear": "true"}, 1, 168, datetime(2003, 7, 1)),
        ({"leapyear": "true", "simulation.end": 366}, 1, 8736, datetime(2004, 1, 1)),
    ],
)
def test_complete_weeks_of_the_calendar_are_converted(study, settings, first_row, hours, starts):
    study.load("north", np.arange(1, HOURS + 1))
    study.general(settings)
    result = study.convert()
    assert result.series("demand", "north").tolist() == [list(range(first_row, first_row + hours))]
    assert result.settings["hour_1_starts"] == starts


def test_the_playlists_years_take_the_columns_of_the_active_ruleset(study):
    study.load("north", 10, 20, 30)
    study.general({"nbyears": 4, "user-playlist": "true", "active-rules-scenario": "cold"})
    study.rules({"l,north,1": 1, "l,north,3": 1})
    study.set("settings/scenariobuilder.dat", "Cold", {"l,north,1": 3, "l, North, 3": 2})
    with (study.path / "settings/generaldata.ini").open("a") as file:
        file.write("[playlist]\nplaylist_reset = false\nplaylist_year_weight = 1,2.0\n")
        file.write("".join(f"playlist_year + = {year}\n" for year in (3, 1, 2, 9)))
        file.write("playlist_year - = 2\n")
    result = study.convert()
    assert result.by_year("demand", "climate_year") == [2, 4]
    assert result.by_year("demand", "north") == [30, 20]
    assert result.says("all years count equally") and "drew" not in result.left_out

    more = study.convert("--years", 5)
    assert more.by_year("demand", "climate_year") == [2, 4, 6, 8, 10]
    assert more.by_year("demand", "north") == [30, 20, 30, 20, 30]
    assert more.says("The study has 2 years")
    assert study.convert("--years", 1).says("Only the first 1 of the study's 2 years")


def test_the_builder_sets_every_kind_of_series(study):
    study.general({"nbyears": 2})
    study.matrix("wind/series/wind_north", 1, 2)
    study.matrix("solar/series/solar_north", 10, 20)
    study.matrix("hydro/series/north/ror", 100, 200)
    study.cluster("north", "Gas, new", 5, 6)
    study.link("north", "south", (50, 60), (30, 40))
    keys = ("w,north,{}", "s,north,{}", "h,north,{}", "t,north,{},gas, new", "ntc,north,south,{}")
    study.rules({key.format(year): 2 - year for key in keys for year in (0, 1)})
    study.rules({"l,south,0": 2, "w,south,0": 2})
    result = study.convert()
    assert result.says("have one column", "input/load/series/load_south.txt")
    assert result.by_year("renewables", "north") == [222, 111]
    assert result.by_year("availability", THERMAL) == [6, 5]
    assert result.by_year("link_capacities", "north>south") == [60, 50]
    assert result.by_year("link_capacities", "south>north") == [40, 30]


@pytest.mark.parametrize(
    ("intra", "inter", "areas_agree", "kinds_agree"),
    [
        ("", "", False, False),
        ("load", "", True, False),
        ("", "load, wind", False, True),
        ("load", "load, wind", True, True),
    ],
)
def test_draws_keep_the_studys_correlations(study, intra, inter, areas_agree, kinds_agree):
    for name in ("load/series/load_north", "load/series/load_south", "wind/series/wind_north"):
        study.matrix(name, 1, 2, 3)
    study.general({"nbyears": 40, "intra-modal": intra, "inter-modal": inter})
    result = study.convert()
    north = result.by_year("demand", "north")
    assert set(north) == {1, 2, 3}
    assert (north == result.by_year("demand", "south")) == areas_agree
    assert (north == result.by_year("renewables", "north")) == kinds_agree
    assert result.says("firmcap drew one", "load", "wind")


def test_the_same_study_gives_the_same_bytes_and_its_seed_changes_the_draw(study):
    study.load("north", 1, 2, 3)
    study.general({"nbyears": 20})
    first, second = study.convert(), study.convert()
    for file in first.folder.iterdir():
        assert file.read_bytes() == (second.folder / file.name).read_bytes()
    study.general({"seed-tsnumbers": 7}, "seeds - Mersenne Twister")
    assert study.convert().by_year("demand", "north") != first.by_year("demand", "north")


def test_a_derated_study_has_one_year_of_means(study):
    study.load("north", 10, 20, 60)
    study.cluster("north", "Gas", unitcount=2, nominalcapacity=50, gen_ts="force generation")
    study.outages("north", "Gas", forced=0.1)
    study.general({"nbyears": 5, "derated": "true"})
    result = study.convert()
    assert result.by_year("demand", "north") == [30]
    assert result.cells("units", "capacity_mw", "forced_outage_rate") == [("90", "0")]


@pytest.mark.parametrize(("module", "years"), [("antares.conversion", 3), ("writer", 2)])
def test_the_limit_on_values_cuts_the_years(study, monkeypatch, module, years):
    monkeypatch.setattr(f"adequacy.files.importers.{module}.MOST_CELLS", 168 * 2 * years)
    study.load("north", 1, 2)
    study.rules({"l,north,0": 1, "l,north,1": 2})
    study.general({"nbyears": 9})
    result = study.convert()
    assert len(result.by_year("demand", "north")) == years
    assert result.says(f"Only the first {years} of 9 years")


@pytest.mark.parametrize(
    ("mode", "includes", "demand"),
    [("Economy", "true", 96), ("Adequacy", "true", 116), ("Adequacy", "false", 96)],
)
def test_reserves_count_where_antares_serves_them(study, mode, includes, demand):
    study.matrix("reserves/north", 20, 300, -4, 50)
    study.matrix("misc-gen/miscgen-north", 1, 2, 3, 4, 5, 6, -30, 7)
    study.general({"mode": mode})
    study.general({"include-primaryreserve": includes}, "optimization")
    result = study.convert()
    assert result.by_year("demand", "north") == [demand]
    assert result.by_year("renewables", "north") == [-2]
    assert result.says("Day-ahead reserves", "north")


@pytest.mark.parametrize(("modelling", "mw"), [("aggregated", 7), ("clusters", 30 + 0.25 * 3 * 8)])
def test_renewables_are_either_aggregated_or_clusters(study, modelling, mw):
    study.general({"renewable-generation-modelling": modelling}, "other preferences")
    study.matrix("wind/series/wind_north", 7)
    size = {"kind": "renewables", "unitcount": 3, "nominalcapacity": 8}
    study.cluster("north", "Farm", 30, **size)
    study.cluster("north", "Roofs", 0.25, **size, ts_interpretation="production-factor")
    study.cluster("north", "Planned", 500, **size, enabled="false")
    study.cluster("south", "Odd", 2, **size, ts_interpretation="production-factor")
    result = study.convert()
    assert result.by_year("renewables", "north") == [mw]
    assert result.says("factors above 1", "south/Odd") == (modelling == "clusters")


@pytest.mark.parametrize(("spinning", "mw"), [("true", [130, 85]), ("false", [140, 90])])
def test_ready_made_clusters_are_summed(study, spinning, mw):
    study.general({"include-spinningreserve": spinning}, "optimization")
    study.cluster("north", "Gas", [100, 50], spinning=10)
    study.cluster("north", "Waste", 40, must_run="true")
    study.cluster("north", "Closed", 999, enabled="false")
    study.cluster("north", "Idle", 0, unitcount=1, nominalcapacity=10)
    result = study.convert()
    assert result.series("availability", THERMAL)[0, :2].tolist() == mw
    assert result.cells("units", "capacity_mw", "count") == [(str(mw[0]), "1")]
    assert result.says("no available MW", "north/Idle")


def test_a_clusters_files_are_found_by_its_id(study):
    study.cluster("north", "Gas*/2.b")
    study.matrix("thermal/series/north/GAS 2 b/series", 5)
    assert study.convert().cells("units", "capacity_mw") == [("5",)]


def test_generated_clusters_fail_and_have_maintenance(study):
    study.general({"generate": "thermal", "simulation.start": 8, "simulation.end": 14})
    study.cluster("north", "Gas", unitcount=9, nominalcapacity=100, spinning=5)
    # With rates of 0.2 and 0.5, of 9 hours 4 are available, 1 is forced and 4 are planned.
    planned = np.r_[[0] * 8, 0.5, 0.5, 0.5, 0, 0, np.zeros(DAYS - 13)]
    fewest, most = np.eye(DAYS)[13] * 2, np.where(np.arange(DAYS) == 10, 3, 9)
    study.outages("north", "Gas", 0.2, planned, (fewest, most), modulation=[1, 0.5])
    study.cluster("north", "Peak", 70, gen_ts="force no generation")
    study.cluster("north", "Unbuilt", nominalcapacity=100)
    result = study.convert()
    columns = ("unit", "capacity_mw", "count", "forced_outage_rate", "mttr_hours")
    assert result.cells("units", *columns) == [
        ("Gas", "95", "9", "0.2", "48"),
        ("thermal series", "70", "1", "0", "0"),
    ]
    assert result.series("availability", "north/Gas")[0, :2].tolist() == [855, 427.5]
    days = result.cells("maintenance", "first_day", "last_day", "units_out")
    # Day 4's maximum delays one outage. Day 7's minimum takes two from the next year's day 2.
    assert days == [(day, day, out) for day, out in zip("23457", "24312", strict=True)]
    assert result.says("Planned outages are not drawn") and result.says("law of their durations")


def test_days_with_the_same_maintenance_share_a_row(study):
    study.cluster("north", "Gas", unitcount=2, nominalcapacity=80, gen_ts="force generation")
    study.outages("north", "Gas", planned=0.25)
    days = study.convert().cells("maintenance", "first_day", "last_day", "units_out")
    assert days == [("1", "7", "0.5")]


def test_forced_outage_rates_that_vary_keep_each_days_expected_availability(study):
    study.cluster("north", "Gas", unitcount=1, nominalcapacity=80, gen_ts="force generation")
    study.outages("north", "Gas", [0.1, 0.1, 0.1, 0.3, 0.3, 0.3, 1])
    result = study.convert()
    assert result.cells("units", "forced_outage_rate") == [("0.2",)]
    assert result.series("availability", "north/Gas")[0, ::72].tolist() == [90, 70, 0]
    assert result.says("vary by day", "north/Gas")


@pytest.mark.parametrize(
    ("general", "own", "asset", "mw"),
    [
        ("true", "enabled", "ac", ["50", "30"]),
        ("local-values", "ignore", "ac", ["0", "0"]),
        ("local-values", "infinite", "dc", ["1000000"] * 2),
        ("false", "infinite", "virt", ["0", "0"]),
        ("infinite-for-all-links", "ignore", "virt", ["1000000"] * 2),
        ("null-for-physical-links", "enabled", "ac", ["0", "0"]),
        ("null-for-physical-links", "enabled", "virt", ["50", "30"]),
    ],
)
def test_links_follow_their_own_and_the_studys_settings(study, general, own, asset, mw):
    study.general({"transmission-capacities": general}, "optimization")
    study.link("north", "south", transmission_capacities=own, asset_type=asset)
    assert study.convert().cells("links", "from", "to", "capacity_mw") == [
        ("north", "south", mw[0]),
        ("south", "north", mw[1]),
    ]


def test_links_of_version_8_1_and_what_they_lose(tmp_path):
    study = AntaresStudy(tmp_path / "study", version=810)
    study.set("input/links/north/properties.ini", "south", {"loop-flow": "true"})
    study.matrix("links/north/south", [50, -5], 99_999_999, *[0] * 6)
    result = study.convert()
    assert result.series("link_capacities", "north>south")[0, :2].tolist() == [50, 0]
    assert result.cells("links", "capacity_mw") == [("50",), ("10000000",)]
    assert result.says("negative capacity", "north - south")
    assert result.says("Loop flows", "north - south")


def test_short_term_storage(study):
    size = {"injectionnominalcapacity": 20, "withdrawalnominalcapacity": 30, "kind": "st-storage"}
    size |= {"reservoircapacity": 100, "efficiency": 0.8}
    study.cluster("north", "Battery", **size, initiallevel=0.3)
    study.cluster("north", "Off", **size, enabled="false")
    study.cluster("south", "Pond", **size)
    for name, values in {
        "north/battery/lower-rule-curve": 0.1,
        "north/battery/upper-rule-curve": 0.9,
        "north/battery/PMAX-withdrawal": [1, 0.5],
        "south/pond/PMAX-injection": [1, 0],
        "south/pond/inflows": [4, -1],
    }.items():
        study.matrix(f"st-storage/series/{name}", values)
    result = study.convert()
    columns = ("unit", "power_mw", "energy_mwh", "efficiency", "initial_soc")
    stores = result.cells("storage", *columns, "charge_mw")
    assert stores == [("Battery", "30", "80", "0.8", "0.25", "20")]
    ponds = result.cells("reservoirs", *columns, "pump_mw")
    assert ponds == [("Pond", "30", "100", "0.8", "0.5", "10")]
    assert result.series("availability", "north/Battery")[0, :2].tolist() == [30, 15]
    assert result.series("inflows", "south/Pond")[0, :2].tolist() == [4, 0]
    assert result.says("mean charging power", "south/Pond")
    assert result.says("negative inflows", "south/Pond")


@pytest.fixture
def virtual(tmp_path):
    study = AntaresStudy(tmp_path / "study", ("north", "pump", "turbine", "hub", "hydrogen"))
    study.set("input/thermal/areas.ini", "unserverdenergycost", {"pump": 0, "hydrogen": 60})
    for area in ("turbine", "hub"):
        study.write(f"input/load/series/load_{area}.txt", "")
    study.cluster("turbine", "Dummy", 100_000)
    for area in study.areas[1:]:
        study.link("north", area)
    study.constraint("Pumped storage", "north%turbine")
    study.constraint("Flow-based 1", "hub%north")
    study.constraint("Unused", "north%pump", enabled="false")
    return study


def test_dummy_areas_are_dropped_and_doubtful_ones_flagged(virtual):
    result = virtual.convert()
    assert list(result.rows("demand")[0]) == ["hour", "north", "hub", "hydrogen"]
    assert result.rows("units") == [] and len(result.rows("links")) == 4
    assert result.says("Binding constraints are left out", "Pumped storage", "Flow-based 1")
    assert result.says("their load is taken as a dummy", "pump")
    assert result.says("binding constraints govern", "turbine")
    assert result.says("may be virtual, since they have no load", "hub")
    assert result.says("costs less than elsewhere", "hydrogen")


def test_the_user_decides_which_areas_stay(virtual):
    result = virtual.convert("--keep", "Turbine", "--without", "hub", "--without", "HYDROGEN")
    assert list(result.rows("demand")[0]) == ["hour", "north", "turbine"]
    assert result.says("as asked", "hub", "hydrogen") and result.says("may be virtual", "turbine")
    assert "no area “west”. Its areas are: north, pump" in virtual.refusal("--without", "west")
    assert "both kept and left out" in virtual.refusal("--without", "hub", "--keep", "hub")
    flags = ("--without=north", "--without=hub", "--without=hydrogen")
    assert "Every area is left out" in virtual.refusal(*flags)


def test_constraints_that_the_study_ignores_are_no_loss(virtual):
    virtual.general({"include-constraints": "false"}, "optimization")
    result = virtual.convert()
    assert "Binding" not in result.left_out and result.says("may be virtual", "turbine", "hub")


def test_the_adequacy_patch_and_its_virtual_areas_are_named(study):
    study.general({"include-adq-patch": "true"}, "adequacy patch")
    mode = {"adequacy-patch-mode": "virtual"}
    study.set("input/areas/south/adequacy_patch.ini", "adequacy-patch", mode)
    result = study.convert()
    assert result.says("adequacy patch") and result.says("marks them", "south")


def test_a_kind_of_input_that_is_absent_altogether_is_named(study):
    for area in study.areas:
        (study.path / f"input/wind/series/wind_{area}.txt").unlink()
    assert study.convert().says("lacks these folders", "input/wind")


@pytest.mark.parametrize(
    "text",
    ["7\r\n" * HOURS, "\ufeff\n" + "7\t\n" * HOURS + "\n\n", "7\n" * 8784, " 0.7e1 \r" * HOURS],
    ids=["Windows", "mark and spare ends", "leap year", "exponent"],
)
def test_matrices_are_read_as_they_are_saved(study, text):
    study.write("input/load/series/load_north.txt", text)
    assert study.convert().by_year("demand", "north") == [7]


LOAD = "input/load/series/load_north.txt"
REST = "1\t2\n" * (HOURS - 2)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (LOAD, "1\n" * 100, "load_north.txt: It has 100 rows, and must have 8,760"),
        (LOAD, "MW\n" + "1\n" * HOURS, "It has 8,761 rows, and must have 8,760, with no header"),
        (LOAD, "1\t2\n1\tx\n" + REST, "load_north.txt, row 2, column 2: “x” is not a number"),
        (LOAD, "1\t2\n1,5\t2\n" + REST, "row 2, column 1: “1,5” is not a number"),
        (LOAD, "1\t2\nnan\t2\n" + REST, "row 2, column 1: “nan” is not a number"),
        (LOAD, "1\t2\n\n" + REST, "row 2, column 1: It is empty"),
        (LOAD, "1\t2\n1\n" + REST, "row 2: It has 1 column, and row 1 has 2"),
        (LOAD, "1\t2\n1\t1e300\n" + REST, "row 2, column 2: 1e+300 is above"),
        (LOAD, "2e7\n" * HOURS, "“north” has a value beyond the limit of 10,000,000 MW"),
        (LOAD, "\0\1\2\0\0" * 9, "load_north.txt: It is not"),
        (LOAD, None, "load_north.txt: This file of the study is missing"),
        ("input/wind/series/wind_south.txt", None, "wind_south.txt: This file of the study is"),
        ("study.antares", None, "study.antares: This file of the study is missing"),
        ("input/reserves/north.txt", "1\n" * HOURS, "It has 1 column, and must have 4"),
        ("input/thermal/series/north/gas/series.txt", "", "north/list.ini: This file of the"),
        ("input/areas/list.txt", "\n", "list.txt: It lists no area"),
        ("input/areas/list.txt", "North\nnorth\n", "It lists “north” twice"),
        ("input/areas/list.txt", "\n".join(map(str, range(501))), "limit of 500 areas"),
        ("input/links/north/properties.ini", "[west]\n", "“west” is not another area"),
        ("settings/generaldata.ini", "[general]\nnbyears 3\n", "ini, row 2: It is neither"),
        ("settings/generaldata.ini", "", "It has no settings under [general]"),
        ("study.antares", "[antares]\nversion = 720\n", "Antares 7.2, and firmcap reads 8.0 to"),
        ("study.antares", "[antares]\nversion = 9.2\n", "a study of Antares 9.2"),
        ("study.antares", "[antares]\n", "“” is not a version"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_broken_file_is_refused_by_its_name(study, name, text, message):
    if text is None:
        (study.path / name).unlink()
    else:
        study.write(name, text)
    assert message in study.refusal()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"nbyears": "many"}, "generaldata.ini, [general] nbyears: “many” is not a number"),
        ({"nbyears": 0}, "0 is below 1"),
        ({"nbyears": 1.5}, "1.5 is not an integer"),
        ({"derated": "perhaps"}, "“perhaps” is not one of: true"),
        ({"mode": "Draft"}, "“draft” is not one of: economy"),
        ({"simulation.end": 6}, "at least one week"),
        ({"generate": "load, wind, thermal"}, "Antares draws the series of load and wind"),
        ({"custom-scenario": "true"}, "scenariobuilder.dat: This file of the study is missing"),
    ],
)
def test_settings_that_cannot_be_followed_are_refused(study, settings, message):
    study.general(settings)
    assert message in study.refusal()


def test_a_playlist_needs_a_year(study):
    study.general({"user-playlist": "true"})
    study.general({"playlist_reset": "false"}, "playlist")
    assert "The playlist has no year" in study.refusal()


def test_scenarios_that_do_not_fit_the_series_are_refused(study):
    study.load("north", 1, 2)
    study.load("south", 1, 2, 3)
    study.general({"intra-modal": "load"})
    assert "load_south.txt: It has 3 columns, and input/load/series/load_north" in study.refusal()
    study.rules({"l,north,0": 3})
    assert f"l,north,0: It asks for column 3, and {LOAD} has 2" in study.refusal()
    study.general({"active-rules-scenario": "dry"})
    assert "no ruleset “dry”" in study.refusal()


def test_clusters_and_links_that_cannot_be_right_are_refused(study):
    study.link("north", "south")
    study.link("south", "north")
    assert "between south and north is given twice" in study.refusal()
    study.write("input/links/south/properties.ini", "")
    study.cluster("north", "Gas", [1, -2], unitcount=1)
    assert "gas/series.txt, row 2, column 1: -2 is below 0" in study.refusal()
    study.general({"generate": "thermal"})
    study.outages("north", "Gas", planned=5)
    assert "gas/data.txt, row 1, column 4: 5 is above 1" in study.refusal()


def test_a_study_without_its_matrices_is_explained(study):
    (study.path / LOAD).rename(study.path / f"{LOAD}.link")
    assert "Export the study with its matrices" in study.refusal()


def test_an_area_cannot_have_the_name_of_a_column(tmp_path):
    assert "“hour” cannot name a zone" in AntaresStudy(tmp_path / "study", ["hour"]).refusal()
