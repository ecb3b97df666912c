"""Antares's hydro storage, on cases worked on paper."""

import numpy as np
import pytest

from adequacy.files.importers.antares.heuristic import Plant, allocate, share, within_level
from adequacy.files.importers.antares.tracking import Reservoir
from tests.adequacy.models import DAYS, AntaresStudy

HYDRO = "north/hydro storage"
MANAGED = {"reservoir": "true", "reservoir capacity": 100_000}


def generation(inflow, load, *, most=99, least=0, level=0, reservoir=None, **changes):
    """For a year of two months of two days."""
    inflow, load, most, least = (np.resize(each, 4) * 1.0 for each in (inflow, load, most, least))
    values = {"first_month": 0, "follows_load": True, "monthly_exponent": 1, "daily_exponent": 1}
    plant = Plant(np.array([0, 2, 4]), **values | changes, most_mwh=most, reservoir=reservoir)
    return pytest.approx(allocate(plant, inflow, load, least, level)[0].tolist(), abs=1e-6)


def lake(volume=100, low=0, high=100, maximises=False):
    return Reservoir(volume, np.resize(low, 4) * 1.0, np.resize(high, 4) * 1.0, maximises)


def test_energy_is_shared_by_a_power_of_net_load():
    assert share(10, np.array([1.0, 2]), 2).tolist() == [2, 8]
    assert share(10, np.array([1.0, 2]), 0).tolist() == [5, 5]
    assert share(10, np.array([-1.0, 0, 3]), 1).tolist() == [0, 2, 8]
    assert share(10, np.zeros(2), 1).tolist() == [5, 5]


def test_without_a_reservoir_each_month_generates_its_inflow():
    assert generation([8, 0, 2, 2], [1, 3]) == [2, 6, 1, 3]
    assert generation([8, 0, 2, 2], [1, 3], follows_load=False) == [8, 0, 2, 2]
    assert generation([8, 0, 2, 2], [1, 3], most=5, least=1.5) == [3, 5, 1.5, 2.5]
    assert generation([8, 0, 2, 2], [1, 3], most=3) == [3, 3, 1, 3]  # 2 MWh are spilled


def test_a_reservoir_moves_energy_between_months_within_its_volume_and_curves():
    wet_first, load = [20, 20, 0, 0], [1, 1, 3, 3]
    assert generation(wet_first, load, level=50, reservoir=lake()) == [5, 5, 15, 15]
    assert generation(wet_first, load, level=80, reservoir=lake()) == [10, 10, 10, 10]
    assert generation(wet_first, load, level=50, reservoir=lake(high=74)) == [8, 8, 12, 12]
    # If its year starts with the dry month, it has only the 14 MWh above its lower curve for that.
    dry_first = generation(wet_first, load, level=50, reservoir=lake(low=36), first_month=1)
    assert dry_first == [13, 13, 7, 7]


def test_what_a_month_cannot_generate_goes_to_the_next():
    assert generation(10, 1, most=[6, 6, 99, 99], level=50, reservoir=lake()) == [6, 6, 14, 14]


def test_the_policy_decides_between_the_lower_curve_and_generation():
    # The curve after day 1 asks for 5 MWh of its inflow, and day 2 cannot generate more.
    case = {"most": [10, 10, 99, 99], "level": 50}
    assert generation(10, 1, **case, reservoir=lake(low=[0, 55, 0, 0])) == [5, 10, 12.5, 12.5]
    assert generation(10, 1, **case, reservoir=lake(low=[0, 55, 0, 0], maximises=True)) == [10] * 4


@pytest.mark.parametrize("seed", range(10))
def test_a_tight_reservoir_keeps_its_bounds_and_makes_no_water(seed):
    random, volume = np.random.default_rng(seed), 10.0 ** (3 + seed / 2)
    inflow = random.gamma(0.3, volume / 20, 360) * random.integers(0, 2, 12).repeat(30)
    low = volume * random.uniform(0, 0.6, 12).repeat(30)
    most = np.full(360, inflow.mean() * random.uniform(0.8, 4))
    reservoir = Reservoir(volume, low, low + volume * 0.4, seed % 2 == 0)
    plant = Plant(np.arange(0, 361, 30), seed, seed % 3 > 0, 2, 3, most, reservoir)
    daily, levels = allocate(plant, inflow, random.normal(5, 4, 360), inflow * 0, volume / 2)
    assert np.all((daily >= 0) & (daily <= most) & (levels >= 0) & (levels <= volume))
    assert daily.sum() <= inflow.sum() * (1 + 1e-9)


def test_a_week_gets_no_more_than_the_reservoir_holds_at_its_start():
    daily = within_level(np.full(14, 10.0), np.full(14, 20.0), 35, 1000)
    assert daily.tolist() == [5] * 7 + [10] * 7


@pytest.fixture
def study(tmp_path):
    study = AntaresStudy(tmp_path / "study")
    study.general({"simulation.end": 14})
    return study


def in_week_1(first, later):
    return np.r_[np.full(168, first), np.full(8760 - 168, later)]


