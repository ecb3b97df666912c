"""Links, maintenance, series, stores, reservoirs and demand response: cases solved on paper."""

from dataclasses import replace

import numpy as np
import pytest

from adequacy.files.system import read_system
from adequacy.rules.simulator.system import Link, Maintenance, Storage, Units
from core.tables import Bundle, Options
from tests.adequacy.systems import UNITS, certain, ens_by_hour, scarcity
from tests.adequacy.test_simulator import assert_near, simulate

LINKS = "from,to,capacity_mw,link,circuits,forced_outage_rate,mttr_hours\n"
STORAGE = "zone,unit,power_mw,energy_mwh,efficiency,charge_mw,initial_soc\n"
RESERVOIRS = "zone,unit,power_mw,energy_mwh,initial_soc,pump_mw,efficiency,period_hours\n"
RESPONSE = "zone,unit,capacity_mw,hours_per_day\n"


def series(first_hour=1, **columns):
    rows = enumerate(zip(*columns.values(), strict=True), start=first_hour)
    return "\n".join([f"hour,{','.join(columns)}", *(",".join(map(str, (h, *r))) for h, r in rows)])


def system_in(path):
    with Bundle.open(path) as bundle:
        return read_system(bundle, Options())


@pytest.fixture
def ens(folder):
    """A's energy not served by hour. It has 100 firm MW, unless `units` are given."""
    return lambda **tables: [row[0] for row in ens_by_hour(system_in(folder(**tables)))]


def chances(system, years=20_000):
    """How often each figure of the first zone's energy not served comes up."""
    mwh = scarcity(system, range(years))[1].ens_mwh[:, 0]
    values, counts = np.unique(mwh[mwh > 0], return_counts=True)
    return dict(zip(values.tolist(), counts / (years * system.hours), strict=True))


def test_both_directions_of_a_link_fail_together(folder):
    # Out with the chance 0.1, A lacks 2 MW if B's unit and the link run (0.81), and else 8 MW.
    path = folder(
        units=UNITS + "A,g,15,1,0.1,2\nB,g,15,1,0.1,2",
        demand="hour,A,B\n1,8,9",
        links=LINKS + "A,B,8,,,0.1,2\nB,A,8,,,,",
    )
    zones = simulate(path, years=200_000)["zones"]
    assert_near(zones["A"], 0.1, 0.1 * (0.81 * 2 + 0.19 * 8))
    assert_near(zones["B"], 0.1, 0.1 * (0.81 * 2 + 0.19 * 9))
    turns = replace(certain([[-5, 5], [5, -5]]), links=(Link(0, 1, 5, 5, "", 1, 0.5, 1e9),))
    assert set(np.bincount(scarcity(turns, range(100))[1].year)) == {0, 2}


def test_the_shared_cases_of_outages(shared):
    cases = shared / "cases/faults/adequacy"
    zones = simulate(cases / "link-outage", years=1_000_000)["zones"].values()
    assert sum(zone["eens_mwh"] for zone in zones) == pytest.approx(0.647, abs=0.007)
    assert_near(simulate(cases / "store-outage", years=200_000)["zones"]["A"], 0.2, 1.554)


def test_circuits_and_named_links_fail_independently(folder):
    # Two circuits of 50 MW, each out 0.2 of the time, and a cable of 30 MW that is out 0.5.
    links = LINKS + "B,A,100,Line,2,0.2,5\nB,A,30,Cable,,0.5,5\nB,A,5,Firm,,,\nB,A,9,Dead,,1,"
    path = folder(units=UNITS + "B,U,500,1,0,", demand="hour,A,B\n1,135,0\n2,135,0", links=links)
    expected = {30: 0.32, 50: 0.16, 80: 0.16, 100: 0.02, 130: 0.02}
    assert chances(system_in(path)) == pytest.approx(expected, abs=0.012)


