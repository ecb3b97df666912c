"""Converting PRAS files that the tests build. Every expected value is worked on paper."""

from datetime import datetime

import h5py
import numpy as np
import pytest

from tests.adequacy.models import PrasFile

FAILS = {"failureprobability": 0.01, "repairprobability": 0.04}
OUTAGES = ("forced_outage_rate", "mttr_hours")
STORE = {"chargecapacity": 20, "dischargecapacity": 30, "energycapacity": 100}


@pytest.fixture
def system(tmp_path):
    return PrasFile(tmp_path / "system.pras")


def test_generators_fail_or_follow_their_series(system):
    system.resource("generators", "Gas", capacity=50, **FAILS)
    system.resource("generators", "River", capacity=[8, 6], **FAILS)
    system.resource("generators", "Wind", "South", capacity=[1, 2])
    system.resource("generators", "Sun", "South", capacity=[0, 10])
    system.resource("generators", "Old", capacity=5, failureprobability=[0, 0.5])
    system.resource("generators", "Gone", capacity=5, repairprobability=0)
    result = system.convert("--demand-scale", 1.5)
    assert result.cells("units", "unit", "capacity_mw", *OUTAGES) == [
        ("Gas", "50", "0.2", "25"),
        ("River", "8", "0.2", "25"),
        ("Old", "5", "0.2", "1"),
        ("Gone", "5", "1", "0"),
    ]
    assert result.series("availability", "North/River").tolist() == [[8, 6, 8, 6]]
    assert result.series("renewables", "South").tolist() == [[1, 12, 1, 12]]
    assert result.by_year("demand", "North") == [150]
    assert result.settings["hour_1_starts"] == datetime(2030, 7, 1)
    assert result.says("mean probabilities", "Old") and result.says("never repaired", "Gone")
    assert result.says("multiplied by 1.5")


@pytest.mark.parametrize(
    ("length", "unit", "demand", "mttr"),
    [(30, "min", [2000, 6000], "12.5"), (2, "h", np.repeat([1000, 3000, 5000, 7000], 2), "50")],
)
def test_other_units_and_time_steps_are_converted(tmp_path, length, unit, demand, mttr):
    measures = {"power_unit": "GW", "energy_unit": "kWh"}
    system = PrasFile(tmp_path / "a.pras", timestep_length=length, timestep_unit=unit, **measures)
    system.load(0, [1, 3, 5, 7])
    system.resource("storages", "Battery", **STORE, **FAILS)
    result = system.convert()
    assert result.series("demand", "North").tolist() == [list(demand)]
    stores = result.cells("storage", "power_mw", "energy_mwh", *OUTAGES)
    assert stores == [("30000", "0.1", "0.2", mttr)]
    assert result.says("Each hour has")


def test_a_span_of_several_years_becomes_climate_years(tmp_path):
    system = PrasFile(tmp_path / "a.pras", 3 * 8760)
    system.load(0, np.repeat([10, 20, 30], 8760))
    result = system.convert()
    assert result.by_year("demand", "North") == [10, 20, 30]
    assert result.says("cut into 3 climate years")


def test_a_storage_holds_what_it_can_deliver_and_starts_empty(system):
    losses = {"chargeefficiency": 0.9, "dischargeefficiency": 0.8, "carryoverefficiency": 0.99}
    system.resource("storages", "Battery", **STORE | {"energycapacity": [90, 110]}, **losses)
    result = system.convert()
    columns = ("power_mw", "charge_mw", "energy_mwh", "efficiency", "initial_soc")
    assert result.cells("storage", *columns) == [("30", "20", "80", "0.72", "0")]
    assert result.says("self-discharge", "Battery") and result.says("mean energy", "Battery")


