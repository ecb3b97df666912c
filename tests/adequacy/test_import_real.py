"""Real Antares studies and a real PRAS file, converted and simulated, against their own results."""

import re
import zipfile

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import milp

from tests.adequacy.models import Converted
from tests.conftest import ROOT
from tests.support.commands import as_json, output

# The column that Antares drew for each thermal cluster of the Balkans, in each of its three years.
DRAWN = {
    "al": ("4 9", "8 6", "5 10"),
    "bg": ("8 9 10 9 8 5", "6 8 8 2 5 2", "3 6 10 4 8 10"),
    "gr": ("7 6 4 3 1 1 3", "4 9 5 4 9 5 1", "8 6 9 5 1 9 8"),
    "mk": ("6 6 3 3 8", "6 3 8 9 10", "4 8 9 10 9"),
    "rs": ("1 2 8", "9 9 10", "6 7 9"),
}
DRAWN_HYDRO = ["h,mk,0 = 2", "h,mk,1 = 1", "h,mk,2 = 3"]
UNSERVED_GWH = 4843.3


def simulated(folder, years, *flags):
    return as_json("simulate_adequacy", folder, "--years", years, "--seed", 1, *flags)["zones"]


@pytest.fixture
def inputs(shared):
    return shared / "data/antares-input"


@pytest.fixture
def balkans(inputs, tmp_path):
    study, rules = tmp_path / "study", list(DRAWN_HYDRO)
    with zipfile.ZipFile(inputs / "balkans_input.zip") as archive:
        archive.extractall(study)
    for area, years in DRAWN.items():
        listed = (study / f"input/thermal/clusters/{area}/list.ini").read_text()
        for year, columns in enumerate(years):
            pairs = zip(re.findall(r"^\[(.*)\]", listed, re.M), columns.split(), strict=True)
            rules += [f"t,{area},{year},{cluster} = {column}" for cluster, column in pairs]
    with (study / "settings/scenariobuilder.dat").open("a") as file:
        file.write("\n".join(rules))
    output("import_antares", study, tmp_path / "system")
    return Converted(tmp_path / "system")


def antares_results(archive, area, variable):
    """By year and hour."""
    years = []
    for name in sorted(archive.namelist()):
        if re.search(rf"mc-ind/\d+/areas/{area}/values-hourly.txt", name):
            lines = [line.split("\t") for line in archive.read(name).decode().splitlines()]
            at = lines[4].index(variable)
            years.append([float(cells[at]) for cells in lines[7:]])
    return np.array(years)


def test_one_area_is_short_for_the_hour_and_the_energy_that_antares_found(inputs, tmp_path):
    output("import_antares", inputs / "one_area_1week_with_output.zip", tmp_path)
    area = simulated(tmp_path, 1)["area"]
    assert (area["lole_hours"], area["eens_mwh"]) == (1, 52)


@pytest.mark.slow
def test_the_balkans_have_antaress_thermal_mw_and_weekly_hydro(balkans, shared):
    with zipfile.ZipFile(next(shared.glob("data/**/balkans_5areas_3years.zip"))) as archive:
        for area in DRAWN:
            thermal = balkans.series("availability", f"{area}/thermal series")
            assert np.array_equal(thermal, antares_results(archive, area, "AVL DTG"))
            weekly = antares_results(archive, area, "H. STOR").reshape(3, 52, 168).sum(axis=2)
            # Antares rounds each hour of its output to a MWh.
            budgets = balkans.by_week("inflows", f"{area}/hydro storage")
            assert budgets == pytest.approx(weekly, abs=168 / 2)


@pytest.mark.slow
def test_the_balkans_lack_the_energy_that_antares_found(balkans):
    assert "drew" not in balkans.left_out
    total_gwh = sum(zone["eens_mwh"] for zone in simulated(balkans.folder, 3).values()) / 1000
    assert total_gwh == pytest.approx(UNSERVED_GWH, rel=0.15)


@pytest.mark.slow
def test_outage_data_gives_the_mean_of_the_series_that_antares_made_from_it(inputs, tmp_path):
    with zipfile.ZipFile(inputs / "balkans_input.zip") as archive:
        archive.extractall(study := tmp_path / "study")
    settings = study / "settings/generaldata.ini"
    text = settings.read_text().replace("derated = false", "derated = true")
    means = []
    for generate in ("", "thermal"):
        settings.write_text(text.replace("generate = ", f"generate = {generate}"))
        output("import_antares", study, out := tmp_path / f"system {generate}")
        result = Converted(out)
        means.append([result.series("availability", f"{a}/thermal series").mean() for a in DRAWN])
    assert means[1] == pytest.approx(means[0], rel=0.02)  # Antares made only ten series