@pytest.mark.parametrize(
    "failing",
    [
        {"links": (Link(0, 1, 0, 1, "", 1, 0.2, 10),)},
        {"storage": (Storage(0, "S", 1, 1e6, 1, forced_outage_rate=0.2, mttr_hours=10),)},
    ],
    ids=["link", "store"],
)
def test_an_outage_lasts_its_time_to_repair_through_calm_hours_too(failing):
    # Only every fifth hour needs it. The chain forgets at 1 - 1/10 - 1/40 an hour.
    system = replace(certain([[-(hour % 5 == 0), 1] for hour in range(200)]), **failing)
    hours, out = scarcity(system, range(4000))[1], np.zeros((4000, 40), bool)
    out[hours.year, hours.hour // 5] = True
    assert out[:, [0, -1]].mean(axis=0) == pytest.approx(0.2, abs=0.025)
    assert out[:, 1:][out[:, :-1]].mean() == pytest.approx(0.2 + 0.8 * 0.875**5, abs=0.012)


def test_a_links_capacity_goes_by_hour_and_direction(ens):
    assert ens(
        units=UNITS + "B,U,500,1,0,",
        demand=series(A=[100] * 3, B=[0] * 3),
        links=LINKS + "B,A,80,East,,,\nA,B,1,East,,,\nB,A,10,West,,,",
        link_capacities=series(**{"b > a / east": [80, 0, 35], "A>B": [0, 0, 0]}),
    ) == [10, 90, 55]


def test_each_circuit_carries_its_part_of_the_hours_capacity():
    link = Link(0, 1, 0, 100, "", 2, 0.5, 2, None, np.array([[60.0]]))
    found = chances(replace(certain([[-100, 100]]), links=(link,)))
    assert found == pytest.approx({40: 0.25, 70: 0.5, 100: 0.25}, abs=0.012)


def test_maintenance_takes_units_out_on_its_days(ens):
    found = ens(
        units=UNITS + "A,U,25,4,0,",
        demand=series(A=[100] * 24 * 5),
        maintenance="zone,unit,first_day,last_day,units_out,planned_outage_rate\n"
        "A,U,2,3,1,\nA,U,3,3,,0.1\nA,U,5,1,0.2,",
    )
    assert found == [mw for mw in (5, 25, 35, 0, 5) for _ in range(24)]


def test_days_count_from_the_years_first_hour(ens):
    maintenance = "zone,unit,first_day,last_day,units_out\nA,U,2,2,1"
    assert ens(demand=series(23, A=[1] * 4), maintenance=maintenance) == [0, 0, 1, 1]
    assert ens(demand=series(0, A=[1] * 26), maintenance=maintenance) == [0] * 24 + [1, 1]


def test_a_unit_in_maintenance_cannot_fail_as_well():
    # Of three units of 10 MW, one is out and one halved. Each of the two others fails at 0.2.
    units = Units(0, "U", 10, 3, 0.2, 30, maintenance=(Maintenance(2, 2, 1.5),))
    system = replace(certain([[0]] * 24 + [[-15]] * 24 + [[0]] * 24), units=(units,))
    found = {mwh: 3 * chance for mwh, chance in chances(system).items()}
    assert found == pytest.approx({5: 0.16, 10: 0.16, 15: 0.04}, abs=0.012)


def test_availability_follows_its_series_and_climate_year(folder):
    path = folder(
        units=UNITS + "A,U,50,3,0,",
        demand=series(A=[100, 100]),
        availability="climate_year,hour,A/U\n1,1,100\n1,2,70\n2,1,0\n2,2,99",
    )
    assert simulate(path, years=1)["zones"]["A"]["lole_hours"] == 1
    assert simulate(path, years=2)["zones"]["A"]["eens_mwh"] == (30 + 101) / 2


def test_forced_outages_take_a_units_part_of_the_series():
    available = np.array([[200.0, 30.0, 200.0]])
    units = Units(0, "U", 100, 3, 0.5, 2, available)
    found = chances(replace(certain([[0], [-30], [0]]), units=(units,)))
    assert found == pytest.approx({10: 1 / 8, 20: 1 / 8, 30: 1 / 24}, abs=0.005)


def test_a_store_has_its_own_charging_power_and_first_level(ens):
    # It starts with 10 MWh, and then takes 20 MW for two hours, of which it keeps half.
    demand = series(A=[150, 0, 0, 150])
    assert ens(demand=demand, storage=STORAGE + "A,S,50,100,0.5,20,0.1") == [40, 0, 0, 30]


def test_a_store_that_is_out_keeps_its_energy_and_takes_none():
    # Each hour is independent. It delivers in hour 3 if it was in service in hours 1 and 3.
    store = Storage(0, "S", 10, 10, 1, initial_soc=0, forced_outage_rate=0.5, mttr_hours=2)
    found = chances(replace(certain([[10], [0], [-10]]), storage=(store,)))
    assert found == pytest.approx({10: 0.75 / 3}, abs=0.004)


def test_a_reservoir_gathers_its_inflow_and_spills_what_does_not_fit(ens):
    # 20 + 10 are used. Of the next 90, 50 stay, and the hour's own 5 pass through as well.
    assert ens(
        demand=series(A=[140, 0, 0, 0, 170, 170]),
        reservoirs=RESERVOIRS + "A,R,60,50,0.4,,,",
        inflows=series(**{"A/R": [10, 30, 30, 30, 5, 80]}),
    ) == [10, 0, 0, 0, 15, 10]


def test_a_reservoir_pumps_only_if_it_has_pumps(ens):
    tables = {"demand": series(A=[0, 150]), "inflows": series(**{"A/R": [0, 0]})}
    assert ens(reservoirs=RESERVOIRS + "A,R,60,50,0,,,", **tables) == [0, 50]
    assert ens(reservoirs=RESERVOIRS + "A,R,60,50,0,40,0.75,", **tables) == [0, 20]


def test_a_periods_inflow_can_be_used_at_any_time_in_it_and_no_later(ens):
    tables = {
        "demand": series(A=[150, 150, 0, 0, 0, 110, 0, 150]),
        "inflows": series(**{"A/R": [0, 0, 70, 30, 30, 30, 4, 4]}),
    }
    assert ens(reservoirs=RESERVOIRS + "A,R,60,,,,,3", **tables) == [0, 30, 0, 0, 0, 0, 0, 42]
    # With pumps, it adds 15 MWh in the calm hour with which the last period begins.
    assert ens(reservoirs=RESERVOIRS + "A,R,60,60,,15,,3", **tables) == [0, 40, 0, 0, 0, 0, 0, 27]


def test_demand_response_has_its_hours_each_day_whatever_it_gives(ens):
    found = ens(
        demand=series(A=[101, 150, 110] + [0] * 21 + [110] * 3),
        demand_response=RESPONSE + "A,D,30,2",
    )
    assert found == [0, 20, 10] + [0] * 21 + [0, 0, 10]


def test_demand_response_comes_after_all_stores_and_helps_neighbours(folder):
    path = folder(
        demand=series(A=[120, 150, 150], B=[0, 0, 0]),
        links=LINKS + "B,A,99,,,,",
        storage=STORAGE + "B,S,50,20,1,,",
        demand_response=RESPONSE + "A,D,10,1\nB,D,30,1",
    )
    hours = scarcity(system_in(path))[1]
    assert hours.ens_mwh.tolist() == [[10, 0], [50, 0]]
    assert hours.margin_mw.tolist() == [[-40, 30], [-50, 0]]


def test_a_series_limits_stores_and_demand_response_too(ens):
    assert ens(
        demand=series(A=[200, 200]),
        storage=STORAGE + "A,S,50,500,1,,",
        demand_response=RESPONSE + "A,D,30,24",
        availability=series(**{"A/S": [50, 5], "A/D": [1, 30]}),
    ) == [49, 65]


def test_what_a_borders_outages_cost_in_entry_capacity(folder):
    # A is always short, so each entry capacity is the mean MW of its link. C's never fails.
    path = folder(
        units=UNITS + "B,U,500,1,0,\nC,U,500,1,0,",
        demand=series(A=[300] * 50, B=[0] * 50, C=[0] * 50),
        links=LINKS + "B,A,100,,2,0.2,2\nC,A,60,,,,",
    )
    (cost,) = simulate(path, "--outage-costs", years=1000)["outage_costs"]
    assert (cost["neighbour"], cost["zone"], cost["without_outages_mw"]) == ("B", "A", 100)
    assert cost["cost_mw"] == pytest.approx(100 - cost["mec_mw"]) == pytest.approx(20, abs=0.7)

    folder(units=UNITS + "B,U,500,1,0,", demand="hour,A,B\n1,50,0", links=LINKS + "B,A,99,,,0.5,2")
    (cost,) = simulate(path, "--outage-costs")["outage_costs"]
    assert (cost["mec_mw"], cost["without_outages_mw"], cost["cost_mw"]) == (0, None, None)