def test_generator_storages_are_reservoirs(system):
    grid = {"gridinjectioncapacity": 45, "gridwithdrawalcapacity": 12, "inflow": [0, 10, 25, 0]}
    system.resource("generatorstorages", "Lake", **STORE, **grid)
    system.resource("generatorstorages", "Weir", **STORE | {"chargecapacity": 0}, **grid)
    result = system.convert()
    assert result.cells("reservoirs", "power_mw", "pump_mw", "energy_mwh", "initial_soc") == [
        ("45", "12", "100", "0"),
        ("45", "0", "0", "0"),
    ]
    assert result.series("availability", "North/Lake").tolist() == [[30, 40, 45, 30]]
    assert result.series("inflows", "North/Lake").tolist() == [[0, 10, 25, 0]]
    assert result.says("no limit on charging", "Lake")


def test_demand_response_lasts_as_long_as_its_energy(system):
    system.resource("demandresponses", "Mill", borrowcapacity=10, energycapacity=30, **FAILS)
    system.resource("demandresponses", "None", borrowcapacity=0, energycapacity=30)
    result = system.convert()
    assert result.cells("demand_response", "capacity_mw", "hours_per_day") == [("8", "3")]
    assert result.says("never pay it back", "Mill")


def test_an_interface_with_no_line_is_listed(system):
    system.interface()
    assert system.convert().says("have no line", "North - South")


def test_lines_are_named_links_within_their_interface(system):
    system.line("A", 100, 50, **FAILS)
    system.line("B", 20, 300, ends=("South", "North"))
    system.interface(forward=999, backward=[400, 200], ends=("South", "North"))
    result = system.convert()
    assert result.cells("links", "from", "link", "capacity_mw", *OUTAGES) == [
        ("North", "A", "100", "0.2", "25"),
        ("North", "B", "300", "0", "0"),
        ("South", "A", "50", "0.2", "25"),
        ("South", "B", "20", "0", "0"),
    ]
    assert result.series("link_capacities", "North>South/A").tolist() == [[100, 50, 100, 50]]
    assert result.series("link_capacities", "North>South/B").tolist() == [[300, 150, 300, 150]]
    assert result.says("scaled down to the limit", "North - South")


def test_names_stay_text_and_unique(tmp_path):
    system = PrasFile(tmp_path / "a.pras", regions=['=Sør, "2"'])
    name = '@x\\ "y"'
    system.resource("generators", name, '=Sør, "2"', capacity=1, repairprobability=0)
    system.resource("storages", name.upper(), '=Sør, "2"', **STORE)
    system.damage = lambda file: file.create_group("reserves")
    result = system.convert()
    assert list(result.rows("demand")[0]) == ["hour", '\'=Sør, "2"']
    assert result.cells("storage", "unit") == [(f"'{name.upper()} 2",)]
    assert result.says("never repaired", name) and result.says("unknown", "reserves")


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"pras_dataversion": "v0.9.0"}, "format v0.9.0 of PRAS, and firmcap reads v0.5 to v0.8"),
        ({"power_unit": "hp"}, "power_unit: “hp” is not one of: kW, MW"),
        ({"timestep_count": 0}, "timestep_count: “0” is not an integer above 0"),
        ({"timestep_count": 5}, "regions/load: Its shape is (4, 2). Time steps and names make"),
        ({"timestep_count": 20_000}, "It spans 20,000 hours"),
        ({"timestep_count": 8760 * 10**9}, "limit of 100,000,000 values"),
        ({"timestep_length": 45, "timestep_unit": "min"}, "must divide an hour"),
        ({"timestep_length": 20, "timestep_unit": "min"}, "end within an hour"),
        ({"start_timestamp": "July"}, "start_timestamp: It must be a time"),
        ({"timestep_unit": [1, 2]}, "timestep_unit: It is damaged"),
    ],
)
def test_attributes_that_cannot_be_read_are_refused(system, attributes, message):
    system.attributes |= attributes
    assert message in system.refusal()


