"""`simulate_adequacy`: its statistics, its files, and calibration."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from adequacy.rules.simulator.system import Units
from tests.adequacy.systems import UNITS, certain, continent, full_continent, scarcity
from tests.conftest import ROOT
from tests.support.commands import as_json, output, refusal

EXAMPLE = ROOT / "examples/system"


def simulate(folder, *options, years=200, seed=1):
    return as_json("simulate_adequacy", folder, "--years", years, "--seed", seed, *options)


def assert_near(zone, lole_hours, eens_mwh):
    assert abs(zone["lole_hours"] - lole_hours) < 4 * zone["lole_se"] < 0.06 * lole_hours
    assert abs(zone["eens_mwh"] - eens_mwh) < 4 * zone["eens_se"] < 0.06 * eens_mwh


def test_rts_79_has_its_exact_indices(shared):
    result = simulate(shared / "data/adequacy/rts79", years=100_000)
    assert result["years"] == 100_000
    assert_near(result["zones"]["A"], 9.39418, 1176.298)


def test_two_copies_of_rts_79_have_their_exact_indices(shared, folder):
    source = shared / "data/adequacy/rts79"
    units = (source / "units.csv").read_text().split()[1:]
    loads = np.loadtxt(source / "demand.csv", delimiter=",", skiprows=1)
    path = folder(
        units=UNITS + "\n".join([*units, *(f"B{row[1:]}" for row in units)]),
        demand="hour,A,B\n" + "\n".join(f"{at:.0f},{mw:.0f},{mw:.0f}" for at, mw in loads),
        links="from,to,capacity_mw\nA,B,300\nB,A,300",
    )
    for zone in simulate(path, years=200_000)["zones"].values():
        assert_near(zone, 1.0993, 124.30)


def test_rts_gmlc_runs_from_its_own_files_to_an_entry_capacity(shared, tmp_path):
    system, study = tmp_path / "system", tmp_path / "study"
    output("import_rts_gmlc", shared / "data/adequacy/rts-gmlc", system, "--demand-scale", 1.15)
    # From branch.csv and dc_branch.csv: 175 + 500 + 500, 500 + 100, and 500.
    links = (system / "links.csv").read_text().split()
    assert {"1,2,1175", "1,3,600", "3,2,500"} < set(links)
    assert "3,313_STORAGE_1,50,150,0.85" in (system / "storage.csv").read_text()
    assert f"1,{985.0197922 * 1.15:.6f}," in (system / "demand.csv").read_text()
    result = simulate(system, "--calibrate", 1, "--standard", 3, "--out", study)
    found = as_json("entry_capacity", study, "--zone", 1)
    assert 2.9 < found["lole_hours"] == result["zones"]["1"]["lole_hours"] <= 3
    assert 0 < found["borders"]["3"]["mec_mw"] < 600
    assert "not empty" in refusal("import_rts_gmlc", shared / "data/adequacy/rts-gmlc", system)
    assert "no bus.csv" in refusal("import_rts_gmlc", system, tmp_path / "other")


def test_a_unit_starts_in_its_steady_state_and_stays_out_for_its_time_to_repair():
    system = replace(certain([[-1]] * 200), units=(Units(0, "U", 1, 1, 0.2, 10),))
    hours = scarcity(system, range(4000))[1]
    out = np.zeros((4000, 200), bool)
    out[hours.year, hours.hour - 1] = True
    assert out[:, 0].mean() == pytest.approx(0.2, abs=0.025)
    assert out[:, -1].mean() == pytest.approx(0.2, abs=0.025)
    assert 1 - out[:, 1:][out[:, :-1]].mean() == pytest.approx(1 / 10, abs=0.003)


@pytest.mark.parametrize(("rate", "mttr"), [(0.5, 1), (0.9, 2), (0.3, 0.25), (1, 5), (0, 0)])
def test_extreme_units_keep_their_outage_rate(folder, rate, mttr):
    demand = "hour,A\n" + "\n".join(f"{hour},1" for hour in range(100))
    zone = simulate(folder(units=f"{UNITS}A,U,1,1,{rate},{mttr}", demand=demand))["zones"]["A"]
    assert zone["lole_hours"] == pytest.approx(100 * rate, abs=4 * zone["lole_se"])
    assert zone["lole_se"] < 1


@pytest.mark.parametrize("build", [continent, full_continent])
def test_any_split_gives_the_same_numbers_and_a_year_runs_alone(build):
    system = build(zones=12, hours=600)
    tally, hours = scarcity(system, range(40))
    assert len(set(hours.year)) > 10
    by_threads, same_hours = scarcity(system, range(40), threads=3)
    assert by_threads == tally == scarcity(system, range(7))[0] + scarcity(system, range(7, 40))[0]
    year = hours.year[-1]
    alone = scarcity(system, range(year, year + 1))[1]
    for name, array in vars(hours).items():
        assert np.array_equal(array, vars(same_hours)[name])
        assert np.array_equal(array[hours.year == year], vars(alone)[name])
    assert scarcity(system, range(40), seed=2)[0] != tally


def test_the_order_of_rows_and_columns_does_not_matter(tmp_path):
    for path in EXAMPLE.iterdir():
        header, *rows = (line.split(",")[::-1] for line in path.read_text().splitlines())
        (tmp_path / path.name).write_text("\n".join(map(",".join, [header, *rows[::-1]])))
    assert simulate(tmp_path) == simulate(EXAMPLE, "--threads", 1)


def test_years_take_climate_years_in_turn_with_their_standard_error(folder):
    path = folder(
        demand="climate_year,hour,A (MW)\n1990,1,130\n1985,1,110",
        renewables="hour,a\n1,4",
    )
    assert simulate(path, years=1)["zones"]["A"]["eens_mwh"] == 6
    assert simulate(path, "--first-year", 1, years=1)["zones"]["A"]["eens_mwh"] == 26
    # 6, 26, 6 and 26: a variance of 400 / 3, over four years.
    assert simulate(path, years=4)["zones"]["A"] == pytest.approx(
        {"lole_hours": 1, "lole_se": 0, "eens_mwh": 16, "eens_se": (100 / 3) ** 0.5}
    )
    folder(demand="hour,A\n1,130", renewables="climate_year,hour,A\n1,1,0\n2,1,20")
    assert simulate(path, years=2)["zones"]["A"]["eens_mwh"] == 20


def test_a_column_of_remarks_is_no_zone(folder):
    assert set(simulate(folder(demand="hour,A,Remarks\n1,5,cold\n2,5,"))["zones"]) == {"A"}


def test_tables_in_other_folders_are_neither_read_nor_overwritten(folder):
    (variant := folder() / "variant").mkdir()
    (variant / "storage.csv").write_text(STORAGE + "A,S,50,100,1")
    assert simulate(folder())["zones"]["A"]["lole_hours"] == 1
    (variant / "storage.csv").rename(variant / "borders.csv")
    arguments = ("simulate_adequacy", folder(), "--years", 1, "--seed", 1, "--out", variant)
    assert "such as borders.csv" in refusal(*arguments)


def test_its_output_is_a_study(folder, tmp_path):
    path = folder(
        demand="hour,A,B,C\n0,70,50,0\n1,90,50,0\n2,50,50,0",
        links="from,to,capacity_mw\nA,B,100\nB,C,5",
        zones="zone,country\nA,X\nB,Y\nC,Y",
    )
    for _ in range(2):  # the second run replaces the first
        simulate(path, "--out", tmp_path / "out", years=3)
    result = as_json("entry_capacity", tmp_path / "out", "--zone", "B")
    assert (result["scarcity_hours"], result["lole_hours"]) == (6, 2)
    assert {name: border["mec_mw"] for name, border in result["borders"].items()} == {"A": 20}
    assert result["by_month_and_hour"][0][:3] == [3, 3, 0]
    arguments = ("simulate_adequacy", path, "--years", 1, "--seed", 1, "--out")
    assert "holds other tables" in refusal(*arguments, path)
    assert "cannot be written to" in refusal(*arguments, path / "units.csv")


def test_a_run_with_no_scarcity_or_no_links_still_writes_a_study(folder, tmp_path):
    simulate(folder(), "--out", tmp_path / "out", "--firm", "a=10", "--firm", "B=5")
    assert "no scarcity to measure" in refusal("entry_capacity", tmp_path / "out", "--zone", "A")
    simulate(folder(), "--out", tmp_path / "out")
    assert as_json("entry_capacity", tmp_path / "out", "--zone", "A")["borders"] == {}


@pytest.mark.parametrize(("standard", "firm_mw"), [(0, 31), (1, 10), (2.5, -5), (3, -60)])
def test_calibration_finds_the_least_firm_mw_on_paper(folder, standard, firm_mw):
    path = folder(demand="hour,A\n1,130.5\n2,110\n3,95\n4,40")
    result = simulate(path, "--calibrate", "a", "--standard", standard, years=2)
    assert result["calibration"]["firm_mw"] == result["firm_mw"]["A"] == firm_mw
    assert result["zones"]["A"]["lole_hours"] == int(standard)


def test_calibration_uses_the_same_outages_in_each_trial():
    result = simulate(EXAMPLE, "--calibrate", "South", "--standard", 0.5)
    mw = result["calibration"]["firm_mw"]
    assert simulate(EXAMPLE, "--firm", f"South={mw}")["zones"] == result["zones"]
    less = simulate(EXAMPLE, "--firm", f"South={mw - 1}")["zones"]["South"]
    assert result["zones"]["South"]["lole_hours"] <= 0.5 < less["lole_hours"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--calibrate", "A"], "go together"),
        (["--calibrate", "A", "--standard", "2"], "below the 2 hours"),
        (["--calibrate", "X", "--standard", "1"], "no zone “X”"),
        (["--firm", "100"], "ZONE=MW"),
        (["--firm", "A=nan"], "not a number"),
        (["--firm", "A=1e9"], "beyond the limit"),
        (["--threads", "0"], "from 1 to"),
    ],
)
def test_bad_options_are_refused(folder, options, cause):
    assert cause in refusal("simulate_adequacy", folder(), "--years", 1, "--seed", 1, *options)


STORAGE, LINKS = "zone,unit,power_mw,energy_mwh,efficiency\n", "from,to,capacity_mw\n"


@pytest.mark.parametrize(
    ("stem", "text", "cause"),
    [
        ("units", UNITS + "X,U,1,1,0,0", "row 2, column zone: “X” is not one of the zones: A, B"),
        ("units", UNITS + "A,U,1,1,5,9", "5 is above 1. Give a fraction"),
        ("units", UNITS + "A,U,1,1,0.1,", "needs a time to repair"),
        ("units", UNITS + "A,U,1,1.5,0,0", "not a whole number"),
        ("units", UNITS + "A,U,-1,1,0,0", "below the least allowed"),
        ("units", UNITS + "A,U,1,1,0,0\na,u,2,1,0,0", "Row 2 has the same zone and unit"),
        ("units", UNITS + "A,U,1,2000000,0,0", "limit of 1,000,000 units"),
        ("units", UNITS + "A,U,1e7,2,0,0", "limit of 10,000,000 MW"),
        ("units", UNITS.replace("rate", "rate (%)") + "A,U,1,1,0.9,9", "headed as %"),
        ("units", UNITS.replace("_hours", " (days)") + "A,U,1,1,0.1,2", "headed as days"),
        ("demand", "hour,A\n1,5\n1,6", "row 3, column hour: Row 2 has the same hour"),
        ("demand", "hour,A\n1,5\n4,6", "no row for hour 2, nor for the 1 after it"),
        (
            "demand",
            "hour,climate_year,A\n1,7,5\n2,7,5\n1,8,5",
            "Climate year 8 has no row for hour 2",
        ),
        ("demand", "hour,A\n1,5\n99999,5", "at most 17,568"),
        ("demand", "hour,A,B\n1,5,", "row 2, column B: It is empty"),
        ("demand", "hour,A\n1,nan", "not a number"),
        ("demand", "hour,A\n1,1e9", "beyond the limit"),
        ("demand", "hour,A (GW)\n1,5", "headed as GW"),
        ("demand", "hour,A,a\n1,5,5", "two columns"),
        ("demand", "hour\n1", "no column for a zone"),
        ("demand", "hour,A", "no rows"),
        ("demand", "time,A\n1,5", "column hour: This column is missing"),
        ("demand", "hour," + ",".join(f"Z{at}" for at in range(501)), "limit of 500 zones"),
        ("renewables", "hour,X\n1,5\n2,5", "“X” is not a zone of demand.csv"),
        ("renewables", "hour,A\n1,5", "Its hours are 1 to 1, and those of demand.csv are 1 to 2"),
        ("links", LINKS + "A,A,5", "two different zones"),
        ("links", LINKS + "A,B,5\nA,B,6", "same direction"),
        ("storage", STORAGE + "A,S,1,1,85", "such as 0.85"),
        ("storage", STORAGE + "A,S,1,1,0", "above 0"),
        ("zones", "zone,country\nA,X", "It lacks “B”"),
        ("zones", "zone,country\nA,X\nB,X\nC,X", "no column for the zone “C”"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_table_is_refused_with_its_cause(folder, stem, text, cause):
    assert cause in refusal("simulate_adequacy", folder(**{stem: text}), "--years", 1, "--seed", 1)


def test_climate_years_must_agree_and_two_tables_are_needed(folder):
    path = folder(demand="climate_year,hour,A\n1,1,5", renewables="climate_year,hour,A\n2,1,5")
    arguments = ("simulate_adequacy", path, "--years", 1, "--seed", 1)
    assert "Climate year 1 is in only one" in refusal(*arguments)
    shutil.rmtree(path)
    path.mkdir()
    assert "no units.csv" in refusal(*arguments) and "no demand.csv" in refusal(*arguments)