def least_unserved_mwh(system):
    """With each week's hydro placed in hindsight, as Antares does. It shares no product code."""
    zones, links = list(DRAWN), system.cells("links", "from", "to", "capacity_mw")

    def by_week(stem, suffix="", absent=None):
        headings = system.rows(stem)[0]
        columns = [
            system.series(stem, zone + suffix) if zone + suffix in headings else absent[zone]
            for zone in zones
        ]
        return np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, 168, len(zones))

    power = {zone: float(mw) for zone, mw in system.cells("reservoirs", "zone", "power_mw")}
    hydro_mw = by_week("availability", "/hydro storage", power)
    budgets = by_week("inflows", "/hydro storage").sum(axis=1)
    lack = by_week("demand") - by_week("renewables") - by_week("availability", "/thermal series")
    gains = [[(zone == end) - (zone == start) for start, end, _ in links] for zone in zones]
    own = sparse.eye(168 * len(zones))
    balance = sparse.hstack([own, own, sparse.kron(sparse.eye(168), gains)])
    used = sparse.kron(np.ones((1, 168)), sparse.eye(len(zones)))
    energy = sparse.hstack([0 * used, used, sparse.csr_array((len(zones), 168 * len(links)))])
    link_mw = np.tile([float(mw) for *_, mw in links], 168)
    cost, total = np.arange(balance.shape[1]) < own.shape[0], 0
    for week, budget in enumerate(budgets):
        most = np.r_[np.full(own.shape[0], np.inf), hydro_mw[week].ravel(), link_mw]
        rows = [(balance, lack[week].ravel(), np.inf), (energy, 0, budget)]
        total += milp(cost, bounds=(0, most), constraints=rows).fun
    return total


@pytest.mark.slow
def test_with_antaress_foresight_the_converted_balkans_lack_the_same_energy(balkans):
    total_gwh = least_unserved_mwh(balkans) / 3 / 1000
    assert total_gwh == pytest.approx(UNSERVED_GWH, rel=0.001)


@pytest.mark.parametrize(
    ("name", "areas", "words"),
    [
        ("v860_st_storage_input", 5, "Short-term storage"),
        ("v870_input", 3, "These are enabled: bc_1, bc_2, bc_3."),
    ],
)
def test_later_versions_convert_and_run(inputs, tmp_path, name, areas, words):
    output("import_antares", inputs / f"{name}.zip", tmp_path)
    result = Converted(tmp_path)
    rows = result.rows("storage") + result.rows("reservoirs")
    assert sum(row["unit"] != "hydro storage" for row in rows) == areas  # one in each
    assert words in result.left_out
    assert len(simulated(tmp_path, 2)) == areas


@pytest.mark.slow
def test_rts_runs_from_pras_to_an_entry_capacity(shared, tmp_path):
    system, study = tmp_path / "system", tmp_path / "study"
    output("import_pras", shared / "data/adequacy/pras/rts.pras", system, "--demand-scale", 1.15)
    result = Converted(system)
    # As in RTS-GMLC's own tables.
    first = result.cells("units", "unit", "capacity_mw", "forced_outage_rate", "mttr_hours")[0]
    assert first == ("101_STEAM_3", "76", "0.02", "40")
    assert ("1", "2", "AB1", "175") in result.cells("links", "from", "to", "link", "capacity_mw")
    assert simulated(system, 200, "--out", study)["1"]["lole_hours"] > 0
    borders = as_json("entry_capacity", study, "--zone", "1")["borders"]
    assert set(borders) == {"2", "3"}
    assert 0 < sum(border["mec_mw"] for border in borders.values()) <= 1175 + 600


@pytest.mark.parametrize(
    ("command", "source"), [("import_antares", "antares-input"), ("import_pras", "system.pras")]
)
def test_the_examples_can_be_simulated(tmp_path, command, source):
    output(command, ROOT / "examples" / source, tmp_path)
    assert {name.lower() for name in simulated(tmp_path, 2)} == {"north", "south"}