@pytest.mark.parametrize(
    ("name", "message"),
    [("pras_dataversion", "an HDF5 file, but not one of PRAS"), ("energy_unit", "is missing")],
)
def test_attributes_are_needed(system, name, message):
    del system.attributes[name]
    assert message in system.refusal()


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda s: s.groups.clear(), "at least one region"),
        (lambda s: s.add("regions", {"name": "NORTH"}, load=1), "“NORTH” cannot name a zone"),
        (lambda s: s.add("regions", {"name": " "}, load=1), "a name that is empty"),
        (lambda s: s.resource("generators", "G", "West"), "“West” is not one of the regions"),
        (lambda s: s.resource("generators", "G"), "generators/capacity: This dataset is missing"),
        (lambda s: s.resource("generators", "G", capacity=[1, -1]), "-1, for G in time step 2"),
        (lambda s: s.resource("generators", "G", capacity=2**32), "“North/G” has a value beyond"),
        (lambda s: s.resource("generators", "G", repairprobability=2), "not a fraction"),
        (lambda s: s.load(1, [1, 2, np.nan]), "regions/load: nan, for South in time step 3"),
        (lambda s: s.line("A", 1, 1), "No interface holds A"),
        (lambda s: s.line("A", 1, 1, ("North", "North")), "It joins North to itself"),
        (lambda s: (s.line("A", 1, 1), s.line("a", 1, 1), s.interface()), "have the same name"),
        (lambda s: (s.interface(), s.interface()), "Two interfaces join North and South"),
    ],
)
def test_a_system_that_cannot_be_right_is_refused(system, add, message):
    add(system)
    assert message in system.refusal()


def test_too_many_series_are_refused(system, monkeypatch):
    monkeypatch.setattr("adequacy.files.importers.model.MOST_COLUMNS", 2)
    for name in "ABC":
        system.resource("generators", name, capacity=[1, 2], **FAILS)
    assert "limit of 2 columns for availability.csv" in system.refusal()


def link(file, path, other):
    file[path] = h5py.ExternalLink(str(other), path)


def stored_outside(file, path, other):
    file.create_dataset(path, (4, 2), "i1", external=[(str(other), 0, 8)])


def virtual(file, path, other):
    layout = h5py.VirtualLayout((4, 2), "i8")
    layout[:] = h5py.VirtualSource(str(other), path, (4, 2))
    file.create_virtual_dataset(path, layout)


def declared(shape, dtype="i8", **options):
    return lambda file, path, _: file.create_dataset(path, shape, dtype, **options)


@pytest.mark.parametrize(
    ("path", "replace", "message"),
    [
        ("regions/load", link, "regions/load: It is a link"),
        ("regions", link, "regions/_core: It is a link"),
        ("regions/load", stored_outside, "Its data is in another file"),
        ("regions/load", virtual, "Its data is in another file"),
        ("regions/load", declared((10**9, 10**6), chunks=True), "Its shape is (1000000000,"),
        ("regions/load", declared((4, 2)), "does not hold the data that it declares"),
        ("regions/load", declared((4, 2), "S3"), "It must hold numbers"),
        ("regions/load", lambda file, path, _: file.create_group(path), "It is not a dataset"),
        ("regions/_core", declared((2,)), "It must be a list with name"),
        ("regions/_core", declared((10**9,), [("name", "S9")]), "limit of 100,000 rows"),
        ("regions/_core", declared((10**5,), [("name", "S99999")]), "limit of 100,000,000"),
        ("regions/_core", declared(None, [("name", "i8")], data=[(1,)]), "names must be texts"),
    ],
)
def test_data_that_is_elsewhere_or_only_declared_is_refused(system, path, replace, message):
    other = PrasFile(system.path.with_name("other.pras"))
    other.save()

    def damage(file):
        del file[path]
        replace(file, path, other.path)

    system.damage = damage
    assert message in system.refusal()


@pytest.mark.parametrize(
    ("cut", "message"),
    [
        (0, "system.pras: It is not an HDF5 file"),
        (3000, "system.pras: It is damaged or incomplete"),
    ],
)
def test_a_file_that_is_cut_short_is_refused(system, cut, message):
    system.save()
    system.path.write_bytes(system.path.read_bytes()[:cut])
    system.save = lambda: None
    assert message in system.refusal()