def test_weekly_budgets_follow_the_net_load_of_the_allocated_areas(study):
    # South's net load is 100 - 10 - 30 in week 1, and 100 - 10 - 60 on January's other 24 days.
    study.hydro("north", 38)
    study.matrix("wind/series/wind_south", 10)
    study.cluster("south", "Waste", in_week_1(30, 60), must_run="true")
    study.cluster("south", "Gas", in_week_1(500, 0))
    study.set("input/hydro/allocation/north.ini", "[allocation]", {"north": 0, "south": 1, "x": 1})
    result = study.convert()
    assert result.by_week("inflows", HYDRO).tolist() == [[7 * 62, 7 * 31]]
    assert result.cells("reservoirs", "energy_mwh", "period_hours") == [("", "168")]
    assert result.says("energy of each week")


def test_months_are_counted_from_the_first_month(study):
    study.general({"first-month-in-year": "february", "leapyear": "true"})
    study.hydro("north", np.eye(DAYS)[27] * 280)
    assert study.convert().by_week("inflows", HYDRO).tolist() == [[70, 70]]


def test_power_is_capped_by_modulation_and_the_minimum_is_firm(study):
    study.hydro("north", 240, mw=[100, 25], settings={"intra-daily-modulation": 3})
    study.matrix("hydro/series/north/mingen", 4)
    study.general({"simplex-range": "day"}, "optimization")
    result = study.convert()
    assert result.series("availability", HYDRO)[0, :48:24].tolist() == [30 - 4, 25 - 4]
    assert result.series("inflows", HYDRO)[0, :24].sum() == 240 - 96
    assert result.cells("units", "unit", "capacity_mw") == [("hydro minimum", "4")]
    assert result.cells("reservoirs", "period_hours") == [("24",)]


def test_only_a_managed_reservoir_pumps(study):
    study.hydro("north", 10, pump_mw=[40, 20], settings={"pumping efficiency": 0.75})
    columns = ("pump_mw", "efficiency", "energy_mwh")
    assert study.convert().cells("reservoirs", *columns) == [("0", "0.75", "")]
    options = {"use leeway": "true", "power to level": "true"}
    study.hydro("north", 10, pump_mw=[40, 20], settings=MANAGED | options)
    study.general({"initial-reservoir-levels": "hot start"}, "other preferences")
    result = study.convert()
    assert result.cells("reservoirs", *columns) == [("30", "0.75", "100000")]
    for words in ("Pumps have their mean", "leeway", "depend on the reservoir's", "mean level"):
        assert result.says(words, "north")
    assert result.says("Hot start")


def test_the_builder_sets_the_first_level(study):
    study.hydro("north", 100, settings=MANAGED)
    study.general({"nbyears": 2})
    study.rules({"hl,north,0": 0.0035, "hl,north,1": 0.5})
    result = study.convert()
    assert result.by_week("inflows", HYDRO).tolist() == [[350, 700], [700, 700]]
    assert "mean level" not in result.left_out


def test_a_reservoir_on_water_values_keeps_its_level(study):
    settings = MANAGED | {"use heuristic": "false"}
    study.hydro("north", 48, mw=50, hours=10, settings=settings)
    study.matrix("hydro/series/north/mingen", [3, 0, 0])
    study.general({"nbyears": 2})
    study.rules({"hl,north,0": 0.1})
    result = study.convert()
    (row,) = result.rows("reservoirs")
    assert (row["energy_mwh"], row["initial_soc"]) == ("100000", "0.3")
    assert "period_hours" not in row
    assert result.series("inflows", HYDRO)[0, :6].tolist() == [0, 1, 2, 0, 1, 2]
    assert result.series("availability", HYDRO)[0, :2].tolist() == [47, 50]
    for words in ("Water values", "daily limit", "mean of their first levels"):
        assert result.says(words, "north")


def test_generated_inflows_are_their_expectation(study):
    study.general({"generate": "hydro", "first-month-in-year": "february"})
    study.hydro("north", 0, settings={"follow load": "false"})
    # February's 9,000 MWh are cut to its maximum, and a quarter of them is run of river.
    study.matrix("hydro/prepro/north/energy", np.eye(12)[1] * 9000, 1, 0, 5376, 0.25, rows=12)
    study.write("input/hydro/prepro/south/energy.txt", "")
    study.matrix("hydro/common/capacity/inflowPattern_north", [3, 1], rows=DAYS)
    result = study.convert()
    assert result.series("renewables", "north")[0, :48:24].tolist() == [3, 1]
    assert result.by_week("inflows", HYDRO).tolist() == [[15 * 72, 13 * 72]]
    assert result.says("no dry or wet years", "north")
    study.matrix("hydro/common/capacity/inflowPattern_north", 0, rows=DAYS)
    assert "inflowPattern_north.txt: It is zero for a whole month" in study.refusal()


def test_inflows_with_no_power_are_named(study):
    study.hydro("north", 10, mw=0)
    result = study.convert()
    assert result.says("no power to generate", "north") and not result.has("reservoirs")


@pytest.mark.parametrize(
    ("inflow", "least", "settings", "message"),
    [
        (10, 0, {"reservoir": "true"}, "[reservoir capacity] north: A reservoir that is managed"),
        (10, [0, 2000], {}, "mingen.txt: In hour 2 it is above the maximum power"),
        (10, 1, {}, "mingen.txt: The inflows cannot supply"),
        (0, 1, {}, "mingen.txt: The inflows cannot supply"),
        (10, 1, MANAGED, "mingen.txt: The inflows cannot supply"),
    ],
)
def test_hydro_that_antares_could_not_run_is_refused(study, inflow, least, settings, message):
    study.hydro("north", inflow, settings=settings)
    study.matrix("hydro/series/north/mingen", least)
    assert message in study.refusal()
