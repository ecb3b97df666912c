"""Flow-based regions in the simulator: on paper, and random grids against independent LPs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from adequacy.rules.contribution import net_export_mw
from tests.adequacy import flow_based_oracle as oracle
from tests.adequacy.systems import (
    UNITS,
    ens_by_hour,
    full_continent,
    near_singular,
    random_network,
    scarcity,
    with_random_regions,
)
from tests.adequacy.test_equipment import series, system_in
from tests.adequacy.test_simulator import simulate
from tests.support.commands import as_json

BORDERS = "region,from,to\nCore,A,B\nCore,B,C\nCore,A,C"


@pytest.fixture
def triangle(folder):
    """Three equal lines, of which that from A to C carries 100 MW. C lacks 400 MW."""

    def write(**tables):
        return folder(
            **{
                "units": UNITS + "A,U,300,1,0,\nB,U,120,1,0,",
                "demand": "hour,A,B,C\n1,0,0,400",
                "flow_based_borders": BORDERS,
                "ptdf": f"region,element,ram_mw,A,B,C\nCore,A-C,100,{2 / 3},{1 / 3},0",
                **tables,
            }
        )

    return write


def test_entry_capacity_is_the_share_of_art_8(triangle, tmp_path):
    # B's 120 MW load the line with 40, which leaves room for 90 MW from A.
    result = simulate(triangle(), "--out", tmp_path / "study", years=2)
    assert result["zones"]["C"]["eens_mwh"] == pytest.approx(190)
    borders = as_json("entry_capacity", tmp_path / "study", "--zone", "C")["borders"]
    found = {
        name: (each["mec_mw"], each["method"], each["region"]) for name, each in borders.items()
    }
    assert found == {"A": (90, "flow_based", "Core"), "B": (120, "flow_based", "Core")}


def test_a_flow_based_zone_is_calibrated(triangle):
    path = triangle(demand="hour,A,B,C\n1,0,0,400.5\n2,0,0,300.5")
    assert simulate(path, "--calibrate=C", "--standard=1", years=1)["firm_mw"] == {"C": 91}


def test_each_hour_has_its_domain_and_each_climate_year_its_hours(triangle):
    path = triangle(
        demand=series(A=[0, 0], B=[0, 0], C=[400, 400]),
        ptdf="region,domain,element,ram_mw,A,B,C\n"
        "Core,7,Import,50,0,0,-1\nCore,3,Import,500,0,0,-1\nCore,3,Export,10,1,0,0",
        domains="climate_year,hour,core\n1,1,7\n1,2,3\n2,1,3\n2,2,3",
    )
    assert scarcity(system_in(path), range(2))[1].ens_mwh[:, 2].tolist() == [350, 270, 270, 270]


def test_stores_charge_within_the_domain(triangle):
    path = triangle(
        demand=series(A=[0, 0], B=[0, 0], C=[180, 400]),
        storage="zone,unit,power_mw,energy_mwh,efficiency,initial_soc\nC,S,100,100,1,0",
    )
    assert ens_by_hour(system_in(path)) == [[0, 0, 0], [0, 0, 160]]


@pytest.mark.parametrize("stores", [0, 3])
def test_random_grids_match_the_lps(stores):
    limited_hours = 0
    for seed in range(100):
        system = with_random_regions(random_network(seed, 6, stores), seed)
        hours = scarcity(system)[1]
        stored = np.array([store.energy_mwh for store in system.storage], float)
        for hour, demand in enumerate(system.net_demand_mw[0]):
            regions = [(r.borders, r.domains[r.domain_by_hour[0, hour]]) for r in system.regions]
            short, flows, stored = oracle.dispatch(
                -demand, system.links, regions, system.storage, stored
            )
            found = hours.where(hours.hour == hour + 1)
            assert len(found) == (short.max() > 1e-3), (seed, hour)
            if found:
                assert found.ens_mwh[0] == pytest.approx(short, abs=1e-3), (seed, hour)
                assert found.flow_mw[0] == pytest.approx(flows, abs=1e-2), (seed, hour)
                limited_hours += short.sum() > max(demand.sum(), 0) + 1
    assert limited_hours > 50


@pytest.mark.parametrize("seed", range(8))
def test_nearly_equal_elements_with_no_margin_do_not_mislead_the_solver(seed):
    system = near_singular(seed, 60, stores=0)
    (domain,), solved = system.regions[0].domains, 0
    for demand, ens in zip(system.net_demand_mw[0], ens_by_hour(system), strict=True):
        bounds = [(min(-mw, 0), max(-mw, 0)) for mw in demand]  # of each net position
        limits = 1000 * domain.ptdf, 1000 * domain.ram_mw
        best = linprog(demand > 0, *limits, np.ones((1, 12)), [0], bounds)
        if best.success:
            assert sum(ens) == pytest.approx(demand[demand > 0].sum() + best.fun, abs=0.1)
            solved += 1
    assert solved > 50

    hours = scarcity(near_singular(seed, 1000, stores=12))[1]
    loads = net_export_mw(system.grid, hours) @ domain.ptdf.T
    assert len(hours) > 100 and (loads - domain.ram_mw).max() < 0.001


def test_a_region_that_limits_each_border_alone_is_like_links():
    """Two zones with limits on one net position are a link, with every other addition as well."""
    system = full_continent(zones=12, hours=600)
    region, mw = system.regions[0], 150.0
    limits = replace(region.domains[0], ptdf=np.array([[1.0, 0], [-1, 0]]), ram_mw=np.full(2, mw))
    link = replace(system.links[0], start=0, end=1, forward_mw=mw, backward_mw=mw)
    link = replace(link, forced_outage_rate=0, hourly_forward_mw=None)
    pair = replace(region, borders=((0, 1),), domains=(limits,), domain_by_hour=None)
    by_lps = scarcity(replace(system, regions=(pair,)), range(10))[1]
    by_links = scarcity(replace(system, regions=(), links=(*system.links, link)), range(10))[1]
    assert len(by_links) > 100
    for name, array in vars(by_links).items():
        assert vars(by_lps)[name] == pytest.approx(array, abs=1e-2), name
